"""Nested dissection: a region of bids is halved by a separator, and each half is a region again.

The branches of a separator make many parts that differ in a few bids. They share their region, so
each is halved at the same place, and the same smaller parts come up again and are remembered.
"""

import math
from collections import Counter

import attrs
import numpy as np

from bidboard.agents.solving.splitting.components import labels_of
from bidboard.agents.solving.splitting.separators import separators
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import MultiUnit, as_multi_unit
from bidboard.market.problem import Problem, all_bids, restrict

MOST_BRANCHES = 64
# Twice the branches must buy this many more bids outside the largest group, and this share of all.
FEWEST_APART, LEAST_SHARE_APART = 24, 0.05
SEARCHES = 2


@attrs.frozen(eq=False)
class Survey:
    """How a region is halved.

    Attributes:
        halves: The bids that are not in the separator, or nothing if no separator pays. The two
            halves share only the separator's goods.
        branches: About how many it takes to decide the separator.
    """

    halves: tuple[Ints, ...] = ()
    branches: int = 1


@attrs.frozen(eq=False)
class Region:
    """Bids of the root's problem, in rising order.

    Attributes:
        path: The side of each halving that led here, such as "01".
        surveys: By path, those of the first region and of all within it. It is for the trio thread.
    """

    bids: Ints
    seed: int = 0
    path: str = ""
    surveys: dict[str, Survey] = attrs.Factory(dict)

    def halves(self, found: Survey) -> "list[Region]":
        return [
            Region(bids, self.seed, f"{self.path}{side}", self.surveys)
            for side, bids in enumerate(found.halves)
        ]


def survey(whole: Problem, region: Region, meter: Meter) -> Survey | None:
    """Halve a region where that promises less work. None if the meter was stopped part-way."""
    problem, _ = restrict(whole, region.bids)
    meter.spend(30_000 + 5 * len(problem.goods))
    best = _Cut.by(problem, NO_BIDS, NO_BIDS, meter)
    if not best.merit:
        starts = np.random.default_rng(region.seed).integers(len(region.bids), size=SEARCHES)
        for bids, goods in separators(problem, starts.tolist(), meter):
            best = max(best, _Cut.by(problem, bids, goods, meter), key=lambda cut: cut.merit)
    if meter.exhausted:
        return None
    if not best.merit:
        return Survey()
    sides = _sides(best.labels)
    return Survey(tuple(region.bids[best.bids[sides == side]] for side in (0, 1)), best.branches)


def merit_of(labels: Ints, branches: int) -> float:
    """How well it pays to make these groups at the cost of so many branches; 0 if it does not.

    The work on a group grows exponentially with its bids, so each bid that leaves the largest one
    takes a share off the exponent, and the branches add their logarithm.
    """
    sizes = np.bincount(labels + 1)[1:]
    apart, doublings = sizes.sum() - sizes.max(initial=0), max(math.log2(branches), 1.0)
    enough = apart >= doublings * max(FEWEST_APART, LEAST_SHARE_APART * len(labels))
    return float(apart / doublings**2) if enough and branches <= MOST_BRANCHES else 0.0


def allocations_of(problem: Problem, bids: Ints) -> list[list[int]]:
    """Every allocation of a few bids. It stops soon after there are too many to branch on."""
    if not len(bids):
        return [[]]
    units = as_multi_unit(problem)
    found: list[tuple[list[int], Counter[int]]] = [([], Counter())]
    for bid in bids.tolist():
        span = slice(units.starts[bid], units.starts[bid + 1])
        asked = Counter(dict(zip(units.goods[span].tolist(), units.quantities[span], strict=True)))
        with_it = [([*won, bid], sold + asked) for won, sold in found]
        found += [one for one in with_it if all(one[1][g] <= units.supply[g] for g in asked)]
        if len(found) > MOST_BRANCHES:
            break
    return [won for won, _ in found]


@attrs.frozen(eq=False)
class _Cut:
    """What a separator leaves: the other `bids`, and the group of each."""

    bids: Ints
    labels: Ints
    branches: int
    merit: float

    @staticmethod
    def by(problem: Problem, spanning: Ints, goods: Ints, meter: Meter) -> "_Cut":
        branches = len(allocations_of(problem, spanning)) << len(goods)
        shared = isinstance(problem, MultiUnit) and (problem.supply[goods] > 1).any()
        if branches > MOST_BRANCHES or shared:
            return _Cut(NO_BIDS, NO_BIDS, branches, 0.0)
        bids = np.delete(all_bids(problem), spanning)
        labels = labels_of(problem, bids, meter, goods)
        meter.spend(20_000)
        return _Cut(bids, labels, branches, merit_of(labels, branches))


def _sides(labels: Ints) -> Ints:
    """The largest groups go to side 0, up to about half of the bids."""
    sizes = np.bincount(labels[labels >= 0])
    order = np.argsort(-sizes, kind="stable")
    middles = np.cumsum(sizes[order]) - sizes[order] / 2
    side_of = np.zeros(len(sizes) + 1, np.int32)  # The last is for the label -1.
    side_of[order] = middles > sizes.sum() / 2
    return side_of[labels]
