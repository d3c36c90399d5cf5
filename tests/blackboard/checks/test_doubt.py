"""With no witness, the board still refuses a claim that it can cheaply show to be false."""

import itertools
import math

import attrs
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import bidboard
from benchmarks.families import degenerate
from bidboard import Branch, Report
from bidboard.agents.roles.clique import role as clique
from bidboard.agents.roles.lp import relaxation, searcher
from bidboard.blackboard.board import Board
from bidboard.blackboard.checks import doubt
from bidboard.blackboard.checks.certificate import (
    CertifiedReport,
    Pricing,
    are_cliques,
    certified_bound,
)
from bidboard.blackboard.checks.counterexample import best_found
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import offsets
from bidboard.market.problem import Demand, all_bids, problem_of
from tests.helpers import auction_of, auctions, brute_force, claiming

TRIANGLE = auction_of((4.1, "ab"), (4.2, "bc"), (np.pi + 1.2, "ac"), (1.0, "d"))


def solve(auction, **options):
    return bidboard.solve(auction, policy="fixed", clock="simulated", **options)


def ints(*values):
    return np.array(values, np.int32)


def cuts_of(*cliques):
    return Demand(offsets(np.array([len(c) for c in cliques])), ints(*itertools.chain(*cliques)))


@given(auctions(), st.randoms(), st.floats(0, 1))
def test_any_certificate_gives_a_true_bound(auction, random, share):
    assume(len(auction))
    problem, top = problem_of(auction), auction.prices.max()
    goods = np.arange(problem.n_goods, dtype=np.int32)
    odd = [0.0, -top, math.nan, math.inf, 1e20 * top]

    def price():
        return random.choice(odd) if random.random() < 0.1 else random.uniform(0, top / 2)

    askers = [bid for bid in range(len(auction)) if problem.goods[0] in auction.bundle(bid)]
    certificate = tuple(
        Pricing(goods, np.array([price() for _ in range(len(goods) + 1)]), cuts_of(askers))
        for _ in range(random.randrange(4))
    )
    best = brute_force(auction)
    bound = certified_bound(problem, all_bids(problem), Subproblem(), certificate, share * best)
    assert max(bound, share * best) >= best * (1 - 1e-10)


@pytest.mark.parametrize("stranger", [None, 0, 63, 64, 149])
def test_a_cut_must_be_a_clique(stranger):
    """Each pair of the 150 bids shares a good of its own, but for the stranger and bid 100."""
    pairs = [p for p in itertools.combinations(range(150), 2) if set(p) != {stranger, 100}]
    auction = auction_of(*((1, [pair for pair in pairs if bid in pair]) for bid in range(150)))
    assert are_cliques(problem_of(auction), cuts_of([1, 2], range(150))) == (stranger is None)


@given(auctions(most_bids=14))
def test_with_enough_work_the_best_counterexample_is_found(auction):
    problem = problem_of(auction)
    found = best_found(problem, all_bids(problem), None, Subproblem(), 1e9)
    assert bidboard.Allocation(auction, found).revenue == pytest.approx(brute_force(auction))


@pytest.mark.parametrize(
    ("prices", "cuts", "claim", "cause"),
    [
        ([0, 0, 0, 1, 4.4], cuts_of([0, 1, 2]), {"bound": 5.4}, None),
        ([0, 0, 0, 1, 4.4], cuts_of([0, 1, 2]), {"bound": 5.39}, "not by 5.39"),
        ([0, 0, 0, 1, 4.4], cuts_of([0, 1, 2]), {"branches": []}, "bound node 0 by 5.4"),
        ([0, 0, 0, 0, 4.4], cuts_of([0, 1, 2, 3]), {"bound": 4.4}, "can both win"),
        ([0, 0, 0, 0], None, {"branches": [Branch(accepted=[0]), Branch(rejected=[1])]}, "cover"),
    ],
)
def test_a_certificate_must_show_what_its_report_claims(prices, cuts, claim, cause):
    board = Board(problem_of(TRIANGLE))
    first_bound, node = board.bound, board.tree.root
    board.tree.lease(node, 0, "lp")
    certificate = (Pricing(ints(0, 1, 2, 3), np.array(prices, float), cuts),)
    board.post(0, "lp", node, CertifiedReport(certificate=certificate, **claim), 0.001)
    if cause is None:
        assert (board.refutations, board.bound) == ([], 5.4)
    else:
        assert cause in board.refutations[0].cause
        assert (board.bound, board.tree.n_open, board.tree.root.number) == (first_bound, 1, 0)


