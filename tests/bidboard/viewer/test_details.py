"""Places where the page's words once parted from what had happened."""

import functools
import re

import pytest

import bidboard
from bidboard import Auction, Bid, InputError, InputWarning
from bidboard.blackboard.figures.colours import role_colours
from bidboard.viewer.log import Log
from tests.bidboard.viewer.support import SMALL, caught_up, eventually, serving, targets, watching

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow


def test_the_tree_shows_each_agent_a_switch_and_what_its_triangles_hold(page):
    page.set_viewport_size({"width": 1000, "height": 700})
    with watching(page) as demo:
        demo.rewind()
        demo.step(7)
        caught_up(page, demo)
        marks, began = targets(page, "#search"), demo.events("solve")[-1]["time"]
        jobs = {job["agent"]: job for job in demo.events("job") if job["time"] > began}
        for agent, job in jobs.items():
            assert marks[f"agent {agent}"]["node"].startswith(f"{job['part']}:")
        last = [change for change in demo.events("switch") if change["previous"]][-1]
        expect(page.locator("#switch")).to_contain_text(f"Agent {last['agent']} switched")
        expect(page.locator("#switch")).to_contain_text(last["reason"])
        hidden = [mark["holds"] for mark in marks.values() if mark.get("holds")]
        drawn = sum(not key.startswith("agent") and "rest" not in key for key in marks)
        assert hidden and f"{drawn + sum(hidden) - 1} branches shared" in page.inner_text(
            "#search .note"
        )


def test_in_a_large_building_a_room_lists_its_people_and_each_says_why_they_had_no_bid(page):
    with watching(page, "campus", overrides={"mail.loss": 0.5}) as demo:
        demo.rewind()
        demo.step()
        caught_up(page, demo)
        person = next(one[0] for one in demo.events("award")[0]["unbid"] if one[1] == "mail lost")
        mark = targets(page, "#building")[f"person {person}"]
        page.locator("#building canvas").click(position={"x": mark["x"], "y": mark["y"]})
        expect(page.locator("#person")).to_be_visible()
        page.evaluate(
            "(n) => chosen.open({ room: player.models[0].crowd.people.get(n).room }) && drawPage()",
            person,
        )
        page.select_option("#occupants", str(person))
        expect(page.locator("#person")).to_contain_text(
            "no bid in round 0. Their agent's letter was lost"
        )


def test_a_loser_is_never_just_outbid_by_a_lower_bid(page):
    with watching(page, "conference") as demo:
        demo.rewind()
        demo.step(2)
        caught_up(page, demo)
        cards = page.evaluate(
            "player.models[0].award.losers.map((one) => storyOf(player.models[0], one.bidder))"
        )
    lower = 0
    for _, (_, opening), (_, rivals), *_ in cards:
        own = float(re.search(r"best bid of ([\d.]+)\.", opening)[1])
        if any(float(re.search(r"with ([\d.]+) for", rival)[1]) < own for rival in rivals):
            lower += 1
            assert "together" in opening
    assert lower


def test_a_contest_has_one_time_for_a_proof_and_a_new_policy_starts_from_nothing(page):
    with watching(page, view="contest", payments="vcg") as demo:
        demo.rewind(policies=["adaptive", "random"])
        demo.step(2)
        caught_up(page, demo)
        time = re.search(r"[\d.]+\sms", page.locator(".lap").first.inner_text())[0]
        assert time in page.inner_text("#verdict") and time in targets(page, "#race")["1 0"]["tell"]
        page.click("nav >> text=Charts")
        expect(page.locator(".story").first).to_contain_text(time)
        expect(page.locator(".stage .points").first).to_contain_text("2 points")
        page.select_option("#policy", "fixed")
        expect(page.locator(".stage .points").first).to_contain_text("0 points")
        page.click("nav >> text=Contest")
        expect(page.locator(".lap").first).to_have_text("waiting for the next round")
        assert targets(page, "#race") == {}


def test_a_saved_hand_contest_pins_nobody_in_the_next(tmp_path):
    with serving("smart-building", overrides=SMALL) as demo:
        demo.rewind(policies=["adaptive"] * 2, by_hand="lp")
        demo.step()
        (path := tmp_path / "saved.toml").write_bytes(demo.request("GET", "/scenario")[1])
    with serving(path) as demo:
        demo.rewind(policies=["adaptive", "ucb"])
        demo.step()
        assert demo.events("intervention", 0) == demo.events("intervention", 1) == []


