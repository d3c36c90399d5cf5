"""Reads a table of where each person was when, from CSV or a workbook."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bidboard.market.errors import InputError, unknown
from bidboard.market.files.delimited import csv_rows
from bidboard.market.files.disk import as_text, read_bytes
from bidboard.market.files.table.columns import Row, Score
from bidboard.market.files.table.grid import pad
from bidboard.market.files.traces.times import SECONDS_IN, Locate, read_times
from bidboard.market.files.words.prices import read_prices
from bidboard.market.files.words.spelling import by_word
from bidboard.market.files.words.titles import bare_title
from bidboard.market.files.workbooks.archive import is_workbook

HEADER = "a header row with 'time', 'person', and 'room' or 'x' and 'y'"
_TITLES = {
    "time": "time t seconds second secs sec timestamp datetime when at zeit",
    "person": "person personid people id user userid name who badge badgeid agent occupant tag",
    "room": "room roomname roomid location place zone area where raum",
    "x": "x posx xpos positionx",
    "y": "y posy ypos positiony",
    "date": "date day datum",
}
_MEANINGS = by_word(_TITLES)
_METRES_IN = {"mm": 1e-3, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}
_METRES_IN |= dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1)
_UNIT = re.compile(rf"[(\[] *(.+?) *[)\]]|[\s_/-]({'|'.join(SECONDS_IN | _METRES_IN)})$")
AWAY = {"out", "away", "left", "exit", "-", ""}  # Ways to say that somebody is outside.


class Sightings(NamedTuple):
    """The rows of a trace, by column. `points` are in metres, for the rows that give one."""

    people: list[str]
    times: list[float]
    rooms: list[Any]
    points: dict[int, tuple[float, float]]
    locate: Locate


def read_trace(name: str) -> Sightings:
    (top, titles), *rows = read_rows(name, _score, HEADER)
    if not rows:
        raise InputError(f"{name}: the trace has no rows")
    columns = _columns(f"{name}:{top}", titles, rows)

    def locate(row: int) -> str:
        return f"{name}:{rows[row][0]}"

    people = [str(cell) for cell in columns["person"][1]]
    _check_names(people, locate)
    (title, cells), (_, days) = columns["time"], columns.get("date", ("", None))
    times = read_times(cells, days, people, lambda: _unit(name, title, SECONDS_IN), locate)
    units = [_unit(name, columns[axis][0], _METRES_IN) for axis in "xy" if axis in columns]
    rooms, xs, ys = (columns.get(key, ("", [""] * len(rows)))[1] for key in ("room", "x", "y"))
    placed = [row for row, pair in enumerate(zip(xs, ys, strict=True)) if pair != ("", "")]
    cells = [cell for row in placed for cell in (xs[row], ys[row])]
    numbers = read_prices(cells, lambda n: locate(placed[n // 2]), None, True, "position")
    numbers = [number * units[n % 2] for n, number in enumerate(numbers)]
    points = dict(zip(placed, zip(numbers[::2], numbers[1::2], strict=True), strict=True))
    return Sightings(people, times, rooms, points, locate)


def read_rows(name: str, score: Score, header: str) -> list[Row]:
    """The row that `score` takes for the `header`, and those below it, all of its width."""
    data = read_bytes(name)
    if is_workbook(data):  # Only then is openpyxl loaded.
        from bidboard.market.files.workbooks.workbook import sheet_rows

        rows = sheet_rows(name, data, score, header)
    else:
        text = as_text(name, data)
        if (found := csv_rows(name, text, score, "save it as UTF-8")) is None:
            raise InputError(f"{name}: {f'it lacks {header}' if text.strip() else 'it is empty'}")
        rows = found[1]
        if len(rows[-1][1]) < len(rows[0][1]) and not text.endswith(b"\n"):
            raise InputError(f"{name}:{rows[-1][0]}: the row is short; is the file cut off?")
    pad(rows, width := len(rows[0][1]), lambda line: f"{name}:{line}")
    return [(line, cells[:width]) for line, cells in rows]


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


def _check_names(people: list[str], locate: Locate) -> None:
    if "" in people:
        raise InputError(f"{locate(people.index(''))}: the row names no person")
    names: dict[str, str] = {}
    for name in dict.fromkeys(people):
        if (other := names.setdefault(plainly(name), name)) != name:
            raise InputError(
                f"{locate(people.index(name))}: {name!r:.40} and {other!r:.40} may be one person; "
                "spell them alike, or tell them further apart"
            )


def plainly(name: str) -> str:
    """What the ways of typing the name of a person or a room have in common."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip(" .")
