"""The sweep agent: for corridors and small rooms, in which few goods need be open at once."""

import math
from typing import ClassVar

import attrs
import numpy as np

from bidboard.agents.roles.contract import Features, Job, Kind, Role, Turn
from bidboard.agents.roles.sweep.order import plan
from bidboard.agents.roles.sweep.table import Table, fill, new_table, trace_back
from bidboard.blackboard.report import Outcome, Report
from bidboard.market.arrays import Ints
from bidboard.market.checks import within
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, restrict

MOST_BYTES = 128 << 20
SHRUNK = 0.7  # A board that was too wide is measured again with this share of those bids alive.


@attrs.define(eq=False)
class _Sweep:
    """One board's table. While it is `busy` one job changes the rest, and nobody else reads it."""

    busy: bool = False
    measured: float = math.inf  # How many bids were alive then.
    under_way: tuple[Ints, Problem, Table] | None = None

    @property
    def nbytes(self) -> int:
        table = self.under_way and self.under_way[2]
        return table.best.nbytes + table.wins.nbytes if table else 0

    def run(self, problem: Problem, meter: Meter, alive: Ints, widest: int) -> Report:
        if self.under_way is None:
            self.measured = len(alive)
            local, _ = restrict(problem, alive)
            meter.spend(20_000 + 5 * len(local.goods))
            steps = plan(local, widest, meter)
            table = None if steps is None else new_table(local, steps, MOST_BYTES)
            if table is None:
                return Report()
            self.under_way = alive, local, table
        names, local, table = self.under_way
        before = table.at.step
        fill(local, table, meter)
        if table.at.step < len(table.steps.bids):
            done = table.at.step - before
            return Report(nodes=done, closed=done / len(table.steps.bids))
        won = np.zeros(len(names), np.bool_)
        trace_back(table, won)
        meter.spend(30 * len(names))
        return Report(winners=names[won], bound=table.best[0], nodes=table.at.step - before)


@attrs.define(kw_only=True, eq=False, slots=False)
class Sweep(Role):
    """`sweep` is a tightener that solves a narrow part, such as a corridor, by dynamic programming.

    It takes the bids in an order that keeps few goods open at once, and fills a table over the
    subsets of those goods. A good is open from its first bid to its last. The first job measures the
    part, and if the table would not fit in 128 MB, the role has no more work there. It leases no
    node, so the other agents search on meanwhile. Its last job bounds the root exactly.

    Attributes:
        widest: The most goods that may be open at once. It cannot be above 22.
    """

    kind: ClassVar[Kind] = "tighten"
    trusted = interchangeable = True

    widest: int = attrs.field(default=22, validator=within(1, 22, whole=True))

    def first_guess(self, features: Features) -> float:
        # A part is seldom narrow if a bid has many rivals.
        rivals = features.conflict * features.bids
        return 0.01 + 1e-5 * features.bids * (rivals / 50) ** 2

    def ready(self, turn: Turn) -> bool:
        if (sweep := turn.board.notes.get(_Sweep)) is None:
            return True
        due = sweep.under_way is not None or len(turn.board.alive) < SHRUNK * sweep.measured
        return due and not sweep.busy

    def claim(self, turn: Turn) -> Job:
        sweep = turn.board.notes.setdefault(_Sweep, _Sweep())
        sweep.busy = True
        return Job(sweep.run, (turn.board.alive, self.widest), turn.board.tree.root)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        turn.board.notes[_Sweep].busy = False