def test_a_bid_that_the_timeline_would_withdraw_may_be_withdrawn_first(tmp_path):
    timeline = [
        {"at": 0, "action": "bid", "devices": [1], "price": 5},
        {"at": 2.5, "action": "withdraw"},
    ]
    with serving("smart-building", overrides=SMALL | {"timeline": timeline}) as demo:
        demo.rewind()
        demo.do("withdraw")
        demo.step(4)
        assert not demo.events("fault")
        (path := tmp_path / "saved.toml").write_bytes(demo.request("GET", "/scenario")[1])
    assert not bidboard.run(path, rounds=4).faults


def test_break_means_the_menu_and_the_history_outlasts_a_reload(page, monkeypatch):
    monkeypatch.setattr("bidboard.viewer.live.Log", functools.partial(Log, 30_000))
    with watching(page, "smart-building", "charts", overrides=SMALL) as demo:
        demo.rewind()
        caught_up(page, demo)
        page.select_option("#device", "3")
        page.click("#pick")
        page.select_option("#device", "5")
        page.click("#break")
        assert eventually(lambda: demo.events("intervention"))[0]["values"]["devices"] == [5]
        assert demo.control("period", seconds=0.5)["message"].startswith("From the close at 1 s")
        demo.step(15)
        assert len(demo.events("award")) < 15
        page.reload()
        expect(page.locator("#interventions")).to_contain_text("Broken: ")


def test_a_recording_that_was_cut_off_says_so(page, tmp_path):
    bidboard.run(
        "smart-building", rounds=3, overrides=SMALL, record=(path := tmp_path / "run.jsonl")
    )
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(InputWarning, match="cut off"):
        bidboard.demo(path, export=tmp_path / "page.html")
    page.goto((tmp_path / "page.html").as_uri())
    page.press("#scrub", "End")
    expect(page.locator("#sentence")).to_contain_text("stops here, before the end of the run")


def test_an_auction_ends_only_with_its_payments(page):
    with watching(page, bidboard.generate("arbitrary", goods=40, bids=300), payments="vcg") as demo:
        demo.rewind()
        while not demo.events("solved"):
            demo.step(1, "step")
        caught_up(page, demo)
        assert page.inner_text("#when") == "The search is over"
        demo.do("speed", speed=100)
        demo.do("play", playing=True)
        expect(page.locator("#when")).to_have_text("The end")
        expect(page.locator("#ending .note")).to_contain_text("another deal may be as good")


TWINS = Auction.from_bids([Bid(price=1 + n // 2, goods=[n // 2]) for n in range(202)])
GREEDY = Auction.from_bids(
    [Bid(price=5, goods=["a", "b"]), Bid(price=3, goods=["a"]), Bid(price=3, goods=["b"])]
)
SOLE = Auction.from_bids([Bid(price=5, goods=["a"], bidder="Ann")]).with_rules(tender=True)


@pytest.mark.parametrize(
    ("auction", "options", "place", "words"),
    [
        (TWINS, {"ties": "earliest"}, "#ending .note", "a tie, which the earliest bids win"),
        (GREEDY, {"payments": "critical"}, "#sentence", "need not be the best deal"),
        (SOLE, {"payments": "vcg"}, "#ending .note", "No payments can be set: the tender cannot"),
        (SOLE, {"payments": "vcg"}, "#sentence", "1 bid wins, at a cost of 5"),
    ],
)
def test_an_ending_says_what_its_winners_are(page, auction, options, place, words):
    with watching(page, auction, **options):
        expect(page.locator(place)).to_contain_text(words)


def test_only_an_auction_takes_a_rule_for_ties():
    with pytest.raises(InputError, match="takes no rule for ties"):
        bidboard.demo("outage", ties="any")


def test_the_header_stays_still_when_the_view_changes(page):
    page.set_viewport_size({"width": 1280, "height": 720})
    with watching(page) as demo:
        demo.rewind()
        caught_up(page, demo)
        places = []
        for view in "Story", "Contest", "Charts":
            page.click(f"nav >> text={view}")
            page.evaluate("drawPage()")
            places.append(
                [page.locator(one).bounding_box() for one in ("nav", "#play", "#next-round")]
            )
    assert places[0] == places[1] == places[2]


def test_a_users_roles_have_their_colours_wherever_a_recording_is_opened(page, tmp_path):
    roles = {"ba": "lp", "ab": "clique"}  # Both names lead to one colour first.
    options = {"roles": roles, "policy": "fixed", "overrides": SMALL}
    bidboard.run("smart-building", rounds=2, record=tmp_path / "run.jsonl", **options)
    with watching(page, tmp_path / "run.jsonl", live=False):
        page.press("#scrub", "End")
        shown = {role: page.evaluate("roleColour", role) for role in roles}
    assert shown == role_colours(roles) == role_colours(reversed(roles))
