"""The first screen. What it says is worked out again here, from the run's events."""

import re
from collections import Counter, defaultdict

import attrs
import pytest

import bidboard
from bidboard.agents.auctioneer.mechanisms import MECHANISMS
from bidboard.agents.policies import POLICIES
from bidboard.agents.roles import ROLES, role_named
from bidboard.blackboard.figures.colours import ROLE_COLOURS
from tests.bidboard.viewer.support import (
    SMALL,
    caught_up,
    layout_faults,
    targets,
    watching,
)
from tests.helpers import ROOT

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow


def last_solve(demo, kind):
    began = demo.events("solve")[-1]["time"]
    return [event for event in demo.events(kind) if event["time"] >= began]


def advance(page, demo, rounds=1):
    demo.step(rounds)
    caught_up(page, demo)


def test_the_default_opens_with_most_served_and_tells_of_two_changes_of_role(page):
    with watching(page) as demo:
        demo.rewind()
        sentences = []
        for _ in range(8):
            advance(page, demo)
            served = len(demo.events("award")[-1]["winners"])
            assert served > 0.6 * 24
            expect(page.locator("#figures")).to_contain_text(f"{served} of 24")
            sentences.append(page.inner_text("#sentence"))
            roles = {change["agent"]: change["role"] for change in demo.events("switch")}
            titles = page.evaluate("(all) => all.map((r) => roleWords(r).title)", [*roles.values()])
            shown = page.locator("#team .doing").all_inner_texts()
            assert [shown[agent] for agent in roles] == titles
            assert layout_faults(page) == {}
        assert not re.search(r"\b(lp|trv|clique|prun\w+)\b", page.inner_text("#story-view"))
    assert re.match(r"\d\d of 24 people got devices\. .*[Cc]olouring", sentences[0])
    assert re.match(r"The hall filled up, so \w+ agents? left colouring: LP bounds", sentences[3])
    assert "LP bounds solved the hall and colouring solved" in sentences[6]
    assert re.match(
        r"The hall had emptied, so three agents left LP bounds: colouring", sentences[7]
    )


def test_the_sentence_takes_its_figures_from_the_jobs(page):
    with watching(page, roles="lp,clique", policy="cascade") as demo:
        demo.rewind(policies=["cascade"])
        advance(page, demo, 4)
        totals = defaultdict(Counter)
        for job in last_solve(demo, "job"):
            totals[job["role"]].update(closed=job["closed"], seconds=job["seconds"])
        lp, clique = (totals[role]["closed"] / totals[role]["seconds"] for role in ("lp", "clique"))
        text = page.inner_text("#sentence")
    over, times = re.search(r"ruled out (over )?([\d,.]+) times more", text).groups()
    assert (min(lp / clique, 1000) if over else lp / clique) == pytest.approx(
        float(times.replace(",", "")), rel=0.25
    )


@pytest.mark.parametrize("seed", "012")
def test_the_lead_goes_with_the_phase(page, seed):
    with watching(page) as demo:
        demo.rewind(seed)
        advance(page, demo, 6)
        leaders = page.evaluate("player.models[0].digests.map((round) => round.leader)")
    assert leaders == ["clique"] * 3 + ["lp"] * 3


def test_payments_are_not_taken_for_the_search(page):
    with watching(page, payments="vcg") as demo:
        demo.rewind()
        advance(page, demo)
        said = float(re.search(r"in ([\d.]+)\sms", page.inner_text("#sentence"))[1]) / 1000
        assert said == pytest.approx(demo.events("solved")[0]["seconds"], rel=0.06)
        assert said < demo.events("award")[0]["seconds"] / 2
    with watching(page, payments="critical") as demo:
        demo.step()
        expect(page.locator("#sentence")).to_contain_text("by the rule greedy. It needs no search.")


@pytest.mark.parametrize("agents", [1, 6, 7, 14, 40])
def test_a_team_of_any_size_fits(page, agents):
    with watching(page, agents=agents) as demo:
        demo.rewind(policies=["adaptive"] * 2, by_hand="lp")
        advance(page, demo, 4)
        assert layout_faults(page) == {}
        page.click("nav >> text=Contest")
        assert layout_faults(page) == {}


def test_a_fixed_team_is_never_said_to_have_left_a_role(page):
    with watching(page, roles="lp,clique") as demo:
        demo.rewind(policies=["fixed"])
        for _ in range(7):
            advance(page, demo)
            assert not re.search(r"\b(so|left)\b", page.inner_text("#sentence"))


@pytest.mark.parametrize("scenario", ["open-day", "campus"])
def test_a_room_has_the_colour_of_its_parts_role_and_opens_that_tree(page, scenario):
    with watching(page, scenario) as demo:
        demo.rewind()
        advance(page, demo)
        parts = {part["part"]: part for part in last_solve(demo, "part") if "rooms" in part}
        worked = defaultdict(list)
        for job in last_solve(demo, "job"):
            for room in parts[job["part"]]["rooms"]:
                worked[room].append(job)
        rooms = {
            int(key[5:]): one for key, one in targets(page, "#building").items() if "room" in key
        }
        assert len(worked) >= 5
        assert {number for number, room in rooms.items() if room["role"]} == worked.keys()
        assert all(rooms[n]["role"] in {job["role"] for job in worked[n]} for n in worked)

        number = max(worked, key=lambda room: len(worked[room]))
        room, canvas = rooms[number], page.locator("#building canvas")
        corner = {"x": room["x"] - room["width"] / 2 + 1.5, "y": room["y"] - room["height"] / 2 + 4}
        pixel = (
            "(canvas, {x, y}) => [...canvas.getContext('2d').getImageData(x + 1, y - 2, 1, 1).data]"
        )
        assert (
            "#{:02x}{:02x}{:02x}".format(*canvas.evaluate(pixel, corner))
            == ROLE_COLOURS[room["role"]]
        )
        canvas.click(position=corner)
        expect(page.locator("#search h2")).to_have_text(room["tell"].splitlines()[0])
        part = int(next(iter(targets(page, "#search"))).partition(":")[0])
        assert number in parts[part]["rooms"]
        expect(page.locator("#search .note")).to_contain_text(f"{parts[part]['bids']:,} bids")
        assert layout_faults(page) == {}
        demo.rewind()
        expect(page.locator("#search h2")).to_have_text("The shared tree")


