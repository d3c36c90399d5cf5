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
    """One of a person's goals, and the bundles that would serve it. At most one of them can be won.

    Attributes:
        goal: The goal's name.
        bundles: An array of device numbers, with a row for each alternative, the best first.
        values: An array of what each alternative is truly worth to the person for one period.
        goals: How many goals the person has.
        period: Seconds between rounds.
        rng: The bidder's own seeded NumPy generator.
        person: The person's number.
        need: A number that stays the same for as long as the person has this goal.
        time, since: When the bidder looked, and when the goal began.
        room, place: Where the person was: the room's name, and `(x, y)`.
        good_prices: For each device, its price per unit in the last round that the bidder has heard
            of, or 0 if it was unsold. Each winning bid is split evenly among its devices.
        units: For each device, how many units of it the goal takes. At the last prices, the
            alternatives cost `(good_prices * units)[bundles].sum(axis=1)`.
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

    Attributes:
        goal: The name of the goal that it is for.
        devices, units: Its device numbers, and how many units of each were won.
        price, paid: What was bid for it, and what was paid.
        value: What it was worth to the person when the bidder last looked.
        person: The number of the person who gets the devices, or None if nobody does.
    """

    goal: str
    devices: tuple[int, ...]
    price: float
    paid: float
    value: float
    person: int | None = None
    units: tuple[int, ...] = attrs.Factory(lambda self: (1,) * len(self.devices), takes_self=True)


@attrs.frozen(kw_only=True)
class Award:
    """What the auctioneer tells one bidder agent after a round.

    Attributes:
        round: The round's number.
        wins: A `Win` for each bundle that the agent won, or that another agent won for its person.
        lost: How many of the goals that it bid for got nothing.
        total_paid: What it has paid in all rounds so far, so that a lost letter hides no payment.
        good_prices: Each device's price per unit in this round, as in `Want`.
    """

    round: int
    wins: tuple[Win, ...]
    lost: int
    total_paid: float
    good_prices: Floats = attrs.field(default=np.empty(0), repr=False, eq=False)


class Bidder(Protocol):
    """A strategy for pricing bundles: any class with these two methods. Each person gets an instance.

    The bidder is asked for prices a fifth of a period before each close. Its agent mails every
    change since the last letter that the auctioneer acknowledged. So a later letter makes up for a
    lost one, and a late one counts in the next round. Bids lapse after 8 rounds without a letter,
    and until then they can win again. A bidder that raises or exits bids no more. It is reported
    with its traceback, once for all bidders that fail at that line.

    On the simulated clock a bidder's thinking takes no simulated time, and the run waits for it. On
    the wall clock it runs on a thread, so one that waits for ever holds up no round. One that keeps
    computing in Python still slows every round, since it shares the interpreter's lock with the
    auctioneer. A class that declares `trusted = True`, as the built-in ones do, promises to be
    quick and is called without a thread.
    """

    def bid(self, want: Want) -> ArrayLike | Mapping[Any, float]:
        """Return a price for each of `want.bundles`. A price of 0 is no bid.

        To bid on other bundles, return a dict from tuples of device numbers to prices. A bid takes
        the goal's units of each device. For another number, put a pair `(device, units)` in the
        tuple, as in `(4, (9, 20))`. A bid for more than a device has is left out of the round.
        """

    def learn(self, award: Award) -> None:
        """Take note of a round's `Award`. It is not called for one that was lost in the mail."""
