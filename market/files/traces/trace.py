"""Reads a table of where each person was when, from CSV or a workbook."""

import functools
import re
from typing import Any, NamedTuple

from bidboard.market.errors import InputError
from bidboard.market.files.traces.columns import GOES_OUT, METRES_IN, Table, read_table, unit_of
from bidboard.market.files.traces.options import TraceOptions
from bidboard.market.files.traces.rows import Locate, plainly
from bidboard.market.files.traces.times import SECONDS_IN, read_times, refuse_odd_numbers
from bidboard.market.files.traces.unused import refuse_unused_columns
from bidboard.market.files.words.prices import read_prices
from bidboard.market.files.words.titles import bare_title

AWAY = {"outside", "out", "away", "left", "exit", "-", ""}  # Ways to say that somebody is outside.
UNIX_SECONDS = 9e8, 4.2e9  # From 1998 to 2103.


class Sightings(NamedTuple):
    """The rows of a trace, by column.

    Attributes:
        times, ends: In seconds of the run. A row with no end lasts until the person's next.
        points: In metres, for the rows that give one.
        leaves: Whether the row says that the person goes out.
    """

    table: Table
    people: list[str]
    times: list[float]
    ends: dict[int, float]
    points: dict[int, tuple[float, float]]
    leaves: list[bool]
    locate: Locate

    def cells(self, meaning: str) -> list[Any]:
        """They are empty if there is no such column."""
        column = self.table.columns.get(meaning)
        return [""] * len(self.people) if column is None else column.cells


def read_trace(name: str, options: TraceOptions) -> Sightings:
    table = read_table(name, options)
    refuse_unused_columns(name, table, options)

    def locate(row: int) -> str:
        return f"{name}:{table.lines[row]}"

    person = table.columns.get("person")
    people = ["0"] * len(table.lines) if person is None else list(map(str, person.cells))
    _check_names(people, locate)
    sightings = Sightings(table, people, [], {}, {}, [], locate)
    times, ends = _times(name, sightings, options)
    points = _points(name, sightings, options)
    return sightings._replace(
        times=times, ends=ends, points=points, leaves=_leaves(sightings, options.out)
    )


def _times(
    name: str, sightings: Sightings, options: TraceOptions
) -> tuple[list[float], dict[int, float]]:
    """Starts, ends and the origin are read as one column, so that all are read in one way."""
    columns, count = sightings.table.columns, len(sightings.people)
    title, starts = columns["time"]
    ended = {row: cell for row, cell in enumerate(sightings.cells("end")) if cell != ""}
    origin = [] if options.origin in (None, "first") else [_like(options.origin, starts[0])]
    rows = [*range(count), *ended, *[0] * len(origin)]
    days = None if "date" not in columns else [columns["date"].cells[row] for row in rows]
    if days and "end_date" in columns:
        days[count : count + len(ended)] = [columns["end_date"].cells[row] for row in ended]
    if options.time_unit is None:
        refuse_odd_numbers(name, title, starts)
    unit = functools.partial(unit_of, name, title, SECONDS_IN, options.time_unit, "time_unit")

    def locate(place: int) -> str:
        return (
            sightings.locate(rows[place]) if place < count + len(ended) else f"{name}: trace.origin"
        )

    every, from_zero = read_times(
        [*starts, *ended.values(), *origin],
        days,
        [*sightings.people, *[None] * (len(rows) - count)],
        unit,
        locate,
    )
    first = min(every[:count])
    untold = from_zero and options.time_unit is None and not origin
    if untold and (scale := unit()) != 1 and UNIX_SECONDS[0] < first / scale < UNIX_SECONDS[1]:
        raise InputError(
            f"{name}: the column {title!r} seems to hold Unix times in seconds, whatever its "
            'title says; if so, set trace.time_unit="s", and if not, set trace.origin'
        )
    start = every[-1] if origin else 0.0 if from_zero and options.origin is None else first
    if first < start and not origin:
        raise InputError(
            f'{locate(every.index(first))}: the time is below 0; set trace.origin="first"'
        )
    if origin and max(every[:-1]) < start:
        raise InputError(f"{name}: trace.origin is after every row, so nothing would happen")
    times = [time - start for time in every[:count]]
    ends = {row: end - start for row, end in zip(ended, every[count:], strict=False)}
    ends = {row: times[row] + length for row, length in _durations(name, sightings, options)} | ends
    for row in (row for row, end in ends.items() if end < times[row]):
        raise InputError(
            f"{locate(row)}: the stay ends before it begins; if it passes midnight, give dates"
        )
    return times, ends


def _like(origin: Any, first: Any) -> Any:
    """An origin that is a time of day alone is on the day of the first row."""
    day = re.match(r"(.+?(?:T|,? +))\d{1,2}:\d\d", str(first))
    return f"{day[1]}{origin}" if day and re.match(r"\d{1,2}:\d\d", str(origin)) else origin


def _durations(name: str, sightings: Sightings, options: TraceOptions) -> list[tuple[int, float]]:
    given = {row: cell for row, cell in enumerate(sightings.cells("duration")) if cell != ""}
    if not given:
        return []
    rows, columns = list(given), sightings.table.columns
    title, first = columns["duration"].title, str(columns["time"].cells[0])
    unit = unit_of(name, title, SECONDS_IN, options.duration_unit, "duration_unit")
    unsaid = (
        options.duration_unit is None and unit == 1 and not re.search(r"[(\[]|[\s_]s\w*$", title)
    )
    if unsaid and not all(":" in str(cell) for cell in given.values()):
        # Times of day say nothing of its unit, and nor do Unix times that are finer than seconds.
        if options.time_unit is None and (":" in first or len(re.split("[.,]", first)[0]) > 11):
            raise InputError(
                f"{name}: the column {title!r} has no unit; set trace.duration_unit, "
                'as to "min", or set trace.duration="" to ignore it'
            )
        unit = unit_of(name, columns["time"].title, SECONDS_IN, options.time_unit, "time_unit")
    lengths, _ = read_times(
        list(given.values()), None, rows, lambda: unit, lambda place: sightings.locate(rows[place])
    )
    return list(zip(rows, lengths, strict=True))


def _points(
    name: str, sightings: Sightings, options: TraceOptions
) -> dict[int, tuple[float, float]]:
    if "x" not in (columns := sightings.table.columns):
        return {}
    (across, xs), (down, ys), told = columns["x"], columns["y"], options.length_unit
    units = [unit_of(name, title, METRES_IN, told, "length_unit") for title in (across, down)]
    rows = [row for row, pair in enumerate(zip(xs, ys, strict=True)) if pair != ("", "")]
    cells = [cell for row in rows for cell in (xs[row], ys[row])]
    numbers = read_prices(cells, lambda n: sightings.locate(rows[n // 2]), None, True, "position")
    metres = [number * units[n % 2] + options.offset[n % 2] for n, number in enumerate(numbers)]
    return dict(zip(rows, zip(metres[::2], metres[1::2], strict=True), strict=True))


def _leaves(sightings: Sightings, out: object) -> list[bool]:
    cells = sightings.cells("direction")
    ways = {cell: GOES_OUT.get(bare_title(cell)) if cell != "" else False for cell in set(cells)}
    if out is not None:
        ways = {cell: str(cell).removesuffix(".0") == str(out) for cell in ways}
    for row in (row for row, cell in enumerate(cells) if ways[cell] is None):
        raise InputError(
            f"{sightings.locate(row)}: {cells[row]!r:.40} is neither in nor out; set trace.out to the "
            'cell that means out, or set trace.direction="" to ignore that column'
        )
    return [bool(ways[cell]) for cell in cells]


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
