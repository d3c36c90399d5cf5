"""Branch and bound on the linear relaxation, for goods with several units.

A node's bound is that of `multiunit.py`, on what its accepted bids leave of the supply. Reduced
prices rule bids out, or accept them on a level whose rest is already beaten. It branches on the set
(see `sets.py`), or else on the bid, whose two sides have lowered bounds the most.

Invariants:
- `left` is what the accepted bids leave of `limits`, exactly. Every free bid fits it, once a node has
  begun. The sets' rows come last, and only their limits change.
- `free_before[level]` bids were free in the rest of that level.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.multiunit.basis import (
    Basis,
    decide,
    new_basis,
    set_bounds,
    set_limit,
    solve_duals,
)
from bidboard.agents.roles.multiunit.sets import Claims, claims_for
from bidboard.agents.roles.multiunit.simplex import (
    BELOW_TARGET,
    EMPTY,
    PAUSED,
    SOLVED,
    clear_prices,
    optimise,
    price_out,
)
from bidboard.agents.roles.search.trail import (
    Trail,
    awaited,
    backtrack,
    cut_off,
    descend,
    holds_witness,
    record,
)
from bidboard.blackboard.tolerance import ROUNDING
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.multiunit import Units, charge, cost, fits
from bidboard.market.rounding import LAST_PLACES, added, as_bound

WHOLE = 1e-7
ROUND_EVERY = 16  # Nodes.


class Progress(Record):
    """The state of a search's present node, and its means over all nodes."""

    scale: float  # Prices over costs.
    begun: bool
    revived: bool  # Some free bids' reduced costs are out of date.
    early: bool  # The present node may be given up before its relaxation is solved.
    last_pivot: int
    priced: bool  # `prices` are those of the first node.
    n_nodes: int
    mean_up: float
    mean_down: float


@by_reference
class SearchState(NamedTuple):
    """What the search keeps beside its trail: the basis, the supply left, and pseudo-costs.

    `falls` and `trials` have two entries for each bid, and then for each set: rejected, and accepted.
    """

    progress: Progress
    units: Units
    claims: Claims
    lp: Basis
    limits: Floats
    left: Floats
    spare: Floats
    prices: Floats
    gains: Floats  # The free bids' reduced prices.
    picks: Ints
    falls: Floats
    trials: Floats
    # By level.
    free_before: Ints
    fraction: Floats  # Of its bid, or -1 if that was no branching.
    objective: Floats


def new_search(units: Units, claims: Claims | None = None) -> SearchState:
    claims = claims or claims_for(np.empty(0, np.int64))
    n_bids, progress = len(units.prices), Progress.new()
    n_choices, n_levels = n_bids + len(claims.first), n_bids + len(claims.set_of) + 1
    progress.scale = units.prices.max(initial=1e-300)
    return SearchState(
        progress=progress,
        units=units,
        claims=claims,
        lp=new_basis(units),
        limits=units.supply.copy(),
        left=units.supply.copy(),
        spare=units.supply.copy(),
        prices=np.zeros(len(units.supply)),
        gains=np.zeros(n_bids),
        picks=np.zeros(n_bids, np.int32),
        falls=np.zeros(2 * n_choices),
        trials=np.zeros(2 * n_choices),
        free_before=np.zeros(n_levels, np.int32),
        fraction=np.zeros(n_levels),
        objective=np.zeros(n_levels),
    )


@kernel
def open_node(state: SearchState, accepted: Flags, free: Flags) -> None:
    lp, progress = state.lp, state.progress
    for good in range(len(state.left)):
        state.left[good] = state.limits[good]
    lp.at.n_free = len(free)
    for bid in range(len(free)):
        lp.lower[bid], lp.upper[bid] = 0.0, 1.0
        if accepted[bid]:
            charge(state.units, bid, 1.0, state.left)
        if accepted[bid] or not free[bid]:
            decide(lp, bid, 1.0 if accepted[bid] else 0.0)
    progress.begun, progress.revived, progress.priced = False, True, False


@kernel
def search(state: SearchState, trail: Trail, meter: Meter) -> None:
    at, lp, progress = trail.at, state.lp, state.progress
    while not at.done:
        if at.bound <= at.cutoff:
            at.prunes += 1
            _step_back(state, trail)
            spend(meter, 40)
            continue
        if not progress.begun:
            _begin(state, trail, meter)
        target = at.cutoff / progress.scale if progress.early else -np.inf
        status = optimise(lp, target, progress.last_pivot, meter)
        if status == EMPTY:
            _learn(state, trail, at.cutoff / progress.scale)
            at.bound, progress.priced = -np.inf, True
            continue
        if status == PAUSED:
            if lp.at.pivots % 64 == 0 or not progress.priced:
                at.bound = min(at.bound, _bound(state, trail, meter))
            return
        bound = _bound(state, trail, meter)
        at.bound = min(at.bound, bound)
        if status == BELOW_TARGET and at.bound > at.cutoff:
            progress.early = False
            continue
        _learn(state, trail, lp.at.objective)
        progress.begun, progress.priced = False, True
        if at.bound > at.cutoff:
            _expand(state, trail, bound, status == SOLVED, meter)
        if exhausted(meter):
            return


