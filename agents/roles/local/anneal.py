"""Simulated annealing over the moves of `moves`: section 3.3 of Fukuta and Ito.

The paper gives no schedule. Ours cools in a straight line to zero, then starts again from the
incumbent with twice as many moves, so that it suits any deadline.
"""

import numpy as np

from bidboard.agents.roles.contract import Job, Turn
from bidboard.agents.roles.local.moves import (
    Packing,
    is_winner,
    move,
    new_packing,
    undo,
    winners_of,
)
from bidboard.agents.roles.patience import PatientRole
from bidboard.blackboard.report import Report
from bidboard.market.arrays import Ints
from bidboard.market.jit import Record, kernel
from bidboard.market.jit.meter import Meter, exhausted, spend
from bidboard.market.jit.rng import RandomState, below, new_random_state, uniform
from bidboard.market.problem import Problem

HEAT = 0.05  # The first temperature, as a share of the mean winning bid.


class Schedule(Record):
    heat: float
    length: int
    left: int
    best_revenue: float


class Anneal(PatientRole):
    def __init__(self) -> None:
        self._schedule = Schedule.new()

    def job(self, turn: Turn) -> Job:
        return Job(self._run, (turn.board.winners, new_random_state(turn.rng)))

    def _run(self, problem: Problem, meter: Meter, incumbent: Ints, random: RandomState) -> Report:
        at = self._schedule
        if at.left == 0:
            self._packing, self._names = new_packing(problem, 0.5, meter, incumbent)
            self._best = self._packing.owner.copy()
            at.best_revenue = self._packing.at.revenue
            at.heat = HEAT * at.best_revenue / len(winners_of(self._best, self._names))
            at.length = at.left = max(2 * int(at.length), 4 * len(problem.prices), 4000)
        _anneal(self._packing, at, self._best, random, meter)
        return Report(winners=winners_of(self._best, self._names))


@kernel
def _anneal(packing: Packing, at: Schedule, best: Ints, random: RandomState, meter: Meter) -> None:
    while at.left > 0 and not exhausted(meter):
        at.left -= 1
        bid = below(random, len(packing.problem.prices))
        spend(meter, 20)
        if is_winner(packing, bid):
            continue
        if move(packing, bid, meter) < at.heat * at.left / at.length * np.log(uniform(random)):
            undo(packing)
        elif packing.at.revenue > at.best_revenue:
            at.best_revenue = packing.at.revenue
            for good in range(len(best)):
                best[good] = packing.owner[good]
