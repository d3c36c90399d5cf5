"""Episodes that are each the solve of one auction, from nothing."""

import itertools
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.runtime.garbage import collect
from bidboard.agents.runtime.plugins import blaming
from bidboard.agents.team.cast import Cast, may_have_units
from bidboard.agents.team.settings import TeamSettings
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.stream import Events
from bidboard.gym.interfaces import Interface
from bidboard.gym.pupil import Episodes, Lesson, Order, Pupil
from bidboard.market.auction import Auction
from bidboard.market.checks import seed_sequence
from bidboard.market.files.door import Source, as_auction

Draw = Callable[[np.random.Generator], Auction | Source]


class Auctions:
    """The episodes on some auctions, of which each solves one."""

    def __init__(
        self, source: Sequence[Auction] | Draw, team: TeamSettings, time_limit: float
    ) -> None:
        self.team, self._source, self._time_limit = team, source, time_limit
        self._keys: dict[int, tuple[Auction, int]] = {}  # By its place, which may get another.
        self._keys_given, cast = 0, Cast(team)
        # Another role may depend on anything, and so may a team-mate's policy.
        self._repeatable = cast.trusted and all(one.policy is None for one in team.groups(1))
        if isinstance(source, list | tuple) and any(map(may_have_units, source)):
            cast.check("multi-unit")

    def order(self, rng: np.random.Generator, seed: int | None) -> Order:
        source, key = self._source, None
        if callable(source):
            with blaming("subject", source):
                auction = as_auction(source(rng))
        else:
            auction = as_auction(source[place := int(rng.integers(len(source)))])
            if self._repeatable and isinstance(source, list | tuple):
                if place not in self._keys or self._keys[place][0] is not auction:
                    self._keys[place] = auction, self._keys_given
                    self._keys_given += 1
                key = self._keys[place][1]
        return Order(int(rng.integers(1 << 62)), True, auction, key)

    async def play(self, episodes: Episodes, interface: Interface) -> None:
        lesson, limit, solves = Lesson(episodes), self._time_limit, itertools.count(1)
        settings = attrs.evolve(self.team, policy=lambda: Pupil(lesson, interface))
        order: Order | None = episodes.pause(None)
        while order is not None:
            assert order.auction is not None
            team = Team(settings, SimulatedClock(), Events(), seed_sequence(order.seed))
            lesson.begin(team, 0.0, limit, remembered=order.key is not None)
            result = await team.solve(order.auction, time_limit=limit)
            # Python would hardly ever get to it: a solve puts off full collections.
            collect(next(solves))
            order = lesson.end(result, result.status in ("optimal", "infeasible"))
