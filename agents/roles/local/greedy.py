"""Lehmann's greedy allocation for several weightings: the greedy-N of Fukuta and Ito."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from bidboard.agents.roles.contract import Features, Job, Role, Turn
from bidboard.agents.roles.engines import BOTH_MODELS
from bidboard.agents.roles.local.packing import pack, weighted_scores
from bidboard.blackboard.report import Outcome, Report
from bidboard.market.arrays import Ints
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids

THREE = (0.5, 0.0, 1.0)
BIDS_PER_JOB = 60_000


def _weightings(given: Any) -> tuple[float, ...]:
    given = given.tolist() if isinstance(given, np.ndarray) else given
    if not (listed := tuple(given) if isinstance(given, list | tuple) else (given,)):
        raise InputError("weightings must list at least one number")
    for weighting in listed:
        check_number("each of the weightings", weighting, 0, 1e300)
    return listed


@attrs.define(kw_only=True, eq=False, slots=False)
class Weighted(Role):
    """The finders `greedy`, `ghc` and `bhc` start from greedy allocations, and share this parameter.

    Attributes:
        weightings: Each c for which bids are taken in order of price / size^c. The agents share them
            out. `ghc:0.7` is short for one weighting, and `ghc-11` for eleven from 0 to 1.
    """

    interchangeable = True

    weightings: tuple[float, ...] = attrs.field(default=THREE, converter=_weightings)


class Greedy(Weighted):
    """`greedy` finds Lehmann's greedy allocation for each of its `weightings`.

    With several units, a bid's size adds up its share of each good's supply.
    """

    auction_models = BOTH_MODELS
    trusted = True
    _mine: Sequence[float] = ()

    def first_guess(self, features: Features) -> float:
        return 0.02 + 1e-7 * features.bids

    def ready(self, turn: Turn) -> bool:
        if turn.mending:
            return False  # The board began with a greedy allocation, and a better one.
        return not turn.board.notes.get(Greedy, frozenset()).issuperset(self.weightings)

    def claim(self, turn: Turn) -> Job:
        taken = turn.board.notes.setdefault(Greedy, set())
        count = min(max(BIDS_PER_JOB // len(turn.board.problem.prices), 1), len(THREE))
        self._mine = [weighting for weighting in self.weightings if weighting not in taken][:count]
        taken.update(self._mine)
        return Job(_allocate, (self._mine,))

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        if outcome is None:  # Another job must make up for it.
            turn.board.notes.get(Greedy, set()).difference_update(self._mine)


def best_greedy(
    problem: Problem, meter: Meter, bids: Ints, weightings: Sequence[float] = THREE
) -> Ints:
    found = (pack(problem, meter, bids, weighted_scores(problem, bids, c)) for c in weightings)
    return max(found, key=lambda winners: float(problem.prices[winners].sum()))


def _allocate(problem: Problem, meter: Meter, weightings: Sequence[float]) -> Report:
    meter.spend(200_000 * len(weightings))  # A small auction's time goes to numpy's calls.
    return Report(winners=best_greedy(problem, meter, all_bids(problem), weightings))
