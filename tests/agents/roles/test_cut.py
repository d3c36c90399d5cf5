"""Branch and cut: its cuts hold, its bounds are checked, and it proves what no other role can."""

import itertools
import math

import highspy
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import bidboard
from benchmarks import exactness, sparse
from bidboard.agents.roles.ad3 import job
from bidboard.agents.roles.cut import relaxation, search, separate, simplex
from bidboard.agents.roles.cut.odd_cycles import odd_cycles
from bidboard.agents.roles.cut.zero_half import zero_half_sums
from bidboard.blackboard.checks.certificate import Pricing, certified_bound
from bidboard.blackboard.tree import Subproblem
from bidboard.market.jit.meter import new_meter
from bidboard.market.problem import all_bids, lists_of, problem_of
from tests.helpers import auction_of, auctions, brute_force, recorded

ALONE = {"roles": "cut", "clock": "simulated", "agents": 1, "presolve": False}


def ring(size):
    return auction_of(
        *((1 + (2 + bid) ** 0.5 / 100, [bid, (bid + 1) % size]) for bid in range(size))
    )


@pytest.mark.parametrize("size", [4, 5, 30, 31])
def test_both_ways_find_an_odd_ring_and_no_even_one(size):
    problem, values = problem_of(ring(size)), np.full(size, 0.5)
    rings = odd_cycles(problem, values, all_bids(problem), new_meter())
    for found in rings, zero_half_sums(problem, values, 9, new_meter()):
        assert [sorted(goods) for goods in found] == [list(range(size))] * (size % 2)


def test_elimination_finds_a_blossom_that_is_no_ring():
    """Five goods and every pair of them, at a quarter each. No ring of bids is broken."""
    problem = problem_of(auction_of(*((1, pair) for pair in itertools.combinations(range(5), 2))))
    values = np.full(10, 0.25)
    assert odd_cycles(problem, values, all_bids(problem), new_meter()) == []
    assert [sorted(s) for s in zero_half_sums(problem, values, 9, new_meter())] == [[0, 1, 2, 3, 4]]


@pytest.mark.parametrize("seed", range(8))
def test_no_allocation_breaks_any_cut(seed):
    rng = np.random.default_rng(seed)
    bundles = [rng.choice(12, rng.integers(2, 4), False).tolist() for _ in range(16)]
    problem = problem_of(auction_of(*((len(b) + rng.random() / 9, b) for b in bundles)))
    sets = np.arange(1 << 16)[:, None] >> np.arange(16) & 1
    wanted = np.array([[good in bundle for good in range(12)] for bundle in bundles])
    allocations, meter = sets[(sets @ wanted).max(axis=1) <= 1], new_meter()
    rows = relaxation.Rows.of(problem, all_bids(problem), np.zeros(problem.n_goods), meter)
    lp, seen = relaxation.Relaxation(rows), 0
    lp.simplex.pivot(meter)
    while lp.add_cuts(lp.reduced_prices(meter)[1], rng, meter):
        for cut in lp.rows.cuts:
            seen += 1
            assert (allocations[:, cut.bids] @ cut.counts).max() <= cut.limit
        lp.simplex.pivot(meter)
    assert seen or not len(separate.fractional(lp.simplex.values))


@given(auctions(most_bids=14), st.randoms())
def test_any_half_sums_give_a_true_bound_in_any_node(auction, random):
    assume(len(auction))
    problem, top = problem_of(auction), auction.prices.max()
    goods, accepted = np.arange(problem.n_goods, dtype=np.int32), random.randrange(len(auction))
    sums = [np.array(random.choices(goods, k=random.randint(1, 7))) for _ in range(3)]
    prices = np.array([random.uniform(0, top) * random.randrange(2) for _ in [*goods, *sums]])
    certificate = (Pricing(goods, prices, lists_of([]), lists_of(sums)),)
    rivals = [
        not set(auction.bundle(b)).isdisjoint(auction.bundle(accepted)) for b in range(len(auction))
    ]
    best = auction.prices[accepted] + brute_force(
        auction.with_prices(np.where(rivals, 0, auction.prices))
    )
    node = Subproblem(accepted=np.array([accepted], np.int32))
    assert certified_bound(problem, all_bids(problem), node, certificate, 0.0) >= best * (1 - 1e-10)


