"""The tight block of the simplex tableau, for: maximise price . x, where A x + slack = 1.

Most goods' slacks are basic, and most bids are not. What is left is a small matrix K: the basic
bids' demand for the tight goods. Its inverse is the only dense part of the tableau that is stored.
The rest is worked out from the bundles when a pivot needs it, so that a pivot stays in the cache.

Bids and slacks both lie in [0, 1], so any basis can be made dual feasible by choosing each
nonbasic variable's side. Costs are prices over `at.scale`, a little perturbed against ties.

Invariants:
- `inverse[slot * stride + position]` is how basic bid `basic[position]` responds to one more unit
  of good `tight[slot]`. A sold good has no slot, so there can be more positions than slots; the
  extra bids are dead, and leave the basis as soon as their value is not zero.
- Column `c < at.first_slot` is bid `columns[c]`, or -1 once it is dead. Column
  `at.first_slot + slot` is a tight good's slack, whose `reduced` cost is the good's price.
- `side` is 1 at the lower bound, -1 at the upper, and 0 for basic, dead and padding columns.
  `side * reduced >= 0`, within the tolerance.
- `weight` and `slack_weight` are the squared norms of the rows of the full inverse.
- `edge_bids` and `edge_goods` list each basic bid's loose goods, and perhaps pairs that no longer are
  such. If `at.n_edges` is negative, they must be listed again.
- `packed` holds the columns' goods in blocks of `WIDTH` bids, one good of each at a time. Short
  bundles are padded with good `n_goods`, whose entry in `by_good` stays 0.
"""

import itertools
from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Floats, Ints, aligned
from bidboard.market.jit import Record, by_reference, helper, inline
from bidboard.market.jit.lanes import WIDTH, gather, load, padded, spread_like, store
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Demand, Problem, bids_for, bundle

LOOSE = -1
SOLD = -2
MAX_TIGHT = 1536
NOISE = 1e-7


class Shape(Record):
    """The present sizes of a tableau's arrays, and its counts of pivots."""

    n_slots: int
    n_basic: int
    n_columns: int
    n_live: int
    first_slot: int
    capacity: int
    stride: int
    packing: int  # Names the content of `packed`.
    packings: int
    age: int  # Pivots since the inverse was last built afresh.
    pivots: int
    n_edges: int
    objective: float
    scale: float
    noise: float
    long_steps: bool


@by_reference
class Tableau(NamedTuple):
    """The state of the dual simplex method at one node."""

    at: Shape
    problem: Problem
    demand: Demand
    jitter: Floats
    inverse: Floats
    # By slot, by position, and by good.
    tight: Ints
    basic: Ints
    value: Floats
    upper: Floats
    weight: Floats
    step: Floats
    overlap: Floats
    slot_of: Ints
    loose: Floats
    slack: Floats
    slack_weight: Floats
    slack_step: Floats
    slack_overlap: Floats
    by_good: Floats
    # By bid, and by column.
    position_of: Ints
    column_of: Ints
    columns: Ints
    reduced: Floats
    side: Floats
    row: Floats
    ratio: Floats
    edge_bids: Ints
    edge_goods: Ints
    packed: Ints
    blocks: Ints


