"""The core agent. The team's time goes to whichever of its methods has lately gained most."""

from collections.abc import Callable

import attrs
import numpy as np

from bidboard.agents.roles.ad3.job import bound_node
from bidboard.agents.roles.contract import Job, Turn
from bidboard.agents.roles.core.methods import AnnealedCore, CoreInput, ExactCore, Neighbourhoods
from bidboard.agents.roles.patience import PatientRole
from bidboard.blackboard.report import Report
from bidboard.blackboard.tree import Subproblem
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem

MANY_GOODS = 1200  # With more priced goods, even a core is too large to search whole.
FADE = 0.7
FLOOR = 0.25  # The weight of a method that gains nothing, beside 1 for the best.


@attrs.define
class _Record:
    """One method's results on one board. `turns` is its work so far, divided by its weight."""

    gain: float = 0.0
    work: float = 0.0
    turns: float = 0.0
    running: int = 0


class Core(PatientRole):
    def __init__(self) -> None:
        self._methods: dict[str, Callable[[Problem, Meter, CoreInput], Report]] = {}
        self._running: _Record | None = None
        self._gain = self._work = 0.0

    def ready(self, turn: Turn) -> bool:
        self._take_stock(turn)
        return super().ready(turn)

    def leave(self, turn: Turn) -> None:
        self._take_stock(turn)

    def job(self, turn: Turn) -> Job:
        board = turn.board
        root = board.tree.root
        if board.prices is None or board.reduced is None:
            return Job(bound_node, (0, Subproblem(), board.alive, board.cutoff, None), root)
        if not self._methods:
            rng = turn.rng.spawn(1)[0]  # Jobs draw from it, and only one runs at a time.
            self._methods = {
                "ExactCore": ExactCore(rng).run,
                "AnnealedCore": AnnealedCore(rng).run,
                "Neighbourhoods": Neighbourhoods(rng).run,
            }
        records = self._records(turn)
        few_goods = np.count_nonzero(board.prices) <= MANY_GOODS
        usable = list(records) if few_goods and not turn.mending else ["Neighbourhoods"]
        name = min(
            usable,
            key=lambda n: (records[n].turns * (1 + 0.1 * records[n].running), records[n].running),
        )
        self._running = records[name]
        self._running.running += 1
        known = CoreInput(
            alive=board.alive,
            reduced=board.reduced,
            prices=board.prices,
            price_bound=board.price_bound,
            winners=board.winners,
            revenue=board.revenue,
            step=board.step,
            witness=board.witness_in(root),
        )
        return Job(self._run, (name, known), root)

    def _run(self, problem: Problem, meter: Meter, name: str, known: CoreInput) -> Report:
        report = self._methods[name](problem, meter, known)
        found = (
            0.0
            if report.winners is None
            else float(problem.prices[np.asarray(report.winners)].sum())
        )
        self._gain = max(found - known.revenue, 0.0) / (known.price_bound - known.revenue)
        self._work = float(meter.used[0])
        return report

    def _records(self, turn: Turn) -> dict[str, _Record]:
        records: dict[str, _Record] = turn.board.notes.setdefault("core methods", {})
        for name in self._methods:
            records.setdefault(name, _Record())
        return records

    def _take_stock(self, turn: Turn) -> None:
        """Book the last job. That is done here so that only the trio thread touches the records."""
        record, self._running = self._running, None
        if record is not None:
            record.running -= 1
            record.gain = FADE * record.gain + self._gain
            record.work = FADE * record.work + self._work
            best = max(other.gain / (other.work + 1) for other in self._records(turn).values())
            share = record.gain / (record.work + 1) / best if best else 1.0
            record.turns += self._work / max(share, FLOOR)
