"""What a bidder is: it puts prices on its person's alternatives, and learns how they fared."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import attrs
import numpy as np
from numpy.typing import ArrayLike

from bidboard.market.arrays import Floats, Ints, Longs


class _Sight(Protocol):
    """What a `Want` needs of the world, to value other bundles than its own."""

    def value(self, bundle: object) -> float: ...

    def devices(self) -> dict[str, list[int]]: ...


@attrs.frozen(kw_only=True, eq=False)
class Want:
    """One of the person's goals, and the bundles that would serve it. At most one can be won.

    Attributes:
        goal: The goal's name.
        bundles: Device numbers, one row for each alternative, the best first.
        values: What each is truly worth to the person for one period.
        goals: How many goals the person has now.
        period: Seconds between rounds.
        rng: The bidder's own seeded generator.
        person: The person's number.
        need: A number that stays the same for as long as the person has this goal.
        time, since: When the bidder looked, and when the goal began.
        room, place: Where the person was: the room's name, and x and y.
        good_prices: For each device, its share of the bids that won it, per unit sold, in the last
            round that the bidder has heard of. 0 if it was unsold.
        units: For each device, how many units of it the goal takes.
    """

    goal: str
    bundles: Ints = attrs.field(repr=False)
    values: Floats = attrs.field(repr=False)
    goals: int
    period: float
    rng: np.random.Generator = attrs.field(repr=False)
    person: int = 0
    need: int = 0
    time: float = 0.0
    since: float = 0.0
    room: str = ""
    place: tuple[float, float] = (0.0, 0.0)
    good_prices: Floats = attrs.field(default=np.empty(0), repr=False)
    units: Longs = attrs.field(default=np.empty(0, np.int64), repr=False)
    _sight: _Sight | None = attrs.field(default=None, repr=False)

    @property
    def devices(self) -> dict[str, list[int]]:
        """For each kind that the goal needs, the devices within range, the most useful first."""
        return self._sight.devices() if self._sight else {}

    def value_of(self, bundle: Iterable[int | tuple[int, int]]) -> float:
        """What any bundle is worth to the person for one period, where they were."""
        return self._sight.value(bundle) * self.period if self._sight else 0.0

    def __getstate__(self) -> dict[str, Any]:
        """A copy leaves the world behind."""
        return {f.name: getattr(self, f.name) for f in attrs.fields(Want)} | {"_sight": None}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)


@attrs.frozen(kw_only=True)
class Win:
    """A bundle that was won.

    `value` is what it was worth to the person when the bidder last looked.
    `units` has how many were won of each of `devices`.
    """

    goal: str
    devices: tuple[int, ...]
    price: float
    paid: float
    value: float
    person: int | None = None  # Who gets the devices.
    units: tuple[int, ...] = attrs.Factory(lambda self: (1,) * len(self.devices), takes_self=True)


@attrs.frozen(kw_only=True)
class Award:
    """The result of one round. `total_paid` covers all rounds, so a lost letter loses no debt."""

    round: int
    wins: tuple[Win, ...]
    lost: int
    total_paid: float
    good_prices: Floats = attrs.field(default=np.empty(0), repr=False, eq=False)  # As in `Want`.


class Bidder(Protocol):
    """A strategy for pricing bundles. Each person has a bidder of their own."""

    def bid(self, want: Want) -> ArrayLike | Mapping[Any, float]:
        """A price for each alternative, asked before every round. 0 is no bid.

        Or a dict from bundles of its own, as tuples of device numbers, to their prices. A bid
        takes the goal's units of a device, unless it names a pair `(device, units)`.
        """

    def learn(self, award: Award) -> None: ...
