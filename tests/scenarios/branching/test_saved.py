import json
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import bidboard
from bidboard import InputError, InputWarning, Simulation
from bidboard.agents.team.team import Team

PLUGIN = """
def lunch(person, time, rng):
    return "lab" if time >= 1 else None
"""
PROGRAM = """
import sys, bidboard

async def spoiler(scene):
    await scene.sleep_until(3.5)
    scene.act("devices", devices=list(range(30)), working=False)

if __name__ == "__main__":
    if sys.argv[1] == "save":
        sim = bidboard.Simulation("smart-building", rounds=4, overrides={"scripts": spoiler})
        sim.step(), sim.step()
        sim.save("run.json")
    else:
        sim = bidboard.Simulation.load("run.json")
    print(list(sim))
"""


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work/mine.py").write_text(PLUGIN)
    overrides = {"people.count": 12, "movement": f"{tmp_path}/work/mine.py:lunch"}
    with Simulation("smart-building", rounds=6, overrides=overrides, tables="people") as sim:
        for _ in range(4):
            sim.step()
        sim.act("crowd", count=2, room=0)
        sim.save(path := tmp_path / "work/run.json")
        list(sim)
    return path, sim


def test_a_run_is_resumed_in_another_process(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    elsewhere = "import bidboard; print(list(bidboard.Simulation.load('run.json')))"
    runs = [
        subprocess.run([sys.executable, *words], cwd=tmp_path, capture_output=True, text=True)
        for words in (["program.py", "save"], ["program.py", "load"], ["-c", elsewhere])
    ]
    assert [run.stderr for run in runs] == [""] * 3
    assert len({run.stdout for run in runs}) == 1 and "round=3" in runs[0].stdout


def test_loading_repeats_no_solve_and_finds_files_that_moved_along(saved, tmp_path, monkeypatch):
    path, sim = saved
    moved = Path(shutil.move(path.parent, tmp_path / "elsewhere"))
    with monkeypatch.context() as patch, warnings.catch_warnings(action="error"):
        patch.delattr(Team, "solve")
        loaded = Simulation.load(moved / "run.json")
    with loaded:
        assert tuple(loaded) == sim.rounds[4:] and loaded.timeline == sim.timeline


def test_a_plugin_that_has_changed_is_named(saved):
    path, sim = saved
    path.with_name("mine.py").write_text(PLUGIN + "# A harmless remark.\n")
    with pytest.warns(InputWarning, match=r"mine\.py has changed"), Simulation.load(path) as loaded:
        assert tuple(loaded) == sim.rounds[4:]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (PLUGIN.replace("lab", "outside"), "in the replay, round"),
        (PLUGIN.replace("None", "1 / 0"), "ZeroDivisionError"),
        (PLUGIN.replace('"lab"', "1 / 0"), "ZeroDivisionError"),
        ("def dinner(): ...", "unknown movement 'lunch'"),
        (None, "cannot read it"),
    ],
)
def test_rounds_that_cannot_be_repeated_still_open_whole(saved, source, cause):
    path, sim = saved
    plugin = path.with_name("mine.py")
    plugin.write_text(source) if source else plugin.unlink()
    with pytest.warns(InputWarning) as heard:
        loaded = Simulation.load(path)
    assert cause in str(heard[-1].message) and "cannot go on" in repr(loaded)
    assert loaded.rounds == sim.rounds[:4] and loaded.timeline == sim.timeline
    assert set(loaded.result.to_frame("people")["round"]) == {0, 1, 2, 3}
    assert loaded.result.plot_floor().axes and loaded.result.plot().axes
    with pytest.raises(InputError, match=cause):
        loaded.step()


def test_a_trace_is_saved_by_its_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("day.csv").write_text("time,person,room\n0,Ada,lab\n3.5,Ada,cafe\n")
    with Simulation("smart-building", rounds=4, overrides={"movement": "day.csv"}) as sim:
        sim.step()
        monkeypatch.chdir(tmp_path.parent)
        with pytest.raises(InputError, match="would be overwritten"):
            sim.save(tmp_path / "day.csv")
        sim.save(tmp_path / "run.json")
        with Simulation.load(tmp_path / "run.json") as loaded, sim.fork() as fork:
            assert list(loaded) == list(fork) == list(sim) and loaded.people[0].room == "cafe"


def test_a_plugin_with_no_name_is_refused_and_the_old_file_stays(tmp_path):
    (path := tmp_path / "run.json").write_text("old")
    with (
        Simulation("smart-building", overrides={"valuation": lambda *_: [1]}) as sim,
        pytest.raises(InputError, match="valuation: <lambda> is no class or function at the top"),
    ):
        sim.save(path)
    assert path.read_text() == "old"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: text.replace('"version":1', '"version":2'), "of version 2"),
        (lambda text: text.replace('"result"', '"other"'), "damaged"),
        (lambda text: "[]", "not a saved simulation"),
    ],
)
def test_a_bad_file_is_refused(saved, spoil, message):
    path, _ = saved
    path.write_text(spoil(path.read_text()))
    with pytest.raises(InputError, match=message):
        Simulation.load(path)


@pytest.mark.parametrize(
    "code",
    [["", "pathlib", "Path.touch"], ["", "bidboard.agents.policies.priors", "math.exp"]],
)
def test_a_file_cannot_name_code_that_is_no_plugin(saved, code):
    path, _ = saved
    document = json.loads(path.read_text())
    document["scenario"]["movement"] = {"$code": code}
    path.write_text(json.dumps(document))
    with pytest.warns(InputWarning, match="is no plug-in|defines no"):
        Simulation.load(path)


def test_a_file_of_version_1_opens_whole():
    with warnings.catch_warnings(action="ignore"):  # A later release need not be able to go on.
        loaded = Simulation.load(Path(__file__).with_name("version-1.json"))
    with loaded:
        assert [one.round for one in loaded.rounds] == [0, 1] and loaded.result.seed == 3
        assert loaded.timeline == [{"at": 2.0, "action": "crowd", "count": 1, "room": 0}]
        assert loaded.result.to_frame("people").welfare.sum() == pytest.approx(
            loaded.result.summary["welfare"]
        )
    assert isinstance(loaded.result, bidboard.Run)


def test_a_changed_file_that_a_plugin_imports_is_named(tmp_path):
    (helper := tmp_path / "helper_of_mine.py").write_text("ONE = 1\n")
    (tmp_path / "mine.py").write_text(
        "from helper_of_mine import ONE\ndef one(scene): return ONE\n"
    )
    with Simulation("smart-building", overrides={"measures": f"{tmp_path}/mine.py:one"}) as sim:
        sim.save(tmp_path / "run.json")
    helper.write_text("ONE = 2\n")
    with pytest.warns(InputWarning, match=r"helper_of_mine\.py has changed"):
        Simulation.load(tmp_path / "run.json").close()
