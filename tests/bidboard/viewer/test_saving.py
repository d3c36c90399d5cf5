"""The demo plays the same run as `run`, and saves what a viewer did as a scenario."""

import json

import attrs

import bidboard
from tests.bidboard.viewer.support import SMALL, eventually, serving
from tests.scenarios.programs import PROGRAMMED


def rounds_of(demo):
    return [{**one, "time": None} for one in demo.events("round")]


def as_events(run):
    return json.loads(json.dumps([attrs.asdict(one) | {"time": None} for one in run.rounds]))


def test_a_saved_scenario_repeats_scripts_agents_and_the_viewers_actions(tmp_path):
    overrides = SMALL | PROGRAMMED | {"mail.loss": 0.1, "rounds": 9}
    with serving("smart-building", overrides=overrides, agents=3) as demo:
        demo.rewind(seed="4")
        demo.step(4)
        untouched = bidboard.run("smart-building", overrides=overrides, agents=3, seed=4)
        assert rounds_of(demo) == as_events(untouched)[:3]
        demo.do("crowd", count=20, room=2)
        demo.do("policy", policy="random")
        for action, values in (
            ("agent", {"agent": 0, "up": False}),
            ("add_agent", {}),
            ("bid", {"devices": [3, 4], "price": 40}),
            ("solver_latency", {"milliseconds": 3}),
            ("period", {"seconds": 0.5}),
        ):
            demo.step(2, "step")  # So that most of them fall in the middle of a solve.
            demo.do(action, **values)
        demo.do("speed", speed=16)
        demo.do("play", playing=True)
        eventually(lambda: demo.events("summary"))
        (path := tmp_path / "saved.toml").write_bytes(demo.request("GET", "/scenario")[1])
        assert rounds_of(demo) == as_events(bidboard.run(path)) != as_events(untouched)


def test_the_page_saves_a_scenario(demo, page, tmp_path):
    page.goto(f"{demo.address}#charts")
    page.click("#add-agent")
    eventually(lambda: demo.events("intervention"))
    with page.expect_download() as download:
        page.click("#save-scenario")
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    assert bidboard.load_scenario(path).timeline == (
        {"at": demo.state["now"], "action": "add_agent"},
    )


def test_a_plugin_with_no_name_in_a_file_cannot_be_saved():
    with serving("smart-building", overrides=SMALL | {"measures": {"one": lambda _: 1}}) as demo:
        answer = demo.request("GET", "/scenario")[1].decode()
    assert "cannot be saved, for measures" in json.loads(answer)["error"]
