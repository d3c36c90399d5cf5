"""The same terms for every policy, and the yardsticks."""

import csv
import math

import numpy as np
import pytest

import bidboard
from benchmarks import rules
from bidboard.agents.roles import BASIC_ROLES, DEFAULT_ROLES
from bidboard.agents.team.settings import TeamSettings
from bidboard.blackboard.tuning import DEFAULT
from bidboard.scenarios.studies import schedules
from bidboard.scenarios.studies.held import held
from bidboard.scenarios.studies.identity import release
from bidboard.scenarios.studies.plan import load_plan
from bidboard.scenarios.studies.settings import TIERS

pytestmark = pytest.mark.usefixtures("no_workers", "blank_figures")

OWN = """
import bidboard
class Copy(bidboard.policies.Adaptive): pass
class ForSix:
    def choose(self, view):
        scores = dict(lp=5, core=0, clique=4, ad3=1, greedy=9, trv=2)
        return max(view.ready, key=scores.__getitem__)
    def learn(self, outcome): pass
class Picky(Copy):
    required_roles = ("clique", "lp")
"""
SMALL = [{"generate": "L3", "goods": 40, "bids": 160, "count": 2}]


@pytest.fixture(autouse=True)
def own(tmp_path, monkeypatch):
    (tmp_path / "own.py").write_text(OWN)
    monkeypatch.chdir(tmp_path)


def roles_of(done, policy):
    row = next(row for row in done.rows if row["policy"] == policy)
    return tuple(key.removesuffix("_seconds") for key in row if key.endswith("_seconds"))


@pytest.mark.parametrize("tier", TIERS)
@pytest.mark.usefixtures("small_tiers")
def test_a_copy_of_a_built_in_policy_ties_with_it(tier):
    plan = {"tier": tier, "policies": ["adaptive", "own.py:Copy"], "held": True}
    done = bidboard.study(plan, out="out")
    rows = [{**row, "policy": ""} for row in done.rows]
    assert rows[::2] == rows[1::2] and roles_of(done, "Copy") == DEFAULT_ROLES
    assert done.summary[0]["held"] == done.summary[1]["held"]
    assert "All teams that switch have the same roles and conditions" in done.finding


@pytest.mark.parametrize("tier", TIERS)
def test_a_tiers_halves_are_alike_and_share_no_auction(tier):
    test, training = (load_plan({"tier": tier, "half": half})[1] for half in ("test", "training"))
    assert [t.subject.family for t in test] == [t.subject.family for t in training]
    assert len({t.subject.recipe["seed"] for t in test + training}) == 2 * len(test) >= 24


def test_a_policy_that_was_written_for_six_roles_gets_them_and_the_report_says_so(caplog):
    plan = {"policies": ["adaptive", "ucb", "own.py:ForSix"], "auctions": SMALL, "held": True}
    done = bidboard.study(plan, out="out")
    assert not done.failed and roles_of(done, "ForSix") == BASIC_ROLES
    assert "ForSix works with six roles but not with all" in caplog.text
    assert (
        "ForSix has the roles lp,core,clique,ad3,greedy,trv, while adaptive and ucb have all 14"
        in done.finding
    )
    again = bidboard.study(plan, out="out")
    assert (again.resumed, again.rows) == (6, done.rows)


def test_every_difference_besides_the_policy_is_stated():
    teams = [
        "adaptive",
        "ucb",
        "own.py:Picky",
        {"name": "raw", "presolve": False, "set": {"tuning.longest_job": 0.01}},
        {"name": "deaf", "set": {"team.news_loss": 1, "roles.lp.cuts_after": 4}},
        {"policy": "fixed", "roles": "tabu"},
    ]
    plan = {"policies": teams, "auctions": SMALL, "time_limits": [0.01]}
    finding = bidboard.study(plan, out="out").finding
    for difference in (
        "Picky has the roles clique,lp",
        "raw and fixed tabu have no presolve",
        "raw has longest_job = 0.01",
        "deaf has news_loss = 1",
        "deaf has the roles lp(cuts_after=4),core,",
        "A fixed team has only the roles",
    ):
        assert difference in finding


def test_a_held_agent_keeps_its_first_search_on_each_part():
    auction, events = bidboard.generate("building", goods=240, bids=600), []
    team = held(TeamSettings(policy="random"))
    options = {"clock": "simulated", "time_limit": 0.1, "wait_for_observers": True}
    result = bidboard.solve(auction, policy=team.policy, observers=[events.append], **options)
    assert tuple(result.roles) == DEFAULT_ROLES
    kept = {}
    for job in (event.data for event in events if event.kind == "job"):
        place = job["agent"], job["part"]
        assert kept.get(place, job["role"]) == job["role"]
        if job["role"] in ("lp", "clique", "trv"):
            kept[place] = job["role"]
    assert len(kept) > 2


