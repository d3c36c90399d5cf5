"""A basis for: maximise cost . x, where shares x + slack = limit and x lies between its bounds.

A share is a quantity over its good's supply, and a limit is 1 unless `set_limit` changes it. Few goods
are tight, and as few bids are basic, so only the inverse of that square block is kept. Every bid is
boxed, so a basis stays dual feasible whatever becomes of the bounds: a search never has to save one.

Invariants:
- `inverse[position * stride + slot]` is how `basic[position]` responds to more of `tight[slot]`.
  Past `at.n_basic` slots it is zero, to the end of the lanes.
- `order[:at.n_free]` are the undecided bids, and `place` is each bid's index in `order`.
- `level` is the value of a nonbasic bid, and 0 for a basic one. `rest` is what those levels leave
  of each good, and `at.earned` what they earn.
- `by_good` is zero between calls.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Floats, Ints, aligned
from bidboard.market.jit import Record, by_reference, helper, inline
from bidboard.market.jit.lanes import WIDTH, load, padded, spread_like, store, total
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.multiunit import Units, charge

MAX_TIGHT = 1536
NOISE = 1e-9  # Added to costs, against ties.


class Shape(Record):
    """The present sizes of a basis's arrays, its counts of pivots, and its objective."""

    n_basic: int
    capacity: int
    stride: int
    n_free: int
    age: int  # Pivots since the inverse was last built afresh.
    pivots: int
    earned: float
    objective: float


@by_reference
class Basis(NamedTuple):
    """The state of the dual simplex method, which serves every node."""

    at: Shape
    shares: Units  # Its prices are the costs, and its supply the limits.
    inverse: Floats
    # By position, and by slot.
    basic: Ints
    value: Floats
    weight: Floats
    column: Floats
    tight: Ints
    dual: Floats
    by_slot: Floats
    # By good.
    slot_of: Ints
    rest: Floats
    slack: Floats
    slack_weight: Floats
    by_good: Floats
    # By bid.
    order: Ints
    place: Ints
    position_of: Ints
    lower: Floats
    upper: Floats
    level: Floats
    reduced: Floats
    row: Floats
    # The candidates of a ratio test.
    entrants: Ints
    ratios: Floats


def new_basis(units: Units) -> Basis:
    n_bids, n_goods, at = len(units.prices), len(units.supply), Shape.new()
    at.capacity = min(n_bids, n_goods, MAX_TIGHT)
    at.stride, at.n_free = (room := padded(at.capacity + 1)) + 8 * (room > 64), n_bids
    jitter = 1 + NOISE * (np.arange(n_bids) * 0.6180339887498949 % 1.0)
    costs = units.prices / units.prices.max(initial=1e-300) * jitter
    shares = units.quantities / units.supply[units.goods]
    by_slot, by_good, by_bid = np.zeros((5, room)), np.zeros((3, n_goods)), np.zeros((4, n_bids))
    return Basis(
        at=at,
        shares=Units(costs, units.starts, units.goods, shares, np.ones(n_goods)),
        inverse=aligned(int((at.capacity + 1) * at.stride), np.float64),
        basic=np.zeros(room, np.int32),
        value=by_slot[0],
        weight=by_slot[1],
        column=by_slot[2],
        tight=np.zeros(room, np.int32),
        dual=by_slot[3],
        by_slot=by_slot[4],
        slot_of=np.full(n_goods, -1, np.int32),
        rest=np.ones(n_goods),
        slack=by_good[0],
        slack_weight=by_good[1],
        by_good=by_good[2],
        order=np.arange(n_bids, dtype=np.int32),
        place=np.arange(n_bids, dtype=np.int32),
        position_of=np.full(n_bids, -1, np.int32),
        lower=by_bid[0],
        upper=np.ones(n_bids),
        level=by_bid[1],
        reduced=by_bid[2],
        row=by_bid[3],
        entrants=np.zeros(n_bids + room, np.int32),
        ratios=np.zeros(n_bids + room),
    )


@inline
def set_level(lp: Basis, bid: int, level: float) -> None:
    change = level - lp.level[bid]
    if change != 0:
        lp.level[bid] = level
        lp.at.earned += change * lp.shares.prices[bid]
        charge(lp.shares, bid, change, lp.rest)


