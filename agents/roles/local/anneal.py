"""Simulated annealing over the moves of `moves`: section 3.3 of Fukuta and Ito.

The paper gives no schedule. Ours cools in a straight line to zero, then starts again from the
incumbent with twice as many moves, so that it suits any deadline. Once the board has prices, it
keeps to the bids that they favour, and takes its temperature from the gap.
"""

import functools

import numpy as np

from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.favoured import CoreInput, guess_for_a_finder
from bidboard.agents.roles.local.moves import (
    Packing,
    favoured_packing,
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
    """The temperature and the moves that are left of one cooling."""

    heat: float
    length: int
    left: int
    best_revenue: float


class Anneal(PatientRole):
    """`sa` is a finder that anneals over the moves of hill climbing, after Fukuta and Ito.

    The cooling schedule is our own. On a board with good prices, it starts from the incumbent and
    keeps to the core.
    """

    trusted = True
    _known: CoreInput | None = None

    @functools.cached_property
    def _schedule(self) -> Schedule:
        return Schedule.new()

    def first_guess(self, features: Features) -> float:
        # `core`, `exact` and `tabu` usually gain more, so its guess is worse than theirs.
        return 20 * guess_for_a_finder(features)

    def claim(self, turn: Turn) -> Job:
        board = turn.board
        return Job(self._run, (board.winners, CoreInput.of(board), new_random_state(turn.rng)))

    def _run(
        self,
        problem: Problem,
        meter: Meter,
        incumbent: Ints,
        known: CoreInput | None,
        random: RandomState,
    ) -> Report:
        at, used = self._schedule, self._known
        if known is not None and (used is None or used.outdated_by(known)):
            at.length = at.left = 0
        if at.left == 0:
            self._heat_up(problem, meter, incumbent, known)
        _anneal(self._packing, at, self._best, random, meter)
        return Report(winners=winners_of(self._best, self._names))

    def _heat_up(
        self, problem: Problem, meter: Meter, incumbent: Ints, known: CoreInput | None
    ) -> None:
        at, self._known = self._schedule, known
        if known is None:
            self._packing, self._names = new_packing(problem, 0.5, meter, incumbent)
        else:
            self._packing, self._names = favoured_packing(problem, known, meter)
        self._best = self._packing.owner.copy()
        at.best_revenue = self._packing.at.revenue
        at.heat = HEAT * at.best_revenue / len(winners_of(self._best, self._names))
        if known is not None:
            at.heat = min(2 * at.heat, known.loss)
        at.length = at.left = max(2 * int(at.length), 4 * len(self._names), 4000)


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
