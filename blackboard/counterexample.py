"""Looks for a good allocation in a node, to hold against what a role says of it.

This is limited discrepancy search: the greedy allocation, then those that pass over one bid that
fits, then two, and so on. It uses no bound, so it shares no mistake with the searches it checks.
"""

from typing import NamedTuple

import numpy as np

from bidboard.blackboard.problem import Problem, mark, touches
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit import by_reference, kernel


@by_reference
class _Path(NamedTuple):
    """By depth: the place in the order of the bid taken, and the totals before taking it."""

    places: Ints
    passed: Ints
    revenues: Floats
    sold: Flags
    best: Ints


def best_found(
    problem: Problem, alive: Ints, reduced: Floats | None, node: Subproblem, work: float
) -> Ints:
    """The first allocation is always finished. `reduced` are the alive bids' reduced prices."""
    fitting = candidates(problem, alive, node)[alive]
    bids = alive[fitting]
    if reduced is None:
        scores = problem.prices[bids] / np.sqrt(problem.starts[bids + 1] - problem.starts[bids])
    else:
        scores = reduced[fitting]
    order = bids[np.argsort(-scores)]
    if node.one_of is not None:
        wanted = np.isin(order, node.one_of)
        order = np.append(order[wanted], order[~wanted])
    levels = min(len(bids), problem.n_goods) + 1
    places, passed, best = np.zeros((3, levels), np.int32)
    path = _Path(places, passed, np.zeros(levels), np.zeros(problem.n_goods, np.bool_), best)
    return np.append(node.accepted, best[: _search(problem, order, path, int(work))])


@kernel
def _search(problem: Problem, order: Ints, path: _Path, work: int) -> int:
    """Returns how many bids are in `path.best`."""
    n_best, best_revenue, allowed, cut_short = 0, 0.0, 0, False
    depth, place, passed, revenue = 0, 0, 0, 0.0
    while True:
        while place < len(order):
            if not touches(problem, order[place], path.sold):
                path.places[depth], path.passed[depth] = place, passed
                path.revenues[depth] = revenue
                mark(problem, order[place], path.sold, True)
                revenue += problem.prices[order[place]]
                depth += 1
                work -= 20
            place += 1
            work -= 6
        if revenue > best_revenue:
            n_best, best_revenue = depth, revenue
            for level in range(depth):
                path.best[level] = order[path.places[level]]
        while depth and path.passed[depth - 1] == allowed:
            depth, cut_short = depth - 1, True
            mark(problem, order[path.places[depth]], path.sold, False)
        if work <= 0 or not (depth or cut_short):
            return n_best
        if depth:
            depth -= 1
            mark(problem, order[path.places[depth]], path.sold, False)
            place, passed = path.places[depth] + 1, path.passed[depth] + 1
            revenue = path.revenues[depth]
        else:
            place, passed, revenue, allowed, cut_short = 0, 0, 0.0, allowed + 1, False
        work -= 20
