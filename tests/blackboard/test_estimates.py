import math

import pytest

from bidboard.blackboard.board import Board
from bidboard.blackboard.estimates import Estimator, Progress
from bidboard.blackboard.report import Report
from bidboard.market.problem import problem_of
from tests.helpers import auction_of


def searched(closed_by, seconds, job=0.01):
    """The estimate after jobs that close `closed_by(t)` of the tree in their first t seconds."""
    estimator = Estimator()
    for number in range(round(seconds / job)):
        before, after = closed_by(number * job), closed_by((number + 1) * job)
        estimate = estimator.add(Progress(job, 0.0, 0.0, after - before, 1 - after, nodes=100))
    return estimate


@pytest.mark.parametrize("power", [0.7, 1.0, 2.0])
def test_a_search_that_speeds_up_or_slows_down_steadily_is_foretold(power):
    assert searched(lambda t: t**power, 0.2).seconds_to_proof == pytest.approx(0.8, rel=0.01)


def test_a_search_that_closes_its_easy_branches_first_is_not_flattered():
    estimate = searched(lambda t: 1 - math.exp(-t / 0.05), 1.0)  # Weight per second says 2 ns.
    assert estimate.seconds_to_proof > 5


def test_doubt_falls_as_the_proof_comes_nearer():
    doubts = [searched(lambda t: t, seconds).proof_doubt for seconds in (0.02, 0.2, 0.9)]
    assert doubts[0] > doubts[1] > doubts[2] > 0


@pytest.mark.parametrize("way", ["gained", "lowered"])
def test_a_role_that_stops_closing_the_gap_needs_ever_longer(way):
    estimator = Estimator()
    first = estimator.add(Progress(0.01, **{way: math.log(2)}))
    later = [estimator.add(Progress(0.01)) for _ in range(20)]
    assert first.gap_rate == pytest.approx(math.log(2) / 0.01)
    needs = [estimate.seconds_to_proof for estimate in (first, *later)]
    assert needs == sorted(needs)
    assert later[-1].gap_rate < first.gap_rate / 100
    assert later[-1].gap_doubt > first.gap_doubt


@pytest.mark.parametrize("job", [Progress(0.0), Progress(1.0, math.inf, math.inf, 1.0, 0.0, 99)])
def test_an_estimate_is_always_a_number(job):
    assert all(0 <= value < math.inf for value in Estimator().add(job))


def test_a_better_incumbent_shortens_a_searchs_estimate():
    """The logarithm of what it needs, over what it has had, falls with the gap."""
    board = Board(problem_of(auction_of((10, "a"), (10, "b"), (10, "c"), (12, "abc"))), bound=26)
    board.offer([3])
    board.tree.lease(board.tree.root, 0, "search")
    board.post(0, "search", board.tree.root, Report(closed=1e-9, keep=True), 0.01)
    before = board.stats["search"].seconds_to_proof
    board.post(1, "finder", None, Report(winners=[0, 1]), 0.01)
    after = board.stats["search"].seconds_to_proof
    assert math.log(after / 0.01) == pytest.approx(math.log(before / 0.01) * 6 / 14)
