"""Stops at a column that a trace would ignore, if it looks as if it matters."""

import re
from collections.abc import Callable

from bidboard.market.errors import InputError
from bidboard.market.files.traces.columns import Column, Table
from bidboard.market.files.traces.options import TraceOptions
from bidboard.market.files.words.titles import words_of

_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}")
_ENDS = {
    "end",
    "ending",
    "finish",
    "exit",
    "leave",
    "left",
    "out",
    "until",
    "stop",
    "departure",
    "off",
}


def _values(column: Column) -> set[str]:
    return set(map(str, column.cells)) - {""}


def _titled(column: Column, *words: str) -> bool:
    return not {*words}.isdisjoint(words_of(column.title))


def _could_be_the_date(column: Column, table: Table) -> bool:
    dated = any(_DATE.search(str(cell)) for cell in table.columns["time"].cells[:1])
    dates = _values(column)
    return (
        not dated
        and len(dates) > 1
        and all(map(_DATE.match, dates))
        and not _titled(column, "birth")
    )


def _could_be_the_end(column: Column, table: Table) -> bool:
    times = (re.search(r"\d:\d\d|^[\d.,]+$", value) for value in _values(column))
    return _titled(column, *_ENDS) and "duration" not in table.columns and any(times)


def _could_be_the_duration(column: Column, table: Table) -> bool:
    return _titled(column, "duration", "dwell", "stay") and "end" not in table.columns


def _could_be_the_direction(column: Column, table: Table) -> bool:
    words = [set(words_of(value)) for value in _values(column)]
    both = any("in" in one for one in words) and any("out" in one for one in words)
    return 1 < len(words) <= 6 and (both or _titled(column, "direction", "inout", "io"))


def _could_be_the_floor(column: Column, table: Table) -> bool:
    return _titled(column, "floor", "storey") and len(_values(column)) > 1


def _could_be_the_person(column: Column, table: Table) -> bool:
    """If the column that was taken for that only counts the rows."""
    taken = [str(cell) for cell in table.columns["person"].cells]
    counts = all(map(str.isdecimal, taken)) and len(set(taken)) == len(taken) > len(_values(column))
    return counts and len(_values(column)) > 1 and table.columns["person"].title.lower() == "id"


_SIGNS: dict[str, Callable[[Column, Table], bool]] = {
    "date": _could_be_the_date,
    "end": _could_be_the_end,
    "duration": _could_be_the_duration,
    "direction": _could_be_the_direction,
    "floor": _could_be_the_floor,
    "person": _could_be_the_person,
}


def refuse_unused_columns(name: str, table: Table, options: TraceOptions) -> None:
    for meaning, could_be in _SIGNS.items():
        taken = table.columns.get(meaning)
        if getattr(options, meaning) is None and (taken is None) == (meaning != "person"):
            for column in (column for column in table.others if could_be(column, table)):
                raise InputError(
                    f"{name}: the column {column.title!r} may be the {meaning}; if so, set "
                    f'trace.{meaning}="{column.title}", and if not, set '
                    f'trace.{meaning}="{taken.title if taken else ""}"'
                )
