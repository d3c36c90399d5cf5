import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bidboard import Branch, InputError, Outcome, Report, RoleStats
from bidboard.blackboard.board import Board
from bidboard.blackboard.checks.doubt import Doubt
from bidboard.blackboard.tolerance import price_step
from bidboard.market.problem import all_bids, price_bound, problem_of
from tests.helpers import auction_of, auctions, brute_force


@pytest.fixture
def board(monkeypatch):
    """Its first bound is 6.1 + 6.1 + 4.3, and its optimum 12.2 + 4.3. It believes any claim."""
    monkeypatch.setattr(Doubt, "sends_back", lambda *_: False)
    monkeypatch.setattr(Doubt, "of_report", lambda *_: None)
    return Board(problem_of(auction_of((12.2, "ab"), (7.1, "bc"), (4.3, "c"), (np.pi, "a"))))


def split(board, *branches, keep=False):
    node = board.tree.best_open()
    board.tree.lease(node, 0, "lp")
    _, lease = board.post(0, "lp", node, Report(branches=branches, keep=keep), 0.1)
    return list(node.children), lease


def test_an_infeasible_allocation_is_refused(board):
    with pytest.raises(InputError, match="cannot both win"):
        board.offer([0, 1])
    assert board.revenue == 0


def test_children_share_the_weight_and_inherit_the_bound(board):
    (left, right), _ = split(
        board, Branch(accepted=[1], bound=11, share=1), Branch(rejected=[1], bound=99, share=3)
    )
    assert (left.weight, right.weight) == (0.25, 0.75)
    assert (left.bound, right.bound) == (11, pytest.approx(16.5))
    outcome, _ = board.post(1, "ad3", board.tree.root, Report(bound=13), 0.1)
    assert (left.bound, right.bound, board.bound, outcome.tightened) == (11, 13, 13, True)


def test_a_later_incumbent_prunes_a_stored_bound_and_optimal_needs_a_closed_tree(board):
    (left, right), _ = split(board, Branch(accepted=[1], bound=11), Branch(rejected=[1]))
    outcome, _ = board.post(1, "greedy", None, Report(winners=[0]), 0.1)
    assert (left.closed, right.closed, outcome.closed, board.optimal) == (True, False, 0.5, False)
    board.offer([0, 2])
    assert (board.optimal, board.tree.closed_weight, board.tree.size) == (True, 1.0, 0)


def test_a_lost_lease_loses_no_subtree(board):
    (kept, _), lease = split(board, Branch(accepted=[0]), Branch(rejected=[0], bound=12), keep=True)
    assert lease is kept
    assert board.tree.best_open() is not kept
    board.hand_back(0, "lp", kept, None)
    assert board.tree.best_open() is kept


def test_only_the_holder_may_close_a_node(board):
    board.tree.lease(board.tree.root, 0, "lp")
    board.post(1, "trv", board.tree.root, Report(branches=()), 0.1)
    assert not board.optimal


def test_a_node_knows_all_decisions_above_it(board):
    split(board, Branch(rejected=[1], one_of=np.array([0, 3], np.int32)))
    (accepting, rejecting), _ = split(board, Branch(accepted=[0]), Branch(rejected=[0]))
    assert (accepting.subproblem().accepted.tolist(), accepting.subproblem().one_of) == ([0], None)
    assert sorted(rejecting.subproblem().rejected) == [0, 1]
    assert rejecting.subproblem().one_of.tolist() == [0, 3]


def test_an_earlier_acceptance_meets_a_later_demand(board):
    split(board, Branch(accepted=[0]))
    (node,), _ = split(board, Branch(one_of=np.array([0, 1], np.int32)))
    assert node.subproblem().one_of is None


def test_an_allocation_in_a_parting_report_is_kept(board):
    board.tree.lease(board.tree.root, 0, "mine")
    board.hand_back(0, "mine", board.tree.root, Report(winners=[0, 2], branches=[]))
    assert (board.optimal, board.revenue) == (True, pytest.approx(16.5))


def test_huge_good_prices_rule_no_winner_out(board):
    board.offer([1])
    board.offer_prices([1e20, 0, 0])  # The bound and bid 0's reduced price cancel, to 0.
    assert board.alive.tolist() == [0, 1, 2, 3]


