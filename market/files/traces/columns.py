"""Works out what each column of a trace means."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bidboard.market.checks import check_number
from bidboard.market.errors import InputError, unknown
from bidboard.market.files.table.columns import Row
from bidboard.market.files.traces.options import TraceOptions
from bidboard.market.files.traces.rows import NoHeader, plainly, read_rows
from bidboard.market.files.traces.times import SECONDS_IN
from bidboard.market.files.words.spelling import by_word
from bidboard.market.files.words.titles import bare_title

HEADER = "a header row with 'time', 'person', and 'room' or 'x' and 'y'"
FLOOR_TITLES = "floor floorid floornumber floorno floorlabel storey etage"
X_TITLES = "x posx xpos positionx xcoord coordx"
_TITLES = {
    "time": "time t seconds second secs sec timestamp datetime when at zeit",
    "end": "end endtime timeend endat ended until timeout exittime leavetime checkout departure stop "
    "finish finishtime enddatetime endsat exit",
    "duration": "duration dwelltime dauer",
    "date": "date day datum startdate eventdate",
    "end_date": "enddate",
    "person": "person personid people id user userid name who badge badgeid agent occupant tag",
    "room": "room roomname roomid location place zone area where raum",
    "x": X_TITLES,
    "y": X_TITLES.replace("x", "y"),
    "floor": FLOOR_TITLES,
    "direction": "",  # It is known by its cells.
    "goal": "goal",
}
# These count only if no title has the meaning more surely.
_FAINT = {
    "time": "start starttime timestart startat started begin from timein entrytime checkin arrival "
    "startdatetime startsat entry",
    "end": "to",
    "floor": "level",
}
_MEANINGS, _FAINT_MEANINGS = by_word(_TITLES), by_word(_FAINT)
METRES_IN = {"mm": 1e-3, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}
METRES_IN |= dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1)
_UNIT = re.compile(rf"[(\[] *(.+?) *[)\]]|[\s_/-]({'|'.join(SECONDS_IN | METRES_IN)})$")
GOES_OUT = by_word(
    {
        False: "in enter enters entered entry entrance arrive arrived arrival checkin connect "
        "connected i clockin badgein swipein",
        True: "out exit exits exited leave leaves left depart departure checkout disconnect "
        "disconnected o clockout badgeout swipeout",
    }
)


class Column(NamedTuple):
    """A column of a trace. In a file with no header, its title is its number."""

    title: str
    cells: list[Any]


class Table(NamedTuple):
    """A trace's columns by their meanings, the `others`, and the line of each row."""

    columns: dict[str, Column]
    others: list[Column]
    lines: list[int]


def read_table(name: str, options: TraceOptions) -> Table:
    told = {key: given for key in _TITLES if (given := getattr(options, key)) is not None}
    titles, rows = _titles_and_rows(name, told)
    if not rows:
        raise InputError(f"{name}: the trace has no rows")
    every = [Column(str(title), [cells[n] for _, cells in rows]) for n, title in enumerate(titles)]
    places = {
        key: _place_of(name, key, given, titles) for key, given in told.items() if given != ""
    }
    for meaning in (meaning for meaning in _TITLES if meaning not in told):
        free = [n for n in range(len(titles)) if n not in places.values()]
        if (found := _guess(name, meaning, titles, every, free)) is not None:
            places[meaning] = found
    if "time" not in places and any(":" in str(cell) for cell in _cells(every, places.get("date"))):
        places["time"] = places.pop("date")
    others = [one for n, one in enumerate(every) if n not in places.values() and one.title]
    table = Table({key: every[n] for key, n in places.items()}, others, [line for line, _ in rows])
    _check_whole(name, table, "person" in told)
    return table


def _cells(columns: Sequence[Column], place: int | None) -> list[Any]:
    return [] if place is None else columns[place].cells


def _titles_and_rows(name: str, told: Mapping[str, Any]) -> tuple[list[Any], list[Row]]:
    if numbers := [given for given in told.values() if isinstance(given, int)]:
        wide = functools.partial(_is_wide, max(numbers))
        (_, first), *rows = every = read_rows(name, wide, f"a column {max(numbers)}")
        if not any(re.search(r"\d", str(cell)) for cell in first):
            return first, rows
        return [f"column {n}" for n in range(1, len(first) + 1)], every
    given = {plainly(title): meaning for meaning, title in told.items()}
    try:
        (_, titles), *rows = read_rows(name, functools.partial(_score, given, 3), HEADER)
    except NoHeader:  # With any header at all, the error can name the column that is missing.
        advice = (
            f"{HEADER}; name its columns, as with trace.time=TITLE, or if it has no header give "
            "their numbers, as with trace.time=1"
        )
        (_, titles), *rows = read_rows(name, functools.partial(_score, given, 1), advice)
    return titles, rows