@pytest.mark.parametrize("draw", [sparse.neighbours, sparse.pairs])
def test_it_proves_sparse_auctions_alone_and_passes_the_audit(draw):
    auction = draw(np.random.default_rng(3), 300)
    best, bound = exactness.oracle(auction, 60)
    result = bidboard.solve(auction, witness=best.winners, **ALONE)
    assert (result.status, result.faults) == ("optimal", ())
    assert best.revenue * (1 - 1e-9) <= result.revenue <= bound * (1 + 1e-9)


def test_the_default_team_proves_a_matching_of_more_goods_than_a_tableau_holds():
    auction = sparse.pairs(np.random.default_rng(1), 2000)
    result = bidboard.solve(auction, clock="simulated", time_limit=5)
    assert (result.status, result.faults) == ("optimal", ())
    assert result.roles["cut"].closed > 0


def test_a_simulated_search_repeats():
    auction = bidboard.generate("L3", goods=60, bids=300, seed=2)
    runs = [recorded(auction, **{**ALONE, "agents": 3, "time_limit": 0.2})[1] for _ in range(2)]
    assert runs[0] == runs[1]
    assert sum(event.kind == "split" for event in runs[0]) > 3


def too_strong(monkeypatch):
    monkeypatch.setattr(separate.HalfSum, "limit", property(lambda cut: len(cut.goods) // 2 - 1))


def test_the_audit_catches_a_false_cut(monkeypatch):
    too_strong(monkeypatch)
    for finder in search, job:
        monkeypatch.setattr(finder, "pack", lambda *_: np.empty(0, np.int32))
    with pytest.raises(bidboard.AuditError, match="a cut rules out"):
        bidboard.solve(ring(9), witness=[0, 2, 4, 6], **ALONE)


def test_the_board_refutes_a_bound_from_a_false_cut(monkeypatch):
    too_strong(monkeypatch)
    result = bidboard.solve(ring(9), **ALONE)
    assert "the board refuted role cut: its prices bound" in result.faults[0]
    assert result.upper_bound >= brute_force(ring(9))


def test_prices_that_are_all_wrong_cost_time_and_not_the_optimum(monkeypatch):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(simplex, "_sized", lambda values, size: rng.normal(0, 9, size))
    auction = bidboard.generate("L3", goods=12, bids=18, seed=1)
    result = bidboard.solve(auction, **ALONE)
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(brute_force(auction))


@pytest.mark.parametrize("first", [True, False])
def test_it_shares_a_thread_with_a_programs_own_use_of_highs(first):
    def ours():
        lp = simplex.Simplex(np.array([2.0, 3.0]), lists_of([np.array([0, 1])]), np.zeros(1))
        lp.pivot(new_meter())
        assert lp.values.tolist() == [0, 1]

    def theirs():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 3)
        highs.addVar(0, 1)
        assert highs.run() == highspy.HighsStatus.kOk

    highspy.Highs.resetGlobalScheduler(True)
    for use in (ours, theirs) if first else (theirs, ours):
        use()
    highspy.Highs.resetGlobalScheduler(True)


def test_bound_solves_a_relaxation_of_any_size():
    auction = sparse.pairs(np.random.default_rng(1), 2500)
    exact, rough = bidboard.bound(auction, method="lp"), bidboard.bound(auction)
    assert exact.gap < 1e-9
    assert rough.lower_bound <= exact.upper_bound <= rough.upper_bound < math.inf


def test_a_few_prices_a_million_times_the_rest_do_not_stall_the_pivots():
    rng = np.random.default_rng(0)
    auction = sparse.neighbours(rng, 4000)
    prices = np.where(rng.random(4000) < 0.02, 1e8, rng.integers(50, 100, 4000))
    found = bidboard.bound(auction.with_prices(prices), method="lp")
    assert found.gap < 1e-9
    assert found.iterations < 10_000


def test_a_simplex_method_that_gains_nothing_gives_up():
    lp = simplex.Simplex(np.array([2.0, 3.0]), lists_of([np.array([0, 1])]), np.zeros(1))
    stalls = [lp._stalls(1001, -1.0) for _ in range(simplex.STALLS + 1)]
    assert stalls == list(range(simplex.STALLS + 1))
    assert lp._stalls(1001, -0.5) == 0


def test_a_round_of_cuts_is_brief_where_each_good_has_many_bids():
    auction = bidboard.generate("L3", goods=100, bids=20_000, dominated=True)
    _, events = recorded(auction, **ALONE, time_limit=0.6)
    assert max(event.data["seconds"] for event in events if event.kind == "job") < 0.12
