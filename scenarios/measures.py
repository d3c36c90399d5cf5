"""What the people truly get from the market, added up as time passes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bidboard.agents.auctioneer.letters import Grant
from bidboard.market.world.valuation import held_value
from bidboard.market.world.world import World


def jain_index(shares: Sequence[float]) -> float:
    """1 if all get the same, and 1/n if one gets everything."""
    squares = sum(share * share for share in shares)
    return sum(shares) ** 2 / (len(shares) * squares) if squares else 1.0


class Measures:
    """Call `accrue` before anything changes, and `refresh` after."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._grants: tuple[Grant, ...] = ()
        self._time = 0.0
        self._rates: dict[tuple[int, int], float] = {}  # By person and need, for all needs.
        self._used = self._stale = 0
        self._waits: dict[tuple[int, int], float] = {}  # How long each need has gone unserved.
        self._values: dict[Grant, tuple[object, float]] = {}
        self._total_welfare: defaultdict[int, float] = defaultdict(float)
        self._total_wanting: defaultdict[int, float] = defaultdict(float)
        self._reset()

    def _reset(self) -> None:
        self._welfare: defaultdict[int, float] = defaultdict(float)
        self._seconds = self._used_seconds = self._stale_seconds = 0.0
        self._handovers = 0

    def accrue(self, now: float) -> None:
        seconds, self._time = now - self._time, now
        for key, rate in self._rates.items():
            self._welfare[key[0]] += rate * seconds
            self._total_wanting[key[0]] += seconds
            if not rate:
                self._waits[key] += seconds
        self._seconds += seconds
        self._used_seconds += self._used * seconds
        self._stale_seconds += self._stale * seconds

    def grant(self, grants: Iterable[Grant]) -> None:
        before = self._serving()
        self._grants = tuple(grants)
        self.refresh()
        self._handovers += sum(before.get(key, now) != now for key, now in self._serving().items())

    def _serving(self) -> dict[tuple[int, int], tuple[int, ...]]:
        """The devices of each need that gains from those it holds."""
        return {(g.bidder, g.need): g.devices for g, (_, rate) in self._values.items() if rate}

    def refresh(self) -> None:
        people = self._world.people
        self._rates = {(p.number, need.number): 0.0 for p in people for need in p.needs if need}
        self._used = self._stale = 0
        self._values = {grant: self._value(grant) for grant in self._grants}
        for grant, (_, rate) in self._values.items():
            if rate:
                self._rates[grant.bidder, grant.need] = rate
                self._used += len(grant.devices)
            else:
                self._stale += len(grant.devices)
        self._waits = {
            key: self._waits.get(key, 0.0) for key, rate in self._rates.items() if not rate
        }

    def _value(self, grant: Grant) -> tuple[object, float]:
        """A grant's value per second, with all that it depends on, so that it can be used again."""
        if not 0 <= grant.bidder < len(self._world.people):
            return None, 0.0
        person, devices = self._world.people[grant.bidder], self._world.devices
        need = person.has(grant.need)
        state = need, person.place, devices.changes
        if grant in self._values and self._values[grant][0] == state:
            return self._values[grant]
        return state, held_value(devices, person, need, np.array(grant.devices)) if need else 0.0

    def take(self) -> dict[str, Any]:
        """The measures since the last call."""
        seconds = self._seconds or 1.0
        measures = {
            "welfare": sum(self._welfare.values(), 0.0),
            "device_use": self._used_seconds / seconds / max(len(self._world.devices.kinds), 1),
            "stale_devices": self._stale_seconds / seconds,
            "waiting": len(self._waits),
            "waiting_time": sum(self._waits.values()) / max(len(self._waits), 1),
            "fairness": jain_index(list(self._welfare.values())),
            "handovers": self._handovers,
        }
        for person, welfare in self._welfare.items():
            self._total_welfare[person] += welfare
        self._reset()
        return measures

    def totals(self, person: int) -> tuple[float, float]:
        """A person's welfare up to the last `take`, and their goals' seconds of wanting something."""
        return self._total_welfare.get(person, 0.0), self._total_wanting.get(person, 0.0)

    def overall_fairness(self) -> float:
        """Over the whole run, of each person's welfare per second of wanting something."""
        wanting = self._total_wanting.items()
        return jain_index([self._total_welfare[person] / time for person, time in wanting if time])
