"""The devices of a building. They are the goods, numbered from 0."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints, Longs, Singles
from bidboard.market.jit import by_reference, kernel
from bidboard.market.world.floor import STOREY, Floor, Point
from bidboard.market.world.settings import RADIO, Devices, Room, placed_in

RANGE = 3.0  # In reaches.
RADIO_REACH = 3.0  # Times that of other devices.


def lapse(rng: np.random.Generator, mean: float) -> float:
    """A random time with this mean. A mean of 0 is never."""
    return float(rng.exponential(mean)) if mean else math.inf


def device_names(rooms: Sequence[Room]) -> tuple[str, ...]:
    each = (one for room in rooms for one in placed_in(room) for _ in range(one.count))
    return tuple(one.name or f"{one.kind}-{number}" for number, one in enumerate(each))


@by_reference
class _Layout(NamedTuple):
    """The devices, as kernels take them. `heights` are the rooms'."""

    xs: Floats
    ys: Floats
    rooms: Ints
    quality: Floats
    reach: Floats
    unwalled: Flags
    radios: Flags
    heights: Floats
    working: Flags


class Inventory:
    """All the devices. One that is removed keeps its number, and never works again.

    Attributes:
        capacity: Each device's units. The array is replaced, and never changed.
        own_capacity: Of those that were given one, and so do not follow their kind's.
        shared: Whether any has more than one.
        changes: For each room, a count of the changes to devices that may serve it, so that a
            reader can tell that nothing is new.
        version: Counts the changes of which devices those are.
    """

    def __init__(self, floor: Floor, settings: Devices, rng: np.random.Generator) -> None:
        placed = [
            (one, number)
            for number, room in enumerate(floor.rooms)
            for one in placed_in(room)
            for _ in range(one.count)
        ]
        self.kinds = [one.kind for one, _ in placed]
        self.names = device_names(floor.rooms)
        self.rooms = np.array([room for _, room in placed], np.int32)
        # All are drawn, so that to state one device's place or quality changes no other's.
        spots = [(floor.spot_in(room, rng), one.at) for one, room in placed]
        self.places = np.array([at or spot for spot, at in spots], np.float64).reshape(-1, 2)
        drawn = zip(rng.uniform(0.5, 1.0, len(placed)), placed, strict=True)
        self.quality = np.array([one.quality or quality for quality, (one, _) in drawn], np.float64)
        self.working = np.ones(len(placed), np.bool_)
        self.removed: set[int] = set()
        self.changes, self.version = np.zeros(len(floor.rooms), np.int64), 0
        self._floor, self._settings, self._rng = floor, settings, rng
        self._due = np.array([lapse(rng, settings.uptime) for _ in placed])
        self._kept_broken: set[int] = set()
        self.own_capacity = {n: one.capacity for n, (one, _) in enumerate(placed) if one.capacity}
        self._lay_out()

    def _lay_out(self) -> None:
        radios = np.array([kind == RADIO for kind in self.kinds], np.bool_)
        self._layout = _Layout(
            xs=self.places[:, 0].copy(),
            ys=self.places[:, 1].copy(),
            rooms=self.rooms,
            quality=self.quality,
            reach=np.where(radios, RADIO_REACH, 1.0) * self._settings.reach,
            unwalled=radios | (not self._settings.walls),
            radios=radios,
            heights=STOREY * self._floor.levels.astype(np.float64),
            working=self.working,
        )
        self._unwalled = np.flatnonzero(self._layout.unwalled)
        self._near: dict[int, dict[str, list[int]]] = {}
        self._spread: dict[tuple[tuple[str, int], ...], Longs] = {}
        self.capacity = self.spread(self._settings.capacity).copy()
        self.capacity[list(self.own_capacity)] = list(self.own_capacity.values())
        self.shared = bool((self.capacity > 1).any())
        self.changes += 1
        self.version += 1

    def spread(self, by_kind: Mapping[str, int]) -> Longs:
        """For each device, the units that are given for its kind, or else 1."""
        key = tuple(by_kind.items())
        if (units := self._spread.get(key)) is None:
            units = np.array([by_kind.get(kind, 1) for kind in self.kinds], np.int64)
            units.flags.writeable, self._spread[key] = False, units
        return units

    def near(self, room: int) -> dict[str, list[int]]:
        """By kind, the devices that may serve somebody in a room."""
        if room not in self._near:
            layout, others, place = self._layout, self._unwalled, self._floor.rooms[room]
            xs, ys = layout.xs[others], layout.ys[others]
            across = xs - xs.clip(place.x, place.x + place.width)
            down = ys - ys.clip(place.y, place.y + place.height)
            near = self.rooms == room
            level = layout.heights[self.rooms[others]] == layout.heights[room]
            in_range = np.hypot(across, down) <= RANGE * layout.reach[others]
            near[others[in_range & (level | layout.radios[others])]] = True
            by_kind: dict[str, list[int]] = {}
            for device in np.flatnonzero(near).tolist():
                by_kind.setdefault(self.kinds[device], []).append(device)
            self._near[room] = by_kind
        return self._near[room]

    def usefulness(self, place: Point, room: int, devices: Ints, taste: Singles) -> Floats:
        """From 0 to 1: what each device is worth to somebody at a place."""
        useful = np.empty(len(devices))
        _usefulness(self._layout, *place, room, devices, taste, useful)
        return useful

    def advance(self, now: float) -> list[int]:
        """Fail and repair the devices that are due. Returns them."""
        due: list[int] = np.flatnonzero(self._due <= now).tolist()
        for device in due:
            self.set_working(device, not self.working[device], now)
        return due

    def set_working(self, device: int, working: bool, now: float) -> None:
        self._kept_broken.discard(device)
        self._change(device, working, self._next_change(working, now))

    def put_out_of_order(self, device: int) -> None:
        """It stays so until `set_working`."""
        self._kept_broken.add(device)
        self._change(device, False, math.inf)

    def remove(self, device: int) -> None:
        self.put_out_of_order(device)
        self.removed.add(device)

    def add(
        self,
        kind: str,
        room: int,
        place: Point | None,
        quality: float | None,
        now: float,
        capacity: int | None = None,
        name: str | None = None,
    ) -> int:
        """The place and the quality are drawn, if they are None. The capacity is then its kind's."""
        device = len(self.kinds)
        if capacity is not None:
            self.own_capacity[device] = capacity
        self.kinds.append(kind)
        self.names += (name or f"{kind}-{device}",)
        self.rooms = np.append(self.rooms, np.int32(room))
        self.places = np.vstack([self.places, place or self._floor.spot_in(room, self._rng)])
        self.quality = np.append(self.quality, quality or self._rng.uniform(0.5, 1.0))
        self.working = np.append(self.working, True)
        self._due = np.append(self._due, self._next_change(True, now))
        self._lay_out()
        return device

    def configure(self, settings: Devices, now: float) -> None:
        old, self._settings = self._settings, settings
        if (old.uptime, old.downtime) != (settings.uptime, settings.downtime):
            for device, working in enumerate(self.working.tolist()):
                if device not in self._kept_broken:
                    self._due[device] = self._next_change(working, now)
        self._lay_out()

    def named(self, devices: Sequence[int]) -> str:
        return ", ".join(self.names[device] for device in devices)

    def _next_change(self, working: bool, now: float) -> float:
        return now + lapse(self._rng, self._settings.uptime if working else self._settings.downtime)

    def _change(self, device: int, working: bool, due: float) -> None:
        self.working[device], self._due[device] = working, due
        self.changes[self.rooms[device]] += 1
        if self._layout.unwalled[device]:
            distances = self._floor.distances(self.places[device])
            self.changes += distances <= RANGE * self._layout.reach[device]


@kernel
def _usefulness(
    layout: _Layout, x: float, y: float, room: int, devices: Ints, taste: Singles, useful: Floats
) -> None:
    for place, device in enumerate(devices):
        useful[place] = 0.0
        if layout.working[device] and (layout.unwalled[device] or layout.rooms[device] == room):
            across, down = layout.xs[device] - x, layout.ys[device] - y
            rise = layout.heights[layout.rooms[device]] - layout.heights[room]
            reaches = math.sqrt(across * across + down * down + rise * rise) / layout.reach[device]
            if reaches < RANGE and (rise == 0 or layout.radios[device]):
                liking = taste[device % len(taste)]
                useful[place] = layout.quality[device] * math.exp(-reaches) * liking