def test_a_restart_keeps_the_bound_and_voids_leases(board):
    _, lease = split(
        board, Branch(accepted=[0], bound=15), Branch(rejected=[0], bound=12), keep=True
    )
    board.restart(board.tree)
    assert (lease.closed, board.tree.best_open(), board.bound) == (True, board.tree.root, 15)


def test_reduced_prices_rule_bids_out(board):
    board.offer([0])
    board.offer_prices([4, 8.2, 4.3])  # Bid 1 would give up 5.4 of a gap of 4.3.
    assert board.alive.tolist() == [0, 2, 3]


def test_races_end_in_abort_prune_or_solve(board):
    (left, right), _ = split(board, Branch(accepted=[1]), Branch(rejected=[1]))
    endings = {}
    board.emit = lambda kind, **data: (
        kind == "race" and endings.update({data["agent"]: data["ending"]})
    )
    board.trees.race(1, left)
    nested = board.trees.race(3, board.trees.race(2, left).root)
    solving = board.trees.race(4, right)
    nested.lease(nested.root, 3, "nag")
    board.post(3, "nag", nested.root, Report(branches=()), 0.1)
    assert (endings, left.closed) == ({3: "prune", 2: "prune", 1: "abort"}, True)
    board.post(4, "nag", solving.root, Report(winners=[2]), 0.1)
    assert (endings[4], right.closed) == ("solve", False)


def test_old_successes_fade():
    stats = RoleStats().after(Outcome(role="lp", seconds=1, closed=0.5, depth=2))
    assert stats.closed_per_second == stats.by_depth[2].closed_per_second == 0.5
    for _ in range(20):
        stats = stats.after(Outcome(role="lp", seconds=1, depth=3))
    assert stats.closed_per_second < 0.001
    assert (stats.closed, stats.by_depth[2].closed_per_second) == (0.5, 0.5)


@given(auctions(), st.randoms())
def test_any_good_prices_give_a_bound(auction, random):
    problem = problem_of(auction)
    prices = np.array(
        [random.uniform(-1, 1) * auction.prices.max(initial=0) for _ in range(problem.n_goods)]
    )
    assert price_bound(problem, all_bids(problem), prices)[0] >= brute_force(auction) * (1 - 1e-12)


@pytest.mark.parametrize(
    ("prices", "step"),
    [
        ([6, 9, 21], 3),
        ([0.25, 0.1], 0.05),
        ([1 / 3, 2 / 3], 1 / 3),
        ([1, np.pi], 0),
        ([1e12, 1e-6], 0),
        ([10**15, 10**15 + 1], 1),
        ([6 * 10**12 + 3, 9 * 10**12], 9),
        ([3e100, 2e100], 1e100),
        ([123_456_789.01, 5.5], 0.01),
        ([0, -2.5, 4, 6], 2),
    ],
)
def test_price_step(prices, step):
    assert price_step(np.array(prices, float)) == pytest.approx(step)


def test_the_bound_follows_the_leases(board):
    (high, low), _ = split(board, Branch(accepted=[0], bound=15), Branch(rejected=[0], bound=12))
    for agent, node in enumerate((low, high)):
        board.tree.lease(node, agent, "lp")
        assert board.bound == 15
    board.tree.tighten(high, 13)
    assert board.bound == 13
    board.tree.close(high)
    assert board.bound == 12


def test_a_lapsed_lease_is_not_credited_with_a_share_of_the_proof(board):
    _, lease = split(board, Branch(accepted=[0]), Branch(rejected=[0]), keep=True)
    board.restart(board.tree)
    outcome, _ = board.post(0, "lp", lease, Report(closed=0.999, keep=True), 0.1, leased=True)
    assert outcome.seconds_to_proof > 1


def test_spare_starts_go_to_the_open_nodes_with_the_best_bounds(board):
    board.spare_starts = 4
    bounds = np.linspace(16, 1, 200)
    nodes, _ = split(board, *(Branch(bound=bound, start=bound) for bound in bounds))
    starts = [board.start_for(node, "lp") for node in nodes]
    assert starts[:5] == [*bounds[:4], None]
    assert starts[-1] == 1
