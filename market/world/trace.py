"""Movement from a table of where each person was when. docs/plugins.md gives the format."""

import bisect
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bidboard.market.bids.columns import Row
from bidboard.market.bids.prices import read_prices
from bidboard.market.bids.titles import bare_title
from bidboard.market.errors import InputError, unknown
from bidboard.market.formats.tables.rows import read_rows
from bidboard.market.formats.tables.times import SECONDS_IN, Locate, read_times
from bidboard.market.moments import moment
from bidboard.market.world.floor import Floor, Point
from bidboard.market.world.settings import MAX_PEOPLE, OUTSIDE
from bidboard.market.world.views import PersonView

HEADER = "a header row with 'time', 'person', and 'room' or 'x' and 'y'"
_TITLES = {
    "time": "time t seconds second secs sec timestamp datetime when at zeit",
    "person": "person personid people id user userid name who badge badgeid agent occupant tag",
    "room": "room roomname roomid location place zone area where raum",
    "x": "x posx xpos positionx",
    "y": "y posy ypos positiony",
    "date": "date day datum",
}
_MEANINGS = {title: meaning for meaning, titles in _TITLES.items() for title in titles.split()}
_OUTSIDE = {OUTSIDE, "out", "away", "left", "exit", "-", ""}
_METRES_IN = {"mm": 1e-3, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}
_METRES_IN |= dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1)
_UNIT = re.compile(rf"[(\[] *(.+?) *[)\]]|[\s_/-]({'|'.join(SECONDS_IN | _METRES_IN)})$")


class Trace:
    """A movement, like a user's. A person is outside until their first row."""

    walks = False

    def __init__(self, path: str | os.PathLike[str], floor: Floor) -> None:
        name = os.fspath(path)
        (top, titles), *rows = read_rows(name, _score, HEADER)
        if not rows:
            raise InputError(f"{name}: the trace has no rows")
        columns = _columns(f"{name}:{top}", titles, rows)

        def locate(row: int) -> str:
            return f"{name}:{rows[row][0]}"

        people = [str(cell) for cell in columns["person"][1]]
        self.names = _names(people, locate)
        (title, cells), (_, days) = columns["time"], columns.get("date", ("", None))
        times = read_times(cells, days, people, lambda: _unit(name, title, SECONDS_IN), locate)
        units = [_unit(name, columns[axis][0], _METRES_IN) for axis in "xy" if axis in columns]
        places = _places(columns, units, floor, locate)
        if len(self.names) > MAX_PEOPLE:
            raise InputError(f"{name}: the people pass the limit of {MAX_PEOPLE:,}")
        if all(name.isdecimal() and len(name) < 40 for name in self.names):
            self.names.sort(key=int)
        self._stays: dict[str, tuple[list[float], list[Any]]] = {n: ([], []) for n in self.names}
        for row in sorted(range(len(rows)), key=times.__getitem__):
            self._stays[people[row]][0].append(moment(times[row]))
            self._stays[people[row]][1].append(places[row])

    def __deepcopy__(self, memo: object) -> "Trace":
        return self  # It never changes.

    def move(self, person: PersonView, time: float, rng: object) -> Any:
        if person.number >= len(self.names):
            return None
        times, places = self._stays[self.names[person.number]]
        rows = bisect.bisect_right(times, time)
        return places[rows - 1] if rows else OUTSIDE


def _meaning(title: object) -> str | None:
    bare = _UNIT.sub("", title.lower()) if isinstance(title, str) and len(title) <= 80 else ""
    return _MEANINGS.get(bare_title(title)) or _MEANINGS.get(bare_title(bare))


def _unit(file: str, title: str, units: Mapping[str, float]) -> float:
    """That of a title such as `time (min)` or `x_cm`."""
    if not (found := _UNIT.search(title.lower())):
        return 1.0
    if (unit := found[1] or found[2]) not in units:
        raise InputError(f"{file}: the column {title!r} has an {unknown('unit', unit, units)}")
    return units[unit]


def _score(cells: Iterable[object]) -> tuple[int, int] | None:
    meanings = set(map(_meaning, cells)) - {None}
    is_whole = {"time", "person"} <= meanings and ("room" in meanings or {"x", "y"} <= meanings)
    return (len(meanings), 0) if is_whole else None


def _columns(
    place: str, titles: Sequence[Any], rows: Sequence[Row]
) -> dict[str, tuple[str, list[Any]]]:
    """Each meaning's title and cells. Its own word wins over others for it."""
    columns = {}
    for meaning in _TITLES:
        found = [n for n, t in enumerate(titles) if _meaning(t) == meaning]
        found = [n for n in found if bare_title(titles[n]) == meaning] or found
        if len(found) > 1:
            first, second = (titles[n] for n in found[:2])
            raise InputError(
                f"{place}: both {first!r} and {second!r} could be the {meaning}; "
                f"call just one of them {meaning!r}"
            )
        for column in found:
            columns[meaning] = titles[column], [cells[column] for _, cells in rows]
    return columns


def _names(people: list[str], locate: Locate) -> list[str]:
    if "" in people:
        raise InputError(f"{locate(people.index(''))}: the row names no person")
    names: dict[str, str] = {}
    for name in dict.fromkeys(people):
        if (other := names.setdefault(_folded(name), name)) != name:
            raise InputError(
                f"{locate(people.index(name))}: {name!r:.40} and {other!r:.40} may be one person; "
                "spell them alike, or tell them further apart"
            )
    return list(names.values())


def _places(
    columns: dict[str, tuple[str, list[Any]]], units: Sequence[float], floor: Floor, locate: Locate
) -> list[str | Point]:
    blank = "", [""] * len(columns["time"][1])
    rooms, xs, ys = (columns.get(meaning, blank)[1] for meaning in ("room", "x", "y"))
    placed = [row for row, pair in enumerate(zip(xs, ys, strict=True)) if pair != ("", "")]
    cells = [cell for row in placed for cell in (xs[row], ys[row])]
    numbers = read_prices(cells, lambda n: locate(placed[n // 2]), None, True, "position")
    numbers = [number * units[n % 2] for n, number in enumerate(numbers)]
    points = dict(zip(placed, zip(numbers[::2], numbers[1::2], strict=True), strict=True))
    names = {room.name: room.name for room in floor.rooms}
    names = dict.fromkeys(_OUTSIDE, OUTSIDE) | {_folded(name): name for name in names} | names
    places: list[str | Point] = []
    likely = 0
    for row, cell in enumerate(rooms):
        try:
            room = names.get(str(cell)) or names.get(_folded(str(cell)))
            if room is None:
                raise unknown("room", str(cell)[:60], [*(r.name for r in floor.rooms), OUTSIDE])
            if row in points and cell != "":
                if not floor.has(room):
                    del points[row]
                elif floor.room_at(points[row], own := floor.number_of(room)) != own:
                    raise InputError(f"the position is not in the room {room!r}")
            elif row in points:
                likely = floor.room_at(points[row], likely)
        except InputError as error:
            raise InputError(f"{locate(row)}: {error}") from None
        places.append(points.get(row, room))
    return places


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip(" .")
