"""The jobs that divide a node: into the parts that it is in already, or by branching on a separator.

A separator's bids are accepted or rejected. Each of its goods is kept for one half, by rejecting
the other half's bids for it. Every allocation lies in some branch, since such a good has one unit.
"""

import itertools
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from bidboard.agents.solving.splitting.components import components, labels_of
from bidboard.agents.solving.splitting.pieces import Known, pieces_of
from bidboard.agents.solving.splitting.regions import (
    Region,
    Survey,
    allocations_of,
    merit_of,
    survey,
)
from bidboard.blackboard.parts.part import Division, Piece
from bidboard.blackboard.report import Branch
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import NO_BIDS, Flags, Ints, segments
from bidboard.market.errors import InputError
from bidboard.market.jit.meter import Meter, unbudgeted
from bidboard.market.multiunit import after, plentiful
from bidboard.market.problem import Problem, as_winners, compatible, demand_counts, numbers

SPANNING = 2  # The side of a bid that is in neither half.


@attrs.frozen(eq=False)
class Look:
    """What a look at a node found: branches that cover it, or a region that is too dear as yet.

    `surveys` are those that it had to make, by their regions' paths.
    """

    divisions: tuple[Division, ...] = ()
    dear: Region | None = None
    surveys: Mapping[str, Survey] = attrs.Factory(dict)


def look_for_parts(
    problem: Problem, meter: Meter, node: Subproblem, alive: Ints, known: Known
) -> Look:
    """Whether the node's decisions, and the bids that are ruled out, leave it in pieces."""
    meter = unbudgeted(meter)
    try:  # A user's branches may repeat a bid, or accept two that conflict.
        accepted = as_winners(problem, np.unique(node.accepted))
    except InputError:
        return Look()
    bids, problem = numbers(candidates(problem, alive, node)), after(problem, accepted)
    if not merit_of(labels_of(problem, bids, meter, plentiful(problem, bids)), 1):
        return Look()
    sure, groups = components(problem, bids, meter)
    pieces = pieces_of(problem, groups, known, meter)
    return Look((Division(Branch(), known.names[np.append(accepted, sure)], pieces),))


def look_for_separator(
    problem: Problem,
    meter: Meter,
    whole: Problem,
    region: Region,
    surveys: Mapping[str, Survey],
    alive: Ints,
    known: Known,
    most: float,
) -> Look:
    """Divide a board's root in at most `most` branches. Every bid that is alive is in some part."""
    meter = unbudgeted(meter)
    live = np.zeros(len(known.names), np.bool_)
    live[alive] = live[_among(region.bids, known.names)] = True
    made: dict[str, Survey] = {}
    while True:
        if (found := surveys.get(region.path)) is None:
            if (found := survey(whole, region, meter)) is None:
                return Look()
            made[region.path] = found
        if not (halves := region.halves(found)):
            return Look(surveys=made)
        sides = np.full(len(live), SPANNING, np.int32)
        for side, half in enumerate(halves):
            sides[_among(half.bids, known.names)] = side
        side = sides[live.argmax()]
        if side == SPANNING or (sides[live] != side).any():
            break
        region = halves[side]  # This part has no bid in the other half.
    if found.branches > most:
        return Look(dear=region, surveys=made)
    divisions = []
    for branch, left in _branches(problem, live, sides):
        if meter.exhausted:
            return Look()
        rest = after(problem, branch.accepted)
        sure, groups = components(rest, numbers(left), meter)
        pieces: list[Piece] = [
            attrs.evolve(piece, hint=halves[sides[group[0]]])
            for piece, group in zip(pieces_of(rest, groups, known, meter), groups, strict=True)
        ]
        divisions.append(Division(branch, known.names[np.append(branch.accepted, sure)], pieces))
    return Look(tuple(divisions), surveys=made)


def _branches(problem: Problem, live: Flags, sides: Ints) -> Iterator[tuple[Branch, Flags]]:
    """Each branch, with the bids that may still join it. Its halves then share no good."""
    spanning = live & (sides == SPANNING)
    for won in allocations_of(problem, numbers(spanning)):
        accepted, fitting = np.array(won, np.int32), live & ~spanning
        compatible(problem, fitting, accepted)
        halves = [numbers(fitting & (sides == side)) for side in (0, 1)]
        joining = numbers(np.all([demand_counts(problem, half) > 0 for half in halves], axis=0))
        askers = [[_askers(problem, half, good) for half in halves] for good in joining]
        lost = np.setdiff1d(numbers(spanning), accepted) if spanning.any() else NO_BIDS
        for losers in itertools.product(*askers):
            rejected, left = np.concatenate([lost, *losers]), fitting.copy()
            left[rejected] = False
            yield Branch(accepted=accepted, rejected=rejected), left


def _askers(problem: Problem, bids: Ints, good: int) -> Ints:
    edges = segments(problem.starts, bids)
    owners = np.searchsorted(problem.starts, edges[problem.goods[edges] == good], "right") - 1
    return np.asarray(owners, np.int32)


def _among(bids: Ints, names: Ints) -> Ints:
    """The places in `names` of those of `bids` that are there. Both are in rising order."""
    places = np.searchsorted(bids, names).clip(max=len(bids) - 1)
    return numbers(bids[places] == names)
