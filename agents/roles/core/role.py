"""A role for each way of searching the core. On a board without prices, it first works some out."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from bidboard.agents.roles.ad3.job import bound_node
from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.core.methods import AnnealedCore, ExactCore, Neighbourhoods
from bidboard.agents.roles.favoured import CoreInput, guess_for_a_finder
from bidboard.agents.roles.patience import PatientRole
from bidboard.blackboard.report import Report
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import Floats
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem

MANY_GOODS = 1200  # With more priced goods, even a core is too large to search whole.


class _Method(Protocol):
    def run(self, problem: Problem, meter: Meter, known: CoreInput) -> Report: ...


class _CoreRole(PatientRole):
    make_method: Callable[[np.random.Generator], _Method]
    _method: _Method | None = None

    def first_guess(self, features: Features) -> float:
        return guess_for_a_finder(features)

    def ready(self, turn: Turn) -> bool:
        board = turn.board
        prices_coming = board.prices is None and "ad3" in board.tree.root.tightened_by
        return not prices_coming and super().ready(turn)

    def job(self, turn: Turn) -> Job:
        board = turn.board
        if (known := CoreInput.of(board)) is None:
            args = (
                0,
                Subproblem(),
                board.alive,
                board.cutoff,
                board.start_for(board.tree.root, turn.role),
            )
            return Job(bound_node, args, board.tree.root)
        # Jobs draw from the method's generator, and only one runs at a time.
        self._method = self._method or self.make_method(turn.rng.spawn(1)[0])
        return Job(self._method.run, (known,), board.tree.root)


class Core(_CoreRole):
    make_method = Neighbourhoods


class _WholeCoreRole(_CoreRole):
    def ready(self, turn: Turn) -> bool:
        return _few_goods(turn.board.prices) and super().ready(turn)


class Exact(_WholeCoreRole):
    make_method = ExactCore


class Tabu(_WholeCoreRole):
    make_method = AnnealedCore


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
