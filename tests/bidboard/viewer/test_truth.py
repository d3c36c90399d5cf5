"""Every built-in scenario is played with random deeds, and the page is checked against the events."""

import random
import re
from collections import Counter, defaultdict

import pytest

from bidboard.scenarios.loading import BUILT_IN_SCENARIOS
from tests.bidboard.viewer.support import caught_up, targets, watching

pytestmark = pytest.mark.slow

NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
TIME = r"(?P<time>[\d.,]+ m?s)"
ENDING = rf"(?:(?P<proved>proved the best deal in)|ran out of time after|stopped after) {TIME}"
SERVED = r"(?P<served>[\d,]+) of (?P<wanting>[\d,]+) (?:people|person) got devices\. "
# All that a round's sentence may say. A sentence that fits none of these fails the test.
SENTENCES = [
    r"Nobody bid in this round\.",
    rf"{SERVED}The best deal was so (?P<plain>plain) that it needed no search\.",
    rf"{SERVED}No agent finished a job, so the deal is a (?P<guess>first guess)\.",
    rf"{SERVED}Led by (?P<leader>.+), the team {ENDING}(?:, with no proof)?\.",
    rf"{SERVED}(?P<leader>.+) solved (?P<rooms>.+) and (?P<other>.+) solved (?P<others>.+), "
    rf"(?P<proved>in) {TIME}\.",
    r"(?:.+, (?:so|and) )?(?:(?P<left>\w+) agents? left (?P<old>.+)|.+ lost the lead): (?P<leader>.+?) "
    r"(?:ruled out .+ in the same time|did (?P<share>all|\d+%)(?: of)? the ruling out|"
    r"found (?P<gains>\w+) better deals?|got (?P<spent>[\d.]+)% of the team's time)\."
    r"(?P<unproved> It has no proof\.)?",
]
TROUBLES = (
    r"(?: Now (?:(?P<broken>\w+) devices? \w+ broken)?(?: and )?"
    r"(?:(?P<down>\w+) agents? \w+ down)?\.)?"
)


def number(text):
    text = text.lower()
    return NUMBERS.index(text) if text in NUMBERS else float(text.replace(",", ""))


def seconds(text):
    return number(text.split()[0]) / (1000 if text.endswith("ms") else 1)


class Facts:
    """What the events say of the present round."""

    def __init__(self, demo):
        self.up, self.pinned, self.role, self.broken = defaultdict(lambda: True), {}, {}, set()
        self.award = self.crowd = None
        for _, _, kind, data in demo.news()["events"]:
            if kind == "round_start":
                self.round, self.wanting = data, {one[0] for one in self.crowd if one[3]}
                self.jobs, self.parts, self.solved, self.award = [], {}, None, None
            elif kind == "team":
                self.up |= {n: one["up"] for n, one in enumerate(data["agents"])}
                self.pinned = {n: one["pinned"] for n, one in enumerate(data["agents"])}
            elif kind == "outage" and data["part"] == "solver":
                self.up[data["number"]] = data["up"]
            elif kind == "device":
                (self.broken.discard if data["working"] else self.broken.add)(data["device"])
            elif kind == "part" and "rooms" in data:
                self.parts[data["part"]] = data["rooms"]
            elif kind in ("switch", "job"):
                self.role[data["agent"]] = data["role"]
                self.jobs += [data] * (kind == "job")
            elif kind in ("solved", "award", "building"):
                setattr(self, kind, data)
            elif kind == "crowd":
                self.crowd = data["people"]

    def total(self, key, role=None):
        return sum(job[key] for job in self.jobs if role in (None, job["role"]))


def check_the_pictures(page, facts, names):
    cards = page.locator("#team li").all()
    for agent, card in enumerate(cards):
        shown = card.locator(".doing").inner_text().lower()
        assert (shown == "down") == (not facts.up[agent])
        if shown in names:
            assert names[shown] in (facts.role.get(agent), facts.pinned.get(agent))
        for other in card.locator(".also .role").all_text_contents():
            assert {"agent": agent, "role": names[other.lower()]} in [
                {"agent": job["agent"], "role": job["role"]} for job in facts.jobs
            ]
    worked = defaultdict(set)
    for job in facts.jobs:
        for room in facts.parts[job["part"]]:
            worked[room].add(job["role"])
    floor = targets(page, "#building")
    rooms = {
        int(key[5:]): one["role"] for key, one in floor.items() if "room" in key and one["role"]
    }
    assert rooms.keys() == worked.keys() and all(rooms[room] in worked[room] for room in rooms)
    assert sum("person" in key for key in floor) == len(facts.crowd)
    note, tree = page.inner_text("#search .note"), targets(page, "#search")
    if tried := re.search(r"([\d,]+) (?:branch(?:es)? )?tried", note):
        assert number(tried[1]) == facts.total("nodes")
    if shared := re.search(r"([\d,]+) branch(?:es)? shared", note):
        root = next(iter(tree.values()))["tell"]
        assert f"{shared[1]} branch" in root
    return rooms


