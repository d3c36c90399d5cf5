"""What the agents that swap on one board share. Only the trio thread touches it.

Coolings take turns at three ways to move: by kicks, by sweeps, and by kicks among the bids of the
population, which are the best allocations that coolings have ended in. Each way's coolings grow
longer, and the way that has ended highest gets most of the work.
"""

import math

import attrs
import numpy as np

from bidboard.agents.roles.contract import Turn
from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.swap.cooling import Schedule
from bidboard.agents.roles.swap.run import Arena, Run
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import WORK_PER_SECOND
from bidboard.market.jit.rng import new_random_state
from bidboard.market.problem import union

SIZE = 6
FIRST_WORK, GROWTH, LONGEST = 8000, 2.0, 1e6  # For each winner.
LEADER = 5.0  # Times any other way's work,
BEHIND = 0.01  # and as much again for each such share of the revenue by which that ends lower.
CROSSING = 3.0  # What work among the population's bids counts for, since they are few.
OF_TIME_LEFT = 0.2  # The longest that a cooling may be.
MOST_MEETINGS, MEETINGS_PER_SECOND = 2e7, 1.6e7  # In an arena: ever, and for the time that is left.


@attrs.define(eq=False)
class _Way:
    """One way to cool, with the work that it has had and the highest revenue that it ended at."""

    kicks: bool
    crossing: bool = False
    length: float = FIRST_WORK
    work: float = 0.0
    highest: float = 0.0


class Population:
    """The allocations and the paused coolings that a board's `swap` agents share."""

    def __init__(self) -> None:
        self._ways = _Way(kicks=True), _Way(kicks=False), _Way(kicks=True, crossing=True)
        self._members: list[tuple[float, Ints]] = []
        self._arena: Arena | None = None
        self._laid_out_at = 0.0
        self._way_of: dict[Run, _Way] = {}
        self._paused: list[Run] = []

    @property
    def nbytes(self) -> int:
        return 0 if self._arena is None else self._arena.graph.rivals.nbytes

    @property
    def laying_out(self) -> bool:
        """The first arena is on its way."""
        return self._arena is None and bool(self._way_of)

    def next_run(self, turn: Turn, known: CoreInput) -> Run:
        if self._paused:
            return self._paused.pop()
        ways = self._ways if len(self._members) >= 4 else self._ways[:2]
        leader = max(self._ways[:2], key=lambda way: way.highest)
        way = min(ways, key=lambda way: way.work * _handicap(way, leader))
        schedule = _schedule(way, turn, len(known.winners))
        run = Run(schedule=schedule, random=new_random_state(turn.rng), afresh=not self._work)
        if way.crossing:
            run.bids = union(turn.board.problem, known.winners, *(m[1] for m in self._members))
        elif not self._outdated(known):
            run.arena = self._arena
        run.most_meetings = min(MOST_MEETINGS, MEETINGS_PER_SECOND * max(turn.time_left, 1e-3))
        way.work += schedule.work * (CROSSING if way.crossing else 1)
        way.length = min(GROWTH * way.length, LONGEST)
        self._way_of[run] = way
        return run

    def take_back(self, run: Run, lost: bool) -> None:
        """Between two jobs. Any agent may go on with it."""
        way = self._way_of.pop(run, None)
        if way is None or lost or run.arena is None or run.cooling is None:
            return
        newer = self._arena is None or run.arena.known.price_bound < self._arena.known.price_bound
        if newer and not way.crossing:
            self._arena, self._laid_out_at = run.arena, self._work
        if not run.cooling.finished:
            self._paused.append(run)
            self._way_of[run] = way
            return
        way.highest = max(way.highest, run.revenue)
        if not any(np.array_equal(run.winners, winners) for _, winners in self._members):
            ranked = sorted([(run.revenue, run.winners), *self._members], key=lambda m: -m[0])
            self._members = ranked[:SIZE]

    @property
    def _work(self) -> float:
        return sum(way.work for way in self._ways)

    def _outdated(self, known: CoreInput) -> bool:
        arena = self._arena
        paid_off = arena is not None and self._work - self._laid_out_at > 0.5 * arena.work
        return arena is None or (paid_off and arena.known.outdated_by(known))


def _handicap(way: _Way, leader: _Way) -> float:
    if way is leader:
        return 1.0
    return LEADER * (
        1 + (max(1 - way.highest / leader.highest, 0.0) / BEHIND if way.highest else 0)
    )


def _schedule(way: _Way, turn: Turn, n_winners: int) -> Schedule:
    """Its numbers are drawn, since the best differ from one auction to the next."""
    work = min(way.length * max(n_winners, 200), OF_TIME_LEFT * turn.time_left * WORK_PER_SECOND)
    discount = turn.rng.uniform(0.15, 0.5)
    least, most = (0.12, 0.33) if way.kicks else (0.16 * (1 - discount), 0.28 * (1 - discount))
    return Schedule(
        kicks=way.kicks,
        heat=math.exp(turn.rng.uniform(math.log(least), math.log(most))),
        fall=turn.rng.uniform(1.5, 2.5) + min(n_winners / 400, 3.0),
        discount=discount,
        work=max(work, 1e5),
    )
