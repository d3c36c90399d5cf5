"""What a bidder is: it puts prices on its person's alternatives, and learns how they fared."""

from typing import Protocol

import attrs
import numpy as np
from numpy.typing import ArrayLike

from bidboard.market.arrays import Floats, Ints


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
    """

    goal: str
    bundles: Ints
    values: Floats
    goals: int
    period: float
    rng: np.random.Generator


@attrs.frozen(kw_only=True)
class Win:
    """`value` is what the bundle was worth to the person when the bidder last looked."""

    goal: str
    devices: tuple[int, ...]
    price: float
    paid: float
    value: float


@attrs.frozen(kw_only=True)
class Award:
    """The result of one round. `total_paid` covers all rounds, so a lost letter loses no debt."""

    round: int
    wins: tuple[Win, ...]
    lost: int
    total_paid: float


class Bidder(Protocol):
    """Each person has a bidder of their own."""

    def bid(self, want: Want) -> ArrayLike:
        """A price for each alternative, asked before every round. 0 is no bid."""

    def learn(self, award: Award) -> None: ...