def closes_its_nodes_in_turn(turn):
    bid = turn.lease.depth
    return Report(branches=[] if bid >= 5 else [Branch(rejected=[bid]), Branch(rejected=[bid])])


LIES = {
    "a close": claiming(Report(branches=[])),
    "a bound": claiming(Report(bound=1.0), "tighten"),
    "a branch's bound": claiming(Report(branches=[Branch(bound=1.0)])),
    "closes below the top": claiming(closes_its_nodes_in_turn),
}


@pytest.mark.parametrize("lie", LIES)
def test_a_false_claim_proves_nothing(middling, optimum, lie):
    result = solve(middling, roles=[LIES[lie]], agents=1)
    assert (result.status, len(result.faults)) == ("stalled", 1)
    assert "the board refuted role Claim" in result.faults[0]
    assert result.revenue < optimum < result.upper_bound


@pytest.mark.parametrize("lie", ["a close", "a bound", "a branch's bound"])
def test_the_rest_of_the_team_goes_on_without_a_refuted_role(middling, optimum, lie):
    result = solve(middling, roles=[LIES[lie], "lp", "greedy", LIES[lie]], agents=4)
    assert (result.status, result.revenue, len(result.faults)) == ("optimal", optimum, 1)


def test_a_users_role_may_drop_an_allocation_for_an_equal_one():
    """Bids 0 and 1 are twins, and the board's own look comes to bid 0 first."""

    def by_symmetry(turn):
        if turn.lease.depth == 0:
            return Report(branches=[Branch(rejected=[0])])
        return Report(winners=[1, 2], branches=[])

    auction = auction_of((5, "a"), (5, "a"), (3, "bc"), (2, "b"))
    result = solve(auction, roles=[claiming(by_symmetry)], presolve=False, agents=1)
    assert (result.status, result.revenue, result.faults) == ("optimal", 8, ())


@pytest.mark.parametrize(("module", "role"), [(searcher, "lp"), (clique, "clique")])
def test_a_kernel_that_closes_the_root_for_no_reason_is_refuted(
    monkeypatch, middling, optimum, module, role
):
    def give_up(*arguments):
        arguments[-2].at.done = True

    monkeypatch.setattr(module, "search", give_up)
    result = solve(middling, roles=role, agents=1)
    assert (result.status, len(result.faults)) == ("stalled", 1)
    assert result.upper_bound > optimum


def test_a_false_cut_is_refuted(monkeypatch, middling, optimum):
    monkeypatch.setattr(relaxation, "find_cliques", lambda _, order, *__: [order[:40]])
    result = solve(middling, roles="lp(cuts_after=0)", agents=1)
    assert "two bids that can both win" in result.faults[0]
    assert result.upper_bound > optimum


@pytest.mark.parametrize("roles", ["lp", "lp,tighten,ad3,nag"])
@pytest.mark.parametrize("cuts_after", [0.0, 1e9])
def test_a_whole_proof_can_be_certified(monkeypatch, middling, optimum, roles, cuts_after):
    monkeypatch.setattr(doubt, "TOP_LEVELS", 100)
    monkeypatch.setattr(doubt.Doubt, "alarmed", property(lambda _: True, lambda *_: None), False)
    roles = roles.replace("lp", f"lp(cuts_after={cuts_after})")
    checks = []
    monkeypatch.setattr(
        doubt, "certified_bound", lambda *given: checks.append(1) or certified_bound(*given)
    )
    result = solve(middling, roles=roles, agents=4)
    assert (result.status, result.revenue, result.faults) == ("optimal", optimum, ())
    assert len(checks) > 100


