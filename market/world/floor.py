"""The floor plan: which room a point is in, and the way from one room to another."""

from collections.abc import Sequence

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError, unknown
from bidboard.market.jit import kernel
from bidboard.market.world.settings import Room

Point = tuple[float, float]

THROUGH_A_ROOM = 5  # As long as this many corridors.
SLOP = 1e-6  # Metres by which walls may miss each other.
NARROWEST_DOOR = 0.5


class Floor:
    """The rooms of a floor plan, their doors, and the routes between them."""

    def __init__(self, rooms: Sequence[Room]) -> None:
        if not rooms:
            raise InputError("rooms must list at least one room")
        self.rooms = tuple(rooms)
        self._numbers = {room.name: number for number, room in enumerate(rooms)}
        self._low = np.array([[r.x for r in rooms], [r.y for r in rooms]], np.float64)
        self._high = self._low + np.array([[r.width for r in rooms], [r.height for r in rooms]])
        self.doors = [self._doors_of(room) for room in range(len(rooms))]
        self._check_connected()
        self._starts = offsets(np.array([len(doors) for doors in self.doors]))
        self._neighbours = np.array([room for doors in self.doors for room in doors], np.int32)
        self._costs = np.array([1 if r.corridor else THROUGH_A_ROOM for r in rooms], np.int32)
        self._towards: dict[int, Ints] = {}

    def _doors_of(self, room: int) -> dict[int, Point]:
        """Each is in the middle of a wall that two rooms share."""
        low = np.maximum(self._low, self._low[:, room, None])
        high = np.minimum(self._high, self._high[:, room, None])
        across, down = high - low
        doors = {}
        for other in np.flatnonzero(np.minimum(across, down) >= -SLOP).tolist():
            if other != room and min(across[other], down[other]) > SLOP:
                names = f"{self.rooms[room].name!r} and {self.rooms[other].name!r}"
                size = f"{across[other]:g} by {down[other]:g} metres"
                raise InputError(f"the rooms {names} overlap by {size}; they may only share a wall")
            if other != room and max(across[other], down[other]) >= NARROWEST_DOOR:
                x, y = ((low[:, other] + high[:, other]) / 2).tolist()
                doors[other] = x, y
        return doors

    def _check_connected(self) -> None:
        reached, edge = {0}, [0]
        while edge:
            new = self.doors[edge.pop()].keys() - reached
            reached |= new
            edge += new
        for number, room in enumerate(self.rooms):
            if number not in reached:
                first = self.rooms[0].name
                raise InputError(
                    f"room {room.name!r} cannot be reached from {first!r}: rooms must touch"
                )

    def number_of(self, room: object) -> int:
        """Of a room that is given by its name or number."""
        if isinstance(room, str):
            if room not in self._numbers:
                raise unknown("room", room[:60], self._numbers)
            return self._numbers[room]
        check_number("room", room, 0, len(self.rooms) - 1, whole=True)
        return int(np.asarray(room))

    def has(self, name: str) -> bool:
        return name in self._numbers

    def room_at(self, point: Point, likely: int = 0) -> int:
        """A point on a wall is in the `likely` room, if that is one of the two."""
        (x, y), room = point, self.rooms[likely]
        if room.x <= x <= room.x + room.width and room.y <= y <= room.y + room.height:
            return likely
        distances = self.distances(np.array(point))
        if not distances.min() <= SLOP:
            raise InputError(f"the point ({x:g}, {y:g}) is in no room")
        return int(distances.argmin())

    def distances(self, point: Floats) -> Floats:
        """From a point to each room."""
        across, down = point[:, None] - point[:, None].clip(self._low, self._high)
        return np.asarray(np.hypot(across, down))

    def spot_in(self, room: int, rng: np.random.Generator) -> Point:
        place = self.rooms[room]
        across, down = rng.uniform(0.08, 0.92, 2).tolist()
        return place.x + across * place.width, place.y + down * place.height

    def route(self, start: int, end: int, target: Point) -> list[tuple[Point, int]]:
        """The points to pass, each with the room that a walker is in from there on."""
        points = []
        while start != end:
            following = self._next_rooms(end).item(start)
            points.append((self.doors[start][following], following))
            start = following
        return [*points, (target, end)]

    def _next_rooms(self, end: int) -> Ints:
        if end not in self._towards:
            steps = self._towards[end] = np.full(len(self.rooms), -1, np.int32)
            scratch = np.empty((3, len(self.rooms)), np.int32)
            _shortest_ways(self._starts, self._neighbours, self._costs, end, steps, *scratch)
        return self._towards[end]


@kernel
def _shortest_ways(
    starts: Longs,
    neighbours: Ints,
    costs: Ints,
    end: int,
    steps: Ints,
    lengths: Ints,
    queue: Ints,
    queued: Ints,
) -> None:
    """Bellman and Ford's method, with a ring of the rooms whose length has fallen."""
    count = len(steps)
    for room in range(count):
        lengths[room], queued[room] = 1 << 30, 0
    lengths[end], queue[0], head, tail = 0, end, 0, 1
    while head < tail:
        room = queue[head % count]
        queued[room], head = 0, head + 1
        length = lengths[room] + costs[room]
        for place in range(starts[room], starts[room + 1]):
            other = neighbours[place]
            if length < lengths[other] and not queued[other]:
                queue[tail % count], queued[other], tail = other, 1, tail + 1
            if length < lengths[other] or (length == lengths[other] and room < steps[other]):
                lengths[other], steps[other] = length, room
