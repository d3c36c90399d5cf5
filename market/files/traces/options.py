"""The options for reading a trace."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

from bidboard.market.checks import check_number, one_of
from bidboard.market.errors import InputError
from bidboard.market.settings import structure


def _column(_: object, field: "attrs.Attribute[Any]", given: object) -> None:
    if not (isinstance(given, str | None) or (type(given) is int and given >= 1)):
        raise InputError(
            f"{field.name} must be a column's title, or its number from 1, not {given!r:.60}"
        )


@attrs.frozen(kw_only=True)
class TraceOptions:
    """These are the keys of a scenario's table `trace`, as in `--set trace.leave_after=5`.

    Attributes:
        time, end, duration, date, end_date, person, room, x, y, floor, direction, goal: The title of
            the column that has this meaning, or `""` if none has. For a file with no header, give each
            column's number, from 1.
        out: The cell of the `direction` that means going out, such as 0, if it is no usual word.
        time_unit: The unit of times that are plain numbers, such as `"ms"` or `"min"`. It may also be
            a number of seconds, such as 0.04 for the frames of a video.
        duration_unit: The same for the `duration`. By default that of the times.
        origin: The time at which the run starts, written as the trace writes its times, or `"first"`
            for its earliest row. Earlier rows say where people are at the start.
        length_unit: The unit of positions, such as `"mm"` or `"ft"`, or a number of metres.
        offset: Metres `[x, y]` to add to every position.
        strays: What a position in no room means. By default it is an `"error"`. With `"nearest"` the
            person is in the nearest room, and with `"outside"` they are out of the building.
        leave_after: Somebody who has had no row for so many seconds has left, until their next row.
            With `inf`, nobody leaves in that way.
    """

    time: Any = attrs.field(default=None, validator=_column)
    end: Any = attrs.field(default=None, validator=_column)
    duration: Any = attrs.field(default=None, validator=_column)
    date: Any = attrs.field(default=None, validator=_column)
    end_date: Any = attrs.field(default=None, validator=_column)
    person: Any = attrs.field(default=None, validator=_column)
    room: Any = attrs.field(default=None, validator=_column)
    x: Any = attrs.field(default=None, validator=_column)
    y: Any = attrs.field(default=None, validator=_column)
    floor: Any = attrs.field(default=None, validator=_column)
    direction: Any = attrs.field(default=None, validator=_column)
    goal: Any = attrs.field(default=None, validator=_column)
    out: Any = None
    time_unit: Any = None
    duration_unit: Any = None
    origin: Any = None
    length_unit: Any = None
    offset: tuple[float, ...] = (0.0, 0.0)
    strays: str = "error"
    leave_after: float | None = None

    def __attrs_post_init__(self) -> None:
        one_of("value of strays", self.strays, ("error", "nearest", "outside"))
        if self.leave_after not in (None, math.inf):
            check_number("leave_after", self.leave_after, 1e-9, 1e12)
        if len(self.offset) != 2:
            raise InputError(f"offset must be two numbers, x and y, not {list(self.offset)!r:.60}")


def trace_options(given: Mapping[str, Any]) -> TraceOptions:
    options: TraceOptions = structure(TraceOptions, given, "trace")
    return options
