"""The fork without the last deed, and going back, beside runs that are made apart."""

import itertools

import pytest

import bidboard
from tests.bidboard.viewer.support import SMALL, caught_up, eventually, serving, watching

expect = pytest.importorskip("playwright.sync_api").expect
DRAWS = itertools.count()


def deeds(demo):
    return [
        {"at": e["time"], "action": e["action"], **e["values"]} for e in demo.events("intervention")
    ]


def apart(timeline, rounds, kind):
    events = []
    options = {
        "overrides": {"timeline": timeline},
        "observers": [events.append],
        "wait_for_observers": True,
    }
    bidboard.run("open-day", rounds=rounds, **options)
    return [event.data for event in events if event.kind == kind]


def test_the_fork_has_every_deed_but_the_last():
    with serving() as demo:
        demo.rewind()
        demo.step(2)
        demo.do("agent", agent=1, speed=0.1)
        demo.step()
        demo.step(3, "step")  # In the middle of a solve.
        demo.do("agent", agent=0, up=False)
        demo.step(3)
        eventually(lambda: demo.events("what_if")[-1]["round"] == 5)
        told = [one for one in demo.events("what_if") if one["deed"].get("up") is False]
        done, seconds = deeds(demo), [one["seconds"] for one in demo.events("solved")]
    without = apart(done[:1], 6, "solved")[3:]
    assert [(one["seconds"], one["revenue"]) for one in told] == [
        (one["seconds"], pytest.approx(one["revenue"])) for one in without
    ]
    assert seconds == [one["seconds"] for one in apart(done, 6, "solved")]
    assert seconds[3:] != [one["seconds"] for one in without]


@pytest.mark.parametrize("policies", [["adaptive"], ["ucb", "adaptive"]])
def test_going_back_undoes_the_later_deeds_and_goes_on_as_if_they_had_never_been(
    policies, tmp_path
):
    with serving(record=tmp_path / "talk.jsonl") as demo:
        demo.rewind(policies=policies)
        demo.step()
        demo.do("crowd", count=3, room=1)
        demo.step(2)
        demo.do("policy", policy="random", side=0)
        demo.step(2)
        assert "only to a recent round" in demo.control("go_back", round=9)["error"]
        demo.do("go_back", round=2)
        assert demo.state["way_back"] == [0, 1, 2] and demo.state["lineup"]["policies"] == policies
        assert [one["action"] for one in deeds(demo)] == ["crowd"]
        demo.do("agent", agent=2, up=False)
        demo.step(2)
        done, awards = deeds(demo), demo.events("award", len(policies) - 1)
    fresh = apart(done, 5, "award")
    assert [(one["winners"], one["seconds"]) for one in awards] == [
        (one["winners"], one["seconds"]) for one in fresh
    ]
    assert len(bidboard.read_recording(tmp_path / "talk-3.jsonl").rounds) == 4


async def fickle(scene):
    scene.act("place", person=next(DRAWS) % 16, room="outside")


def test_a_run_that_cannot_be_repeated_says_so_and_goes_on():
    with serving("smart-building", overrides=SMALL | {"scripts": fickle, "people.idle": 0}) as demo:
        demo.rewind()
        demo.step(3)
        demo.do("add_agent")
        assert "round 0" in eventually(lambda: demo.events("what_if"))[0]["failed"]
        assert "round 0" in demo.control("go_back", round=2)["error"]
        demo.step()
        assert len(demo.events("award")) == 4


def test_an_auction_is_solved_again_without_the_deed():
    auction = bidboard.generate("arbitrary", goods=40, bids=400)
    with serving(auction) as demo:
        demo.rewind()
        demo.do("agent", agent=0, latency=0.02)
        told = eventually(lambda: demo.events("what_if"))[0]
    assert told["seconds"] == bidboard.solve(auction, clock="simulated", agents=4).seconds


@pytest.mark.slow
def test_the_page_gives_the_difference_and_goes_back(page):
    with watching(page) as demo:
        demo.rewind()
        demo.step()
        caught_up(page, demo)
        page.locator("#team").get_by_label("Slow agent 0").click()
        expect(page.locator("#team").get_by_label("Slow agent 0")).to_have_attribute(
            "aria-pressed", "true"
        )
        page.locator("#team").get_by_label("Far agent 1").click()
        page.click("#late-news")
        team = eventually(lambda: (last := demo.events("team")[-1])["news_delay"] and last)
        assert (team["agents"][0]["speed"], team["agents"][1]["latency"]) == (0.1, 0.02)
        demo.step()
        theirs, ours = eventually(lambda: demo.events("what_if"))[-1], demo.events("solved")[-1]
        line = page.locator("#sideline")
        expect(line).to_contain_text(f"Without the late news: {1000 * theirs['seconds']:.3g} ms")
        expect(line).to_contain_text(f"With it: {1000 * ours['seconds']:.3g} ms")
        page.select_option("#go-back", "0")
        expect(page.locator("#when")).to_have_text("Round 0")
        expect(page.locator("#late-news")).to_have_attribute("aria-pressed", "false")


def test_a_deed_that_outlasts_going_back_has_its_fork_again():
    with serving() as demo:
        demo.rewind()
        demo.step(2)
        demo.do("crowd", count=8)
        demo.step(3)
        first = eventually(lambda: [one for one in demo.events("what_if") if one["round"] == 3])
        demo.do("go_back", round=2)
        demo.step()
        again = eventually(lambda: [one for one in demo.events("what_if") if one["round"] == 3])
    assert [one["seconds"] for one in again] == [one["seconds"] for one in first]
