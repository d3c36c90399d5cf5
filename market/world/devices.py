"""The devices of a building. They are the goods, numbered from 0."""

import math

import numpy as np

from bidboard.market.arrays import Floats, Ints
from bidboard.market.world.floor import Floor, Point
from bidboard.market.world.settings import RADIO, Devices

RANGE = 3.0  # In reaches.


def lapse(rng: np.random.Generator, mean: float) -> float:
    """A random time with this mean. A mean of 0 is never."""
    return float(rng.exponential(mean)) if mean else math.inf


class Inventory:
    """`changes` counts failures and returns, so that a reader can tell that nothing is new."""

    def __init__(self, floor: Floor, settings: Devices, rng: np.random.Generator) -> None:
        placed = [
            (kind, number)
            for number, room in enumerate(floor.rooms)
            for kind, count in room.devices.items()
            for _ in range(count)
        ]
        self.kinds = [kind for kind, _ in placed]
        self.names = tuple(f"{kind}-{number}" for number, kind in enumerate(self.kinds))
        self.rooms = np.array([room for _, room in placed], np.int32)
        self.places = np.array([floor.spot_in(room, rng) for _, room in placed]).reshape(-1, 2)
        self.quality = rng.uniform(0.5, 1.0, len(placed))
        self.working = np.ones(len(placed), np.bool_)
        self.changes = 0
        kinds = np.array(self.kinds, str)
        self.of_kind: dict[str, Ints] = {
            kind: np.flatnonzero(kinds == kind).astype(np.int32) for kind in self.kinds
        }
        self._reach = np.where(kinds == RADIO, 3.0, 1.0) * settings.reach
        self._unwalled = (kinds == RADIO) | (not settings.walls)
        self._settings, self._rng = settings, rng
        self._due = np.array([lapse(rng, settings.uptime) for _ in placed])

    def usefulness(self, place: Point | Floats, room: int | Ints, devices: Ints | slice) -> Floats:
        """From 0 to 1: what each device is worth to somebody at a place."""
        offsets = self.places[devices] - place
        reaches = np.hypot(offsets[:, 0], offsets[:, 1]) / self._reach[devices]
        usable = self.working[devices] & (reaches < RANGE)
        usable &= self._unwalled[devices] | (self.rooms[devices] == room)
        return np.asarray(self.quality[devices] * np.exp(-reaches) * usable)

    def advance(self, now: float) -> list[int]:
        """Fail and repair the devices that are due. Returns them."""
        due: list[int] = np.flatnonzero(self._due <= now).tolist()
        for device in due:
            self.set_working(device, not self.working[device], now)
        return due

    def set_working(self, device: int, working: bool, now: float) -> None:
        self.working[device] = working
        mean = self._settings.uptime if working else self._settings.downtime
        self._due[device] = now + lapse(self._rng, mean)
        self.changes += 1

    def put_out_of_order(self, device: int) -> None:
        """It stays so until `set_working`."""
        self.working[device], self._due[device] = False, math.inf
        self.changes += 1
