"""What the charts show of a conference, of large runs and of recordings."""

import functools
import re

import attrs
import numpy as np
import pytest

import bidboard
from benchmarks.audits import Handing
from benchmarks.buildings import OFFICE, building, priced
from bidboard.viewer.log import Log
from bidboard.viewer.subject import CONFERENCE
from tests.bidboard.viewer import support
from tests.bidboard.viewer.support import MARKUP, SMALL, caught_up, eventually, layout_faults

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow

watching = functools.partial(support.watching, view="charts")


def test_a_talk_branches_and_switches_at_once_and_fits_any_screen(page):
    with watching(page, "conference", overrides=CONFERENCE) as demo:
        expect(page.locator(".tree .note")).to_contain_text(re.compile(r"\d\d branches"))
        demo.step()
        expect(page.locator("#clock")).to_have_text(f"{demo.state['now']:.4f} s · paused")
        first = demo.events("award")[0]["time"]
        switches = [s for s in demo.events("switch") if s["time"] < first and s["previous"]]
        assert len(switches) >= 2
        assert len([split for split in demo.events("split") if split["time"] < first]) >= 5

        lanes = page.locator(".lanes canvas")
        last = lanes.evaluate("(canvas) => canvas.targets.at(-1)")
        lanes.hover(position={"x": last["x"], "y": last["y"]})
        expect(page.locator("#tip")).to_contain_text(f"Why: {demo.events('switch')[-1]['reason']}")

        drawn = "(canvas) => canvas.targets.map((target) => target.tell())"
        nodes = page.locator(".tree canvas").evaluate(drawn)
        roles = {
            role for node in nodes for role in re.findall(r"(?:Split|Ruled out) by ([\w -]+)", node)
        }
        assert roles
        assert roles - {"an agent"} <= {
            page.evaluate("roleName", job["role"]) for job in demo.events("job")
        }

        page.mouse.move(0, 0)
        assert layout_faults(page) == {}
        page.set_viewport_size({"width": 390, "height": 844})
        for figure in "tree", "lanes", "gap", "success", "welfare", "aside":
            page.select_option("#figure", figure)
            expect(page.locator(f".stage .{figure}, {figure}")).to_be_visible()
            assert layout_faults(page) == {}


def test_a_large_tree_is_summarised(page, endless):
    page.set_viewport_size({"width": 360, "height": 740})
    with watching(page, endless, roles="trv", agents=16) as demo:
        demo.do("speed", speed=16)
        expect(page.locator(".tree .note")).to_contain_text(re.compile(r"\d{3} branches shared"))
        expect(page.locator(".floor")).to_be_hidden()
        assert page.locator(".tree canvas").evaluate("(canvas) => canvas.targets.length") < 200


def test_the_tree_shows_a_buildings_parts(page, tmp_path):
    rng = np.random.default_rng(0)
    auction, events = priced(rng, building(rng, [OFFICE] * 4)), []
    record = tmp_path / "solve.jsonl"
    bidboard.solve(auction, roles="lp", clock="simulated", record=record, observers=[events.append])
    parts = {p["part"]: p["bids"] for e in events if e.kind == "parts" for p in e.data["parts"]}
    with watching(page, record, live=False):
        page.press("#scrub", "End")
        expect(page.locator(".tree .note")).to_contain_text(f"· {len(parts)} parts ·")
        drawn = "(canvas) => canvas.targets.map((target) => target.tell())"
        nodes = "\n".join(page.locator(".tree canvas").evaluate(drawn))
    shown = {int(part): int(bids) for part, bids in re.findall(r"Part (\d+): (\d+) bids", nodes)}
    assert len(shown) > 4
    assert shown.items() <= parts.items()
    assert all(words in nodes for words in ("The root", "falls into parts", "Remembered"))


def test_rush_hour_answers_its_controls_in_the_middle_of_a_solve(page):
    with watching(page, "rush-hour", agents=2) as demo:
        demo.rewind()
        demo.step(3, "step")
        expect(page.locator(".story")).to_contain_text(re.compile(r"searching \d+,\d\d\d bids"))
        page.click("#add-agent")
        expect(page.locator("#interventions")).to_contain_text("Agent 2 joins")
        page.click("#next-round")
        expect(page.locator(".story")).to_contain_text("a revenue of")
        assert 2 in {job["agent"] for job in demo.events("job")}
        # It gets a few bids of each person, never the 100,000.
        assert len(demo.request("GET", "/events")[1]) < 1_000_000


def test_a_tab_catches_up_on_a_run_whose_early_events_are_gone(page, monkeypatch):
    monkeypatch.setattr("bidboard.viewer.live.Log", functools.partial(Log, 30_000))
    with watching(page, "outage") as demo:
        demo.rewind()
        demo.do("pin", agent=1, role="lp")
        demo.step(15)
        assert len(demo.events("award")) < 8
        clock = f"{demo.state['now']:.4f} s · paused"
        expect(page.locator("#clock")).to_have_text(clock)
        shown = page.locator(".stage .note").all_inner_texts()
        page.reload()
        expect(page.locator("#clock")).to_have_text(clock)
        expect(page.locator(".stage .note")).to_have_text(shown)
        expect(page.locator("#agents").get_by_label("Pin agent 1")).to_have_value("lp")


