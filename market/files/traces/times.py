"""A column of times as seconds: numbers in some unit, times of day, or dates with times."""

import contextlib
import datetime
import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from bidboard.market.errors import InputError
from bidboard.market.files.traces.rows import Locate
from bidboard.market.files.words.prices import read_prices
from bidboard.market.files.words.spelling import by_word
from bidboard.market.files.words.titles import words_of

DAY = 86_400
EPOCH = 1e8  # Seconds beyond this are dates.
_MOMENT = re.compile(
    r"(?:(?P<day>.+?)(?:T|,? +))?(?P<hours>\d{1,4}):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\.?|(?P<zone>Z|UTC|[+-][\d:]{2,5}))?",
    re.I,
)
# As in 20260301093000. A Unix time of as many digits would be in the 1970s, or centuries away.
_COMPACT = re.compile(r"(20\d\d)(0[1-9]|1[0-2])([0-3]\d)[T_]?([0-2]\d)([0-5]\d)([0-5]\d)?")
_DAYS = ("%d/%m/", "%m/%d/", "%d-%m-", "%m-%d-", "%d.%m.", "%d %b ", "%d-%b-", "%b %d, ")
_DATES = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", *(day + year for day in _DAYS for year in ("%Y", "%y"))]
SECONDS_IN = by_word(
    {
        1e-9: "ns nanosecond nanoseconds",
        1e-6: "us µs microsecond microseconds",
        1e-3: "ms millisecond milliseconds",
        1: "s sec secs second seconds unix utc",
        60: "m min mins minute minutes",
        3600: "h hr hrs hour hours",
        DAY: "d day days",
    }
)
_EXAMPLES = "write seconds, 09:30:15 or 2026-03-01 09:30:15, alike in every row"


def read_times(
    cells: Sequence[Any],
    days: Sequence[Any] | None,
    series: Sequence[object],
    unit: Callable[[], float],
    locate: Locate,
) -> tuple[list[float], bool]:
    """The seconds, and whether they are plain numbers of `unit` seconds, which count from 0.

    Times of day, dates and Unix times have no such start. `series` says whose each row is, if
    it is a start.
    """
    if all(_COMPACT.fullmatch(str(cell)) for cell in cells):
        cells = [_COMPACT.sub(r"\1-\2-\3 \4:\5:\6", str(cell)).rstrip(":") for cell in cells]
    if any(":" in str(cell) for cell in cells):
        times, dates = _moments(cells, days or [""] * len(cells), locate)
        if not any(dates):
            _refuse_midnights(times, series, locate)
        return _on_dates(times, dates, locate), False
    scale = unit()
    times = [scale * t for t in read_prices(list(cells), locate, None, True, "time")]
    first = min(times)
    if days and max(times) <= DAY:
        times = _on_dates(times, list(map(_date, days)), locate)
    if first < EPOCH:
        return times, True
    ticks = 1000 ** int(math.log(first / EPOCH, 1000))  # Unix time in ms, µs or ns.
    return [time / ticks for time in times], False


def refuse_odd_numbers(file: str, title: str, cells: Sequence[Any]) -> None:
    """Plain numbers are seconds, unless they look like something else."""
    texts, seems = [str(cell) for cell in cells], ""
    if {"frame", "step", "tick", "index"} & set(words_of(title)):
        seems = "counts steps; set trace.time_unit to the seconds of one, such as 0.04"
    elif all(re.fullmatch(r"[0-2]\d[0-5]\d", t) for t in texts) and any(t[0] == "0" for t in texts):
        seems = 'seems to hold times of day; write them as 09:30, or set trace.time_unit="s"'
    elif all(re.fullmatch(r"[45]\d{4}([.,]\d+)?", t) for t in texts) and any(
        len(t) > 7 for t in texts
    ):
        seems = (
            'seems to hold a spreadsheet\'s days; if so, set trace.time_unit="d", and if not, "s"'
        )
    if seems and not any(":" in text for text in texts):
        raise InputError(f"{file}: the column {title!r} {seems}")


