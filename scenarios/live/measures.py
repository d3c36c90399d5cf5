"""What the people truly get from the market, added up as time passes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from bidboard.agents.auctioneer.letters import Grant
from bidboard.market.arrays import Floats
from bidboard.market.world.world import World

Key = tuple[int, int]  # A person and a need.


def jain_index(shares: Sequence[float]) -> float:
    """1 if all get the same, 1/n if one gets everything, and 0 if nobody gets anything."""
    squares = sum(share * share for share in shares)
    return sum(shares) ** 2 / (len(shares) * squares) if squares else 0.0


@attrs.define
class Totals:
    """One bidder's totals so far. `wanting` is the seconds that its person had goals, added up."""

    welfare: float = 0.0
    paid: float = 0.0
    wanting: float = 0.0


@attrs.define(eq=False)
class _Holding:
    """A grant's value per second, and all that it was worked out from.

    `size` counts its devices, a shared one by the part of its units that is held.
    """

    grant: Grant
    size: float
    state: object = None
    rate: float = 0.0


class Measures:
    """A market's running measures. Call `accrue` before anything changes, and `refresh` after.

    Attributes:
        welfare: Each person's, since the last `take`.
    """

    def __init__(self, world: World) -> None:
        self._totals: defaultdict[int, Totals] = defaultdict(Totals)
        self._world = world
        self._holdings: list[_Holding] = []
        self._time = 0.0
        self._serving: dict[Key, _Holding] = {}
        self._waits: dict[Key, float] = {}  # Since when each of the other needs has gone unserved.
        self._used = self._stale = 0.0
        self._reset()

    def _reset(self) -> None:
        self.welfare: defaultdict[int, float] = defaultdict(float)
        self._wanting: defaultdict[int, float] = defaultdict(float)
        self._seconds = self._used_seconds = self._stale_seconds = 0.0
        self._handovers = 0

    def accrue(self, now: float) -> None:
        seconds, self._time = now - self._time, now
        if not seconds:
            return
        for (person, _), holding in self._serving.items():
            self.welfare[person] += holding.rate * seconds
            self._wanting[person] += seconds
        for person, _ in self._waits:
            self._wanting[person] += seconds
        self._seconds += seconds
        self._used_seconds += self._used * seconds
        self._stale_seconds += self._stale * seconds

    def grant(self, grants: Iterable[Grant], supply: Floats | None = None) -> None:
        """`supply` has the capacities that they were sold under, if any device was shared."""
        before, self._holdings = self._serving, []
        for grant in grants:
            old = None if grant.person is None else before.get((grant.person, grant.need))
            size: float = len(grant.devices)
            if supply is not None:
                size = float((grant.units / supply[list(grant.devices)]).sum())
            self._holdings.append(holding := _Holding(grant, size))
            if old and old.grant.devices == grant.devices and old.grant.units == grant.units:
                holding.state, holding.rate = old.state, old.rate
        self.refresh()
        self._handovers += sum(
            before.get(key, now).grant.devices != now.grant.devices
            for key, now in self._serving.items()
        )

    def refresh(self) -> None:
        """Where two agents have won for one need, the better bundle serves it."""
        world, serving = self._world, dict[Key, _Holding]()
        people, changes = world.people, world.devices.changes.tolist()
        moment = world.valuation and world.time  # A user's valuation may depend on it.
        for holding in self._holdings:
            grant = holding.grant
            if (
                grant.person is None
                or (need := (person := people[grant.person]).has(grant.need)) is None
            ):
                continue
            state = need, person.place, person.room, changes[person.room], moment
            if state != holding.state:
                holding.state = state
                holding.rate = world.value(person, need, grant.devices, units=grant.units)
            key = grant.person, grant.need
            if holding.rate > (serving[key].rate if key in serving else 0.0):
                serving[key] = holding
        self._serving = serving
        self._used = math.fsum([holding.size for holding in serving.values()])
        self._stale = math.fsum([holding.size for holding in self._holdings]) - self._used
        needs = [(person.number, need.number) for person in people for need in person.needs if need]
        self._waits = {key: self._waits.get(key, self._time) for key in needs if key not in serving}

    def take(self) -> dict[str, Any]:
        """The measures since the last call."""
        seconds, devices = self._seconds or 1.0, self._world.devices
        waited = sum(self._time - since for since in self._waits.values())
        measures = {
            "welfare": sum(self.welfare.values(), 0.0),
            "device_use": self._used_seconds
            / seconds
            / max(len(devices.kinds) - len(devices.removed), 1),
            "stale_devices": self._stale_seconds / seconds,
            "waiting": len(self._waits),
            "waiting_time": waited / max(len(self._waits), 1),
            "fairness": jain_index([self.welfare.get(person, 0.0) for person in self._wanting]),
            "handovers": self._handovers,
        }
        for person, wanting in self._wanting.items():
            totals = self._totals[person]
            totals.welfare += self.welfare.get(person, 0.0)
            totals.wanting += wanting
        for holding in self._holdings:
            self._totals[holding.grant.bidder].paid += holding.grant.paid
        self._reset()
        return measures

    def total(self, bidder: int) -> Totals:
        """Up to the last `take`."""
        return self._totals.get(bidder) or Totals()

    def overall_fairness(self) -> float:
        """Over the whole run, of each person's welfare per second of wanting something."""
        return jain_index(
            [one.welfare / one.wanting for one in self._totals.values() if one.wanting]
        )
