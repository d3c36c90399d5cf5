"""The guided tour, taken as a viewer would."""

import re

import pytest

from tests.bidboard.viewer.support import SMALL, caught_up, eventually, layout_faults, watching

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow


def do_the_deed(page, demo):
    """Returns what the tour says came of it, and the award of the round that it names."""
    assert layout_faults(page) == {}
    page.click("#tour-act")
    expect(page.locator("#tour")).to_have_class("answered")
    demo.do("play", playing=False)
    caught_up(page, demo)
    assert layout_faults(page) == {}
    text = page.inner_text("#tour-text")
    award = demo.events("award")[int(re.search(r"In round (\d+)", text)[1])]
    said = float(re.search(r"(?:in|after) ([\d.]+)\sms", text)[1])
    assert said == pytest.approx(1000 * demo.events("solved")[award["round"]]["seconds"], rel=0.06)
    assert not re.search(r"\b(lp|trv|clique)\b", page.inner_text("body"))
    began = award["time"] - award["seconds"]
    assert began > demo.events("intervention")[-1]["time"] - 0.01
    return text, award, [job for job in demo.events("job") if began <= job["time"] <= award["time"]]


def test_the_tour_sends_a_crowd_kills_and_pins_and_says_what_came_of_each(page):
    with watching(page) as demo:
        demo.rewind()
        demo.step()
        demo.do("speed", speed=2)
        for title in "1 of 6 · People bid", "2 of 6 · A team":
            expect(page.locator("#tour-title")).to_contain_text(title)
            assert layout_faults(page) == {}
            page.click("#tour-next")

        text, award, _ = do_the_deed(page, demo)
        newcomers, served = (sum(win["person"] >= n for win in award["winners"]) for n in (24, 0))
        assert f"8 of the 8 newcomers bid, and {newcomers} got devices" in text
        assert served > 16
        page.click("#tour-next")

        text, _, jobs = do_the_deed(page, demo)
        assert re.search(r"(two|three) agents finished jobs without agent 3", text)
        assert 3 not in {job["agent"] for job in jobs}
        expect(page.locator("#team li").last).to_contain_text("Down")
        page.reload()
        expect(page.locator("#tour-text")).to_have_text(text)
        page.click("#tour-next")
        eventually(lambda: demo.events("team")[-1]["agents"][3]["up"])

        text, _, jobs = do_the_deed(page, demo)
        assert "agent 0, held to quick sums," in text
        assert {job["role"] for job in jobs if job["agent"] == 0} <= {"trv"}
        page.click("#tour-next")
        eventually(lambda: not demo.events("team")[-1]["agents"][0]["pinned"])

        page.click("#tour-act")
        expect(page.locator(".corner h2")).to_have_text(["You", "adaptive"])
        page.click("nav >> text=Story")
        expect(page.locator("#tour")).to_be_hidden()


def test_any_scenario_has_the_tour_on_request_without_the_steps_that_it_cannot_show(page):
    with watching(page, "smart-building", overrides=SMALL | {"mechanism": "first-come"}) as demo:
        demo.step()
        caught_up(page, demo)
        expect(page.locator("#tour")).to_be_hidden()
        page.click("#start-tour")
        expect(page.locator("#tour-title")).to_contain_text("1 of 2")
        page.click("#tour-next")
        demo.do("speed", speed=4)
        page.click("#tour-act")
        expect(page.locator("#tour-text")).to_contain_text("8 newcomers")
        demo.rewind()
        expect(page.locator("#tour-act")).to_be_enabled()
        page.click("#tour-close")
        expect(page.locator("#tour")).to_be_hidden()


def test_a_lone_agent_is_neither_killed_nor_compared_with_others(page):
    with watching(page, agents=1):
        for title in "1 of 4", "2 of 4", "3 of 4 · Send a crowd", "4 of 4 · Can you":
            expect(page.locator("#tour-title")).to_contain_text(title)
            page.click("#tour-next")
        expect(page.locator("#tour")).to_be_hidden()


def test_the_tour_closes_when_another_tab_starts_a_contest(page):
    with watching(page) as demo:
        expect(page.locator("#tour")).to_be_visible()
        demo.rewind(policies=["adaptive"] * 2, by_hand="lp")
        expect(page.locator("#tour")).to_be_hidden()


def to_step(page, title):
    if page.locator("#tour").is_hidden():
        page.click("#start-tour")
        page.evaluate("drawPage()")
    while title not in page.inner_text("#tour-title"):
        page.click("#tour-next")
        page.evaluate("drawPage()")


@pytest.mark.parametrize("rounds", [1, 4])
def test_the_crowd_goes_where_it_can_bid(page, rounds):
    with watching(page) as demo:
        demo.rewind()
        demo.step(rounds)
        demo.do("devices", devices=list(range(74, 86)), working=False)  # Studio A's cameras.
        demo.do("crowd", count=8)
        room = demo.events("intervention")[-1]["values"]["room"]
        assert room != 1 and (rounds == 1 or room == 0)


def test_the_tour_follows_what_the_viewer_does_to_its_agents(page):
    with watching(page, agents=2) as demo:
        demo.rewind()
        caught_up(page, demo)
        to_step(page, "Kill an agent")
        demo.do("agent", agent=0, up=False)
        expect(page.locator("#tour-act")).to_be_disabled()
        demo.do("agent", agent=0, up=True)
        page.click("#tour-act")
        expect(page.locator("#tour-text")).to_contain_text("Next brings it back")
        demo.step(2)
        demo.do("go_back", round=1)
        caught_up(page, demo)
        expect(page.locator("#tour-text")).to_contain_text("Next brings it back")
        page.locator("#team").get_by_label("Revive agent 1").click()
        expect(page.locator("#tour-text")).to_contain_text("Agent 1 is up again")


def test_a_pin_that_cannot_work_is_neither_offered_nor_said_to_have_worked(page):
    with watching(page, "edge-computing") as demo:
        demo.rewind()
        demo.do("pin", agent=0, role="trv")
        demo.step(2)
        caught_up(page, demo)
        card = page.locator("#team li").first
        expect(card.locator("option[value=trv]")).to_be_disabled()
        expect(card.locator(".also")).to_have_text("Its pin cannot work here")
        expect(card.locator(".doing")).not_to_have_text("Quick sums")
        to_step(page, "Pin a role")
        page.click("#tour-act")
        expect(page.locator("#tour-text")).to_contain_text("agent 0, held to")
        assert demo.events("team")[-1]["agents"][0]["pinned"] not in demo.state["unable"]
