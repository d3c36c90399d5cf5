"""The approximation of Zurel and Nisan: our reading of its published description.

The first phase solves the relaxation roughly, by multiplicative updates. The bid that offers most
for what its goods cost gets a unit of value, and its goods' prices rise by `EPSILON`, until some
good has been used enough. The second phase ranks bids by price over the cost of their goods, and
allocates greedily. It then climbs: a losing bid moves to the front of the order whenever the
greedy allocation is the better for it. `EPSILON` is the value that Fukuta and Ito used.
"""

import math
from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.contract import Job, Role, Turn
from bidboard.agents.roles.local.packing import ranked
from bidboard.blackboard.report import Report
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.jit import Record, by_reference, helper, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.problem import (
    Problem,
    all_bids,
    bundle,
    bundle_cost,
    mark,
    price_bound,
    touches,
)

EPSILON = 0.2


class Phase(Record):
    """How far the pricing, or the climb after it, has come."""

    threshold: float  # Bids that offer this much per unit of cost are served in the present sweep.
    next_threshold: float
    last_price: float
    next: int
    priced: bool
    revenue: float
    n_winners: int
    unchanged: int


@by_reference
class State(NamedTuple):
    """The good prices, the order of the bids, and the allocation that it gives."""

    at: Phase
    prices: Floats
    order: Ints
    sold: Flags
    winners: Ints
    trial: Ints


class Zurel(Role):
    """`zurel` is a finder: our reading of the approximation of Zurel and Nisan.

    It makes one run on each board, which the first agent takes.
    """

    trusted = interchangeable = True
    _state: State | None = None

    def ready(self, turn: Turn) -> bool:
        if turn.board.notes.get(Zurel, turn.agent) != turn.agent:
            return False
        return self._state is None or self._state.at.unchanged < len(self._state.order)

    def claim(self, turn: Turn) -> Job:
        turn.board.notes[Zurel] = turn.agent
        return Job(self._run)

    def _run(self, problem: Problem, meter: Meter) -> Report:
        state = self._state = self._state or _new_state(problem)
        if not state.at.priced:
            _raise_prices(problem, state, meter)
            if not state.at.priced:
                return Report()
            bids = all_bids(problem)
            prices = state.prices * state.at.threshold
            _, reduced = price_bound(problem, bids, prices)
            state.order[:] = ranked(bids, problem.prices / (problem.prices - reduced))
            state.at.next = 0
            meter.spend(120 * len(bids))
        _reorder(problem, state, meter)
        return Report(winners=state.winners[: state.at.n_winners].copy())


def _new_state(problem: Problem) -> State:
    at = Phase.new()
    at.threshold = float((problem.prices / np.diff(problem.starts)).max())
    at.last_price = math.exp(math.log(problem.n_goods + 1) / EPSILON)
    by_good = np.zeros(problem.n_goods, np.int32)
    sold = np.zeros(problem.n_goods, np.bool_)
    return State(at, np.ones(problem.n_goods), all_bids(problem), sold, by_good, by_good.copy())


@kernel
def _raise_prices(problem: Problem, state: State, meter: Meter) -> None:
    at = state.at
    while not at.priced and not exhausted(meter):
        offer = problem.prices[at.next] / bundle_cost(problem, at.next, state.prices)
        goods = bundle(problem, at.next)
        spend(meter, 8 + len(goods))
        if offer >= at.threshold / (1 + EPSILON):
            for good in goods:
                state.prices[good] *= 1 + EPSILON
                at.priced |= state.prices[good] > at.last_price
            continue
        at.next_threshold = max(at.next_threshold, offer)
        at.next += 1
        if at.next == len(state.order):
            at.next, at.threshold, at.next_threshold = 0, at.next_threshold, 0.0


@helper
def _greedy_after(problem: Problem, state: State, first: int) -> tuple[float, int]:
    mark(problem, first, state.sold, True)
    revenue, count, state.trial[0] = problem.prices[first], 1, first
    for bid in state.order:
        if not touches(problem, bid, state.sold):
            mark(problem, bid, state.sold, True)
            state.trial[count] = bid
            revenue, count = revenue + problem.prices[bid], count + 1
    for bid in state.trial[:count]:
        mark(problem, bid, state.sold, False)
    return float(revenue), count


@kernel
def _reorder(problem: Problem, state: State, meter: Meter) -> None:
    at, order = state.at, state.order
    while at.unchanged < len(order):
        bid = order[at.next]
        revenue, count = _greedy_after(problem, state, bid)
        spend(meter, 5 * len(order))
        at.unchanged += 1
        if revenue > at.revenue * (1 + 1e-12):
            at.revenue, at.n_winners, at.unchanged = revenue, count, 0
            for index in range(count):
                state.winners[index] = state.trial[index]
            for place in range(at.next, 0, -1):
                order[place] = order[place - 1]
            order[0] = bid
        at.next = (at.next + 1) % len(order)
        if exhausted(meter):
            return
