"""What a world is made of. Lengths are in metres, and times in seconds."""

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
    """A rectangle of the floor. Rooms may not overlap, and those that touch have a door between them.

    Attributes:
        name: What phases, actions and traces call it.
        x, y: The corner with the lowest coordinates.
        width, height: Its size along x and along y.
        devices: How many devices of each kind it has, as in `{"display": 2}`. You choose the kinds.
        corridor: Whether it is a corridor. People keep to corridors where they can.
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
    """Something that people want to do, such as a video call, which takes several devices at once.

    Attributes:
        name: What phases, actions and bidders call it.
        needs: The kinds of device that it takes. List a kind twice for two devices of that kind.
        units: By kind, how many units it takes of a shared device; by default 1. They all come from
            one device, and a kind that is listed twice takes that many from each of two. It is an
            error to take more than the kind's capacity.
        worth: Its value per second, with perfect devices at arm's length.
        duration: How long it lasts on average, or 0 for ever.
        flexible: Whether to bid on a random few of the bundles that would do, in place of those
            that are likely to win. That loses welfare on purpose: it makes the hard auctions of
            `conference`, `lightning-talks` and `open-day`.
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
    """A stretch of the day, such as a talk or a break.

    Attributes:
        name: What each `Round` calls it.
        duration: How long it lasts.
        rooms: The names of the rooms that people go to. If it is empty, they go to any.
        goals: By name, the weights with which people draw their goals. If it is empty, all are
            equally likely.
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
        count: How many people there are, inside the building or out of it.
        speed: How fast they walk, in metres per second.
        stay: The mean time in one place, or 0 for ever.
        meet: The chance that a walk leads to another person.
        visit: The mean time in the building, or 0 for ever.
        away: The mean time out of it. It must be positive.
        goals: How many goals a person can have at once.
        idle: The mean time between one goal and the next, or 0 for no pause.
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
    """The settings that all devices have in common.

    A device with a capacity above 1 is *shared*. It serves several people at once, as long as their
    units add up to no more than it has. Units are whole numbers of whatever you like, such as
    Mbit/s or CPUs. If a capacity shrinks during a run, holders keep their units until the next
    awards. Shared devices cannot be sold with `critical` payments, or by a team in which no role
    can handle several units.

    Attributes:
        reach: The distance at which a device is worth 1/e of what it is worth close by. Beyond
            three times that, it is out of range. Devices of the kind `radio` reach three times as
            far.
        walls: Whether a device serves only its own room. A `radio` always reaches through walls.
        uptime: The mean time until a device fails, or 0 for never.
        downtime: The mean time until it works again. It must be positive.
        capacity: By kind, the units that each device has, as in `{"radio": 50}`; by default 1.
    """

    reach: float = attrs.field(default=8.0, validator=within(0.1, 1e6))
    walls: bool = True
    uptime: float = attrs.field(default=600.0, validator=within(0))
    downtime: float = attrs.field(default=10.0, validator=within(1e-3))
    capacity: Mapping[str, int] = attrs.field(factory=dict, validator=_check_units, hash=False)
