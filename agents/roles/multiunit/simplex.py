"""The dual simplex method with long steps, on a `Basis`.

Nothing that it finds is trusted: a search works its bounds out again from the goods' prices. So
drift, or a basis that has run out of room, can weaken a bound and cannot make it wrong.
"""

import numpy as np

from bidboard.agents.roles.multiunit.basis import (
    Basis,
    exchange,
    load_column,
    loosen,
    new_basis,
    rebuild,
    set_level,
    solve_duals,
    solve_values,
    tighten,
)
from bidboard.market.arrays import Floats
from bidboard.market.jit import helper, inline, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.multiunit import MultiUnit, cost

SOLVED, BELOW_TARGET, PAUSED, STUCK, EMPTY, PIVOTED = range(6)
FEASIBLE = 1 << 40  # In place of a leaving variable.
PRIMAL_TOLERANCE, DUAL_TOLERANCE, SMALLEST_PIVOT = 1e-10, 1e-13, 1e-9


def relaxed(problem: MultiUnit, meter: Meter) -> tuple[Floats, float] | None:
    """The values of the bids and their revenue, unless the meter runs out."""
    lp = new_basis(problem.units)
    if meter.exhausted or _solve(lp, meter) != SOLVED:
        return None
    values = lp.level.copy()
    values[lp.basic[: lp.at.n_basic]] = lp.value[: lp.at.n_basic].clip(0, 1)
    return values, float(values @ problem.prices)


@kernel
def _solve(lp: Basis, meter: Meter) -> int:
    price_out(lp, meter)
    return optimise(lp, -np.inf, 200 + 20 * lp.at.capacity, meter)


@helper
def price_out(lp: Basis, meter: Meter) -> None:
    """Work out the free bids' reduced costs, and put each on the side that its sign asks for."""
    solve_duals(lp, lp.shares.prices, lp.dual, meter)
    for slot in range(lp.at.n_basic):
        lp.by_good[lp.tight[slot]] = lp.dual[slot]
    for bid in lp.order[: lp.at.n_free]:
        if lp.position_of[bid] < 0:
            lp.reduced[bid] = lp.shares.prices[bid] - cost(lp.shares, bid, lp.by_good)
            set_level(lp, bid, 1.0 if lp.reduced[bid] > 0 else 0.0)
    clear_prices(lp, meter)