def test_a_parts_rooms_are_where_its_bidders_are():
    events = []
    with bidboard.Simulation("open-day", observers=[events.append], wait_for_observers=True) as sim:
        sim.step()
        names = [room.name for room in sim.scenario.rooms]
        bids = Counter(names.index(sim.devices[bid.devices[0]].room) for bid in sim.bids)
    parts = [e.data for e in events if e.kind == "part" and e.data["part"] and "rooms" in e.data]
    assert len(parts) >= 5
    assert all(len(part["rooms"]) == 1 for part in parts)
    assert all(0.8 < part["bids"] / bids[part["rooms"][0]] <= 1 for part in parts)


def test_a_persons_card_has_a_place_of_its_own_and_keeps_up(page):
    with watching(page) as demo:
        demo.rewind()
        advance(page, demo)
        person = targets(page, "#building")["person 3"]
        page.locator("#building canvas").click(position={"x": person["x"], "y": person["y"]})
        expect(page.locator("#person")).to_contain_text("in round 0")
        expect(page.locator("#tip")).to_be_hidden()
        advance(page, demo)
        expect(page.locator("#person")).to_contain_text("in round 1")
        assert layout_faults(page) == {}
        page.click("nav >> text=Charts")
        expect(page.locator("#person")).to_be_visible()
        assert layout_faults(page) == {}


def test_welfare_does_not_jump_with_the_period(page):
    still = {
        "phases.workshop.duration": 99,
        "timeline": [{"at": 7, "action": "period", "seconds": 9}],
    }
    with watching(page, "open-day", "charts", overrides=still) as demo:
        demo.rewind()
        advance(page, demo, 5)
        welfare = [one["welfare"] for one in demo.events("round")]
        bars = [bar["value"] for bar in targets(page, ".welfare").values()]
    assert welfare[2] > 2 * welfare[1]
    assert bars == pytest.approx([w / s for w, s in zip(welfare, (3, 3, 9, 9), strict=True)])


class Paint(role_named("clique")):
    """Colours the bids in a way of my own."""


def turns(sale):
    """Serves one need each round."""
    return [sale.needs[sale.round % len(sale.needs)][0]]


def test_a_users_roles_mechanism_measures_and_timeline_appear(page):
    built_in = bidboard.load_scenario("smart-building", SMALL)
    mine = attrs.evolve(
        built_in,
        measures={"walkers": lambda scene: len(scene.rounds) + 70},
        timeline=[{"at": 3.5, "action": "crowd", "count": 3, "room": "cafe"}],
        team=attrs.evolve(built_in.team, roles={"paint": Paint}, presolve=False),
    )
    with watching(page, mine) as demo:
        demo.rewind()
        advance(page, demo, 2)
        expect(page.locator("#team")).to_contain_text("paint")
        expect(page.locator("#key")).to_contain_text("Colours the bids in a way of my own.")
        expect(page.locator("#sentence")).to_contain_text("Led by paint")
        expect(page.locator("#figures")).to_contain_text("walkers, round 071")
        expect(page.locator("#figures")).to_contain_text("Coming at 3.5 scrowd: count 3, room cafe")
        assert layout_faults(page) == {}
        advance(page, demo, 2)
        expect(page.locator("#sideline")).to_have_text(
            "At 3.5 s: 3 more people are heading for the cafe."
        )
        expect(page.locator("#figures")).not_to_contain_text("Coming")
        page.click("nav >> text=Charts")
        page.select_option(".welfare select", "walkers")
        caught_up(page, demo)
        assert [bar["value"] for bar in targets(page, ".welfare").values()] == [71, 72, 73]
    with watching(page, attrs.evolve(mine, mechanism=turns)) as demo:
        demo.rewind()
        advance(page, demo)
        expect(page.locator("#sentence")).to_contain_text("by the rule turns")
        page.click("nav >> text=Contest")
        page.click("#offers >> text=Two mechanisms")
        expect(page.locator(".corner h2")).to_have_text(["turns", "auction"])
        expect(page.locator(".corner .about").first).to_have_text("Serves one need each round.")


def test_all_that_is_built_in_has_plain_words(page):
    with watching(page, ROOT / "tests/bidboard/releases/9e95833/run.jsonl", live=False):
        assert set(page.evaluate("[...ROLE_WORDS.keys()]")) == set(ROLES)
        assert set(page.evaluate("[...RIVAL_NOTES.keys()]")) == {*POLICIES, *MECHANISMS}


@pytest.mark.parametrize(("name", "end"), [("run", "In 2 rounds"), ("solve", "proved the best")])
def test_a_released_recording_tells_its_story(page, name, end):
    with watching(page, ROOT / f"tests/bidboard/releases/9e95833/{name}.jsonl", live=False):
        page.press("#scrub", "End")
        expect(page.locator("#sentence")).to_contain_text(end)
        assert layout_faults(page) == {}