@inline
def set_bounds(lp: Basis, bid: int, value: float) -> None:
    lp.lower[bid] = lp.upper[bid] = value
    if lp.position_of[bid] < 0:
        set_level(lp, bid, value)


@inline
def set_limit(lp: Basis, good: int, limit: float) -> None:
    lp.rest[good] += limit - lp.shares.supply[good]
    lp.shares.supply[good] = limit


@helper
def decide(lp: Basis, bid: int, value: float) -> None:
    """The bid goes to the end of the free ones, so raising `n_free` again finds it."""
    lp.at.n_free -= 1
    last, place = lp.order[lp.at.n_free], lp.place[bid]
    lp.order[place], lp.order[lp.at.n_free] = last, bid
    lp.place[last], lp.place[bid] = place, lp.at.n_free
    set_bounds(lp, bid, value)


@inline
def add_to_row(lp: Basis, position: int, factor: float, source: int) -> None:
    start, other = position * lp.at.stride, source * lp.at.stride
    for slot in range(0, lp.at.n_basic, WIDTH):
        sums = load(lp.inverse, start + slot) + load(lp.inverse, other + slot) * factor
        store(lp.inverse, start + slot, sums)


@helper
def solve_duals(lp: Basis, prices: Floats, out: Floats, meter: Meter) -> None:
    """By slot: the goods' prices at which every basic bid breaks even."""
    size = lp.at.n_basic
    for slot in range(0, size, WIDTH):
        sums = spread_like(out, 0.0)
        for position in range(size):
            sums += load(lp.inverse, position * lp.at.stride + slot) * prices[lp.basic[position]]
        store(out, slot, sums)
    spend(meter, 10 + size * (3 + size // 6))


@helper
def solve_values(lp: Basis, meter: Meter) -> None:
    """The basic bids' values, the slacks, and the squared norms of their rows; a slack's roughly."""
    at, shares, edges = lp.at, lp.shares, 0
    for slot in range(at.n_basic):
        lp.by_slot[slot] = lp.rest[lp.tight[slot]]
    for good in range(len(lp.slack)):
        lp.slack[good], lp.slack_weight[good] = lp.rest[good], 1.0
    at.objective = at.earned
    for position in range(at.n_basic):
        sums = norms = spread_like(lp.value, 0.0)
        for slot in range(0, at.n_basic, WIDTH):
            entries = load(lp.inverse, position * at.stride + slot)
            sums += entries * load(lp.by_slot, slot)
            norms += entries * entries
        bid, value, weight = lp.basic[position], total(sums), total(norms)
        lp.value[position], lp.weight[position] = value, weight
        at.objective += value * shares.prices[bid]
        edges += shares.starts[bid + 1] - shares.starts[bid]
        for edge in range(np.uint64(shares.starts[bid]), np.uint64(shares.starts[bid + 1])):
            asked, share = np.uint32(shares.goods[edge]), shares.quantities[edge]
            lp.slack[asked] -= value * share
            lp.slack_weight[asked] += weight * share * share
    spend(meter, 30 + len(lp.slack) + 3 * edges // 2 + at.n_basic * (8 + at.n_basic // 5))


@helper
def tighten(lp: Basis, good: int) -> None:
    """Give a loose good a slot, and its slack a position, which a pivot must then fill."""
    at, shares, new = lp.at, lp.shares, lp.at.n_basic
    for slot in range(0, new + 1, WIDTH):
        store(lp.inverse, new * at.stride + slot, 0.0)
    for position in range(new):
        if new % WIDTH == 0:
            store(lp.inverse, position * at.stride + new, 0.0)
        bid = lp.basic[position]
        for edge in range(shares.starts[bid], shares.starts[bid + 1] if bid >= 0 else 0):
            if shares.goods[edge] == good:
                add_to_row(lp, new, -shares.quantities[edge], position)
    lp.inverse[new * at.stride + new] = 1.0
    lp.tight[new], lp.slot_of[good], lp.basic[new], lp.dual[new] = good, new, -1, 0.0
    at.n_basic += 1


@helper
def loosen(lp: Basis, position: int, slot: int) -> None:
    """Drop a slot whose slack is basic, and the position that it has."""
    at = lp.at
    at.n_basic -= 1
    last = at.n_basic
    if position != last:
        for other in range(0, last + 1, WIDTH):
            store(
                lp.inverse, position * at.stride + other, load(lp.inverse, last * at.stride + other)
            )
        lp.basic[position] = lp.basic[last]
        if lp.basic[last] >= 0:
            lp.position_of[lp.basic[last]] = position
    for other in range(last):
        lp.inverse[other * at.stride + slot] = lp.inverse[other * at.stride + last]
        lp.inverse[other * at.stride + last] = 0.0
    lp.slot_of[lp.tight[last]] = slot
    lp.slot_of[lp.tight[slot]] = -1
    lp.tight[slot], lp.dual[slot] = lp.tight[last], lp.dual[last]


@helper
def load_column(lp: Basis, entering: int) -> None:
    """By position. `entering` is a bid, or `~slot` for a slack."""
    at, shares = lp.at, lp.shares
    for position in range(at.n_basic):
        lp.column[position] = lp.inverse[position * at.stride + ~entering] if entering < 0 else 0.0
    if entering >= 0:
        for edge in range(shares.starts[entering], shares.starts[entering + 1]):
            slot, share = lp.slot_of[shares.goods[edge]], shares.quantities[edge]
            for position in range(at.n_basic if slot >= 0 else 0):
                lp.column[position] += share * lp.inverse[np.uint64(position * at.stride + slot)]


@helper
def exchange(lp: Basis, position: int, entering: int, meter: Meter) -> None:
    """`column` is that of the entering variable. The leaving bid's level is the caller's to set."""
    at, rows = lp.at, 1
    for slot in range(position * at.stride, position * at.stride + at.n_basic, WIDTH):
        store(lp.inverse, slot, load(lp.inverse, slot) * (1 / lp.column[position]))
    for other in range(at.n_basic):
        if other != position and abs(lp.column[other]) > 1e-14:
            add_to_row(lp, other, -lp.column[other], position)
            rows += 1
    if lp.basic[position] >= 0:
        lp.position_of[lp.basic[position]] = -1
    if entering >= 0:
        set_level(lp, entering, 0.0)
        lp.basic[position], lp.position_of[entering] = entering, position
    else:
        loosen(lp, position, ~entering)
    spend(meter, 60 + 8 * at.n_basic + rows * (4 + at.n_basic // 4))


@helper
def rebuild(lp: Basis, keep: bool, meter: Meter) -> None:
    """Invert afresh, and add up `rest` again. Without `keep`, or if it is singular, from no basis."""
    at, count = lp.at, lp.at.n_basic
    for position in range(count):
        lp.entrants[position], lp.basic[position] = lp.basic[position], -1
        if lp.entrants[position] >= 0:
            lp.position_of[lp.entrants[position]] = -1
        for slot in range(0, count, WIDTH):
            store(lp.inverse, position * at.stride + slot, 0.0)
        lp.inverse[position * at.stride + position] = 1.0
    for bid in lp.entrants[:count]:
        best, size = -1, 1e-9
        if keep and bid >= 0:
            load_column(lp, bid)
            for position in range(count):
                if lp.basic[position] < 0 and abs(lp.column[position]) > size:
                    best, size = position, abs(lp.column[position])
        keep &= best >= 0
        if keep:
            exchange(lp, best, bid, meter)
    if not keep:
        for position in range(count):
            lp.slot_of[lp.tight[position]] = -1
            if lp.basic[position] >= 0:
                lp.position_of[lp.basic[position]] = -1
        at.n_basic = 0
    at.age, at.earned = 0, 0.0
    for good in range(len(lp.rest)):
        lp.rest[good] = lp.shares.supply[good]
    for bid in range(len(lp.level)):
        level, lp.level[bid] = max(lp.level[bid], lp.lower[bid]), 0.0
        if lp.position_of[bid] < 0:
            set_level(lp, bid, level)
    spend(meter, 2 * len(lp.level) + len(lp.rest) + 40 * count)
