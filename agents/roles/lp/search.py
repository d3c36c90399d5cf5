"""Branch and bound under the linear relaxation.

A node is solved from its parent's basis, rounded to an allocation, and cleared of the bids that
its reduced prices rule out. Then it is saved, and a bid is accepted. Backtracking restores the
saved node and rejects that bid, so there is one frame for each accepted bid and no more.

Near the top of the tree a cascade may first reject some bids, if the policy lets it.

A `plain` search neither rounds nor clears, and takes the bids in a fixed order.

Invariants:
- `frames[frame_starts[level]:]` holds the node of each level from `given` to `depth`.
- The search has not come back to any of the first `n_certified` levels, nor thinned one out.
  `pricings` holds the good prices of each, and no bound there comes from a probe, whose prices are
  not kept.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.clique.cascade import (
    Cascade,
    begin_list,
    count_host_work,
    expected_work,
    list_bid,
    no_cascade,
    reject_large_bids,
)
from bidboard.agents.roles.lp.basis import (
    compute_prices,
    compute_values,
    frame_size,
    rebuild,
    restore,
    save,
)
from bidboard.agents.roles.lp.branching import (
    FRACTIONAL,
    Branching,
    accept_share,
    choose,
    decide_on,
    first_live_bid,
    new_branching,
    observe,
)
from bidboard.agents.roles.lp.simplex import BELOW_TARGET, PAUSED, optimise, safe_bound
from bidboard.agents.roles.lp.tableau import (
    NOISE,
    Tableau,
    drop_dead_columns,
    drop_position,
    kill,
    sell,
    whole_lanes,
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
from bidboard.market.arrays import Flags, Floats, Ints, Longs, aligned
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import mark, touches

TOP = 0.75  # Nodes with more than this share of the root's gap are the top of the tree.
POLISH_WITHIN = 1e-6


class Progress(Record):
    """The options of a search, and the state of its present node."""

    last_pivot: int  # The present node gives up on its relaxation here.
    bid: int  # The branching that led to it, or -1.
    accepted: bool
    value: float
    parent_objective: float
    top_bound: float  # The bound of a root that is known to need a large tree, or else infinite.
    bound_only: bool  # Stop before the first branching.
    plain: bool  # The relaxation gives a bound, and nothing else.
    n_certified: int  # See the invariants.
    stepwise: bool  # Stop after the branching of a certified level.
    thinned: bool  # The cascade has just rejected some of the present node's bids.
    bounded: bool  # The present node's relaxation is solved as far as it will be.


@by_reference
class SearchState(NamedTuple):
    """What the search keeps for each level of its path."""

    progress: Progress
    branching: Branching
    frames: Floats
    pricings: Floats
    frame_starts: Longs
    level_value: Floats
    level_objective: Floats
    sold: Flags
    chosen: Ints
    cascade: Cascade


def new_search(lp: Tableau, trail: Trail) -> SearchState:
    levels = len(trail.accepted) + 1
    return SearchState(
        progress=Progress.new(),
        branching=new_branching(len(lp.columns), len(lp.basic)),
        frames=aligned(0, np.float64),
        pricings=np.empty(0),
        frame_starts=np.zeros(levels, np.int64),
        level_value=np.zeros(levels),
        level_objective=np.zeros(levels),
        sold=np.zeros(lp.problem.n_goods, np.bool_),
        chosen=np.zeros(levels, np.int32),
        cascade=no_cascade(),
    )


@inline
def pivot_allowance(lp: Tableau) -> int:
    return 1000 + 30 * lp.at.capacity + lp.at.n_live // 4


@kernel
def search(lp: Tableau, state: SearchState, trail: Trail, meter: Meter) -> None:
    at, progress = trail.at, state.progress
    while not at.done:
        began = meter.used[0]
        if at.bound > at.cutoff and not progress.bounded:
            progress.bounded = _bound_node(lp, state, trail, meter)
            if at.depth < progress.n_certified:
                _keep_prices(lp, state, at.depth)
            if not progress.bounded:
                return
        if at.bound <= at.cutoff or lp.at.n_live == 0:
            at.prunes += 1
            _step_back(lp, state, trail, meter)
        elif progress.bound_only:
            return
        elif not (_thin_out(lp, state, trail, meter) or _branch(lp, state, trail, meter)):
            at.cramped = True
            return
        count_host_work(state.cascade, meter.used[0] - began)
        at.nodes += 1
        if exhausted(meter) or (progress.stepwise and at.given < at.depth <= progress.n_certified):
            return


@helper
def _thin_out(lp: Tableau, state: SearchState, trail: Trail, meter: Meter) -> bool:
    """Whether the cascade has rejected any bid, so that the node needs a new bound.

    The search branches between any two such turns, since other agents may be waiting for a node.
    """
    at, progress, cascade = trail.at, state.progress, state.cascade
    watched = progress.stepwise and at.depth < progress.n_certified
    if progress.thinned or watched or not expected_work(cascade, trail):
        return False
    begin_list(cascade)
    for column, bid in enumerate(lp.columns[: lp.at.n_columns]):
        if bid >= 0:  # To reject it helps less, the more of the gap its reduced cost takes up.
            cost = lp.reduced[column] * lp.at.scale if lp.side[column] > 0 else 0.0
            list_bid(cascade, bid, max(1 - cost / (at.bound - at.cutoff), 0.0) ** 2)
    spend(meter, 3 * lp.at.n_columns)
    before = at.n_rejected
    reject_large_bids(cascade, trail, lp.at.n_live, meter)
    if at.n_rejected == before:
        return False
    for bid in trail.rejected[before : at.n_rejected]:
        kill(lp, bid)
    progress.n_certified = min(progress.n_certified, at.depth)
    _enter(lp, state, at.depth, -1, False, meter)
    progress.thinned = True
    return True


@inline
def _keep_prices(lp: Tableau, state: SearchState, level: int) -> None:
    for good in range(lp.problem.n_goods):
        state.pricings[level * lp.problem.n_goods + good] = lp.by_good[good]


@helper
def _bound_node(lp: Tableau, state: SearchState, trail: Trail, meter: Meter) -> bool:
    """Lower `at.bound` by the prices that this leaves in `by_good`. False if the meter ran out."""
    at, progress = trail.at, state.progress
    target, inherited = (at.cutoff - at.revenue) / lp.at.scale, at.bound
    while True:
        status = optimise(lp, target, progress.last_pivot, False, meter)
        bound = at.revenue + safe_bound(lp, meter)
        at.bound = min(inherited, bound)
        if status == PAUSED:
            if at.given < at.depth < progress.n_certified:
                at.bound = inherited  # Its prices will be overwritten before the board sees them.
            return False
        if at.bound <= at.cutoff:
            break
        if status == BELOW_TARGET:
            target = -np.inf
            continue
        if progress.plain:
            record(trail, state.chosen[:0], at.revenue)
        else:
            _round(lp, state, trail, meter)
        if at.cutoff < at.bound < at.cutoff * (1 + POLISH_WITHIN) and lp.at.noise:
            lp.at.noise = 0.0  # Only the perturbation may be keeping this node open.
            compute_prices(lp, meter)
            continue
        if not progress.plain:
            _fix_by_reduced_price(lp, at.cutoff - bound * (1 + ROUNDING))
        break
    if holds_witness(trail):
        for bid in awaited(trail):
            if lp.column_of[bid] < 0:
                cut_off(trail, at.bound, bid)
    if progress.bid >= 0:
        before, after = progress.parent_objective, lp.at.objective + at.revenue / lp.at.scale
        observe(state.branching, progress.bid, progress.accepted, progress.value, before, after)
        progress.bid = -1
    return True


@inline
def _fix_by_reduced_price(lp: Tableau, least: float) -> None:
    for column in range(lp.at.n_columns):
        bid = lp.columns[column]
        if lp.side[column] > 0 and lp.problem.prices[bid] - lp.row[column] < least < 0:
            kill(lp, bid)


@helper
def _round(lp: Tableau, state: SearchState, trail: Trail, meter: Meter) -> None:
    """Take bids greedily by value in the relaxation, and then any that still fit."""
    order, values, count = state.branching.bids, state.branching.values, 0
    for position in range(lp.at.n_basic):
        bid, value = lp.basic[position], lp.value[position]
        if value > FRACTIONAL and lp.column_of[bid] >= 0:
            place = count
            while place > 0 and values[place - 1] < value:
                order[place], values[place] = order[place - 1], values[place - 1]
                place -= 1
            order[place], values[place] = bid, value
            count += 1
    n_chosen, revenue = 0, trail.at.revenue
    n_columns = lp.at.n_columns
    for turn in range(2 * n_columns + count):
        if turn < n_columns:
            bid = lp.columns[turn] if lp.side[turn] < 0 else -1
        elif turn < n_columns + count:
            bid = order[turn - n_columns]
        else:
            bid = lp.columns[2 * n_columns + count - 1 - turn]
        if bid >= 0 and not touches(lp.problem, bid, state.sold):
            mark(lp.problem, bid, state.sold, True)
            state.chosen[n_chosen] = bid
            n_chosen += 1
            revenue += lp.problem.prices[bid]
    for bid in state.chosen[:n_chosen]:
        mark(lp.problem, bid, state.sold, False)
    record(trail, state.chosen[:n_chosen], revenue)
    spend(meter, 6 * n_columns + count * (10 + count // 4))


@helper
def _drop_settled_bids(lp: Tableau, meter: Meter) -> None:
    """A dead basic bid whose row of the inverse is zero can never move again."""
    at = lp.at
    for position in range(at.n_basic - 1, -1, -1):
        if lp.upper[position] == 0 and at.n_basic > at.n_slots:
            norm = 0.0
            for slot in range(at.n_slots):
                norm += lp.inverse[slot * at.stride + position] ** 2
            spend(meter, at.n_slots)
            if norm < 1e-18:
                lp.position_of[lp.basic[position]] = -1
                drop_position(lp, position)


@helper
def _branch(lp: Tableau, state: SearchState, trail: Trail, meter: Meter) -> bool:
    at, decision, level = trail.at, state.branching.decision, trail.at.depth
    _drop_settled_bids(lp, meter)
    if lp.at.n_live < 0.8 * lp.at.n_columns:
        drop_dead_columns(lp, meter)
    if level == at.given:
        state.frame_starts[level] = 0
    state.frame_starts[level + 1] = state.frame_starts[level] + frame_size(lp)
    if state.frame_starts[level + 1] > len(state.frames):
        return False
    frame = state.frames[state.frame_starts[level] :]
    save(lp, frame, meter)
    if level == 0 and at.n_one_of >= 0:
        wanted = _next_wanted(lp, trail)
        if wanted < 0:
            at.bound = -np.inf
            return True
        decide_on(lp, state.branching, wanted, 0.0)
    elif state.progress.plain:
        decide_on(lp, state.branching, first_live_bid(lp, state.branching.bias), 0.5)
        spend(meter, 2 * lp.at.n_columns)
    else:
        decision.thorough = at.bound - at.cutoff > TOP * (state.progress.top_bound - at.cutoff)
        choose(lp, state.branching, frame, at.cutoff - at.revenue, meter)
    if level < state.progress.n_certified:
        decision.accept_bound = decision.reject_bound = np.inf
    bid, before = decision.bid, at.revenue
    state.level_value[level] = decision.value
    state.level_objective[level] = lp.at.objective + before / lp.at.scale
    share = accept_share(decision, 1 - at.cutoff / at.bound)
    descend(trail, bid, lp.problem.prices[bid], share, before + decision.reject_bound)
    at.bound = min(at.bound, before + decision.accept_bound)
    if at.bound > at.cutoff:
        sell(lp, bid, meter)
        _enter(lp, state, level, bid, True, meter)
    return True


@inline
def _next_wanted(lp: Tableau, trail: Trail) -> int:
    for bid in trail.one_of[: trail.at.n_one_of]:
        if lp.column_of[bid] >= 0:
            return int(bid)
    return -1


@helper
def _step_back(lp: Tableau, state: SearchState, trail: Trail, meter: Meter) -> None:
    at = trail.at
    bid = backtrack(trail)
    if bid >= 0:
        state.progress.n_certified = min(state.progress.n_certified, at.depth)
    if bid >= 0 and at.bound > at.cutoff:
        restore(lp, state.frames[state.frame_starts[at.depth] :], meter)
        kill(lp, bid)
        _enter(lp, state, at.depth, bid, False, meter)


@helper
def _enter(
    lp: Tableau, state: SearchState, level: int, bid: int, accepted: bool, meter: Meter
) -> None:
    if lp.at.n_live < 0.8 * lp.at.n_columns:
        drop_dead_columns(lp, meter)
    compute_values(lp, meter)
    progress = state.progress
    progress.bid, progress.accepted, progress.value = bid, accepted, state.level_value[level]
    progress.parent_objective = state.level_objective[level]
    progress.last_pivot, progress.bounded = lp.at.pivots + pivot_allowance(lp), False
    progress.thinned = False


@kernel
def open_node(
    lp: Tableau, state: SearchState, frame: Floats, accepted: Ints, live: Flags, meter: Meter
) -> None:
    """Go from an ancestor's frame to a node: its accepted bids, and those that are still `live`."""
    lp.at.packing, lp.at.long_steps = int(frame[4]), False  # It is about to be packed anyway.
    restore(lp, frame, meter)
    for bid in accepted:
        sell(lp, bid, meter)
    for bid in range(len(live)):
        if not live[bid]:
            kill(lp, bid)
    drop_dead_columns(lp, meter)
    _enter(lp, state, 0, -1, False, meter)


@kernel
def save_node(lp: Tableau, frame: Floats, meter: Meter) -> int:
    """Returns the size of the frame, and saves it only if it fits."""
    if frame_size(lp) <= len(frame):
        save(lp, frame, meter)
    return frame_size(lp)


@kernel
def open_root(lp: Tableau, state: SearchState, basic: Ints, tight: Ints, meter: Meter) -> None:
    """Start a fresh tableau from a guess at the basis, which may be empty."""
    at = lp.at
    at.n_columns, at.noise, at.long_steps = len(lp.columns), NOISE, True
    at.first_slot = whole_lanes(at.n_columns)
    drop_dead_columns(lp, meter)
    at.n_basic = min(len(basic), at.capacity)
    for position in range(at.n_basic):
        lp.basic[position] = basic[position]
    for good in tight:
        lp.slot_of[good] = 0
    rebuild(lp, meter)
    _enter(lp, state, 0, -1, False, meter)