def test_a_recording_can_be_scrubbed_played_and_stepped(page, tmp_path):
    run = bidboard.run("smart-building", overrides=SMALL, rounds=3, record=tmp_path / "run.jsonl")
    with watching(page, tmp_path / "run.jsonl", live=False):
        story = page.locator(".story")
        page.press("#scrub", "End")
        expect(story).to_contain_text("The run is over: 3 rounds")
        page.press("#scrub", "Home")
        expect(story).to_contain_text("People bid")
        page.click("#step")
        expect(story).to_contain_text(f"searching {run.rounds[0].bids} bids")
        for one in run.rounds[:2]:
            page.click("#next-round")
            expect(story).to_contain_text(f"Round {one.round}: {one.winners} winners")
            expect(story).to_contain_text(f"{one.revenue:.2f}")
        page.select_option("#speed", "4")
        page.click("#play")
        expect(story).to_contain_text("The run is over")
        expect(page.locator("#add-agent")).to_be_hidden()


def test_a_saved_page_replays_the_interventions_with_no_server(page, tmp_path):
    with watching(page, "smart-building", overrides=SMALL) as demo:
        demo.rewind(policies=["adaptive", "ucb"])
        demo.do("crowd", count=7, room=1)
        demo.do("devices", devices=[0], working=False)
        demo.step(2)
        expect(page.locator("#clock")).to_have_text(f"{demo.state['now']:.4f} s · paused")
        shown = page.locator("#stages").inner_text(), page.locator("#history").inner_text()
        with page.expect_download() as download:
            page.click("#export")
        download.value.save_as(tmp_path / "saved.html")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "saved.html").as_uri() + "#charts")
    page.press("#scrub", "End")
    expect(page.locator("#stages")).to_have_text(shown[0], use_inner_text=True)
    expect(page.locator("#history")).to_have_text(shown[1], use_inner_text=True)
    assert requests == [(tmp_path / "saved.html").as_uri()]


def test_a_shared_device_shows_how_full_it_is_and_all_its_holders(page, tmp_path):
    grow = {"at": 1.9, "action": "set", "key": "devices.capacity.radio", "value": 120}
    options = {"rounds": 1, "record": tmp_path / "run.jsonl", "overrides": {"timeline": [grow]}}
    with bidboard.Simulation("edge-computing", **options) as sim:
        sim.step()
        radio = next(device for device in sim.devices if device.kind == "radio")
        held = {
            award.person: award.units[award.devices.index(radio.number)]
            for award in sim.awards
            if radio.number in award.devices
        }
    with watching(page, tmp_path / "run.jsonl", live=False):
        page.press("#scrub", "End")
        expect(page.locator(".story")).to_contain_text("The run is over")
        expect(page.locator(".floor .legend")).to_contain_text("how full")
        floor, find = page.locator(".floor canvas"), "canvas.targets.find((t) => t.key === key)"
        tip = floor.evaluate(f"(canvas, key) => {find}.tell()", f"device {radio.number}")
        _, state, *holders = tip.splitlines()
        assert state.startswith(f"{sum(held.values())} of 120 units held")
        assert len(holders) > 1
        assert holders == [f"Person {person}: {units}" for person, units in held.items()]
        person, units = held.popitem()
        floor.evaluate(f"(canvas, key) => {find}.choose()", f"person {person}")
        floor.hover()
        expect(page.locator("#person")).to_contain_text(f"{units} of {radio.name}")


def test_names_stay_text_live_and_in_an_export(page, tmp_path):
    room = bidboard.Room(name=MARKUP, x=0, y=0, width=9, height=9, devices={MARKUP: 3})
    goal = bidboard.Goal(name=MARKUP, needs=[MARKUP])
    built_in = bidboard.load_scenario("smart-building", SMALL)
    scenario = attrs.evolve(built_in, name=MARKUP, rooms=[room], goals=[goal], rounds=2)

    def check():
        expect(page.locator(".story")).to_contain_text(re.compile("a revenue of|over"))
        page.focus(".floor canvas")
        page.keyboard.press("ArrowRight")
        page.keyboard.press("Enter")
        for place in ".floor .legend", "#tip", "#person", "#interventions":
            expect(page.locator(place)).to_contain_text(MARKUP)
        page.click("nav >> text=Story")
        expect(page.locator("#person")).to_contain_text(MARKUP)
        page.locator("#building canvas").evaluate("(canvas) => canvas.targets.at(-1).choose()")
        page.click("#sentence")
        expect(page.locator("#search h2")).to_have_text(MARKUP)
        expect(page.locator("img")).to_have_count(0)

    with watching(page, scenario, record=tmp_path / "odd.jsonl") as demo:
        demo.rewind()
        demo.do("crowd", count=1, room=0)
        demo.step(3)
        eventually(lambda: demo.state["finished"])
        expect(page.locator("#name")).to_have_text(MARKUP)
        check()
    bidboard.demo(tmp_path / "odd-2.jsonl", export=tmp_path / "odd.html")
    page.goto((tmp_path / "odd.html").as_uri() + "#charts")
    page.press("#scrub", "End")
    check()


def test_the_lanes_tell_of_every_subtree_that_was_handed_over(page):
    with watching(
        page, "conference", overrides=CONFERENCE, roles="lp,clique", policy=Handing
    ) as demo:
        demo.step()
        caught_up(page, demo)
        began = demo.events("solve")[-1]["time"]
        handed = sum(one["subtrees"] for one in demo.events("handed") if one["time"] >= began)
        drawn = "(canvas) => canvas.targets.map((target) => target.tell()).join()"
        told = re.findall(
            r"Handed (\d+) subtrees? to colouring", page.locator(".lanes canvas").evaluate(drawn)
        )
        assert sum(map(int, told)) == handed > 0