def check_the_words(page, facts, names, rooms):
    text = page.inner_text("#sentence").replace("\xa0", " ")
    said = next(filter(None, (re.fullmatch(one + TROUBLES, text) for one in SENTENCES)), None)
    assert said, text
    said = defaultdict(lambda: None, said.groupdict())
    served = {win["person"] for win in facts.award["winners"]} - {None}
    wanting, proved = len(served | facts.wanting), facts.solved["status"] == "optimal"
    title, count, time, deal = (
        *page.locator("#figures dt").all_inner_texts()[:1],
        *page.locator("#figures dd").all_inner_texts()[:3],
    )
    assert title == f"Served in round {facts.round['round']}"
    assert [number(one) for one in count.split(" of ")] == [len(served), wanting]
    assert seconds(time) == pytest.approx(facts.solved["seconds"], rel=0.006)
    assert number(deal) == pytest.approx(facts.solved["revenue"], abs=0.006)
    assert number(said["down"] or "no") == sum(not up for up in facts.up.values())
    assert said["broken"] is None or number(said["broken"]) == len(facts.broken)
    if said["served"]:
        assert (number(said["served"]), number(said["wanting"])) == (len(served), wanting)
    if said["time"]:
        assert said["time"] == time.replace("\xa0", " ") and bool(said["proved"]) == proved
    if said["leader"] and not said["served"]:
        assert bool(said["unproved"]) != proved
    if said["plain"] or said["guess"]:
        assert not facts.jobs and bool(said["plain"]) == proved
    crew = " ".join(page.locator("#team .doing, #team .also").all_text_contents()).lower()
    for role, where in ("leader", "rooms"), ("other", "others"):
        if said[role]:
            assert any(job["role"] == names[said[role].lower()] for job in facts.jobs), text
            assert said[role].lower() in crew, text
        if said[where]:
            several = re.fullmatch(r"(\w+) rooms", said[where])
            assert Counter(rooms.values())[names[said[role].lower()]] == (
                number(several[1]) if several else 1
            )
    leader = said["leader"] and names[said["leader"].lower()]
    if said["share"]:
        share = 100 if said["share"] == "all" else number(said["share"][:-1])
        assert share == pytest.approx(
            100 * facts.total("closed", leader) / facts.total("closed"), abs=1
        )
    if said["spent"]:
        share = 100 * facts.total("seconds", leader) / facts.total("seconds")
        assert number(said["spent"]) == pytest.approx(share, abs=0.6)
    if said["gains"]:
        assert number(said["gains"]) == sum(
            j["gain"] > 0 for j in facts.jobs if j["role"] == leader
        )
    if said["left"]:
        assert number(said["left"]) <= sum(
            r != names[said["old"].lower()] for r in facts.role.values()
        )


def do_a_deed(demo, draw, facts):
    agent, devices = draw.randrange(len(facts.pinned)), range(len(facts.building["devices"]))
    action, values = draw.choice(
        [
            ("agent", {"agent": agent, "up": not facts.up[agent]}),
            ("agent", {"agent": agent, "speed": 0.1}),
            ("agent", {"agent": agent, "latency": 0.02}),
            ("pin", {"agent": agent, "role": draw.choice(["lp", "clique", "trv", "tabu", None])}),
            ("crowd", {"count": 8}),
            ("devices", {"devices": draw.sample(devices, 20), "working": False}),
            ("bid", {"devices": draw.sample(devices, 2), "price": 50}),
            ("news_delay", {"milliseconds": 20}),
            ("policy", {"policy": draw.choice(["ucb", "random", "adaptive"])}),
        ]
    )
    demo.control(action, **values)


@pytest.mark.parametrize("scenario", BUILT_IN_SCENARIOS)
def test_all_that_the_first_screen_says_is_in_the_events(page, scenario):
    draw, rounds = (
        random.Random(scenario),
        {"rush-hour": 2, "campus": 3, "outage": 16}.get(scenario, 9),
    )
    with watching(page, scenario, agents=4) as demo:
        demo.rewind(str(draw.randrange(100)))
        names = dict(
            page.evaluate("[...ROLE_WORDS].map(([role, [name]]) => [name.toLowerCase(), role])")
        )
        for round_ in range(rounds):
            demo.step(draw.randint(1, 4), "step")  # Into the solve, as a rule.
            caught_up(page, demo)
            check_the_pictures(page, facts := Facts(demo), names)
            assert page.inner_text("#when") == f"Round {facts.round['round']}"
            if facts.award is None:
                assert "got devices" not in page.inner_text("#sentence")
                do_a_deed(demo, draw, facts)
                demo.step()
            if round_ % 2:
                do_a_deed(demo, draw, facts)
            caught_up(page, demo)
            facts = Facts(demo)
            assert page.inner_text("#when") == f"Round {facts.award['round']}"
            check_the_words(page, facts, names, check_the_pictures(page, facts, names))
