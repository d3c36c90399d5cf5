"""A search that is made of a bound and a branching rule, and the bounds that it can call."""

import math

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import bidboard
from benchmarks.audits import Restless, Roaming, eager_splitting
from bidboard import solve
from bidboard.roles import Clique, Lp, Search, Trv
from tests.helpers import auctions, brute_force, claiming, recorded


class Plain(Search):
    """The sum of the free bids, and the first of them."""


class Worst(Search):
    bound = staticmethod(Trv.bound)

    def branch(self, problem, node, meter):
        return node.free[-1]


class Compiled(Search):
    @staticmethod
    @numba.njit(nogil=True)
    def bound(problem, node, meter):
        best = np.zeros(problem.n_goods)
        for bid in node.free:
            goods = problem.goods[problem.starts[bid] : problem.starts[bid + 1]]
            for good in goods:
                best[good] = max(best[good], problem.prices[bid] / len(goods))
        return node.revenue + best.sum() * (1 + 1e-14)

    @staticmethod
    @numba.njit(nogil=True)
    def branch(problem, node, meter):
        return node.free[np.argmax(problem.prices[node.free])]


class HalfCompiled(Compiled):
    def branch(self, problem, node, meter):
        return node.free[len(node.free) // 2]


class Tightest(Lp):
    def bound(self, problem, node, meter):
        return min(super().bound(problem, node, meter), Clique.bound(problem, node, meter))


SEARCHES = [Plain, Worst, Compiled, HalfCompiled, Tightest]


@pytest.fixture(scope="module")
def small():
    return bidboard.generate("L3", goods=36, bids=130, seed=3)


@pytest.mark.parametrize("search", SEARCHES)
@settings(max_examples=40)
@given(auctions(), st.integers(1, 3), st.sampled_from(["fixed", Restless, Roaming]))
def test_it_agrees_with_brute_force(search, auction, agents, policy):
    roles = [search] if policy == "fixed" else [search, "trv", "nag"]
    with eager_splitting():
        result = solve(
            auction, roles=roles, policy=policy, agents=agents, presolve=False, clock="simulated"
        )
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(brute_force(auction), rel=1e-9)


@pytest.mark.parametrize("search", [Worst, Compiled, Tightest])
@pytest.mark.parametrize("policy", ["fixed", Roaming])
def test_agents_share_its_tree_and_keep_a_witness(search, policy, small):
    if search is Worst:  # Its tree has tens of thousands of nodes even so.
        small = bidboard.generate("L3", goods=27, bids=85, seed=3)
    best = solve(small, clock="simulated")
    options = {"witness": best.allocation.winners, "clock": "simulated", "presolve": False}
    result, events = recorded(small, roles=[search], policy=policy, agents=3, **options)
    assert (result.status, result.revenue, result.faults) == ("optimal", best.revenue, ())
    assert len({event.data["agent"] for event in events if event.kind == "job"}) > 1


def test_it_stops_at_the_deadline_with_a_true_bound(endless):
    result = solve(endless, roles=[Worst], policy="fixed", time_limit=0.02, clock="simulated")
    assert (result.status, result.faults) == ("time_limit", ())
    assert result.upper_bound >= solve(endless, time_limit=0.05, clock="simulated").revenue


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ({"bound": lambda *_: math.nan}, "a bound must be a number"),
        ({"bound": lambda *_: None}, "a bound must be a number"),
        ({"branch": lambda *_: None}, "one of the bids in node.free"),
        ({"branch": lambda *_: 10**6}, "one of the bids in node.free"),
        ({"branch": lambda *_: 0}, "one of the bids in node.free"),
        ({"bound": lambda *_: 0.0}, "refuted"),
    ],
)
def test_a_faulty_rule_is_named_and_the_others_finish(methods, cause, small):
    roles = [type("Mine", (Search,), methods), "lp"]
    result = solve(small, roles=roles, policy="fixed", agents=2, clock="simulated")
    assert "Mine" in result.faults[0]
    assert cause in result.faults[0]
    assert (result.status, result.revenue) == ("optimal", solve(small).revenue)


def test_the_audit_catches_a_bound_that_is_a_little_low(small):
    class Hasty(Search):
        def bound(self, problem, node, meter):
            return node.revenue + 0.7 * (Trv.bound(problem, node, meter) - node.revenue)

    with pytest.raises(bidboard.AuditError, match="Hasty"):
        solve(small, roles=[Hasty], presolve=False, witness=solve(small).allocation.winners)


@settings(max_examples=60)
@given(auctions(), st.randoms())
def test_each_bound_holds_on_a_node_and_lp_is_the_relaxation(auction, random):
    bounds = []

    class Records(Search):
        def bound(self, problem, node, meter):
            rules = (kind.bound(problem, node, meter) for kind in (Trv, Clique, Lp))
            bounds.append((problem, node.free.copy(), node.revenue, *rules))
            return math.inf

    result = solve(auction, roles=[Records], presolve=False, clock="simulated", time_limit=0.002)
    assert not result.faults
    for problem, free, revenue, trv, clique, lp in random.sample(bounds, min(len(bounds), 3)):
        bundles = [problem.goods[problem.starts[bid] : problem.starts[bid + 1]] for bid in free]
        rest = bidboard.Auction.from_bids(map(bidboard.Bid, problem.prices[free], bundles))
        assert min(trv, clique, lp) >= (revenue + brute_force(rest)) * (1 - 1e-12)
        asks = np.array([np.isin(range(problem.n_goods), bundle) for bundle in bundles]).T
        scale = problem.prices[free].max()
        relaxed = -scale * linprog(-problem.prices[free] / scale, asks, np.ones(len(asks))).fun
        assert lp == pytest.approx(revenue + relaxed, rel=1e-4)


def test_a_bound_takes_a_node_of_the_board(small):
    bounds = []

    def bound_the_root(turn):
        problem, root = turn.board.problem, turn.board.tree.root.subproblem()
        bounds.extend(kind.bound(problem, root) for kind in (Trv, Clique, Lp))
        return bidboard.Report(bound=min(bounds))

    result = solve(small, roles=[claiming(bound_the_root, "tighten")], presolve=False)
    assert solve(small).revenue <= result.upper_bound <= bounds[2] < bounds[0]


@pytest.mark.parametrize("search", [Trv, Clique, Lp])
def test_a_bound_refuses_several_units(search, knapsacks):
    class Bounds(bidboard.Role):
        kind, auction_models = "tighten", ("multi-unit",)

        def claim(self, turn):
            search.bound(turn.board.problem, turn.board.tree.root.subproblem())

    result = solve(knapsacks, roles=[Bounds], agents=1, clock="simulated")
    assert "only single-unit problems" in result.faults[0]


def test_a_compiled_bound_with_self_is_told_so(small):
    class Mine(Search):
        bound = numba.njit(lambda self, problem, node, meter: 0.0)

    with pytest.raises(bidboard.InputError, match="and no self"):
        solve(small, roles=[Mine])
