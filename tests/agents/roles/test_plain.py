"""`lp-plain` is the search of Yang, Segre and Codenotti, and is shared in both of their ways."""

import numpy as np
import pytest
from scipy import optimize

import bidboard
from benchmarks import exactness
from benchmarks.audits import tuned
from bidboard.agents.roles.lp.searcher import LpSearcher
from tests.helpers import recorded

PLAIN = {"policy": "fixed", "clock": "simulated", "presolve": False, "ties": "any"}


@pytest.fixture
def short_jobs():
    """So that a small tree goes through the board, as a large one does."""
    with tuned(shortest_job=2e-5, longest_job=1e-4):
        yield


@pytest.fixture
def orders(monkeypatch):
    """The order of the bids in each job, once a solve has run."""
    seen, advance = [], LpSearcher._advance

    def watched(self, meter, task):
        assert self._state.progress.plain
        seen.append(tuple(self._names[np.argsort(-self._state.branching.bias)].tolist()))
        advance(self, meter, task)

    monkeypatch.setattr(LpSearcher, "_advance", watched)
    return seen


def textbook(auction, order):
    """The revenue and the number of nodes, by recursion, with every bound from HiGHS."""
    wants = np.zeros((auction.n_goods + auction.n_dummies, len(auction)))
    for bid in order:
        wants[auction.bundle(bid), bid] = 1
    best, nodes = 0.0, 0

    def visit(revenue, live):
        nonlocal best, nodes
        best, nodes = max(best, revenue), nodes + 1
        if not live:
            return
        relaxed = optimize.linprog(-auction.prices[live], wants[:, live], np.ones(len(wants)))
        if revenue - relaxed.fun > best * (1 + 1e-9):
            bid, *rest = live
            fitting = [other for other in rest if not wants[:, bid] @ wants[:, other]]
            visit(revenue + auction.prices[bid], fitting)
            visit(revenue, rest)

    visit(0.0, list(order))
    return best, nodes


@pytest.mark.usefixtures("short_jobs")
@pytest.mark.parametrize("name", ["L3", "arbitrary", "paths"])
def test_one_agent_visits_as_many_nodes_as_the_textbook(orders, name):
    auction = bidboard.generate(name, goods=24, bids=50, seed=1)
    result = bidboard.solve(auction, roles="lp-plain", agents=1, **PLAIN)
    [order] = set(orders)
    revenue, nodes = textbook(auction, order)
    assert result.revenue == pytest.approx(revenue)
    assert result.nodes == nodes


def test_the_seed_fixes_the_masters_order_and_only_naggers_have_others(orders):
    auction = bidboard.generate("arbitrary", goods=40, bids=200, seed=1)

    def used(roles, agents, seed=0):
        orders.clear()
        bidboard.solve(auction, roles=roles, agents=agents, seed=seed, **PLAIN)
        return set(orders)

    serial = used("lp-plain", 1)
    assert used("lp-plain", 4) == serial != used("lp-plain", 1, seed=1)
    assert used("lp-plain,nag", 2) > serial


@pytest.mark.usefixtures("short_jobs")
def test_a_master_with_many_naggers_still_shows_its_path():
    auction = bidboard.generate("L3", goods=40, bids=150, seed=1)
    roles = ["lp-plain"] + ["nag"] * 15
    result, events = recorded(auction, roles=roles, agents=16, **PLAIN)
    assert set(result.races) == {"abort", "prune", "solve"}
    assert any(event.kind == "race" and event.data["nested"] for event in events)
    assert sum(event.kind == "split" for event in events) > result.roles["lp-plain"].jobs / 4


@pytest.mark.usefixtures("short_jobs")
@pytest.mark.parametrize(
    "name", ["arbitrary", "matching", "paths", "regions", "scheduling", "sunflower"]
)
@pytest.mark.parametrize("seed", range(2))
def test_nagging_and_partitioning_agree_with_highs(name, seed):
    auction = bidboard.generate(name, goods=40, bids=150, seed=seed)
    best, _ = exactness.oracle(auction)
    for roles in ["lp-plain"] * 3, ["lp-plain"] + ["nag"] * 4, ["lp-plain", "nag", "lp", "nag"]:
        team = {"roles": roles, "agents": len(roles), "seed": seed, "witness": best.winners}
        result = bidboard.solve(auction, **team, **PLAIN)
        assert (result.status, result.faults) == ("optimal", ())
        assert result.revenue == pytest.approx(best.revenue, rel=1e-9)


def test_unshuffled_it_branches_by_price_per_good_whatever_the_seed():
    auction, first = bidboard.generate("L6", goods=40, bids=200, seed=3), []

    class Spy(bidboard.roles.PlainLp):
        trusted = True

        def job_finished(self, turn, outcome):
            problem = turn.board.problem
            ratios = problem.prices / np.diff(problem.starts)
            first.extend(
                ratios[n.accepted] / ratios.max() for n in turn.board.tree.root.children[:1]
            )
            super().job_finished(turn, outcome)

    options = {
        "agents": 1,
        "presolve": False,
        "clock": "simulated",
        "tuning": {"longest_job": 1e-5},
    }
    runs = [bidboard.solve(auction, roles=[Spy(shuffled=False)], seed=s, **options) for s in (0, 1)]
    assert runs[0].nodes == runs[1].nodes > 20
    assert first[0].tolist() == [1.0]


def test_a_plain_tightener_bounds_other_agents_nodes_and_finds_nothing():
    auction = bidboard.generate("random", goods=100, bids=150, seed=1, dominated=True)
    options = {"policy": "fixed", "presolve": False, "clock": "simulated", "ties": "any"}
    result = bidboard.solve(auction, roles="trv,tighten(plain=True)", time_limit=5, **options)
    assert (result.status, result.revenue) == ("optimal", bidboard.solve(auction).revenue)
    assert result.roles["tighten"].prunes > result.roles["tighten"].improvements == 0
