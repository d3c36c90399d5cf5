"""The `lagrange` agent: for buildings whose rooms are joined by too many goods to branch on."""

from typing import ClassVar

import attrs

from bidboard.agents.roles.ad3.job import bound_node
from bidboard.agents.roles.contract import Features, Job, Kind, Role, Turn
from bidboard.agents.roles.lagrange.decomposition import Decomposition, Known, decomposed
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem


@attrs.define(eq=False)
class _Shared:
    """One board's decomposition. While it is `busy` one job changes the rest, and nobody reads it."""

    busy: bool = False
    measured: bool = False
    under_way: Decomposition | None = None
    progress: object = None

    def run(self, problem: Problem, meter: Meter, alive: Ints, known: Known, priced: bool, cutoff: float) -> Report:
        if not self.measured:
            self.measured, self.under_way = True, decomposed(problem, alive, meter)
        if self.under_way is None:
            return Report()
        if not priced:
            report = bound_node(problem, meter, 0, Subproblem(), alive, cutoff, self.progress)
            self.progress = report.start
            return attrs.evolve(report, start=None)
        report = self.under_way.run(meter, known)
        if self.under_way.finished:
            self.under_way = None
        return report


class Lagrange(Role):
    """`lagrange` is a tightener."""

    kind: ClassVar[Kind] = "tighten"
    trusted = interchangeable = True

    def first_guess(self, features: Features) -> float:
        rivals = features.conflict * features.bids
        return 0.01 + 1e-5 * features.bids * (rivals / 50) ** 2

    def ready(self, turn: Turn) -> bool:
        shared = turn.board.notes.get(_Shared)
        return shared is None or (not shared.busy and shared.under_way is not None)

    def claim(self, turn: Turn) -> Job:
        board, shared = turn.board, turn.board.notes.setdefault(_Shared, _Shared())
        shared.busy = True
        known = Known(board.winners, board.to_beat, board.step, board.prices)
        return Job(shared.run, (board.alive, known, board.priced, board.cutoff), board.tree.root)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        turn.board.notes[_Shared].busy = False
