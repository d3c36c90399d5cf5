"""The depth-first search that a bound and a branching rule make, in plain Python or in numba.

Invariants:
- `blocks[bid]` counts the reasons why a bid is out: one per good that it shares with a bid on the
  trail, and one if it is rejected or was out when the search began.
- Between steps the search stands at a node that needs a bound. Its bids are `free[:at.n_free]`, and
  `path[:at.n_accepted]`, which begins with those that the search was given.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import attrs
import numba
import numpy as np

from bidboard.agents.roles.local.packing import ranked, weighted_scores
from bidboard.agents.roles.search.searcher import Searcher, SearchNode, SearchTask
from bidboard.agents.roles.search.trail import (
    Trail,
    awaited,
    backtrack,
    cut_off,
    descend,
    holds_witness,
    new_trail,
    record,
)
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import Ints
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.jit.structs import numba_type
from bidboard.market.problem import (
    Demand,
    Problem,
    all_bids,
    bids_for,
    bundle,
    demand_of,
    numbers,
)

PYTHON_WORK = 20_000  # For each node: the calls between Python and the kernel.

Rule = Callable[[Problem, SearchNode, Meter], Any]


class Counts(Record):
    """How many bids the search was given as accepted, and how many the present node has."""

    n_given: int
    n_accepted: int
    n_free: int
    work: int  # For each node, besides a pass over its bundles.


@by_reference
class State(NamedTuple):
    """The bids of the present node. `order` lists those that were free at first, best first."""

    at: Counts
    problem: Problem
    demand: Demand
    order: Ints
    blocks: Ints
    path: Ints
    free: Ints


class RuleSearcher(Searcher):
    """The searcher of a `Search` that has no kernel. With no `branch`, it takes the first free bid."""

    def __init__(self, bound: Rule, branch: Rule | None) -> None:
        super().__init__()
        self._rules = _unbound(bound), _unbound(branch) if branch else None
        self._compiled = all(numba.extending.is_jitted(rule) for rule in self._rules if rule)
        self._demand: Demand | None = None
        if self._compiled:
            _compiled_loop(*self._rules)

    def _open(
        self, problem: Problem, meter: Meter, task: SearchTask, subproblem: Subproblem
    ) -> None:
        bids, given = all_bids(problem), subproblem.accepted
        if self._demand is None:
            self._demand = demand_of(problem, bids)
            self.trail = new_trail(len(bids), problem.n_goods)
        live = candidates(problem, task.alive, subproblem)
        order = ranked(numbers(live), weighted_scores(problem, numbers(live), 0.5))
        at, path = Counts.new(), np.append(given, self.trail.accepted)
        at.n_given, at.work = len(given), 50 if self._compiled else PYTHON_WORK
        blocks = (~live).astype(np.int32)
        self._state = State(at, problem, self._demand, order, blocks, path, order.copy())
        self._begin(problem, attrs.evolve(subproblem, one_of=None), self.trail, bids)
        meter.spend(50_000 + 100 * len(order) + 3 * len(problem.goods))

    def _advance(self, meter: Meter, task: SearchTask) -> None:
        if task.subproblem is not None:
            step(self._state, self.trail, np.inf, -1, meter)
        loop = _compiled_loop(*self._rules) if self._compiled else _loop(step, *self._rules)
        loop(self._state.problem, self._state, self.trail, meter)


def _unbound(rule: Rule) -> Rule:
    """A compiled function in a class body becomes a method, but can take no `self`."""
    function: Any = getattr(rule, "__func__", None)
    if not numba.extending.is_jitted(function):
        return rule
    if len(inspect.signature(function.py_func).parameters) != 3:
        raise TypeError(f"a compiled {function.__name__} takes (problem, node, meter), and no self")
    return cast(Rule, function)


def _first_free(problem: Problem, node: SearchNode, meter: Meter) -> Any:
    return node.free[0]


def _loop(step: Callable[..., None], bound: Rule, branch: Rule | None) -> Callable[..., None]:
    """The same source serves Python and numba."""
    pick = branch or _first_free

    def loop(problem: Problem, state: State, trail: Trail, meter: Meter) -> None:
        at, counts = trail.at, state.at
        while not at.done:
            accepted, free = state.path[: counts.n_accepted], state.free[: counts.n_free]
            node = SearchNode(accepted, free, at.revenue, at.cutoff)
            most = bound(problem, node, meter)
            if most is None or not (most <= 0 or most >= node.revenue * (1 - 1e-9)):
                raise ValueError("a bound must be a number that includes node.revenue")
            bid = pick(problem, node, meter) if most > node.cutoff else free[0]
            if bid is None or not 0 <= bid < len(state.blocks) or state.blocks[int(bid)]:
                raise ValueError("branch must return one of the bids in node.free")
            step(state, trail, float(most), int(bid), meter)
            if meter.used[0] >= meter.budget or meter.stop[0]:
                return

    return loop


@functools.cache
def _compiled_loop(bound: Rule, branch: Rule | None) -> Callable[..., None]:
    signature = tuple(map(numba_type, (Problem, State, Trail, Meter)))
    loop = _loop(_step, bound, branch or numba.njit(_first_free))
    compiled: Callable[..., None] = numba.njit(signature, nogil=True)(loop)
    return compiled


@kernel
def step(state: State, trail: Trail, bound: float, bid: int, meter: Meter) -> None:
    _step(state, trail, bound, bid, meter)


@helper
def _step(state: State, trail: Trail, bound: float, bid: int, meter: Meter) -> None:
    """Close the present node or accept the bid, unless that is -1. Go on to a node that needs a bound."""
    at = trail.at
    at.bound = min(at.bound, bound)
    if bid >= 0 and at.bound > at.cutoff:
        rivals = 0  # Without a better guess, those for one good are taken to weigh the same.
        for rival in bids_for(state.demand, bundle(state.problem, bid)[0]):
            rivals += state.blocks[rival] == 0
        state.path[state.at.n_given + at.depth] = bid
        descend(trail, bid, state.problem.prices[bid], 1 / (rivals + 1), at.bound)
        _block_rivals(state, bid, 1, meter)
    elif bid >= 0:
        _step_back(state, trail, meter)
    while not at.done:
        at.nodes += 1
        record(trail, trail.best[:0], at.revenue)
        if holds_witness(trail):
            for awaited_bid in awaited(trail):
                if state.blocks[awaited_bid]:
                    cut_off(trail, at.bound, awaited_bid)
        if at.bound > at.cutoff and _list_free(state, meter):
            state.at.n_accepted = state.at.n_given + at.depth
            return
        _step_back(state, trail, meter)


@inline
def _list_free(state: State, meter: Meter) -> int:
    count = edges = 0
    for bid in state.order:
        if not state.blocks[bid]:
            state.free[count] = bid
            count += 1
            edges += len(bundle(state.problem, bid))
    state.at.n_free = count
    spend(meter, 20 + len(state.order) + 2 * edges + state.at.work * (count > 0))
    return count


@inline
def _block_rivals(state: State, bid: int, change: int, meter: Meter) -> None:
    for good in bundle(state.problem, bid):
        rivals = bids_for(state.demand, good)
        for rival in rivals:
            state.blocks[rival] += change
        spend(meter, 8 + 3 * len(rivals) // 2)


@helper
def _step_back(state: State, trail: Trail, meter: Meter) -> None:
    at = trail.at
    at.prunes += 1
    if at.depth > at.given:
        for position in range(trail.rejected_before[at.depth - 1], at.n_rejected):
            state.blocks[trail.rejected[position]] -= 1
    bid = backtrack(trail)
    if bid >= 0:
        _block_rivals(state, bid, -1, meter)
        state.blocks[bid] += 1