def new_tableau(problem: Problem, demand: Demand) -> Tableau:
    """Room for a problem whose bids are sorted by their number of goods."""
    n_bids, n_goods = len(problem.prices), problem.n_goods
    at = Shape.new()
    at.capacity = capacity = min(n_bids, n_goods, MAX_TIGHT) + 1
    room = padded(capacity + 1) + WIDTH
    at.stride = stride = room + 8  # An odd number of cache lines, so that rows share no cache sets.
    at.scale = problem.prices.max(initial=1e-300)
    at.packing = at.n_edges = -1
    n_columns, by_good = padded(n_bids) + room + WIDTH, padded(n_goods + 1)
    longest = int(np.diff(problem.starts).max(initial=0))
    ends = list(itertools.accumulate([room] * 5 + [by_good] * 6 + [n_columns] * 4, initial=0))
    block = aligned(ends[-1], np.float64)
    floats = (block[start:end] for start, end in itertools.pairwise(ends))
    return Tableau(
        at=at,
        problem=problem,
        demand=demand,
        jitter=0.5 + np.arange(n_bids) * 0.6180339887498949 % 1.0,
        inverse=aligned((capacity + 1) * stride, np.float64),
        tight=np.zeros(room, np.int32),
        basic=np.zeros(room, np.int32),
        value=next(floats),
        upper=next(floats),
        weight=next(floats),
        step=next(floats),
        overlap=next(floats),
        slot_of=np.full(n_goods, LOOSE, np.int32),
        loose=next(floats),
        slack=next(floats),
        slack_weight=next(floats),
        slack_step=next(floats),
        slack_overlap=next(floats),
        by_good=next(floats),
        position_of=np.full(n_bids, -1, np.int32),
        column_of=np.full(n_bids, -1, np.int32),
        columns=np.arange(n_bids, dtype=np.int32),
        reduced=next(floats),
        side=next(floats),
        row=next(floats),
        ratio=next(floats),
        edge_bids=np.empty(len(problem.goods) + 1, np.int32),
        edge_goods=np.empty(len(problem.goods) + 1, np.int32),
        packed=aligned(len(problem.goods) + 2 * WIDTH * (longest + 1), np.int32),
        blocks=np.zeros(n_bids // WIDTH + 2, np.int32),
    )


@inline
def whole_lanes(size: int) -> int:
    return (size + WIDTH - 1) & -WIDTH


@inline
def fill(array: Floats, start: int, end: int, value: float) -> None:
    for index in range(max(start, 0), end):
        array[index] = value


@inline
def cost(lp: Tableau, bid: int) -> float:
    return float(lp.problem.prices[bid] / lp.at.scale * (1 + lp.at.noise * lp.jitter[bid]))


@inline
def add_row(lp: Tableau, slot: int, factor: float, out: Floats) -> None:
    start = slot * lp.at.stride
    for position in range(0, lp.at.n_basic, WIDTH):
        store(out, position, load(out, position) + load(lp.inverse, start + position) * factor)


@inline
def list_edge(lp: Tableau, bid: int, good: int, count: int) -> int:
    """Returns the new count, which takes the pair in only if the bid is basic and the good loose."""
    lp.edge_bids[np.uint64(count)], lp.edge_goods[np.uint64(count)] = bid, good
    return count + int((lp.position_of[np.uint32(bid)] >= 0) & (lp.loose[np.uint32(good)] > 0))


@helper
def update_edges(lp: Tableau, meter: Meter) -> None:
    """Leave just the basic bids' loose goods in the list. Most of their goods are tight."""
    at, count = lp.at, 0
    for edge in range(at.n_edges):
        count = list_edge(lp, lp.edge_bids[edge], lp.edge_goods[edge], count)
    for bid in lp.basic[: at.n_basic if at.n_edges < 0 else 0]:
        spend(meter, 8 + len(bundle(lp.problem, bid)))
        for good in bundle(lp.problem, bid):
            count = list_edge(lp, bid, good, count)
    at.n_edges = count
    spend(meter, 3 * count)


@helper
def subtract_usage(lp: Tableau, amounts: Floats, out: Floats, meter: Meter) -> None:
    """Take from each loose good what the basic bids use of it, at `amounts`."""
    update_edges(lp, meter)
    for edge in range(lp.at.n_edges):
        position = np.uint32(lp.position_of[np.uint32(lp.edge_bids[edge])])
        out[np.uint32(lp.edge_goods[edge])] -= amounts[position]


@helper
def price_columns(lp: Tableau, meter: Meter) -> None:
    """Set each bid column's `row` to the sum of `by_good` over its bundle."""
    n_blocks = lp.at.first_slot // WIDTH
    for block in range(n_blocks):
        sums = spread_like(lp.row, 0.0)
        for index in range(lp.blocks[block], lp.blocks[block + 1], WIDTH):
            sums += gather(lp.packed, index, lp.by_good)
        store(lp.row, block * WIDTH, sums)
    spend(meter, 4 * n_blocks + lp.blocks[n_blocks] // 3)


@helper
def pack_columns(lp: Tableau, meter: Meter) -> None:
    starts, index = lp.problem.starts, 0
    lp.at.packings += 1
    lp.at.packing = lp.at.packings
    for block in range(lp.at.first_slot // WIDTH):
        bids = lp.columns[block * WIDTH : min((block + 1) * WIDTH, lp.at.n_columns)]
        longest = 0
        for bid in bids:
            if bid >= 0:
                longest = max(longest, starts[bid + 1] - starts[bid])
        for level in range(longest):
            store(lp.packed, index + level * WIDTH, lp.problem.n_goods)
        for lane, bid in enumerate(bids):
            if bid >= 0:
                for level, good in enumerate(bundle(lp.problem, bid)):
                    lp.packed[np.uint32(index + level * WIDTH + lane)] = good
        index += longest * WIDTH
        lp.blocks[block + 1] = index
    spend(meter, index + 4 * lp.at.n_columns)


@helper
def drop_dead_columns(lp: Tableau, meter: Meter) -> None:
    at, count = lp.at, 0
    for column in range(at.n_columns):
        bid = lp.columns[column]
        if bid >= 0:
            lp.columns[count], lp.column_of[bid] = bid, count
            lp.reduced[count], lp.side[count] = lp.reduced[column], lp.side[column]
            count += 1
    first_slot = whole_lanes(count)
    fill(lp.side, count, first_slot, 0.0)
    for slot in range(at.n_slots):
        lp.reduced[first_slot + slot] = lp.reduced[at.first_slot + slot]
        lp.side[first_slot + slot] = lp.side[at.first_slot + slot]
    store(lp.side, first_slot + at.n_slots, 0.0)
    at.n_columns, at.n_live, at.first_slot = count, count, first_slot
    pack_columns(lp, meter)


@inline
def kill(lp: Tableau, bid: int) -> None:
    """Fix a bid at zero. If it was at its upper bound, the values are now out of date."""
    column = lp.column_of[bid]
    if column >= 0:
        lp.columns[column], lp.side[column], lp.column_of[bid] = -1, 0.0, -1
        lp.at.n_live -= 1
        if lp.position_of[bid] >= 0:
            lp.upper[lp.position_of[bid]] = 0.0


@helper
def drop_slot(lp: Tableau, slot: int) -> None:
    at = lp.at
    at.n_slots -= 1
    last, first = at.n_slots, at.first_slot
    for position in range(0, at.n_basic, WIDTH):
        store(
            lp.inverse, slot * at.stride + position, load(lp.inverse, last * at.stride + position)
        )
    lp.slot_of[lp.tight[last]] = slot
    lp.slot_of[lp.tight[slot]] = LOOSE
    lp.tight[slot] = lp.tight[last]
    lp.reduced[first + slot], lp.side[first + slot] = (
        lp.reduced[first + last],
        lp.side[first + last],
    )
    lp.side[first + last] = 0.0


@helper
def drop_position(lp: Tableau, position: int) -> None:
    at = lp.at
    at.n_basic -= 1
    last = at.n_basic
    if position != last:
        for slot in range(at.n_slots):
            lp.inverse[slot * at.stride + position] = lp.inverse[slot * at.stride + last]
        lp.basic[position], lp.value[position] = lp.basic[last], lp.value[last]
        lp.upper[position], lp.weight[position] = lp.upper[last], lp.weight[last]
        lp.position_of[lp.basic[position]] = position


@helper
def sell(lp: Tableau, bid: int, meter: Meter) -> None:
    """Accept a bid: it and its rivals die, and its goods leave the tableau."""
    for good in bundle(lp.problem, bid):
        slot = lp.slot_of[good]
        if slot == SOLD:
            continue
        rivals = bids_for(lp.demand, good)
        for rival in rivals:
            kill(lp, rival)
        spend(meter, 2 * len(rivals))
        if slot >= 0:
            _discount_weights(lp, slot, meter)
            drop_slot(lp, slot)
        lp.slot_of[good], lp.loose[good] = SOLD, 0.0


@helper
def _discount_weights(lp: Tableau, slot: int, meter: Meter) -> None:
    entries = lp.inverse[slot * lp.at.stride :]
    fill(lp.slack_step, 0, len(lp.slack_step), 0.0)
    subtract_usage(lp, entries, lp.slack_step, meter)
    for position in range(lp.at.n_basic):
        lp.weight[position] = max(lp.weight[position] - entries[position] ** 2, 1e-6)
    for good in range(len(lp.slack_step)):
        lp.slack_weight[good] = max(lp.slack_weight[good] - lp.slack_step[good] ** 2, 1.0)
    spend(meter, lp.at.n_basic + len(lp.slack_step) // 2)
