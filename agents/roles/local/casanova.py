"""Casanova, by Hoos and Boutilier: our reading of its published description.

From the empty allocation, each step lets one losing bid in and evicts its rivals. With probability
`WALK` the bid is a random one. Otherwise bids are ranked by gain per good, and the best is taken
if it has waited at least as long as the second; if not, the second is taken with probability
`NOVELTY`. The two probabilities and the length of a try are those that Fukuta and Ito used.

Invariant: `gains[bid]` is the bid's price less that of the winners it conflicts with.
"""

from typing import NamedTuple

import numpy as np

from bidboard.agents.roles.contract import Job, Turn
from bidboard.agents.roles.local.moves import Packing, insert, is_winner, new_packing, winners_of
from bidboard.agents.roles.patience import PatientRole
from bidboard.blackboard.report import Report
from bidboard.market.arrays import Floats, Ints, Longs
from bidboard.market.jit import Record, by_reference, helper, inline, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.jit.rng import RandomState, below, new_random_state, uniform
from bidboard.market.problem import Problem, bids_for, bundle

WALK = 0.15
NOVELTY = 0.5
STEPS_PER_BID = 10


class Steps(Record):
    """The counts of one try, and its best revenue."""

    taken: int
    visits: int
    best_revenue: float


@by_reference
class Try(NamedTuple):
    """One try of the search, with each bid's score and age."""

    at: Steps
    gains: Floats
    per_good: Floats
    last_taken: Longs
    last_visit: Longs
    best: Ints


class Casanova(PatientRole):
    """`casanova` is a finder: our reading of the stochastic local search of Hoos and Boutilier."""

    trusted = True
    _try: Try | None = None

    def claim(self, turn: Turn) -> Job:
        return Job(self._run, (new_random_state(turn.rng),))

    def _run(self, problem: Problem, meter: Meter, random: RandomState) -> Report:
        n_bids = len(problem.prices)
        if self._try is None or self._try.at.taken >= STEPS_PER_BID * n_bids:
            self._packing, self._names = new_packing(problem, 1.0, meter)
            self._packing.owner[:], self._packing.at.revenue = -1, 0.0
            self._try = Try(
                at=Steps.new(),
                gains=self._packing.problem.prices.copy(),
                per_good=1 / self._packing.problem.sizes,
                last_taken=np.zeros(n_bids, np.int64),
                last_visit=np.zeros(n_bids, np.int64),
                best=self._packing.owner.copy(),
            )
        _walk(self._packing, self._try, random, meter)
        return Report(winners=winners_of(self._try.best, self._names))


@inline
def _choose(packing: Packing, state: Try, random: RandomState) -> int:
    if uniform(random) < WALK:
        return below(random, len(state.gains))
    first = second = 0
    first_score = second_score = -np.inf
    for bid in range(len(state.gains)):
        score = state.gains[bid] * state.per_good[bid]
        if score > second_score and not is_winner(packing, bid):
            if score > first_score:
                second, second_score, first, first_score = first, first_score, bid, score
            else:
                second, second_score = bid, score
    older = state.last_taken[first] <= state.last_taken[second]
    return first if older or uniform(random) >= NOVELTY else second


@helper
def _update_gains(packing: Packing, state: Try, meter: Meter) -> None:
    for change in packing.journal[: packing.at.n_changes]:
        bid = change if change >= 0 else ~change
        shift = -packing.problem.prices[bid] if change >= 0 else packing.problem.prices[bid]
        state.at.visits += 1
        for good in bundle(packing.problem, bid):
            rivals = bids_for(packing.demand, good)
            for rival in rivals:
                if state.last_visit[rival] != state.at.visits:
                    state.last_visit[rival] = state.at.visits
                    state.gains[rival] += shift
            spend(meter, 3 * len(rivals))


@kernel
def _walk(packing: Packing, state: Try, random: RandomState, meter: Meter) -> None:
    at = state.at
    while at.taken < STEPS_PER_BID * len(state.gains) and not exhausted(meter):
        at.taken += 1
        bid = _choose(packing, state, random)
        spend(meter, 40 + len(state.gains))
        if is_winner(packing, bid):
            continue
        insert(packing, bid)
        _update_gains(packing, state, meter)
        state.last_taken[bid] = at.taken
        if packing.at.revenue > at.best_revenue:
            at.best_revenue = packing.at.revenue
            for good in range(len(state.best)):
                state.best[good] = packing.owner[good]