def _is_wide(width: int, cells: Iterable[object]) -> tuple[int, int] | None:
    first, *others = [*cells] or [""]
    return (1, 0) if len(others) + 1 >= max(width, 2) and not str(first).startswith("#") else None


def _score(given: Mapping[str, str], least: int, cells: Iterable[object]) -> tuple[int, int] | None:
    titles = [cell for cell in cells if isinstance(cell, str) and cell]
    meanings = {given.get(plainly(t)) or _meaning(t) or _meaning(t, faint=True) for t in titles}
    count = len(meanings - {None})
    return (count, len(titles)) if count >= least and len(titles) > 1 else None


def looks_like_a_trace(name: str) -> bool:
    """Whether it has a header with two of a time, a person and a place, and with no price."""

    def score(cells: Iterable[object]) -> tuple[int, int] | None:
        titles = list(cells)
        meanings = {_meaning(cell) or _meaning(cell, faint=True) for cell in titles}
        kinds = {"time", "date", "end"}, {"person"}, {"room", "x", "floor"}
        priced = {"price", "bid", "cost", "amount"} & set(map(without_unit, titles))
        return (1, 0) if sum(bool(meanings & kind) for kind in kinds) >= 2 and not priced else None

    try:
        return bool(read_rows(name, score, HEADER))
    except InputError:
        return False


def _spaced(title: str) -> str:
    """In lower case, with `timeMs` as two words."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", title).lower()


def without_unit(title: object) -> str:
    return (
        bare_title(_UNIT.sub("", _spaced(title)))
        if isinstance(title, str) and len(title) <= 80
        else ""
    )


def _meaning(title: object, faint: bool = False) -> str | None:
    meanings = _FAINT_MEANINGS if faint else _MEANINGS
    return meanings.get(bare_title(title)) or meanings.get(without_unit(title))


def _place_of(name: str, key: str, given: str | int, titles: Sequence[Any]) -> int:
    if isinstance(given, int):
        return given - 1
    for same in str, plainly:
        if same(given) in (known := [same(str(title)) for title in titles]):
            return known.index(same(given))
    raise InputError(f"{name}: trace.{key} names an {unknown('column', given, map(str, titles))}")


def _guess(
    name: str, meaning: str, titles: Sequence[Any], every: Sequence[Column], free: Sequence[int]
) -> int | None:
    """A meaning's own word wins over others for it."""
    found = [n for n in free if bare_title(titles[n]) == meaning]
    found = found or [n for n in free if _meaning(titles[n]) == meaning]
    found = found or [n for n in free if _meaning(titles[n], faint=True) == meaning]
    if meaning == "direction":
        found = [n for n in free if _says_in_and_out(every[n].cells)]
    elif meaning in ("end", "duration"):  # A column `to` or `stop` may hold rooms.
        found = [n for n in found if any(map(_is_a_time, every[n].cells))]
    if len(found) > 1:
        first, second = (titles[n] for n in found[:2])
        raise InputError(
            f"{name}: both {first!r} and {second!r} could be the {meaning}; "
            f"set trace.{meaning} to the right one's title"
        )
    return found[0] if found else None


def _is_a_time(cell: object) -> bool:
    return str(cell)[:1].isdigit() or ":" in str(cell)


def _says_in_and_out(cells: Sequence[Any]) -> bool:
    ways = [GOES_OUT.get(bare_title(cell)) for cell in set(map(str, cells)) - {""}]
    return True in ways and False in ways


def _check_whole(name: str, table: Table, told_person: bool) -> None:
    columns = table.columns
    lacks = {
        "time": "time" not in columns,
        # With no other column, the trace is of one person.
        "person": "person" not in columns and not told_person and bool(table.others),
        "x": "y" in columns and "x" not in columns,
        "y": "x" in columns and "y" not in columns,
        "room": not columns.keys() & {"room", "x", "y"},
    }
    for meaning in (meaning for meaning, lacking in lacks.items() if lacking):
        others = ", ".join(repr(one.title) for one in table.others[:12])
        remedy = f"set trace.{meaning} to one of {others}" if others else "add one"
        remedy += {
            "person": ', or to "" if all rows are of one person',
            "room": ", or give x and y",
        }.get(meaning, "")
        raise InputError(f"{name}: no column is known to be the {meaning}; {remedy}")


def unit_of(
    file: str, title: str, units: Mapping[str, float], told: Any = None, key: str = ""
) -> float:
    """That which is `told` by the option `key`, or else that of a title such as `time (min)`."""
    if told is not None and not isinstance(told, str):
        check_number(f"trace.{key}", told, 1e-12, 1e9)
        return float(told)
    found = _UNIT.search(_spaced(title))
    if (unit := told or (found and (found[1] or found[2]))) is None:
        return 1.0
    if unit not in units:
        source = f"trace.{key} is" if told else f"the column {title!r} has"
        remedy = "" if told or not key else f"; set trace.{key}"
        raise InputError(f"{file}: {source} an {unknown('unit', str(unit), units)}{remedy}")
    return units[unit]