def _refuse_midnights(times: list[float], series: Sequence[object], locate: Locate) -> None:
    """In one person's rows, or in a file that is otherwise in the order of time."""
    rows = [row for row, name in enumerate(series) if name is not None]
    drops = [row for before, row in itertools.pairwise(rows) if times[row] < times[before]]
    in_order = len(drops) == 1 and len(set(series[: drops[0]])) > 1
    twelve_hours = len(drops) == 1 and all(3600 <= times[row] < 13 * 3600 for row in rows)
    last: dict[object, float] = {}
    for row in rows:
        name, time = series[row], times[row]
        if time < max(last.get(name, time), times[row - 1] * (in_order and row in drops)) - DAY / 2:
            raise InputError(
                f"{locate(row)}: the time goes back by over 12 hours; if midnight has passed, "
                "add a column 'date', or else sort the rows"
            )
        if twelve_hours and time < last.get(name, time) - DAY / 4:
            raise InputError(
                f"{locate(row)}: the time goes back by over 6 hours; if noon has passed, add am and pm, "
                "or else sort the rows"
            )
        last[name] = time


def _moments(
    cells: Sequence[Any], days: Sequence[Any], locate: Locate
) -> tuple[list[float], list[str]]:
    dates, times = [], []
    for row, cell in enumerate(cells):
        try:
            if not (moment := _MOMENT.fullmatch(str(cell))):
                raise ValueError
            times.append(_time_of_day(moment))
        except ValueError:
            message = f"the time {str(cell)!r:.40} cannot be read; {_EXAMPLES}"
            raise InputError(f"{locate(row)}: {message}") from None
        dates.append(moment["day"] or _date(days[row]))
    return times, dates


def _date(cell: object) -> str:
    return re.sub("[T ]00:00:00$", "", str(cell))


def _on_dates(times: list[float], dates: list[str], locate: Locate) -> list[float]:
    if "" in dates and any(dates):
        raise InputError(f"{locate(dates.index(''))}: only some times have a date")
    offsets = _days_apart(dates, locate)
    first = min(offsets.values())
    return [DAY * (offsets[date] - first) + time for date, time in zip(dates, times, strict=True)]


def _time_of_day(moment: re.Match[str]) -> float:
    hours, half = int(moment["hours"]), (moment["half"] or "").lower()
    hours = hours % 12 + 12 * (half == "p") if half else hours
    seconds = float((moment["seconds"] or "0").replace(",", "."))
    if (zone := moment["zone"] or "Z")[0] in "+-":
        offset = datetime.time.fromisoformat(f"00:00{zone}").utcoffset()
        seconds -= offset.total_seconds() if offset else 0
    return 3600 * hours + 60 * int(moment["minutes"]) + seconds


def _days_apart(dates: list[str], locate: Locate) -> dict[str, int]:
    """Only their distances matter, so day and month may stay in doubt if those are the same."""
    distinct = list(dict.fromkeys(dates))
    if len(distinct) == 1:
        return {distinct[0]: 0}
    if all(re.fullmatch("[0-9]{1,5}", date) for date in distinct):
        return {date: int(date) for date in distinct}
    readings, furthest = set(), 0
    if any(
        re.fullmatch("[0-9]{6}", date) for date in distinct
    ):  # `strptime` would take a year of four.
        raise InputError(f"{locate(0)}: the date {distinct[0]!r} cannot be read; {_EXAMPLES}")
    for form in _DATES:
        days = []
        with contextlib.suppress(ValueError):
            for date in distinct:
                days.append(datetime.datetime.strptime(date, form).toordinal())
            readings.add(tuple(day - days[0] for day in days))
        furthest = max(furthest, len(days))
    if len(readings) != 1:
        date = distinct[1 if readings else furthest]
        problem = "may have its day or its month first" if readings else "cannot be read"
        raise InputError(
            f"{locate(dates.index(date))}: the date {date!r:.40} {problem}; {_EXAMPLES}"
        )
    return dict(zip(distinct, readings.pop(), strict=True))
