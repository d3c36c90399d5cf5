"""Each search on trial has its own tree, and what it proves there counts for all."""

import numpy as np
import pytest

from benchmarks.audits import Racing
from bidboard import AuditError, Branch, Report, generate, solve
from bidboard.blackboard.board import Board
from bidboard.market.problem import problem_of
from tests.helpers import claiming, recorded


@pytest.fixture
def board():
    board = Board(problem_of(generate("L3", goods=30, bids=100)))
    board.doubt.of_report = board.doubt.of_tree = board.doubt.sends_back = lambda *_: None
    return board


def branch(board, role, seconds, *bounds):
    tree = board.trees.trial(role)
    tree.role = role
    node = tree.best_open()
    tree.lease(node, 0, role)
    branches = [Branch(accepted=[n], bound=bound) for n, bound in enumerate(bounds)]
    board.post(0, role, node, Report(branches=branches), seconds)
    return tree


def test_a_trial_leaves_the_leaders_tree_as_it_was_but_for_its_bound(board):
    top = board.bound
    leading = branch(board, "first", 1.0, top, top / 2)
    leaves = list(leading.root.leaves())
    branch(board, "rival", 0.1, 0.9 * top, 0.8 * top, 0.7 * top)
    assert board.tree is leading
    assert list(leading.root.leaves()) == leaves
    assert board.bound == 0.9 * top
    branch(board, "rival", 0.1)
    assert board.bound == 0.8 * top


def test_a_rival_that_closes_its_tree_has_proved_the_board(board):
    branch(board, "first", 1.0, board.bound, board.bound)
    branch(board, "rival", 0.1)
    assert board.optimal


def test_the_role_with_the_most_time_takes_the_lead_and_the_lower_bound(board):
    top, heard = board.bound, []
    first = branch(board, "first", 1.0, top / 2, top / 3)
    board.emit = lambda kind, **data: heard.append((kind, len(data.get("children", ()))))
    rival = branch(board, "rival", 2.0, top, top, top)
    assert board.tree is rival
    assert board.bound == top / 2
    assert heard == [("restart", 0), ("split", 3)]
    assert board.trees.trial("first") is first
    assert first.n_open == 2


def test_a_dropped_tree_proves_nothing(board):
    top = board.bound
    branch(board, "first", 1.0, top, top)
    rival = branch(board, "rival", 0.1, top, top)
    rival.lease(node := rival.best_open(), 1, "rival")
    board.start_again()
    board.post(1, "rival", node, Report(branches=()), 5.0)
    assert (board.optimal, board.bound) == (False, top)


def test_parts_may_be_made_in_a_tree_that_has_lost_the_lead(board):
    top = board.bound
    first = branch(board, "first", 1.0, top, top)
    branch(board, "rival", 2.0, top, top)
    [leaf] = board.set_apart(first.best_open(), [Branch()])
    branch(board, "rival", 9.0, top)
    assert board.tree is first
    assert list(first.apart) == [leaf]


def test_the_audit_watches_a_rivals_tree(middling):
    class FirstThenSecond(Racing):
        def choose(self, view):
            return view.lineup[view.roles["trv"].jobs > 0]

    best = solve(middling).allocation
    roles = ["trv", claiming(Report(branches=()))]
    with pytest.raises(AuditError, match="Claim"):
        solve(middling, roles=roles, policy=FirstThenSecond, agents=1, witness=best)


@pytest.mark.parametrize("search", ["lp", "clique"])
def test_a_search_loses_no_work_when_its_agent_tries_another_role(search):
    class Alternating(Racing):
        def choose(self, view):
            return "idle" if view.role == search else search

    class Staying(Racing):
        def choose(self, view):
            return search

    auction = generate("uniform", goods=70, bids=600)
    roles = {search: search, "idle": claiming(Report(), "find")}
    roles["idle"].ready = lambda self, turn: True
    options = {"roles": roles, "agents": 1, "clock": "simulated", "presolve": False}
    results = [solve(auction, policy=policy, **options) for policy in (Alternating, Staying)]
    assert results[0].switches > 1
    assert results[0].nodes <= 1.3 * results[1].nodes


@pytest.mark.parametrize("seed", range(4))
def test_events_always_tell_of_one_tree(seed):
    auction = generate("L6", goods=100, bids=400, seed=seed)
    options = {"roles": "trv,clique,lp,ad3,nag", "policy": Racing, "agents": 3, "seed": seed}
    result, events = recorded(auction, clock="simulated", presolve=False, **options)
    known = {0}
    for event in events:
        if event.kind in ("split", "close", "restart"):
            assert event.data["node"] in known
        if event.kind == "restart" and event.data["node"] == 0:
            known = {0}
        elif event.kind == "split":
            children = {child["node"] for child in event.data["children"]}
            assert known.isdisjoint(children)
            known |= children
    assert np.isclose(result.revenue, solve(auction).revenue)