def test_the_yardsticks_show_a_bad_first_pick_and_the_room_above_adaptive():
    """The first guesses favour lp on these auctions, and clique is faster."""
    misleading = [{"generate": "arbitrary", "goods": 200, "bids": 260, "count": 2}]
    plan = {"auctions": misleading, "time_limits": [0.3], "held": True, "schedules": 6}
    done = bidboard.study({**plan, "policies": ["adaptive", "cascade"]}, out="out")
    adaptive, cascade = done.summary[:2]
    assert len(done.rows) == done.planned == 4
    assert adaptive["schedule_regret"] == pytest.approx(adaptive["mean"] / adaptive["schedule"])
    assert adaptive["schedule_regret"] > 1.5 and cascade["switching_effect"] > 1.25
    with open("out/yardsticks.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["yardstick"] for row in rows] == ["held", "held", "schedule"] * 2
    assert "clique" in rows[2]["schedule"] and rows[2]["rehearsed"] != rows[2]["seconds"]
    assert "Against the best schedule" in done.finding and "Held to its first" in done.finding


def test_a_schedule_is_judged_on_a_run_that_did_not_select_it(monkeypatch):
    made = []

    class Watched(schedules.Team):
        def __init__(self, settings, clock, events, seed):
            made.append((settings.tuning["shortest_job"], tuple(seed.entropy)))
            super().__init__(settings, clock, events, seed)

    monkeypatch.setattr(schedules, "Team", Watched)
    done = bidboard.study({"auctions": [{**SMALL[0], "count": 1}], "schedules": 12}, out="out")
    seed, usual = done.rows[0]["seed"], DEFAULT.shortest_job
    assert set(made) == {(0.8 * usual, (seed, 1)), (1.25 * usual, (seed, 2))} and len(made) > 12


@pytest.mark.parametrize("roles", ["lp", "greedy"])
def test_the_gaps_integral_is_the_area_under_the_progress(roles, middling):
    plan = {"auctions": [middling], "policies": [{"roles": roles}], "time_limits": [0.5]}
    (row,) = bidboard.study({**plan, "rank_by": "gap_integral"}, out="out").rows
    events = []
    options = {"seed": row["seed"], "observers": [events.append], "wait_for_observers": True}
    bidboard.solve(middling, roles=roles, clock="simulated", time_limit=0.5, ties="any", **options)
    progress = [event for event in events if event.kind == "progress"]
    gaps = [1, *(1 - one.data["revenue"] / one.data["upper_bound"] for one in progress)]
    times = [0, *(one.time for one in progress), 0.5]
    area = sum(gap * (end - start) for gap, start, end in zip(gaps, times, times[1:], strict=False))
    assert row["gap_integral"] == pytest.approx(area) and 0 < area < 0.5


def test_tenders_are_ranked_by_cost_apart_from_sales():
    tenders = [rules.routes(np.random.default_rng(seed), 300) for seed in range(2)]
    odd = [bidboard.Bid(1, goods) for goods in ([0, 1], [1, 2], [0, 2])]
    tenders.append(bidboard.Auction.from_bids(odd).with_rules(tender=True))
    teams = ["adaptive", {"policy": "fixed", "roles": "greedy"}]
    plan = {"policies": teams, "auctions": [*tenders, *SMALL], "schedules": 2}
    done = bidboard.study(plan, out="out")
    assert not done.failed and "On 3 tenders, adaptive" in done.finding
    assert done.rows[0]["cost"] == pytest.approx(bidboard.solve(tenders[0]).cost)
    assert done.rows[4]["status"] == "infeasible" and "revenue" not in done.rows[0]
    best, greedy = (row for row in done.summary if "cost" in row["measure"])
    assert (best["subject"], best["mean"], best["proved"]) == ("tenders", 100, 3)
    assert greedy["mean"] < 100 and all(math.isfinite(row["gap_integral"]) for row in done.rows)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"tier": "hrad"}, "unknown tier 'hrad'"),
        ({"tier": "hard", "auctions": SMALL}, "either tier or auctions"),
        ({"tier": "hard", "half": "train"}, "half must be 'test' or 'training'"),
        ({"auctions": SMALL, "half": "training"}, "half needs a tier"),
        ({"auctions": SMALL, "rank_by": "speed"}, "rank_by must be 'gap_integral'"),
        ({"scenarios": ["outage"], "schedules": 3}, "schedules needs .* some auctions"),
        ({"policies": [{"policy": "own.py:Picky", "roles": "lp"}]}, "requires the roles clique,lp"),
        ({"policies": [{"sweep": []}]}, "from 1 to 10,000 points"),
        ({"policies": [{"sweep": [{"dry": 1}, {"greed": 1}]}]}, "but the first point sets dry"),
        ({"policies": [{"sweep": [{"dry": 1}, {"dry": 1}]}]}, "lists the point dry=1 twice"),
    ],
)
def test_a_bad_plan_is_refused(plan, cause):
    with pytest.raises(bidboard.InputError, match=cause):
        load_plan(plan)


def test_an_agents_own_policy_gets_all_the_roles_too():
    teams = [
        {"name": n, "set": {"team.agents": [{"policy": n, "count": 2}]}}
        for n in ("adaptive", "own.py:Copy")
    ]
    done = bidboard.study({"policies": teams, "auctions": SMALL}, out="out")
    assert roles_of(done, "own.py:Copy") == DEFAULT_ROLES
    assert done.rows[0]["seconds"] == done.rows[1]["seconds"]


def test_six_roles_are_tried_again_after_a_failure_of_another_kind(tmp_path):
    sudden = "class Sudden(ForSix):\n    def choose(self, view):\n"
    sudden += "        assert view.features.bids < 300\n        return super().choose(view)\n"
    (tmp_path / "own.py").write_text(OWN + sudden)
    auctions = [{"generate": "L3", "goods": 90, "bids": 500}, *SMALL]
    done = bidboard.study({"policies": ["own.py:Sudden"], "auctions": auctions}, out="out")
    assert [row["status"] for row in done.rows] == ["failed", "optimal", "optimal"]


def test_yardsticks_are_never_set_beside_another_releases_runs(tmp_path):
    plan = {"title": "One", "auctions": SMALL}
    bidboard.study(plan, out="out")
    stored = tmp_path / "out/runs.jsonl"
    stored.write_text(stored.read_text().replace(release(), "0.2.0+1234567"))
    assert bidboard.study(plan, out="out").resumed == 2
    done = bidboard.study({**plan, "held": True}, out="out")
    assert done.resumed == 0 and {row["release"] for row in done.rows} == {release()}
    assert "0.2.0+1234567" in (tmp_path / "out/earlier/1/results.csv").read_text()