@helper
def _begin(state: SearchState, trail: Trail, meter: Meter) -> None:
    lp, progress = state.lp, state.progress
    if len(state.claims.opened):
        _limit_sets(state, trail, meter)
    for place in range(lp.at.n_free - 1, -1, -1):
        if not fits(state.units, lp.order[place], state.left):
            decide(lp, lp.order[place], 0.0)
    clear_prices(lp, meter)
    if progress.revived:
        price_out(lp, meter)
    progress.begun, progress.revived, progress.early = True, False, True
    progress.last_pivot = lp.at.pivots + 200 + 20 * lp.at.capacity
    progress.n_nodes += 1
    trail.at.nodes += 1
    if holds_witness(trail):
        for bid in awaited(trail):
            if bid < len(lp.place) and lp.place[bid] >= lp.at.n_free:
                cut_off(trail, trail.at.bound, bid)


@helper
def _limit_sets(state: SearchState, trail: Trail, meter: Meter) -> None:
    """Give the sets' rows the limits that follow from the claims on the trail."""
    claims, n_bids, depth = state.claims, len(state.gains), trail.at.depth
    for row, limit in enumerate(claims.opened):
        claims.wanted[row] = limit
    for place in range(depth + trail.at.n_rejected):
        accepted = place < depth
        claim = (trail.accepted[place] if accepted else trail.rejected[place - depth]) - n_bids
        if claim >= 0:
            below, row = (
                claim - claims.first[claims.set_of[claim]],
                2 * claims.set_of[claim] + accepted,
            )
            claims.wanted[row] = min(claims.wanted[row], -below - 1 if accepted else below)
    for row, limit in enumerate(claims.wanted):
        good = len(state.left) - len(claims.wanted) + row
        state.left[good] += limit - state.limits[good]
        state.limits[good] = limit
        set_limit(state.lp, good, limit / state.units.supply[good])
    spend(meter, 2 * (depth + trail.at.n_rejected) + 4 * len(claims.wanted))


@helper
def _bound(state: SearchState, trail: Trail, meter: Meter) -> float:
    """From the true prices of the basic bids. Leaves the free bids' reduced prices in `gains`."""
    lp, units = state.lp, state.units
    solve_duals(lp, units.prices, lp.by_slot, meter)
    bound, lost = trail.at.revenue, 0.0
    for slot in range(lp.at.n_basic):
        good = lp.tight[slot]
        if 0 < lp.by_slot[slot] < np.inf:
            lp.by_good[good] = lp.by_slot[slot] / units.supply[good]
            bound, lost = added(bound, lost, lp.by_good[good] * state.left[good])
            if state.limits[good] < 0:  # Its terms cancel others, whose rounding then counts more.
                lost += 4 * LAST_PLACES * lp.by_slot[slot]
        lp.by_slot[slot] = 0.0
    for bid in lp.order[: lp.at.n_free]:
        state.gains[bid] = gain = units.prices[bid] - cost(units, bid, lp.by_good)
        bound, lost = added(bound, lost, max(gain, 0.0))
    if not state.progress.priced:
        for good in range(len(state.prices)):
            state.prices[good] = lp.by_good[good]
    clear_prices(lp, meter)
    return as_bound(bound, lost) if bound < np.inf else np.inf


@helper
def _expand(state: SearchState, trail: Trail, bound: float, solved: bool, meter: Meter) -> None:
    """Decide what the reduced prices decide, and go down on one more bid."""
    at, lp = trail.at, state.lp
    bid, fraction = _choose(state) if solved else (-1, -1.0)
    if bid < 0 or state.progress.n_nodes % ROUND_EVERY == 1:
        _round(state, trail, meter)
    if at.bound <= at.cutoff:
        return
    room = bound * (1 + ROUNDING) - at.cutoff
    for place in range(lp.at.n_free - 1, -1, -1):
        other = lp.order[place]
        if state.gains[other] <= -room:
            decide(lp, other, 0.0)
        elif state.gains[other] >= room and fits(state.units, other, state.left):
            _accept(state, trail, other, -1.0, 1.0, at.cutoff + room - state.gains[other])
    spend(meter, 60 + 3 * lp.at.n_free)
    if lp.at.n_free == 0:
        record(trail, state.picks[:0], at.revenue)
        _step_back(state, trail)
        return
    if bid >= len(lp.place):
        _accept(state, trail, bid, fraction, 0.5, at.bound)
        return
    if bid < 0 or lp.place[bid] >= lp.at.n_free:
        bid, fraction = lp.order[0], -1.0
        for other in lp.order[: lp.at.n_free]:
            bid = other if state.gains[other] > state.gains[bid] else bid
    if fits(state.units, bid, state.left):
        _accept(state, trail, bid, fraction, 0.5, at.bound)


