"""A role for each way of searching the core."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.core.methods import AnnealedCore, ExactCore, Neighbourhoods
from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.priced import PricedFinder
from bidboard.blackboard.report import Report
from bidboard.market.arrays import Floats
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem

MANY_GOODS = 1200  # With more priced goods, even a core is too large to search whole.


class _Method(Protocol):
    def run(self, problem: Problem, meter: Meter, known: CoreInput) -> Report: ...


class _CoreRole(PricedFinder):
    make_method: Callable[[np.random.Generator], _Method]
    _method: _Method | None = None

    def priced_job(self, turn: Turn, known: CoreInput) -> Job:
        # Jobs draw from the method's generator, and only one runs at a time.
        self._method = self._method or self.make_method(turn.rng.spawn(1)[0])
        return Job(self._method.run, (known,), turn.board.tree.root)


class Core(_CoreRole):
    make_method = Neighbourhoods


class _WholeCoreRole(_CoreRole):
    def ready(self, turn: Turn) -> bool:
        return _few_goods(turn.board.prices) and super().ready(turn)


class Exact(_WholeCoreRole):
    make_method = ExactCore


class Tabu(_WholeCoreRole):
    make_method = AnnealedCore

    def first_guess(self, features: Features) -> float:
        """It gets going sooner than the exact methods."""
        return 0.7 * super().first_guess(features)


class _InTurn:
    def __init__(self, rng: np.random.Generator) -> None:
        methods = ExactCore(rng), AnnealedCore(rng), Neighbourhoods(rng)
        self._work: dict[_Method, int] = dict.fromkeys(methods, 0)
        self._for_any_size = methods[-1]

    def run(self, problem: Problem, meter: Meter, known: CoreInput) -> Report:
        least = min(self._work, key=self._work.__getitem__)
        method = least if _few_goods(known.prices) else self._for_any_size
        report = method.run(problem, meter, known)
        self._work[method] += int(meter.used[0])
        return report


class CoreAlone(_CoreRole):
    """`core` in a team with neither `exact` nor `tabu`. It gives all three methods equal work."""

    make_method = _InTurn


def _few_goods(prices: Floats | None) -> bool:
    return (
        prices is None or len(prices) <= MANY_GOODS or bool(np.count_nonzero(prices) <= MANY_GOODS)
    )
