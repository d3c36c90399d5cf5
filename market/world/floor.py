"""The floor plan: which room a point is in, and the way from one room to another."""

from collections.abc import Sequence

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError, placed, unknown
from bidboard.market.jit import kernel
from bidboard.market.world.settings import SLOP, Room

Point = tuple[float, float]

THROUGH_A_ROOM = 5  # As long as this many corridors.
NARROWEST_DOOR, THICKEST_WALL, STOREY = 0.5, 1.0, 3.5  # Metres.


class Floor:
    """The rooms of a floor plan, on all of its floors, and the routes between them.

    Attributes:
        doors: For each room, the point on its side of the door to each neighbour.
        levels: Each room's floor.
    """

    def __init__(self, rooms: Sequence[Room]) -> None:
        if not rooms:
            raise InputError("rooms must list at least one room")
        self.rooms = tuple(rooms)
        self._numbers = {room.name: number for number, room in enumerate(rooms)}
        self._low = np.array([[r.x for r in rooms], [r.y for r in rooms]], np.float64)
        self._high = self._low + np.array([[r.width for r in rooms], [r.height for r in rooms]])
        self.levels = np.array([room.floor for room in rooms], np.int32)
        self.has_storeys = bool(np.ptp(self.levels))
        self.doors = [self._doors_of(room) for room in range(len(rooms))]
        for number, room in enumerate(rooms):
            for name in room.doors or ():
                with placed(f"the doors of {room.name!r}"):
                    self._join(number, self.number_of(name))
        self._check_connected()
        self._starts = offsets(np.array([len(doors) for doors in self.doors]))
        self._neighbours = np.array([room for doors in self.doors for room in doors], np.int32)
        self._costs = np.array([1 if r.corridor else THROUGH_A_ROOM for r in rooms], np.int32)
        self._towards: dict[int, Ints] = {}

    def _doors_of(self, room: int) -> dict[int, Point]:
        """Those that nobody states. Each is in the middle of a wall that two rooms share."""
        low = np.maximum(self._low, self._low[:, room, None])
        high = np.minimum(self._high, self._high[:, room, None])
        across, down = high - low
        doors = {}
        touching = (np.minimum(across, down) >= -SLOP) & (self.levels == self.levels[room])
        for other in np.flatnonzero(touching).tolist():
            if other != room and min(across[other], down[other]) > SLOP:
                names = f"{self.rooms[room].name!r} and {self.rooms[other].name!r}"
                size = f"{across[other]:g} by {down[other]:g} metres"
                raise InputError(f"the rooms {names} overlap by {size}; they may only share a wall")
            unstated = self.rooms[room].doors is None and self.rooms[other].doors is None
            if other != room and unstated and max(across[other], down[other]) >= NARROWEST_DOOR:
                x, y = ((low[:, other] + high[:, other]) / 2).tolist()
                doors[other] = x, y
        return doors

    def _join(self, room: int, other: int) -> None:
        if room == other:
            raise InputError("a room has no door to itself")
        pair = [room, other]
        low, high = self._low[:, pair].max(axis=1), self._high[:, pair].min(axis=1)
        apart = (low - high).max() > THICKEST_WALL + SLOP or (high - low).max() < NARROWEST_DOOR
        if apart and self.levels[room] == self.levels[other]:
            raise InputError(f"it shares no wall with {self.rooms[other].name!r}")
        for here, there in pair, pair[::-1]:
            x, y = ((low + high) / 2).clip(self._low[:, here], self._high[:, here]).tolist()
            self.doors[here][there] = x, y

    def _check_connected(self) -> None:
        reached, edge = {0}, [0]
        while edge:
            new = self.doors[edge.pop()].keys() - reached
            reached |= new
            edge += new
        for number, room in enumerate(self.rooms):
            if number not in reached:
                remedy = "rooms must touch"
                if self.has_storeys or any(one.doors is not None for one in self.rooms):
                    remedy = "list a way to it under doors, which is also how floors are joined"
                raise InputError(
                    f"room {room.name!r} cannot be reached from {self.rooms[0].name!r}: {remedy}"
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

    def room_at(self, point: Point, likely: int = 0, level: int | None = None) -> int:
        """On a floor, by default the `likely` room's. A point on its wall is in the likely room."""
        number, distance = self.nearest(point, likely, level)
        if not distance <= SLOP:
            storey = f" of floor {self.rooms[number].floor}" * self.has_storeys
            raise InputError(f"the point ({point[0]:g}, {point[1]:g}) is in no room{storey}")
        return number

    def nearest(self, point: Point, likely: int, level: int | None) -> tuple[int, float]:
        """The room, and the distance to it."""
        (x, y), room = point, self.rooms[likely]
        level = room.floor if level is None else level
        inside = room.x <= x <= room.x + room.width and room.y <= y <= room.y + room.height
        if inside and room.floor == level:
            return likely, 0.0
        if level not in self.levels:
            raise InputError(f"no room is on floor {level}")
        distances = np.where(self.levels == level, self.distances(np.array(point)), np.inf)
        return int(distances.argmin()), float(distances.min())

    def distances(self, point: Floats) -> Floats:
        """From a point to each room, as seen from above."""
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
            sides = dict.fromkeys((self.doors[start][following], self.doors[following][start]))
            points += [(side, following) for side in sides]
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
