"""Adds up what the team did in one solve, and tells observers as it happens."""

import logging
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from bidboard.agents.policies.contract import Choice
from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.runtime.executor import Done
from bidboard.agents.solving.presolved import Presolved
from bidboard.agents.solving.result import Result, RoleTotals
from bidboard.agents.solving.standing import Standing
from bidboard.blackboard.events.stream import Events
from bidboard.blackboard.parts.part import Part
from bidboard.blackboard.report import Outcome
from bidboard.market.arrays import Ints

# Every count is 0, and there are no processes.
NO_JOBS = RoleTotals(**{name: kind() for name, kind in RoleTotals.__annotations__.items()})


class SolveLog:
    """The running totals of one solve, and the source of its events.

    `rooms` has the room of each bid, if the auction is a building's.
    """

    def __init__(self, clock: Clock, events: Events, rooms: Ints | None = None) -> None:
        self._clock, self._began = clock, clock.now()
        self._events = events
        self._totals: dict[str, RoleTotals] = {}
        self._progress: object = None
        self._part: Part | None = None
        self._rooms, self._placed = rooms, set[int]()
        self._origins: Callable[[Ints], Ints] = np.asarray
        self.standing = Standing()
        self.nodes = 0
        self.switches = self.handed = 0
        self.faults: list[str] = []

    @property
    def seconds(self) -> float:
        return self._clock.now() - self._began

    @property
    def observed(self) -> bool:
        return self._events.observed

    def emit(self, kind: str, /, **data: Any) -> None:
        self._events.emit(self._clock.now(), kind, **data)

    def follow(self, presolved: Presolved) -> None:
        """Tell observers of every change to its trees."""
        if self.observed:
            presolved.parts.tell(self.emit_for)
            if self._rooms is not None:
                self._origins = presolved.origins

    def turn_to(self, part: Part) -> None:
        """The events that follow are about this part's board."""
        if part is not self._part and self.observed:
            self._part = part
            place = {}
            if self._rooms is not None and part.number not in self._placed:
                self._placed.add(part.number)
                place["rooms"] = np.unique(self._rooms[self._origins(part.bids)]).tolist()
            self.emit("part", part=part.number, bids=len(part.bids), goods=part.n_goods, **place)

    def emit_for(self, part: Part, kind: str, /, **data: Any) -> None:
        if self.observed:
            self.turn_to(part)
            self.emit(kind, part=part.number, **data)

    def switch(self, agent: int, part: Part, previous: str | None, choice: Choice) -> None:
        """An agent's first role is announced too, but is not counted as a switch."""
        self.switches += previous is not None
        why = {"reason": choice.reason, "figures": dict(choice.figures)}
        self.emit_for(part, "switch", agent=agent, previous=previous, role=choice.role, **why)

    def job(self, agent: int, part: Part, outcome: Outcome, done: Done, seconds: float) -> None:
        """`seconds` is the time that the agent spent on it, at its own speed."""
        if done.fault is not None:
            self.fault(agent, f"{done.fault}, so its {outcome.role} job was run again")
        before, pool = self.totals(outcome.role), () if done.process is None else (done.process,)
        self._totals[outcome.role] = RoleTotals(
            jobs=before.jobs + 1,
            seconds=before.seconds + seconds,
            counted_seconds=before.counted_seconds + done.counted_seconds,
            prunes=before.prunes + outcome.prunes,
            improvements=before.improvements + (outcome.gain > 0),
            tightenings=before.tightenings + outcome.tightened,
            closed=before.closed + outcome.closed,
            pool_jobs=before.pool_jobs + len(pool),
            processes=tuple(sorted({*before.processes, *pool})),
        )
        self.nodes += outcome.nodes
        if self.observed:
            self.emit_for(part, "job", agent=agent, **attrs.asdict(outcome) | {"seconds": seconds})
        for role, subtrees, share in done.report.handed:
            self.handed += subtrees
            figures = {"subtrees": subtrees, "seconds": share * seconds}
            self.emit_for(part, "handed", agent=agent, role=outcome.role, to=role, **figures)

    def work(self, agent: int, part: Part, role: str | None, seconds: float) -> None:
        """Time that no `job` event accounts for: a job that was cut off, or a look for parts."""
        if seconds > 0:
            self.emit_for(part, "work", agent=agent, role=role, seconds=seconds)

    def progress(self, revenue: float, upper_bound: float, **of_tender: float | None) -> None:
        if (revenue, upper_bound) != self._progress:
            self._progress = (revenue, upper_bound)
            figures = of_tender.get("cost", revenue), of_tender.get("lower_bound", upper_bound)
            self.standing = self.standing.then(self.seconds, *figures)
            self.emit("progress", revenue=revenue, upper_bound=upper_bound, **of_tender)

    def solved(self, result: Result) -> None:
        figures: dict[str, Any] = {"revenue": result.revenue, "upper_bound": result.upper_bound}
        if result.allocation.auction.rules.tender:  # An event holds no infinity.
            figures.update(
                upper_bound=result.revenue, cost=result.cost, lower_bound=result.lower_bound
            )
        figures |= {
            "seconds": result.seconds,
            "gap_integral": self.standing.integral(result.seconds),
        }
        self.emit("solved", status=result.status, **figures)

    def fault(self, agent: int, fault: str) -> None:
        message, logger = f"agent {agent}: {fault}", logging.getLogger("bidboard")
        logger.warning(message, exc_info=logger.isEnabledFor(logging.DEBUG))
        self.faults.append(message)
        self.emit("fault", agent=agent, message=message)

    def totals(self, role: str) -> RoleTotals:
        return self._totals.get(role, NO_JOBS)