@inline
def clear_prices(lp: Basis, meter: Meter) -> None:
    """Also counts the pass over the free bids that used them."""
    for slot in range(lp.at.n_basic):
        lp.by_good[lp.tight[slot]] = 0.0
    spend(meter, lp.at.n_free * (5 + 3 * len(lp.shares.goods) // (4 * len(lp.level))))


@helper
def optimise(lp: Basis, target: float, last_pivot: int, meter: Meter) -> int:
    """Pivot until solved, or the objective is at most `target`, or `at.pivots` is `last_pivot`."""
    at = lp.at
    while True:
        solve_values(lp, meter)
        sound = abs(at.objective) < np.inf
        if sound:
            if at.objective <= target:
                return BELOW_TARGET
            leaving, excess = _choose_leaving(lp)
            if leaving == FEASIBLE:
                return SOLVED
            if at.pivots >= last_pivot or (leaving < 0 and at.n_basic == at.capacity):
                return STUCK
            status = _pivot(lp, leaving, excess, meter)
            if status == EMPTY:
                return EMPTY
            sound = status == PIVOTED
            at.pivots += 1
        if not sound or at.age > 200 + 4 * at.n_basic:
            afresh = at.age == 0
            rebuild(lp, not afresh, meter)
            price_out(lp, meter)
            if afresh:
                return STUCK
        if exhausted(meter):
            return PAUSED


@inline
def _choose_leaving(lp: Basis) -> tuple[int, float]:
    """A position, or `~good` for a slack; and how far it is above its bound, or less than 0 below."""
    leaving, excess, steepest = FEASIBLE, 0.0, 0.0
    for position in range(lp.at.n_basic):
        bid, value = lp.basic[position], lp.value[position]
        off = value - min(max(value, lp.lower[bid]), lp.upper[bid])
        if abs(off) > PRIMAL_TOLERANCE and off * off > steepest * lp.weight[position]:
            leaving, excess, steepest = position, off, off * off / lp.weight[position]
    for good in range(len(lp.slack)):
        off = lp.slack[good]
        if off < -PRIMAL_TOLERANCE and lp.slot_of[good] < 0:  # noqa: SIM102
            if off * off > steepest * lp.slack_weight[good]:
                leaving, excess, steepest = ~good, off, off * off / lp.slack_weight[good]
    return leaving, excess


@helper
def _pivot(lp: Basis, leaving: int, excess: float, meter: Meter) -> int:
    """`STUCK` if the numbers have drifted, so that the inverse must be rebuilt."""
    at, n_slots, position = lp.at, lp.at.n_basic, leaving
    if leaving < 0:
        tighten(lp, ~leaving)
        position = n_slots
    rho = lp.inverse[position * at.stride :]
    count = _list_entrants(lp, rho, n_slots, 1.0 if excess > 0 else -1.0, meter)
    n_flips, chosen = _long_step(lp, rho, count, abs(excess), meter)
    entering, pivot = lp.entrants[max(chosen, 0)], 0.0
    if chosen >= 0:
        load_column(lp, entering)
        pivot = _rate(lp, rho, entering)
    if chosen < 0 or not abs(pivot - lp.column[position]) <= 1e-6 * abs(pivot):
        empty = chosen < 0 and _is_empty(lp, rho, -1.0 if excess > 0 else 1.0, meter)
        if leaving < 0:
            loosen(lp, position, position)
        return EMPTY if empty else STUCK
    for bid in lp.entrants[:n_flips]:
        set_level(lp, bid, 1 - lp.level[bid])
    step = lp.ratios[chosen] * (-1.0 if excess > 0 else 1.0)
    for bid in lp.order[: at.n_free]:
        lp.reduced[np.uint32(bid)] -= step * lp.row[np.uint32(bid)]
    for slot in range(at.n_basic):
        lp.dual[slot] += step * rho[slot]
    left = lp.basic[position]
    exchange(lp, position, entering, meter)
    if left >= 0:
        lp.reduced[left] = -step
        set_level(lp, left, lp.upper[left] if excess > 0 else lp.lower[left])
    at.age += 1
    spend(meter, 2 * at.n_free + 20 * n_flips)
    return PIVOTED


@helper
def _is_empty(lp: Basis, rho: Floats, sign: float, meter: Meter) -> bool:
    """Whether the rows, weighted by `rho`, add up to one that no values of the bids can keep.

    That is Farkas's test. It goes by the shares themselves, so it holds for any weights.
    """
    room, size = 0.0, 0.0
    for slot in range(lp.at.n_basic):
        weight = max(sign * rho[slot], 0.0)
        lp.by_good[lp.tight[slot]] = weight
        room, size = room + weight * lp.shares.supply[lp.tight[slot]], size + weight
    for bid in range(len(lp.level)):
        if lp.upper[bid] > 0:
            use = cost(lp.shares, bid, lp.by_good)
            room -= use * (lp.lower[bid] if use > 0 else lp.upper[bid])
    clear_prices(lp, meter)
    return bool(room < -1e-9 * size)


@inline
def _rate(lp: Basis, rho: Floats, entrant: int) -> float:
    return float(rho[~entrant] if entrant < 0 else lp.row[entrant])


@inline
def _list_entrants(lp: Basis, rho: Floats, n_slots: int, sign: float, meter: Meter) -> int:
    """Those that can move the leaving variable towards its bound, each with its dual step."""
    count = 0
    for slot in range(lp.at.n_basic):
        lp.by_good[lp.tight[slot]] = rho[slot]
        if slot < n_slots and sign * rho[slot] > SMALLEST_PIVOT:
            lp.entrants[count], lp.ratios[count] = ~slot, max(lp.dual[slot], 0.0) / abs(rho[slot])
            count += 1
    for signed in lp.order[: lp.at.n_free]:
        bid = np.uint32(signed)
        lp.row[bid] = alpha = cost(lp.shares, signed, lp.by_good)
        side = 1 - 2 * lp.level[bid]
        lp.entrants[count], lp.ratios[count] = (
            signed,
            max(-side * lp.reduced[bid], 0.0) / abs(alpha),
        )
        count += (sign * side * alpha > SMALLEST_PIVOT) & (lp.position_of[bid] < 0)
    clear_prices(lp, meter)
    return count


@inline
def _swap(lp: Basis, one: int, other: int) -> None:
    lp.entrants[one], lp.entrants[other] = lp.entrants[other], lp.entrants[one]
    lp.ratios[one], lp.ratios[other] = lp.ratios[other], lp.ratios[one]


@inline
def _long_step(lp: Basis, rho: Floats, count: int, slope: float, meter: Meter) -> tuple[int, int]:
    """Bids flip to their other side, in order of their steps, while that leaves some `slope`.

    They are put first. Returns their number, and the place of the entrant after them, or -1.
    """
    first, end, rounds = 0, count, 0
    while first < end:
        limit = lp.ratios[(first + end) // 2]
        if rounds < 3:  # Few flip as a rule, so the least go first. After that it halves the rest.
            for place in range(first, end):
                limit = min(limit, lp.ratios[place])
        middle, mass = first, 0.0
        for place in range(first, end):
            if lp.ratios[place] <= limit:
                mass += np.inf if lp.entrants[place] < 0 else abs(lp.row[lp.entrants[place]])
                _swap(lp, place, middle)
                middle += 1
        spend(meter, 10 + 2 * (end - first))
        if mass < slope - PRIMAL_TOLERANCE and first < middle < count:
            first, slope = middle, slope - mass
        elif rounds < 3 or middle <= first + 1:
            break
        else:
            end, rounds = middle, rounds if middle < end else -1
        rounds += 1
    limit = np.inf
    for place in range(first, count):  # Harris's test: the largest pivot among the nearest.
        limit = min(
            limit, lp.ratios[place] + DUAL_TOLERANCE / abs(_rate(lp, rho, lp.entrants[place]))
        )
    chosen, size = -1, 0.0
    for place in range(first, count):
        if lp.ratios[place] <= limit and abs(_rate(lp, rho, lp.entrants[place])) > size:
            chosen, size = place, abs(_rate(lp, rho, lp.entrants[place]))
    spend(meter, 3 * (count - first))
    return first, chosen
