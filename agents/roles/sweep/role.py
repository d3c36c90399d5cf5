"""The sweep agent: for corridors and small rooms, in which few goods need be open at once."""

import math
from typing import ClassVar

import attrs
import numpy as np

from bidboard.agents.roles.contract import Features, Job, Kind, Role, Turn
from bidboard.agents.roles.sweep.order import plan
from bidboard.agents.roles.sweep.table import Table, fill, new_table, trace_back
from bidboard.blackboard.report import Report
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, restrict

NOTE = "sweep"
WIDEST = 22  # Open goods.
MOST_BYTES = 128 << 20
SHRUNK = 0.7  # A board that was too wide is measured again with this share of those bids alive.


@attrs.define(eq=False)
class _Sweep:
    """One per board. Only the job of `agent` touches the rest, and then nobody else reads it."""

    agent: int | None = None
    measured: float = math.inf  # How many bids were alive then.
    under_way: tuple[Ints, Problem, Table] | None = None

    @property
    def nbytes(self) -> int:
        table = self.under_way and self.under_way[2]
        return table.best.nbytes + table.wins.nbytes if table else 0

    def run(self, problem: Problem, meter: Meter, alive: Ints) -> Report:
        if self.under_way is None:
            self.measured = len(alive)
            local, _ = restrict(problem, alive)
            meter.spend(20_000 + 5 * len(local.goods))
            steps = plan(local, WIDEST, meter)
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


class Sweep(Role):
    """Its first job measures the board. If the table would not fit, it has no more work there.

    It leases no node, so the others search on meanwhile. Its last job bounds the root exactly.
    """

    kind: ClassVar[Kind] = "tighten"

    def first_guess(self, features: Features) -> float:
        """A part is seldom narrow if a bid has many rivals."""
        rivals = features.conflict * features.bids
        return 0.01 + 1e-5 * features.bids * (rivals / 50) ** 2

    def ready(self, turn: Turn) -> bool:
        sweep = _shared(turn)
        if sweep.agent is not None:
            return False
        return sweep.under_way is not None or len(turn.board.alive) < SHRUNK * sweep.measured

    def claim(self, turn: Turn) -> Job:
        sweep = _shared(turn)
        sweep.agent = turn.agent
        return Job(sweep.run, (turn.board.alive,), turn.board.tree.root)

    def leave(self, turn: Turn) -> None:
        _shared(turn)


def _shared(turn: Turn) -> _Sweep:
    sweep: _Sweep = turn.board.notes.setdefault(NOTE, _Sweep())
    if sweep.agent == turn.agent:
        sweep.agent = None  # The agent is back, so its job is over.
    return sweep
