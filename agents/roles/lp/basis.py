"""Works a basis out afresh: its inverse, its prices and its values. Saves and restores one."""

import numpy as np

from bidboard.agents.roles.lp.pivot import exchange, load_rho, load_step
from bidboard.agents.roles.lp.tableau import (
    LOOSE,
    SOLD,
    Tableau,
    add_row,
    cost,
    fill,
    pack_columns,
    price_columns,
    subtract_usage,
    whole_lanes,
)
from bidboard.market.arrays import Floats, Ints
from bidboard.market.jit import helper, inline
from bidboard.market.jit.lanes import WIDTH, load, spread_like, store, total
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import bundle

HEADER = 8


@helper
def add_supply(lp: Tableau, meter: Meter) -> None:
    """Move the basic variables as if each good's supply grew by `slack_overlap`."""
    at, supply = lp.at, lp.slack_overlap
    fill(lp.overlap, 0, whole_lanes(at.n_basic), 0.0)
    for slot in range(at.n_slots):
        if supply[lp.tight[slot]] != 0:
            add_row(lp, slot, supply[lp.tight[slot]], lp.overlap)
            spend(meter, 3 + at.n_basic // 6)
    subtract_usage(lp, lp.overlap, supply, meter)
    for position in range(at.n_basic):
        lp.value[position] += lp.overlap[position]
    for good in range(len(supply)):
        lp.slack[good] = (lp.slack[good] + supply[good]) * lp.loose[good]
    spend(meter, len(supply))


@inline
def use_column(lp: Tableau, column: int, amount: float) -> None:
    """Take a nonbasic variable's goods from the supply in `slack_overlap`."""
    if column >= lp.at.first_slot:
        lp.slack_overlap[lp.tight[column - lp.at.first_slot]] -= amount
    else:
        for good in bundle(lp.problem, lp.columns[column]):
            lp.slack_overlap[good] -= amount


@helper
def compute_values(lp: Tableau, meter: Meter) -> None:
    at = lp.at
    fill(lp.value, 0, whole_lanes(at.n_basic), 0.0)
    fill(lp.slack, 0, len(lp.slack), 0.0)
    fill(lp.slack_overlap, 0, len(lp.slack), 1.0)
    objective = 0.0
    for column in range(at.first_slot + at.n_slots):
        if lp.side[column] < 0:
            use_column(lp, column, 1.0)
            if column < at.first_slot:
                objective += cost(lp, lp.columns[column])
    add_supply(lp, meter)
    for position in range(at.n_basic):
        objective += lp.value[position] * cost(lp, lp.basic[position])
    at.objective = objective
    spend(meter, at.n_columns + 3 * at.n_basic)


@helper
def compute_prices(lp: Tableau, meter: Meter) -> None:
    """Reduced costs from the inverse, and each nonbasic variable on the side that they call for."""
    at = lp.at
    fill(lp.step, 0, whole_lanes(at.n_basic), 0.0)
    for position in range(at.n_basic):
        lp.step[position] = cost(lp, lp.basic[position])
    fill(lp.by_good, 0, len(lp.by_good), 0.0)
    for slot in range(at.n_slots):
        sums = spread_like(lp.step, 0.0)
        for position in range(0, at.n_basic, WIDTH):
            sums += load(lp.inverse, slot * at.stride + position) * load(lp.step, position)
        lp.by_good[lp.tight[slot]] = total(sums)
        _set_reduced(lp, at.first_slot + slot, total(sums))
    price_columns(lp, meter)
    for column in range(at.n_columns):
        bid = lp.columns[column]
        if bid >= 0 and lp.position_of[bid] < 0:
            _set_reduced(lp, column, lp.row[column] - cost(lp, bid))
        else:
            lp.reduced[column], lp.side[column] = 0.0, 0.0
    spend(meter, 4 * at.n_columns + at.n_slots * at.n_basic // 6)
    compute_values(lp, meter)


@inline
def _set_reduced(lp: Tableau, column: int, reduced: float) -> None:
    lp.reduced[column] = reduced
    if abs(reduced) > 1e-13 or lp.side[column] == 0:
        lp.side[column] = -1.0 if reduced < -1e-13 else 1.0


@helper
def rebuild(lp: Tableau, meter: Meter) -> None:
    """Pivot the basic bids into an all-slack basis. Any that would make it singular stay out.

    So do the dead ones, and then the objective can rise. These pivots count against no limit.
    """
    at = lp.at
    n_wanted, pivots = 0, at.pivots
    wanted, was_tight = lp.ratio, lp.by_good
    for position in range(at.n_basic):
        bid = lp.basic[position]
        lp.position_of[bid] = -1
        if lp.column_of[bid] >= 0:
            wanted[n_wanted] = lp.column_of[bid]
            n_wanted += 1
    for good in range(lp.problem.n_goods):
        was_tight[good] = lp.slot_of[good] >= 0
        if lp.slot_of[good] != SOLD:
            lp.slot_of[good], lp.loose[good], lp.slack_weight[good] = LOOSE, 1.0, 1.0
    at.n_slots = at.n_basic = at.n_edges = 0
    store(lp.side, at.first_slot, 0.0)
    for index in range(n_wanted):
        column = int(wanted[index])
        load_step(lp, column, meter)
        for good in range(len(lp.slack)):
            lp.slack_overlap[good] = lp.slack_step[good]
        subtract_usage(lp, lp.step, lp.slack_overlap, meter)
        leaving, largest = -1, 1e-5
        for good in range(lp.problem.n_goods):
            size = abs(lp.slack_overlap[good]) * was_tight[good] * lp.loose[good]
            if size > largest:
                leaving, largest = good, size
        if leaving >= 0:
            load_rho(lp, ~leaving, meter)
            lp.side[exchange(lp, ~leaving, column, lp.slack_overlap[leaving], 0.0, meter)] = 1.0
    at.age, at.pivots = 0, pivots
    compute_prices(lp, meter)


@inline
def frame_size(lp: Tableau) -> int:
    at = lp.at
    by_index = 3 * (at.first_slot + at.n_slots + at.n_basic) + 2 * lp.problem.n_goods
    return whole_lanes(HEADER + by_index + at.n_slots * whole_lanes(at.n_basic))


@helper
def _move(array: Floats | Ints, count: int, frame: Floats, offset: int, saving: bool) -> int:
    saved = frame[offset : offset + count]
    if saving:
        for index in range(count):
            saved[index] = array[index]
    else:
        for index in range(count):
            array[index] = saved[index]
    return offset + count


@helper
def _move_all(lp: Tableau, frame: Floats, saving: bool, meter: Meter) -> None:
    at, offset = lp.at, HEADER
    for slot in range(at.n_slots):
        for position in range(0, at.n_basic, WIDTH):
            if saving:
                store(frame, offset, load(lp.inverse, slot * at.stride + position))
            else:
                store(lp.inverse, slot * at.stride + position, load(frame, offset))
            offset += WIDTH
    offset = _move(lp.tight, at.n_slots, frame, offset, saving)
    offset = _move(lp.basic, at.n_basic, frame, offset, saving)
    offset = _move(lp.weight, at.n_basic, frame, offset, saving)
    offset = _move(lp.slot_of, lp.problem.n_goods, frame, offset, saving)
    offset = _move(lp.slack_weight, lp.problem.n_goods, frame, offset, saving)
    offset = _move(lp.columns, at.n_columns, frame, offset, saving)
    offset = _move(lp.reduced, at.first_slot + at.n_slots, frame, offset, saving)
    offset = _move(lp.side, at.first_slot + at.n_slots, frame, offset, saving)
    spend(meter, offset // 3)


@helper
def save(lp: Tableau, frame: Floats, meter: Meter) -> None:
    at = lp.at
    frame[0], frame[1], frame[2], frame[3] = at.n_slots, at.n_basic, at.n_columns, at.n_live
    frame[4], frame[5], frame[6] = at.packing, at.age, at.noise
    _move_all(lp, frame, True, meter)


@helper
def restore(lp: Tableau, frame: Floats, meter: Meter) -> None:
    """The values are left out of date: the caller is about to change bounds anyway."""
    at = lp.at
    for bid in lp.columns[: at.n_columns]:
        if bid >= 0:
            lp.column_of[bid] = -1
    for bid in lp.basic[: at.n_basic]:
        lp.position_of[bid] = -1
    at.n_slots, at.n_basic = int(frame[0]), int(frame[1])
    at.n_columns, at.n_live, at.n_edges = int(frame[2]), int(frame[3]), -1
    at.age, at.noise, at.first_slot = int(frame[5]), frame[6], whole_lanes(at.n_columns)
    _move_all(lp, frame, False, meter)
    store(lp.side, at.first_slot + at.n_slots, 0.0)
    for column, bid in enumerate(lp.columns[: at.n_columns]):
        if bid >= 0:
            lp.column_of[bid] = column
    for position, bid in enumerate(lp.basic[: at.n_basic]):
        lp.position_of[bid] = position
        lp.upper[position] = np.inf if lp.column_of[bid] >= 0 else 0.0
    for good in range(lp.problem.n_goods):
        lp.loose[good] = lp.slot_of[good] == LOOSE
    spend(meter, 2 * at.n_columns + lp.problem.n_goods)
    if at.packing != frame[4]:
        pack_columns(lp, meter)
