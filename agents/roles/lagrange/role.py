"""The `lagrange` agent: for buildings whose rooms are joined by too many goods to branch on."""

from typing import ClassVar, cast

import attrs
import numpy as np

from bidboard.agents.roles.ad3.job import Progress, bound_node
from bidboard.agents.roles.ad3.relax import Point
from bidboard.agents.roles.contract import Features, Job, Kind, Role, Turn
from bidboard.agents.roles.lagrange.search import Decomposition, Known, decomposed
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.tolerance import cutoff_of
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem

PRICING = 0.1  # About the share of its work that one job for good prices is.


@attrs.define(eq=False)
class _Shared:
    """One board's search. While it is `busy` one job changes the rest, and nobody else reads it."""

    busy: bool = False
    measured: bool = False
    search: Decomposition | None = None
    pricing: Progress | None = None

    @property
    def nbytes(self) -> int:
        return 0 if self.search is None else self.search.nbytes

    def run(
        self, problem: Problem, meter: Meter, alive: Ints, known: Known, priced: bool
    ) -> Report:
        if not self.measured:
            self.measured, self.search = True, decomposed(problem, alive, meter)
        if (search := self.search) is None:
            return Report()
        if not (len(known.prices) and (priced or (self.pricing and self.pricing.settled))):
            return self._price(problem, meter, alive, known)
        report = search.run(meter, known)
        if search.finished:
            self.search = None
        return report

    def _price(self, problem: Problem, meter: Meter, alive: Ints, known: Known) -> Report:
        if self.pricing is None and len(known.prices):
            self.pricing = Progress(-1, Point(known.prices), 0.0, False)
        cutoff = cutoff_of(known.to_beat, known.step)
        report = bound_node(problem, meter, 0, Subproblem(), alive, cutoff, self.pricing)
        self.pricing = cast(Progress, report.start)
        return attrs.evolve(report, start=None, closed=PRICING)


class Lagrange(Role):
    """`lagrange` is a tightener that prices the goods which join rooms, and solves each room apart.

    It suits buildings with too many such goods to branch on, as when radios reach through walls. Its
    first job sorts the bids into blocks, such as rooms, from their bundles alone. If there are none,
    the role has no more work there. Otherwise it starts from the relaxation's good prices, and solves
    each block exactly while its bids pay those prices for the goods that blocks share. What the blocks
    then earn, plus those prices, is a bound. It is called a Lagrangian bound.

    It then improves the prices from the blocks' allocations so far, which is called column generation.
    It branches if it must, so it also finds allocations and can end in a proof. One agent plays it at
    a time, and leases no node.
    """

    kind: ClassVar[Kind] = "tighten"
    trusted = interchangeable = True

    def first_guess(self, features: Features) -> float:
        # A bid's rivals are about those in its block, and a block is quick only if it is small.
        rivals = features.conflict * features.bids
        return 0.01 + 1e-5 * features.bids * (rivals / 50) ** 2 / max(
            1 - 4 * features.conflict, 0.01
        )

    def ready(self, turn: Turn) -> bool:
        shared = turn.board.notes.get(_Shared)
        return shared is None or (not shared.busy and shared.search is not None)

    def claim(self, turn: Turn) -> Job:
        board, shared = turn.board, turn.board.notes.setdefault(_Shared, _Shared())
        shared.busy = True
        prices = np.empty(0) if board.prices is None else board.prices
        known = Known(board.winners, board.to_beat, board.step, prices)
        return Job(shared.run, (board.alive, known, board.priced), board.tree.root)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        turn.board.notes[_Shared].busy = False
