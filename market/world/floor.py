"""The floor plan: which room a point is in, and the way from one room to another."""

import heapq
from collections.abc import Sequence

import numpy as np

from bidboard.market.errors import InputError
from bidboard.market.world.settings import Room

Point = tuple[float, float]

THROUGH_A_ROOM = 5  # As long as this many corridors.


class Floor:
    def __init__(self, rooms: Sequence[Room]) -> None:
        if not rooms:
            raise InputError("rooms must list at least one room")
        self.rooms = tuple(rooms)
        self.doors: list[dict[int, Point]] = [
            {j: door for j, b in enumerate(rooms) if i != j and (door := _door(a, b))}
            for i, a in enumerate(rooms)
        ]
        self._towards: dict[int, dict[int, int]] = {}
        for number, room in enumerate(rooms):
            if number and number not in self._next_rooms(0):
                raise InputError(
                    f"room {room.name!r} cannot be reached from {rooms[0].name!r}: rooms must touch"
                )

    def spot_in(self, room: int, rng: np.random.Generator) -> Point:
        place = self.rooms[room]
        across, down = rng.uniform(0.08, 0.92, 2).tolist()
        return place.x + across * place.width, place.y + down * place.height

    def route(self, start: int, end: int, target: Point) -> list[tuple[Point, int]]:
        """The points to pass, each with the room that a walker is in from there on."""
        points, steps = [], self._next_rooms(end)
        while start != end:
            points.append((self.doors[start][steps[start]], steps[start]))
            start = steps[start]
        return [*points, (target, end)]

    def _next_rooms(self, end: int) -> dict[int, int]:
        if end not in self._towards:
            steps = self._towards[end] = {}
            queue = [(0, end, end)]
            while queue:
                length, room, after = heapq.heappop(queue)
                if room not in steps:
                    steps[room] = after
                    length += 1 if self.rooms[room].corridor else THROUGH_A_ROOM
                    for neighbour in self.doors[room]:
                        heapq.heappush(queue, (length, neighbour, room))
        return self._towards[end]


def _door(a: Room, b: Room) -> Point | None:
    """The middle of the wall that two rooms share."""
    left, right = max(a.x, b.x), min(a.x + a.width, b.x + b.width)
    top, bottom = max(a.y, b.y), min(a.y + a.height, b.y + b.height)
    if min(right - left, bottom - top) < -1e-6 or max(right - left, bottom - top) < 0.5:
        return None
    return (left + right) / 2, (top + bottom) / 2
