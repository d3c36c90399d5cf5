"""Reads a building from a table of its rooms, and one of its devices."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from bidboard.market.errors import InputError, placed
from bidboard.market.files.traces.columns import (
    FLOOR_TITLES,
    METRES_IN,
    X_TITLES,
    unit_of,
    without_unit,
)
from bidboard.market.files.traces.places import level_of
from bidboard.market.files.traces.rows import plainly, read_rows
from bidboard.market.files.words.prices import read_prices
from bidboard.market.files.words.spelling import by_word
from bidboard.market.files.words.titles import bare_title
from bidboard.market.world.floor import Floor
from bidboard.market.world.settings import Placed, Room

_SHARED = {"x": X_TITLES, "y": X_TITLES.replace("x", "y"), "floor": f"{FLOOR_TITLES} level"}
_ROOMS = by_word(
    {"name": "name room roomname", "width": "width w", "height": "height h depth length", **_SHARED}
    | {"corridor": "corridor", "doors": "doors door doorsto"}
)
_DEVICES = by_word(
    {"kind": "kind type", "name": "name device devicename", "room": "room location", **_SHARED}
    | {"quality": "quality", "capacity": "capacity units", "count": "count quantity qty"}
)
_LENGTHS, _WHOLE = ("x", "y", "width", "height"), ("capacity", "count")
_TRUTHS = by_word({True: "true yes y x 1", False: "false no n 0"})

Entries = list[tuple[str, dict[str, Any]]]  # Each row's place, and its cells that are not empty.


def read_rooms(rooms: Any, devices: Any = None) -> tuple[Room, ...]:
    """Return the rooms of a building, for a `Scenario`, from a table of rooms and one of devices.

    Each table is the path of a CSV or xlsx file, or a pandas data frame. In a scenario's TOML file,
    write `rooms = { table = "rooms.csv", devices = "devices.csv" }`.

    Table:
        rooms: It has the columns `name`, `x`, `y`, `width` and `height`, and may have `floor`,
            `corridor` and `doors`, as in a `Room`. Semicolons part the names of several doors.
        devices: It has the column `kind`, and either `room`, or `x` and `y`, or both. It may have
            `name`, `quality`, `capacity` and `count`, as for [a device](#a-device-in-a-room). A position
            with no room needs `floor`, if the building has several.

    Lengths are in metres, or in the unit in their title, as in `x (cm)`. Other columns are ignored.
    """
    found = []
    for place, cells in _entries(rooms, "rooms", _ROOMS, ("name", *_LENGTHS)):
        with placed(place):
            found.append(_room(cells))
    with placed(_name_of(rooms, "rooms")):
        floor = Floor(found)
    kinds: dict[str, str] = {}
    own: list[list[dict[str, Any]]] = [[] for _ in found]
    for place, cells in (
        () if devices is None else _entries(devices, "devices", _DEVICES, ("kind",))
    ):
        with placed(place):
            number, table = _device(cells, floor)
            if (other := kinds.setdefault(plainly(kind := table["kind"]), kind)) != kind:
                raise InputError(f"{kind!r} and {other!r} may be one kind; spell them alike")
            own[number].append(table)
            attrs.evolve(found[number], devices=[table])
    return tuple(
        attrs.evolve(room, devices=tables) for room, tables in zip(found, own, strict=True)
    )


def _room(cells: dict[str, Any]) -> Room:
    said = str(cells.get("corridor", "no")).lower().removesuffix(".0")
    if (corridor := _TRUTHS.get(said)) is None:
        raise InputError(f"corridor must be yes or no, not {cells['corridor']!r:.40}")
    doors = cells.get("doors") and [
        name.strip() for name in cells["doors"].split(";") if name.strip()
    ]
    return Room(**{**cells, "corridor": corridor, "doors": doors})


def _device(cells: dict[str, Any], floor: Floor) -> tuple[int, dict[str, Any]]:
    at, level = [cells.pop(axis) for axis in "xy" if axis in cells], cells.pop("floor", None)
    Placed(**{key: cell for key, cell in cells.items() if key != "room"}, at=tuple(at))
    if (name := cells.pop("room", None)) is not None:
        names = {plainly(room.name): room.name for room in floor.rooms}
        number = floor.number_of(name if floor.has(name) else names.get(plainly(name), name))
        if level not in (None, floor.rooms[number].floor):
            raise InputError(f"the room {name!r} is not on floor {level}")
    elif not at or (floor.has_storeys and level is None):
        raise InputError(f"a device needs a room, or x and y{' and a floor' * floor.has_storeys}")
    else:
        number = floor.room_at((at[0], at[1]), 0, level)
    return number, {**cells, "at": at}


def _name_of(table: Any, what: str) -> str:
    return os.fspath(table) if isinstance(table, str | os.PathLike) else f"the table of {what}"


def _entries(table: Any, what: str, meanings: Mapping[str, str], needed: Iterable[str]) -> Entries:
    name = _name_of(table, what)
    titles, *rows = _rows(table, name, meanings)
    entries: Entries = [(place, {}) for place, _ in rows]
    columns: dict[str, str] = {}
    for column, title in enumerate(map(str, titles[1])):
        if (key := meanings.get(without_unit(title))) is None:
            continue
        if columns.setdefault(key, title) is not title:
            raise InputError(
                f"{name}: both {columns[key]!r} and {title!r} could be the {key}; keep one"
            )
        filled = [
            (entry, cells[column])
            for entry, (_, cells) in zip(entries, rows, strict=True)
            if cells[column] != ""
        ]
        values = _values(name, key, title, [(entry[0], cell) for entry, cell in filled])
        for (entry, _), value in zip(filled, values, strict=True):
            entry[1][key] = value
    lengths = [title for key, title in columns.items() if key in _LENGTHS]
    bare = [
        title for title in lengths if without_unit(title) == bare_title(title) and "(" not in title
    ]
    if bare and (scaled := [title for title in lengths if unit_of(name, title, METRES_IN) != 1]):
        raise InputError(
            f"{name}: {scaled[0]!r} has a unit, and {bare[0]!r} has none; give it one too"
        )
    for key in needed:
        if key not in columns:
            raise InputError(f"{name}: it has no column {key!r}")
        for place in (place for place, cells in entries if key not in cells):
            raise InputError(f"{place}: the row has no {key}")
    return entries


def _values(name: str, key: str, title: str, cells: list[tuple[str, Any]]) -> list[Any]:
    if key == "floor":
        levels = []
        for place, cell in cells:
            with placed(place):
                levels.append(level_of(str(cell)))
        return levels
    if key not in (*_LENGTHS, *_WHOLE, "quality"):
        return [
            re.sub(r"^(\d+)\.0$", r"\1", str(c)) if isinstance(c, float) else str(c)
            for _, c in cells
        ]
    numbers = read_prices([cell for _, cell in cells], lambda row: cells[row][0], None, True, key)
    unit = unit_of(name, title, METRES_IN) if key in _LENGTHS else 1
    return [int(n) if key in _WHOLE and n.is_integer() else n * unit for n in map(float, numbers)]


def _rows(table: Any, name: str, meanings: Mapping[str, str]) -> Iterator[tuple[str, list[Any]]]:
    """The header, and then the others, each with its place."""

    def score(cells: Iterable[object]) -> tuple[int, int] | None:
        count = len({meanings.get(without_unit(cell)) for cell in cells} - {None})
        return (count, 0) if count > 1 else None

    if isinstance(table, str | os.PathLike):
        examples = list(dict.fromkeys(meanings.values()))[:3]
        header = f"a header row with titles such as {', '.join(examples)}"
        yield from ((f"{name}:{line}", cells) for line, cells in read_rows(name, score, header))
    elif hasattr(table, "itertuples"):
        table = table.reset_index() if table.index.name else table
        yield name, list(table.columns)
        filled = table.astype(object).where(table.notna(), "")
        for number, cells in enumerate(filled.itertuples(index=False, name=None)):
            yield f"{name}, row {number}", list(cells)
    else:
        raise InputError(
            f"{name} must be a file or a pandas data frame, not {type(table).__name__}"
        )
