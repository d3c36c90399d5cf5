"""One exchange of a basic and a nonbasic variable, with dual steepest-edge weights.

The leaving variable is a position, or `~good` for a good's slack. With rho its row of the inverse
and d the entering column, every other row i of the inverse loses `d[i] / pivot` times rho. A
leaving slack first gets a slot and a position of its own, and an entering one gives both up, so
that one update serves all four cases.
"""

import numpy as np

from bidboard.agents.roles.lp.tableau import (
    Tableau,
    add_row,
    drop_position,
    drop_slot,
    fill,
    list_edge,
    update_edges,
    whole_lanes,
)
from bidboard.market.jit import helper, inline
from bidboard.market.jit.lanes import WIDTH, larger, load, store
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import bids_for, bundle

NEGLIGIBLE = 1e-13


@helper
def load_rho(lp: Tableau, leaving: int, meter: Meter) -> None:
    """Put the leaving variable's row of the inverse in the slots' part of `row`."""
    at = lp.at
    rho, stride = lp.row[at.first_slot :], at.stride
    if leaving >= 0:
        for slot in range(at.n_slots):
            rho[slot] = lp.inverse[np.uint64(slot * stride + leaving)]
        spend(meter, 2 * at.n_slots)
        return
    fill(rho, 0, at.n_slots, 0.0)
    for bid in bids_for(lp.demand, ~leaving):
        position = lp.position_of[bid]
        if position >= 0:
            for slot in range(at.n_slots):
                rho[slot] -= lp.inverse[np.uint64(slot * stride + position)]
            spend(meter, at.n_slots)


@helper
def load_step(lp: Tableau, entering: int, meter: Meter) -> None:
    """Put the entering column in `step`, and its own goods in `slack_step`."""
    at = lp.at
    fill(lp.step, 0, whole_lanes(at.n_basic + 1), 0.0)
    fill(lp.slack_step, 0, len(lp.slack_step), 0.0)
    if entering >= at.first_slot:
        add_row(lp, entering - at.first_slot, 1.0, lp.step)
        return
    for good in bundle(lp.problem, lp.columns[entering]):
        lp.slack_step[good] = 1.0
        if lp.slot_of[good] >= 0:
            add_row(lp, lp.slot_of[good], 1.0, lp.step)
            spend(meter, at.n_basic // 4)


@helper
def exchange(
    lp: Tableau, leaving: int, entering: int, pivot: float, move: float, meter: Meter
) -> int:
    """Swap the two, after `load_rho` and `load_step`. The entering variable changes by `move`.

    Returns the column that the leaving variable now has, for the caller to price: -1 if it is dead.
    """
    at = lp.at
    n_bids = at.n_basic
    update_edges(lp, meter)
    position = leaving if leaving >= 0 else _make_room(lp, ~leaving)
    fill(lp.step, n_bids, whole_lanes(at.n_basic), 0.0)
    lp.step[position] = pivot - 1.0
    norm = _update_inverse(lp, pivot, meter)
    lp.step[position] = pivot
    _spread_over_goods(lp)
    _update_rows(lp, pivot, move, norm)
    spend(meter, 150 + len(lp.slack) // 2 + at.n_basic)
    at.age += 1
    at.pivots += 1

    if leaving >= 0:
        lp.position_of[lp.basic[position]] = -1
        left = lp.column_of[lp.basic[position]]
    else:
        left = at.first_slot + at.n_slots - 1
    value = move + (lp.side[entering] < 0)
    if entering < at.first_slot:
        bid = lp.columns[entering]
        lp.basic[position], lp.position_of[bid] = bid, position
        lp.value[position], lp.upper[position] = value, np.inf
        lp.weight[position] = norm / pivot**2
        lp.side[entering], lp.reduced[entering] = 0.0, 0.0
        for good in bundle(lp.problem, bid):
            at.n_edges = list_edge(lp, bid, good, at.n_edges)
        return int(left)
    good = lp.tight[entering - at.first_slot]
    lp.loose[good], lp.slack[good], lp.slack_weight[good] = 1.0, value, norm / pivot**2
    for bid in bids_for(lp.demand, good):
        at.n_edges = list_edge(lp, bid, good, at.n_edges)
    drop_slot(lp, entering - at.first_slot)
    drop_position(lp, position)
    return int(left) if leaving >= 0 else entering


@inline
def _make_room(lp: Tableau, good: int) -> int:
    at = lp.at
    slot, position = at.n_slots, at.n_basic
    for other in range(slot):
        lp.inverse[other * at.stride + position] = lp.row[at.first_slot + other]
    fill(lp.inverse[slot * at.stride :], 0, whole_lanes(position + 1), 0.0)
    lp.inverse[slot * at.stride + position] = 1.0
    lp.row[at.first_slot + slot] = 1.0
    store(lp.side, at.first_slot + slot + 1, 0.0)
    lp.tight[slot], lp.slot_of[good], lp.loose[good] = good, slot, 0.0
    at.n_slots += 1
    at.n_basic += 1
    return position


@inline
def _update_inverse(lp: Tableau, pivot: float, meter: Meter) -> float:
    """Also sets `overlap` to each old row's product with rho. Returns rho's squared norm."""
    at = lp.at
    inverse, step, overlap, n_basic = lp.inverse, lp.step, lp.overlap, at.n_basic
    fill(overlap, 0, whole_lanes(n_basic), 0.0)
    norm, rows = 0.0, 0
    for slot in range(at.n_slots):
        rho = lp.row[at.first_slot + slot]
        if abs(rho) > NEGLIGIBLE:
            norm += rho * rho
            rows += 1
            start, factor = slot * at.stride, -rho / pivot
            for position in range(0, n_basic, WIDTH):
                old = load(inverse, start + position)
                store(overlap, position, load(overlap, position) + old * rho)
                store(inverse, start + position, old + load(step, position) * factor)
    spend(meter, 2 * at.n_slots + rows * (4 + n_basic // 5))
    return norm


@inline
def _spread_over_goods(lp: Tableau) -> None:
    """A slack's row is minus the sum of its basic bids' rows, so step and overlap add up alike."""
    fill(lp.slack_overlap, 0, len(lp.slack_overlap), 0.0)
    for edge in range(lp.at.n_edges):
        position = np.uint32(lp.position_of[np.uint32(lp.edge_bids[edge])])
        good = np.uint32(lp.edge_goods[edge])
        lp.slack_step[good] -= lp.step[position]
        lp.slack_overlap[good] -= lp.overlap[position]


@inline
def _update_rows(lp: Tableau, pivot: float, move: float, norm: float) -> None:
    for position in range(0, lp.at.n_basic, WIDTH):
        step = load(lp.step, position)
        store(lp.value, position, load(lp.value, position) - step * move)
        share = step * (1 / pivot)
        weight = load(lp.weight, position) + share * (
            share * norm - load(lp.overlap, position) * 2.0
        )
        store(lp.weight, position, larger(weight, 1e-6))
    for good in range(0, len(lp.slack), WIDTH):
        step = load(lp.slack_step, good) * load(lp.loose, good)
        store(lp.slack, good, load(lp.slack, good) - step * move)
        share = step * (1 / pivot)
        change = share * (share * norm - load(lp.slack_overlap, good) * 2.0)
        store(lp.slack_weight, good, larger(load(lp.slack_weight, good) + change, 1.0))
