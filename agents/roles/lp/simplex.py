"""The dual simplex method, and the safe bound from its prices.

Pivots only lower the objective, so a node can be given up as soon as it reaches the incumbent.
Nothing is pruned on that running figure, though: `safe_bound` works the bound out again from the
prices. So drift, a NaN or a limit on pivots can weaken a bound, and cannot make it wrong.
"""

import numpy as np

from bidboard.agents.roles.lp.basis import add_supply, rebuild, use_column
from bidboard.agents.roles.lp.pivot import exchange, load_rho, load_step
from bidboard.agents.roles.lp.tableau import Tableau, fill, price_columns, whole_lanes
from bidboard.market.jit import helper, inline
from bidboard.market.jit.intrinsics import lowest_bit
from bidboard.market.jit.lanes import (
    WIDTH,
    above,
    larger,
    largest,
    load,
    smaller,
    smallest,
    spread_like,
    store,
    total,
    where,
)
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import bids_for
from bidboard.market.rounding import added, as_bound

SOLVED, BELOW_TARGET, PAUSED, STUCK = range(4)
FEASIBLE = 1 << 40  # In place of a leaving variable.
PRIMAL_TOLERANCE = 1e-8
SMALLEST_PIVOT = 1e-7
MAX_AGE = 3000


@helper
def optimise(lp: Tableau, target: float, last_pivot: int, probing: bool, meter: Meter) -> int:
    """Pivot until solved, or the objective is at most `target`, or `at.pivots` is `last_pivot`.

    A probe never pauses, and never rebuilds the inverse: that drops the dead basic bids, which
    raises the objective by more than a few pivots can take back.
    """
    at = lp.at
    while not -np.inf < at.objective <= target:
        sound = np.isfinite(at.objective)
        if sound:
            leaving, shortfall = _choose_leaving(lp)
            spend(meter, at.n_basic + len(lp.slack) // 3)
            if leaving == FEASIBLE:
                return SOLVED
            if at.pivots >= last_pivot or (leaving < 0 and at.n_basic == at.capacity):
                return STUCK
            sound = _iterate(lp, leaving, shortfall, meter)
        if not sound and (probing or at.age == 0):
            return STUCK
        if probing:
            continue
        if not sound or at.age > MAX_AGE:
            rebuild(lp, meter)
        if exhausted(meter):
            return PAUSED
    return BELOW_TARGET


@helper
def safe_bound(lp: Tableau, meter: Meter) -> float:
    """A bound on the live bids' revenue. Leaves good prices in `by_good`, their sums in `row`."""
    at = lp.at
    fill(lp.by_good, 0, len(lp.by_good), 0.0)
    bound = lost = 0.0
    for slot in range(at.n_slots):
        price = lp.reduced[at.first_slot + slot] * at.scale
        if 0 < price < np.inf:
            lp.by_good[lp.tight[slot]] = price
            bound, lost = added(bound, lost, price)
    price_columns(lp, meter)
    for column, bid in enumerate(lp.columns[: at.n_columns]):
        if bid >= 0 and not lp.problem.prices[bid] <= lp.row[column]:
            bound, lost = added(bound, lost, lp.problem.prices[bid] - lp.row[column])
    spend(meter, 2 * at.n_columns)
    return as_bound(bound, lost)


@inline
def _choose_leaving(lp: Tableau) -> tuple[int, float]:
    """The variable with the steepest infeasibility, and how far it must rise to its bound."""
    leaving, shortfall, steepest = FEASIBLE, 0.0, 0.0
    store(lp.value, lp.at.n_basic, 0.0)
    store(lp.upper, lp.at.n_basic, 0.0)
    for first in range(0, lp.at.n_basic, WIDTH):
        values = load(lp.value, first)
        off = larger(values * -1.0, values - load(lp.upper, first))
        lanes = above(off, PRIMAL_TOLERANCE) & above(off * off, load(lp.weight, first) * steepest)
        while lanes:
            position = first + lowest_bit(lanes)
            lanes &= lanes - 1
            if lp.value[position] ** 2 > steepest * lp.weight[position]:
                leaving, shortfall = position, -lp.value[position]
                steepest = shortfall**2 / lp.weight[position]
    for first in range(0, len(lp.slack), WIDTH):
        off = load(lp.slack, first) * load(lp.loose, first) * -1.0
        lanes = above(off, PRIMAL_TOLERANCE) & above(
            off * off, load(lp.slack_weight, first) * steepest
        )
        while lanes:
            good = first + lowest_bit(lanes)
            lanes &= lanes - 1
            if lp.slack[good] ** 2 > steepest * lp.slack_weight[good]:
                leaving, shortfall = ~good, -lp.slack[good]
                steepest = shortfall**2 / lp.slack_weight[good]
    return leaving, shortfall


@helper
def _iterate(lp: Tableau, leaving: int, shortfall: float, meter: Meter) -> bool:
    """One pivot. False if the numbers have drifted, so that the inverse must be rebuilt."""
    at = lp.at
    load_rho(lp, leaving, meter)
    fill(lp.by_good, 0, len(lp.by_good), 0.0)
    for slot in range(at.n_slots):
        lp.by_good[np.uint32(lp.tight[slot])] = lp.row[at.first_slot + slot]
    if leaving < 0:
        lp.by_good[~leaving] = 1.0
    price_columns(lp, meter)
    end = whole_lanes(at.first_slot + at.n_slots)
    spend(meter, end + at.n_slots)
    entering = _choose_entering(lp, end, shortfall, meter)
    if entering < 0:
        return False
    pivot = lp.row[entering]
    load_step(lp, entering, meter)
    if not abs(pivot - _pivot_by_column(lp, leaving)) <= 1e-7 * abs(pivot) < np.inf:
        return False
    reduced = lp.reduced[entering] if lp.reduced[entering] * lp.side[entering] > 0 else 0.0
    move = (lp.value[leaving] if leaving >= 0 else lp.slack[~leaving]) / pivot
    at.objective -= reduced * move
    dual_step = reduced / pivot
    for column in range(0, end, WIDTH):
        store(lp.reduced, column, load(lp.reduced, column) - load(lp.row, column) * dual_step)
    left = exchange(lp, leaving, entering, pivot, move, meter)
    if left >= 0:
        lp.reduced[left], lp.side[left] = -dual_step, 1.0
    return True


@inline
def _pivot_by_column(lp: Tableau, leaving: int) -> float:
    if leaving >= 0:
        return float(lp.step[leaving])
    pivot = lp.slack_step[~leaving]
    for bid in bids_for(lp.demand, ~leaving):
        if lp.position_of[bid] >= 0:
            pivot -= lp.step[lp.position_of[bid]]
    return float(pivot)


@helper
def _choose_entering(lp: Tableau, end: int, shortfall: float, meter: Meter) -> int:
    """Harris's ratio test. With long steps, variables that would pass their other bound flip."""
    sign = -1.0 if shortfall > 0 else 1.0
    entering, flipped = -1, False
    for attempt in range(end):
        limit = _ratios(lp, end, sign)
        if not limit < np.inf:
            return -1
        entering, size, mass = -1, 0.0, 0.0
        for first in range(0, end, WIDTH):
            lanes = ~above(load(lp.ratio, first), limit) & (1 << WIDTH) - 1
            while lanes:
                column = first + lowest_bit(lanes)
                lanes &= lanes - 1
                mass += abs(lp.row[column])
                if abs(lp.row[column]) > size:
                    entering, size = column, abs(lp.row[column])
        slope = abs(shortfall) - 1e-6
        if not lp.at.long_steps or mass >= slope or attempt == 3:
            break
        if attempt == 0:
            limit = _longest_step(lp, end, limit, slope, meter)
            fill(lp.slack_overlap, 0, len(lp.slack), 0.0)
        shortfall += sign * _flip(lp, end, limit)
        flipped = True
        spend(meter, 2 * end)
    if flipped:
        add_supply(lp, meter)
    return entering


@inline
def _ratios(lp: Tableau, end: int, sign: float) -> float:
    """Fill `ratio`, and return the longest dual step that the tolerance allows."""
    tolerance = 1e-13 + 1e-3 * lp.at.noise
    limits = spread_like(lp.ratio, np.inf)
    for column in range(0, end, WIDTH):
        side = load(lp.side, column)
        rate = load(lp.row, column) * side * sign
        eligible = above(rate, SMALLEST_PIVOT)
        inverse = spread_like(lp.ratio, 1.0) / larger(rate, SMALLEST_PIVOT)
        ratio = where(eligible, larger(load(lp.reduced, column) * side, 0.0) * inverse, np.inf)
        store(lp.ratio, column, ratio)
        limits = smaller(limits, ratio + inverse * tolerance)
    return smallest(limits)


@helper
def _longest_step(lp: Tableau, end: int, low: float, slope: float, meter: Meter) -> float:
    """Bisect for a dual step, of at least `low`, that flips nearly all that `slope` has room for."""
    highs = spread_like(lp.ratio, low)
    for column in range(0, end, WIDTH):
        ratio = load(lp.ratio, column)
        highs = larger(highs, where(above(np.inf, ratio), ratio, low))
    high = largest(highs)
    for _ in range(14):
        middle = np.sqrt(max(low, 1e-6 * high) * high)
        masses = spread_like(lp.ratio, 0.0)
        for column in range(0, end, WIDTH):
            rate = load(lp.row, column)
            masses += where(above(load(lp.ratio, column), middle), 0.0, larger(rate, rate * -1.0))
        if total(masses) < slope:
            low = middle
        else:
            high = middle
    spend(meter, 2 * end)
    return low


@helper
def _flip(lp: Tableau, end: int, limit: float) -> float:
    """Move the columns with ratios up to `limit` to their other side. Returns their total rate."""
    mass = 0.0
    for first in range(0, end, WIDTH):
        lanes = ~above(load(lp.ratio, first), limit) & (1 << WIDTH) - 1
        while lanes:
            column = first + lowest_bit(lanes)
            lanes &= lanes - 1
            mass += abs(lp.row[column])
            use_column(lp, column, lp.side[column])
            lp.at.objective -= lp.reduced[column] * lp.side[column]
            lp.side[column] = -lp.side[column]
    return mass
