"""Scripts on the clock, and timelines."""

import functools
import re

import pytest
import trio

from bidboard import InputError, load_scenario, run
from tests.helpers import cli


def scripted(*scripts, rounds=5, **options):
    return run("smart-building", rounds=rounds, overrides={"scripts": scripts}, **options)


def test_a_script_waits_for_times_rounds_and_conditions():
    seen = []

    async def script(scene):
        await scene.sleep(0.4)
        seen.append(scene.now)
        await scene.sleep_until(1.1)
        seen.append(scene.now)
        seen.append(((await scene.wait_for_round(1)).round, scene.now))
        seen.append(((await scene.wait_for_round(0)).round, scene.now))
        seen.append(((await scene.wait_for_round()).round, scene.now))
        seen.append((await scene.wait_for(lambda: scene.now > 4.3), scene.now))
        seen.append((await scene.wait_for(lambda: False, timeout=0.1), scene.now))
        await scene.sleep(1e6)
        seen.append("never")

    assert scripted(script).faults == ()
    assert seen == [0.4, 1.1, (1, 3), (0, 3), (2, 4), (True, 4.5), (False, 4.6)]


def test_a_script_that_only_looks_changes_nothing():
    async def onlooker(scene):
        await scene.wait_for(lambda: scene.people and scene.devices and scene.bids and False)

    assert scripted(onlooker) == scripted()


@pytest.mark.parametrize("clock", ["simulated", "wall"])
def test_a_script_that_raises_is_reported_with_its_line_and_the_rounds_are_kept(
    tmp_path, caplog, clock
):
    path = tmp_path / "bad.py"
    path.write_text("async def bad(scene):\n    await scene.wait_for_round(1)\n    {}['key']\n")
    overrides = {"scripts": [f"{path}:bad"], "period": 0.1}
    result = run("smart-building", rounds=9, clock=clock, overrides=overrides)
    assert (len(result.rounds), result.interrupted) == (2, True)
    assert result.faults == ("the script bad raised KeyError('key') at bad.py:3",)
    assert "{}['key']" in caplog.text


def test_the_command_prints_the_rounds_before_a_failure_and_says_that_it_failed(tmp_path):
    path = tmp_path / "bad.py"
    path.write_text("async def bad(scene):\n    await scene.sleep(3.5)\n    scene.act('crowd')\n")
    done = cli("run", "smart-building", "--set", f"scripts={path}:bad")
    assert done.returncode == 2
    assert "2 rounds on the simulated clock" in done.stdout
    assert "crowd takes count and room') at bad.py:3" in done.stderr


def test_a_script_or_agent_that_sleeps_on_trios_clock_is_told_not_to():
    async def sleeper(scene):
        await trio.to_thread.run_sync(int)
        await scene.sleep(2.5)
        await trio.sleep(3600)

    async def dozer(me):
        await trio.sleep_forever()

    ended = scripted(sleeper)
    assert len(ended.rounds) == 1
    (fault,) = run("smart-building", rounds=3, overrides={"own_agents": dozer}).faults
    for message in fault, *ended.faults:
        assert re.search("use the sleep of the Scene or Agent.* at test_scripts.py", message)


async def eager(scene, since=2.5):
    while True:
        await scene.wait_for(lambda: scene.now >= since)


def test_a_loop_in_which_no_time_passes_is_reported():
    async def restless(me):
        while True:
            await me.receive(0)

    ended = scripted(eager)
    assert len(ended.rounds) == 1
    (fault,) = run("smart-building", rounds=1, overrides={"own_agents": restless}).faults
    for message in fault, *ended.faults:
        assert re.search("it loops while no time passes.* at test_scripts.py", message)


def test_in_real_time_such_a_loop_holds_up_nothing():
    overrides = {"scripts": functools.partial(eager, since=0.5), "period": 0.2, "people.count": 2}
    assert len(run("smart-building", rounds=5, clock="wall", overrides=overrides).rounds) == 5


def test_a_script_must_be_async():
    with pytest.raises(InputError, match="must be a function written with `async def`"):
        scripted(lambda scene: None)


def timeline_file(tmp_path, *entries):
    tables = "".join(f"\n[[timeline]]\n{entry}\n" for entry in entries)
    (path := tmp_path / "timed.toml").write_text(
        f'extends = "smart-building"\nrounds = 4\n{tables}'
    )
    return path


def test_a_timeline_is_played_by_time_and_then_in_its_order(tmp_path):
    path = timeline_file(
        tmp_path,
        'at = 2.5\naction = "add_agent"',
        'at = 0\naction = "period"\nseconds = 2',
        'at = 2.5\naction = "pin"\nagent = 2\nrole = "lp"',
    )
    events = []
    result = run(path, observers=[events.append])
    done = [(event.time, event.data["action"]) for event in events if event.kind == "intervention"]
    assert done == [(0, "period"), (2.5, "add_agent"), (2.5, "pin")]
    assert [one.time for one in result.rounds] == [1, 3, 5, 7]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('action = "add_agent"', "timeline.1.at is missing"),
        ('at = -1\naction = "add_agent"', "timeline.1.at must be"),
        ('at = 1\naction = "croud"', "did you mean 'crowd'"),
        ('at = 1\naction = "crowd"\ncount = 3', "crowd takes count and room"),
        ('at = 1\naction = "crowd"\ncount = 3\nrom = "lab"', "did you mean 'room'"),
    ],
)
def test_a_wrong_entry_is_refused_with_its_file(tmp_path, entry, message):
    with pytest.raises(InputError, match=rf"timed\.toml.*{message}"):
        load_scenario(timeline_file(tmp_path, 'at = 0\naction = "add_agent"', entry))


def test_a_wrong_value_is_found_before_the_run(tmp_path):
    events = []
    path = timeline_file(tmp_path, 'at = 3000\naction = "crowd"\ncount = 3\nroom = "labb"')
    with pytest.raises(InputError, match=r"timeline\.0, at 3000 s: .*did you mean 'lab'"):
        run(path, observers=[events.append])
    assert events == []
    path = timeline_file(tmp_path, 'at = 3\naction = "place"\nperson = 99\nroom = "labb"')
    with pytest.raises(InputError, match="did you mean 'lab'"):
        run(path, overrides={"scripts": eager})


def test_actions_after_the_end_get_a_warning(tmp_path, caplog):
    run(timeline_file(tmp_path, 'at = 5\naction = "add_agent"'))
    assert caplog.text == ""
    run(timeline_file(tmp_path, 'at = 30\naction = "add_agent"'))
    assert "ended at 5 s, before 1 of its timeline's actions" in caplog.text
