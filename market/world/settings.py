"""What a world is made of. Lengths are in metres, and times in seconds."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
from attrs.validators import optional

from bidboard.market.checks import as_tuple, check_number, check_shares, within
from bidboard.market.errors import InputError, unknown
from bidboard.market.settings import checked, structure

MAX_PEOPLE = 100_000
MAX_ALTERNATIVES = 20_000
MAX_CAPACITY = 10**9
MOST_OF_A_KIND = 10_000
SLOP = 1e-6  # Metres by which walls may miss each other.
RADIO = "radio"
OUTSIDE = "outside"


def _check_units(_: object, field: "attrs.Attribute[Any]", by_kind: Mapping[str, int]) -> None:
    for kind, units in by_kind.items():
        check_number(f"{field.name}.{kind}", units, 1, MAX_CAPACITY, whole=True)


@attrs.frozen(kw_only=True)
class Placed:
    """A table in a room's list of `devices`. Only `kind` is needed.

    Attributes:
        kind: Its kind, such as `"display"`.
        at: Its position `[x, y]` in the building's coordinates. By default that is drawn in the room.
        name: What actions and tables call it. By default that is its kind and number, as `display-4`.
        quality: How good it is, from above 0 to 1. By default that is drawn from 0.5 to 1.
        capacity: Its units, in place of its kind's.
        count: How many such devices there are. With 0, goals may need the kind before any is added.
    """

    kind: str
    at: tuple[float, ...] = ()
    name: str = ""
    quality: float | None = attrs.field(default=None, validator=optional(within(1e-6, 1)))
    capacity: int | None = attrs.field(
        default=None, validator=optional(within(1, MAX_CAPACITY, whole=True))
    )
    count: int = attrs.field(default=1, validator=within(0, MOST_OF_A_KIND, whole=True))

    def __attrs_post_init__(self) -> None:
        if len(self.at) not in (0, 2):
            raise InputError(f"at must be two numbers, x and y, not {list(self.at)!r:.60}")
        if self.name and self.count > 1:
            raise InputError(f"name is for one device, and count is {self.count}")


def _device_tables(devices: Any) -> Any:
    """A list becomes a tuple of checked tables, without the keys that say nothing."""
    if isinstance(devices, Mapping):
        return devices
    if isinstance(devices, str) or not isinstance(devices, Iterable):
        raise InputError(
            f"devices must be a dict of counts, or a list of tables, not {devices!r:.60}"
        )
    return tuple(
        attrs.asdict(one, filter=lambda field, value: value != field.default)
        for one in structure(tuple[Placed, ...], devices, "devices")
    )


@checked
@attrs.frozen(kw_only=True)
class Room:
    """A rectangle on a floor of the building. Rooms on one floor may not overlap.

    Attributes:
        name: What phases, actions and traces call it.
        x, y: The corner with the lowest coordinates. Figures draw y downwards, as a screen does.
        width, height: Its size along x and along y.
        devices: How many devices of each kind it has, as in `{"display": 2}`. You choose the kinds.
            Or a list of [tables](#a-device-in-a-room), as in `[{"kind": "display", "at": [2, 3]}]`.
        corridor: Whether it is a corridor. People keep to corridors where they can.
        doors: The names of the rooms that it has doors to. It then has only those, and any that other
            rooms state to it. Two rooms that state none have a door if they touch. A stated door may
            cross a wall of up to 1 m, and one to another floor stands for stairs or a lift.
        floor: The number of its floor. Floors are 3.5 m apart, and only radios reach another.
    """

    name: str
    x: float = attrs.field(validator=within(-1e6, 1e6))
    y: float = attrs.field(validator=within(-1e6, 1e6))
    width: float = attrs.field(validator=within(1, 1e6))
    height: float = attrs.field(validator=within(1, 1e6))
    devices: Mapping[str, int] | Sequence[Mapping[str, Any]] = attrs.field(
        factory=dict, converter=_device_tables
    )
    corridor: bool = False
    doors: Sequence[str] | None = None
    floor: int = attrs.field(default=0, validator=within(-1000, 1000, whole=True))

    def __attrs_post_init__(self) -> None:
        if isinstance(self.devices, Mapping):
            for kind, count in self.devices.items():
                check_number(f"devices.{kind}", count, 0, MOST_OF_A_KIND, whole=True)
        if self.doors is not None:
            object.__setattr__(self, "doors", structure(tuple[str, ...], self.doors, "doors"))
        for number, one in enumerate(placed_in(self)):
            corner, size = (self.x, self.y), (self.width, self.height)
            ends = zip(one.at, corner, size, strict=False)
            if not all(low - SLOP <= at <= low + length + SLOP for at, low, length in ends):
                raise InputError(
                    f"devices.{number}.at is ({one.at[0]:g}, {one.at[1]:g}), which is not in "
                    f"{self.name!r}; give it in the building's coordinates, where that room spans x "
                    f"from {self.x:g} to {self.x + self.width:g} and y from {self.y:g} to "
                    f"{self.y + self.height:g}"
                )


def placed_in(room: Room) -> list[Placed]:
    """Its devices, in either way of giving them."""
    if isinstance(room.devices, Mapping):
        return [Placed(kind=kind, count=count) for kind, count in room.devices.items()]
    return [Placed(**table) for table in room.devices]


def kinds_in(rooms: Iterable[Room]) -> set[str]:
    """Even those of which there are none yet."""
    return {one.kind for room in rooms for one in placed_in(room)}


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
