"""What a world is made of. Lengths are in metres, times in seconds.

A mean time of 0 is never, except for `away` and `downtime`, which must be positive.
"""

from collections.abc import Mapping
from typing import Any

import attrs

from bidboard.market.checks import as_tuple, check_number, check_shares, within
from bidboard.market.errors import InputError, unknown
from bidboard.market.settings import checked

MAX_PEOPLE = 100_000
MAX_ALTERNATIVES = 20_000
MAX_CAPACITY = 10**9
RADIO = "radio"
OUTSIDE = "outside"


def _check_units(_: object, field: "attrs.Attribute[Any]", by_kind: Mapping[str, int]) -> None:
    for kind, units in by_kind.items():
        check_number(f"{field.name}.{kind}", units, 1, MAX_CAPACITY, whole=True)


@checked
@attrs.frozen(kw_only=True)
class Room:
    """A rectangle. Rooms that touch have a door, and routes keep to corridors where they can.

    `devices` gives the number of each kind. Kinds are free to choose.
    """

    name: str
    x: float = attrs.field(validator=within(-1e6, 1e6))
    y: float = attrs.field(validator=within(-1e6, 1e6))
    width: float = attrs.field(validator=within(1, 1e6))
    height: float = attrs.field(validator=within(1, 1e6))
    devices: Mapping[str, int] = attrs.Factory(dict)
    corridor: bool = False

    def __attrs_post_init__(self) -> None:
        for kind, count in self.devices.items():
            check_number(f"devices.{kind}", count, 0, 10_000, whole=True)


@checked
@attrs.frozen(kw_only=True)
class Goal:
    """Something that people want to do, for `duration` on average.

    It `needs` one device of each listed kind at once. Of a shared device it takes one unit, or the
    number that `units` gives for its kind. `worth` is its value per second with perfect devices at
    arm's length. If too many bundles would do, bids go to those that are likely to win, or for a
    `flexible` goal to a random few.
    """

    name: str
    needs: tuple[str, ...] = attrs.field(converter=as_tuple)
    units: Mapping[str, int] = attrs.field(factory=dict, validator=_check_units, hash=False)
    worth: float = attrs.field(default=10.0, validator=within(1e-3, 1e6))
    duration: float = attrs.field(default=20.0, validator=within(0))
    flexible: bool = False

    def __attrs_post_init__(self) -> None:
        if not 1 <= len(self.needs) <= 16:
            raise InputError("needs must list 1 to 16 kinds of device")
        for kind in self.units:
            if kind not in self.needs:
                odd = unknown("kind of device", str(kind), sorted(set(self.needs)))
                raise InputError(f"units.{kind} is for a kind that is not in needs: {odd}")


@checked
@attrs.frozen(kw_only=True)
class Phase:
    """A stretch of the day. Phases follow each other, and then repeat.

    People go to `rooms` (any, if empty), and draw their goals by the weights in `goals` (evenly, if
    empty).
    """

    name: str
    duration: float = attrs.field(validator=within(1e-3))
    rooms: tuple[str, ...] = attrs.field(default=(), converter=as_tuple)
    goals: Mapping[str, float] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        if self.goals:
            check_shares("goals", self.goals)


@checked
@attrs.frozen(kw_only=True)
class People:
    """The settings of the crowd.

    Attributes:
        speed: Metres per second.
        stay: The mean time in one place.
        meet: The chance that a walk leads to somebody else.
        visit, away: The mean times in the building, and out of it.
        goals: How many goals a person can have at once.
        idle: The mean time between one goal and the next.
        alternatives: The most bundles that are bid on for one goal.
    """

    count: int = attrs.field(default=24, validator=within(0, MAX_PEOPLE, whole=True))
    speed: float = attrs.field(default=1.4, validator=within(0.01, 1e3))
    stay: float = attrs.field(default=20.0, validator=within(0))
    meet: float = attrs.field(default=0.3, validator=within(0, 1))
    visit: float = attrs.field(default=180.0, validator=within(0))
    away: float = attrs.field(default=20.0, validator=within(1e-3))
    goals: int = attrs.field(default=1, validator=within(1, 16, whole=True))
    idle: float = attrs.field(default=4.0, validator=within(0))
    alternatives: int = attrs.field(default=30, validator=within(1, MAX_ALTERNATIVES, whole=True))


@checked
@attrs.frozen(kw_only=True)
class Devices:
    """The settings that all devices share.

    Attributes:
        reach: The distance at which a device is worth 1/e of what it is close by. Three times that
            is out of range. Radio channels reach three times as far.
        walls: Whether a device serves only its own room. Radio channels pass through walls.
        uptime, downtime: The mean times until a device fails, and until it returns.
        capacity: By kind, the units that each device has to share, such as a server's CPUs.
            A device of any other kind is one unit, and so has one holder.
    """

    reach: float = attrs.field(default=8.0, validator=within(0.1, 1e6))
    walls: bool = True
    uptime: float = attrs.field(default=600.0, validator=within(0))
    downtime: float = attrs.field(default=10.0, validator=within(1e-3))
    capacity: Mapping[str, int] = attrs.field(factory=dict, validator=_check_units, hash=False)