@pytest.mark.parametrize("roles", ["lp", "lp,tighten,nag"])
def test_a_true_claim_stands_wherever_its_jobs_end(monkeypatch, roles):
    """On these auctions a relaxation's bound can rise a little between a pause and its end."""
    monkeypatch.setattr(doubt, "TOP_LEVELS", 8)
    options = {"agents": 3, "time_limit": 0.06, "tuning": {"longest_job": 5e-4}}
    for seed in range(25):
        auction, _ = degenerate(np.random.default_rng(seed), 900)
        assert solve(auction, roles=roles, **options).faults == ()


def test_a_hasty_close_is_searched_again_with_certificates(monkeypatch, middling, optimum):
    """The kernel closes the root at its first try, with the optimum yet to find."""
    kernel, calls = searcher.search, []

    def hasty(lp, state, trail, meter):
        calls.append(state.progress.stepwise)
        if len(calls) == 1:
            trail.at.done, state.progress.n_certified = True, 0
        else:
            kernel(lp, state, trail, meter)

    monkeypatch.setattr(searcher, "search", hasty)
    monkeypatch.setattr(doubt, "best_found", lambda *_: ints())
    result = solve(middling, roles="lp", agents=1)
    assert (result.status, result.revenue, result.faults) == ("optimal", optimum, ())
    assert calls[:2] == [False, True]


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("lie", [{"bound": 0.0}, {"rejected": [0, 1]}])
def test_the_first_splits_of_lp_are_certified(monkeypatch, middling, optimum, level, lie):
    split = searcher.LpSearcher._split

    def falsely(self, levels, starts):
        lying = self.trail.at.given == level
        kept, rest, *others = split(self, levels, starts)
        return [kept, attrs.evolve(rest, **lie) if lying else rest, *others]

    monkeypatch.setattr(searcher.LpSearcher, "_split", falsely)
    monkeypatch.setattr(doubt, "best_found", lambda *_: ints())
    result = solve(middling, roles="lp", agents=1)
    assert (result.status, len(result.faults)) == ("stalled", 1)
    assert result.upper_bound > optimum


def by_each_bid(repeating=False):
    """An exact search that accepts any bid, and finds out later whether it fits."""

    def report(turn):
        node, problem = turn.lease, turn.board.problem
        accepted = np.unique(node.subproblem().accepted)
        goods = [g for b in accepted for g in problem.goods[slice(*problem.starts[b : b + 2])]]
        if len(set(goods)) < len(goods):
            return Report(branches=[])
        if node.depth == len(problem.prices):
            return Report(winners=accepted, branches=[])
        again = accepted if repeating else []
        return Report(
            branches=[Branch(accepted=[node.depth]), Branch(accepted=again, rejected=[node.depth])]
        )

    return claiming(report)


@pytest.mark.parametrize("repeating", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_users_branches_may_repeat_a_bid_or_hold_no_allocation(repeating, seed):
    auction = bidboard.generate("L3", goods=9, bids=10, seed=seed)
    result = solve(auction, roles=[by_each_bid(repeating)], agents=1, presolve=False)
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(brute_force(auction))


def test_one_of_may_be_a_tuple():
    def report(turn):
        if turn.lease.depth == 0:
            return Report(branches=[Branch(one_of=(0, 1)), Branch(rejected=[0, 1])])
        return Report(winners=[2, 3], branches=[])

    result = solve(TRIANGLE, roles=[claiming(report)], agents=1, presolve=False)
    assert (result.status, result.faults) == ("optimal", ())


@pytest.mark.parametrize("seed", range(3))
def test_of_several_roles_only_the_wrong_one_is_given_up(seed):
    class Deep(claiming(Report(branches=[]))):
        def ready(self, turn):
            return super().ready(turn) and turn.board.tree.best_open().depth >= 7

    auction = bidboard.generate("L3", goods=15, bids=12, seed=seed)
    roles = {"wrong": Deep, "honest": by_each_bid()}
    result = solve(auction, roles=roles, agents=2, presolve=False)
    assert (result.status, result.revenue) == ("optimal", pytest.approx(brute_force(auction)))
    assert not any("role honest" in fault for fault in result.faults)
    assert "refuted role wrong" in result.faults[-1]
