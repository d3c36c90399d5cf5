"""Finds each row of a trace on a floor plan."""

import re

from bidboard.market.errors import InputError, placed, unknown
from bidboard.market.files.traces.rows import plainly
from bidboard.market.files.traces.trace import AWAY, Sightings
from bidboard.market.world.floor import Floor
from bidboard.market.world.settings import OUTSIDE, SLOP

Place = str | tuple[float, ...]  # A room's name, the outside, or a point and perhaps its floor.


def places_of(sightings: Sightings, floor: Floor | None, strays: str) -> list[Place]:
    """With no floor plan, they are as the trace has them."""
    rooms = list(map(str, sightings.cells("room")))
    if floor is None:
        named = (OUTSIDE if plainly(room) in AWAY else room for room in rooms)
        return [sightings.points.get(row, room) for row, room in enumerate(named)]
    finder, places = _Finder(sightings, floor, strays), []
    for row, (room, level) in enumerate(zip(rooms, sightings.cells("floor"), strict=True)):
        try:
            places.append(finder.place(row, room, str(level) if floor.has_storeys else ""))
        except InputError:
            with placed(sightings.locate(row)):
                raise
    return places


class _Finder:
    """What has been found so far of one trace's rooms."""

    def __init__(self, sightings: Sightings, floor: Floor, strays: str) -> None:
        self._points, self._floor, self._strays, self._likely = sightings.points, floor, strays, 0
        names = {room.name: room.name for room in floor.rooms}
        self._names = dict.fromkeys(AWAY, OUTSIDE) | {plainly(name): name for name in names} | names
        self._found: dict[tuple[str, str], str] = {}

    def place(self, row: int, cell: str, storey: str) -> Place:
        floor, point = self._floor, self._points.get(row)
        if (cell, storey) not in self._found:
            self._found[cell, storey] = self._room(cell, storey)
        room = self._found[cell, storey]
        if point is None or (cell and not floor.has(room)):
            return room
        if cell:
            number = floor.number_of(room)
            if self._strays == "error" and floor.room_at(point, number) != number:
                raise InputError(f"the position is not in the room {room!r}")
        elif floor.has_storeys and not storey:
            raise InputError(
                "the building has several floors, so a position needs one; set trace.floor"
            )
        else:
            number, distance = floor.nearest(point, self._likely, level_of(storey))
            if distance > SLOP and self._strays == "outside":
                return OUTSIDE
            if distance > SLOP and self._strays == "error":
                raise InputError(self._astray(point))
        self._likely, own = number, floor.rooms[number]
        x, y = (
            min(max(point[0], own.x), own.x + own.width),
            min(max(point[1], own.y), own.y + own.height),
        )
        return (x, y, own.floor) if floor.has_storeys else (x, y)

    def _room(self, cell: str, storey: str) -> str:
        """On a stated floor, zone 3 may be the room `3`, or one called like `2-3` on floor 2."""
        floor, level = self._floor, level_of(storey)
        spellings = [
            cell,
            *(f"{storey}{joint}{cell}" for joint in (" ", ".", "") if storey and cell),
        ]
        known = (self._names.get(one) or self._names.get(plainly(one)) for one in spellings)
        if not (rooms := [room for room in known if room is not None]):
            raise unknown("room", cell[:60], [*(room.name for room in floor.rooms), OUTSIDE])
        for room in rooms:
            if not floor.has(room) or level in (None, floor.rooms[floor.number_of(room)].floor):
                return room
        raise InputError(
            f"the room {rooms[0]!r} is not on floor {level}; if that floor has such a room too, "
            f"call it '{storey}-{cell}'"
        )

    def _astray(self, point: tuple[float, float]) -> str:
        rooms, (xs, ys) = self._floor.rooms, zip(*self._points.values(), strict=True)
        corners = [(r.x + far * r.width, r.y + far * r.height) for r in rooms for far in (0, 1)]
        ours, theirs = (
            f"x from {min(across):.4g} to {max(across):.4g} and y from {min(down):.4g} to {max(down):.4g}"
            for across, down in (zip(*corners, strict=True), (xs, ys))
        )
        return (
            f"the point ({point[0]:g}, {point[1]:g}) is in no room. The trace has {theirs} m, and the "
            f"rooms {ours}; set trace.length_unit or trace.offset=[X,Y], or if only a few points "
            'stray, set trace.strays="nearest" or "outside"'
        )


def level_of(storey: str) -> int | None:
    if not storey:
        return None
    if not (
        found := re.fullmatch(r"(?i)(?:floor|level|[fl])? ?(-?\d{1,4})(?:\.0|f)?|g|ground", storey)
    ):
        raise InputError(f"the floor {storey!r:.40} is no whole number")
    return int(found[1] or 0)