@helper
def _accept(
    state: SearchState, trail: Trail, bid: int, fraction: float, share: float, rest: float
) -> None:
    level, price = trail.at.depth, 0.0
    if bid < len(state.gains):
        decide(state.lp, bid, 1.0)
        charge(state.units, bid, 1.0, state.left)
        price = state.units.prices[bid]
    state.free_before[level], state.fraction[level] = state.lp.at.n_free, fraction
    state.objective[level], state.fraction[level + 1] = state.lp.at.objective, -1.0
    descend(trail, bid, price, share, rest)


@helper
def _step_back(state: SearchState, trail: Trail) -> None:
    lp, bid = state.lp, backtrack(trail)
    state.progress.begun, state.progress.revived = False, True
    if bid >= 0:
        for other in lp.order[lp.at.n_free : state.free_before[trail.at.depth]]:
            lp.lower[other], lp.upper[other] = 0.0, 1.0
        lp.at.n_free = state.free_before[trail.at.depth]
    if 0 <= bid < len(state.gains):
        set_bounds(lp, bid, 0.0)
        charge(state.units, bid, -1.0, state.left)


@inline
def _learn(state: SearchState, trail: Trail, objective: float) -> None:
    """How far the last decision has lowered the objective, for each unit that it moved its bid."""
    progress, level = state.progress, trail.at.depth
    up = not (progress.priced and state.fraction[level] >= 0)
    level -= up
    if progress.priced and level >= 0 and state.fraction[level] >= 0:
        moved = 1 - state.fraction[level] if up else state.fraction[level]
        fall = max(state.objective[level] - objective, 0.0) / moved
        choice, n_bids = trail.accepted[level], len(state.gains)
        own = n_bids + state.claims.set_of[choice - n_bids] if choice >= n_bids else choice
        entry = 2 * own + up
        state.trials[entry] += 1
        state.falls[entry] += (fall - state.falls[entry]) / min(state.trials[entry], 20.0)
        if choice < n_bids and up:
            progress.mean_up += 0.05 * (fall - progress.mean_up)
        elif choice < n_bids:
            progress.mean_down += 0.05 * (fall - progress.mean_down)


@inline
def _score(state: SearchState, choice: int, fraction: float, floor: float) -> float:
    """The product of the falls that its two sides are expected to bring. A new set is tried soon."""
    is_set, progress = choice >= len(state.gains), state.progress
    down, up = (1.0, 1.0) if is_set else (progress.mean_down, progress.mean_up)
    down = state.falls[2 * choice] if state.trials[2 * choice] else down
    up = state.falls[2 * choice + 1] if state.trials[2 * choice + 1] else up
    return float((down + floor) * fraction * (up + floor) * (1 - fraction))


@inline
def _choose(state: SearchState) -> tuple[int, float]:
    """A bid or a claim, and its fraction; or -1, if none is fractional."""
    lp, claims, n_bids = state.lp, state.claims, len(state.gains)
    chosen, fraction, best = -1, -1.0, 0.0
    for position in range(lp.at.n_basic):
        bid, value = lp.basic[position], lp.value[position]
        if WHOLE < value < 1 - WHOLE and lp.place[bid] < lp.at.n_free:
            score = _score(state, bid, value, 1e-6 * lp.shares.prices[bid])
            if score > best:
                chosen, fraction, best = bid, value, score
    best = 0.0  # Any set goes before any bid.
    for number in range(len(claims.first) - 1):
        good = len(state.left) - len(claims.opened) + 2 * number
        count = state.limits[good] - lp.slack[good] * state.units.supply[good]
        value = count - np.floor(count)
        if 1e-5 < value < 1 - 1e-5 and -state.limits[good + 1] < count < state.limits[good]:
            score = _score(state, n_bids + number, value, 1e-6)
            if score > best:
                chosen, fraction, best = n_bids + claims.first[number] + int(count), value, score
    return chosen, fraction


@helper
def _round(state: SearchState, trail: Trail, meter: Meter) -> None:
    """Take the free bids that fit, from the fullest down."""
    lp, count, revenue = state.lp, 0, trail.at.revenue
    for good in range(len(state.left)):
        state.spare[good] = state.left[good]
    for low, high in ((0.99, np.inf), (0.5, 0.99), (WHOLE, 0.5), (-np.inf, WHOLE)):
        for bid in lp.order[: lp.at.n_free]:
            value = lp.level[bid] if lp.position_of[bid] < 0 else lp.value[lp.position_of[bid]]
            if low < value <= high and fits(state.units, bid, state.spare):
                charge(state.units, bid, 1.0, state.spare)
                state.picks[count], count = bid, count + 1
                revenue += state.units.prices[bid]
    record(trail, state.picks[:count], revenue)
    spend(meter, len(state.left) + 25 * lp.at.n_free)
