"""Gives each group of bids a first allocation and a first bound, all groups in one pass."""

from collections.abc import Sequence

import attrs
import numpy as np

from bidboard.agents.roles.local.packing import pack, weighted_scores
from bidboard.blackboard.parts.part import Piece
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints, offsets, sums_by
from bidboard.market.jit import kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.multiunit import MultiUnit, askers, plentiful, reduced_prices
from bidboard.market.problem import Problem, bundle, ratio_prices
from bidboard.market.rounding import LAST_PLACES, UNIT, added, as_bound


@attrs.frozen(eq=False)
class Known:
    """What a board knows, as a plain value. `names` are its bids' numbers on the root's board."""

    names: Ints
    winners: Ints
    prices: Floats | None


def pieces_of(problem: Problem, groups: Sequence[Ints], known: Known, meter: Meter) -> list[Piece]:
    """The groups share no scarce good. Each starts from its share of the incumbent, or from greedy."""
    if not groups:
        return []
    bids, sizes = np.concatenate(groups), np.array([len(group) for group in groups])
    labels = np.full(len(problem.prices), -1, np.int32)
    labels[bids] = np.repeat(np.arange(len(groups), dtype=np.int32), sizes)
    bounds = _bounds(problem, bids, labels, ratio_prices(problem, bids), meter)
    if known.prices is not None:
        bounds = np.minimum(bounds, _bounds(problem, bids, labels, known.prices, meter))
    scores, kept = weighted_scores(problem, bids, 0.5), known.winners[labels[known.winners] >= 0]
    revenues, won = np.zeros(len(groups)), np.zeros(len(labels), np.bool_)
    for first in (kept, NO_BIDS) if len(kept) else (NO_BIDS,):
        winners = pack(problem, meter, bids, scores, first)
        earned = np.bincount(labels[winners], problem.prices[winners], len(groups))
        better = earned > revenues
        won[bids[better[labels[bids]]]] = False
        won[winners[better[labels[winners]]]] = True
        revenues = np.maximum(revenues, earned)
    meter.spend(100_000 + 3000 * len(groups))
    names, won, starts = known.names[bids], won[bids], offsets(sizes).tolist()
    return [
        Piece(names[start:end].copy(), names[start:end][won[start:end]], revenue, bound)
        for start, end, revenue, bound in zip(
            starts[:-1], starts[1:], revenues.tolist(), bounds.tolist(), strict=True
        )
    ]


def _bounds(problem: Problem, bids: Ints, labels: Ints, prices: Floats, meter: Meter) -> Floats:
    bounds = np.zeros(labels[bids[-1]] + 1)
    if isinstance(problem, MultiUnit):
        prices = prices.copy()
        prices[plentiful(problem, bids)] = 0.0
        groups, asking = np.full(problem.n_goods, len(bounds)), labels[askers(problem)]
        groups[problem.goods[asking >= 0]] = asking[asking >= 0]
        groups = np.append(groups, labels[bids])
        terms = np.append(prices * problem.supply, reduced_prices(problem, bids, prices).clip(0))
        meter.spend(20 * len(problem.goods))
        safe = sums_by(groups, terms) * (1 + LAST_PLACES + 2 * UNIT * np.bincount(groups))
        return safe[: len(bounds)]
    _add_up(problem, bids, labels, prices, np.zeros(problem.n_goods, np.bool_), bounds, meter)
    return bounds


@kernel
def _add_up(
    problem: Problem,
    bids: Ints,
    labels: Ints,
    prices: Floats,
    counted: Flags,
    bounds: Floats,
    meter: Meter,
) -> None:
    """`price_bound`, for each group. A group's bids must stand together."""
    group, total, lost = -1, 0.0, 0.0
    for bid in bids:
        if labels[bid] != group:
            group, total, lost = labels[bid], 0.0, 0.0
        reduced = problem.prices[bid]
        for good in bundle(problem, bid):
            reduced -= prices[good]
            if not counted[good]:
                counted[good] = True
                total, lost = added(total, lost, prices[good])
        total, lost = added(total, lost, max(reduced, 0.0))
        bounds[group] = as_bound(total, lost)
        spend(meter, 10 + 4 * len(bundle(problem, bid)))
