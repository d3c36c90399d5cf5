"""A sweep lists values for some names, and a study runs every combination of them.

A sweep may also be a list of points, such as a random design or the trials of an optimiser. Then the
study runs just those. Each point is a table with the same names, as in
`sweep = [{rate = 1, discount = 0.9}, {rate = 4, discount = 0.5}]`.

Each swept name is a column of the results, and an axis in the report. So are `agents`, `latencies`
and `time_limits` when they list several values. A policy's parameter that is named like another
column gets the column `policy.NAME`.
"""

import inspect
import itertools
import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from bidboard.agents.runtime.plugins import name_of
from bidboard.market.checks import repeated
from bidboard.market.errors import InputError
from bidboard.market.settings import plain
from bidboard.scenarios.studies.identity import identity

MOST_POINTS = 10_000
LONGEST_CELL = 60

Point = Mapping[str, Any]
Sweep = Mapping[str, Any] | list[Point]


def dotted(table: Mapping[str, Any], whole: str = "", prefix: str = "") -> dict[str, Any]:
    """TOML reads `people.count = 5` as nested tables. The table `whole` stays one value."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        nested = isinstance(value, Mapping) and key != whole
        flat |= dotted(value, whole, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat


def points_of(sweep: Sweep, fixed: Mapping[str, Any]) -> list[Point]:
    """Those listed, or every combination of the values. An empty table has one point."""
    if not isinstance(sweep, Mapping | list):
        raise InputError(f"sweep must be a table of lists, or a list of points, not {sweep!r:.60}")
    points = _listed(sweep) if isinstance(sweep, list) else _combined(dotted(sweep))
    for key in points[0].keys() & fixed.keys():
        raise InputError(f"sweep.{key} is also given one value; leave out one of the two")
    return points


def _combined(axes: Mapping[str, Any]) -> list[Point]:
    for key, values in axes.items():
        if not isinstance(values, list | tuple) or not values:
            raise InputError(f"sweep.{key} must be a list of values, not {values!r:.60}")
        for cell in repeated(map(cell_of, values)):
            raise InputError(f"sweep.{key} lists {cell!r:.60} twice")
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(f"sweep has more than {MOST_POINTS:,} combinations")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _listed(sweep: list[Point]) -> list[Point]:
    if not 1 <= len(sweep) <= MOST_POINTS:
        raise InputError(f"sweep must list from 1 to {MOST_POINTS:,} points, not {len(sweep):,}")
    points: list[Point] = []
    for number, given in enumerate(sweep):
        if not isinstance(given, Mapping) or not (point := dotted(given, "bidders")):
            raise InputError(f"sweep.{number} must be a table of values, not {given!r:.60}")
        names = list(points[0] if points else point)
        if point.keys() != set(names):
            raise InputError(
                f"sweep.{number} sets {', '.join(point)}, but the first point sets {', '.join(names)}"
            )
        points.append({name: point[name] for name in names})
    for text in repeated(named("", point) for point in points):
        raise InputError(f"sweep lists the point {str(text)[2:]:.80} twice")
    return points


def cell_of(value: Any) -> Any:
    """A value as it stands in a row: a number, a truth value, or text that tells it from others."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, str) or inspect.isclass(value) or inspect.isfunction(value):
        return name_of(value)
    whole = value.tolist() if isinstance(value, np.ndarray) else value
    listed = isinstance(whole, Mapping | list | tuple)
    text = json.dumps(plain(whole), ensure_ascii=False) if listed else name_of(value)
    if listed and len(text) <= LONGEST_CELL:
        return text
    return f"{text[: LONGEST_CELL // 2]} #{zlib.crc32(json.dumps(identity(value)).encode()):08x}"


def named(name: str, point: Point) -> str:
    return ", ".join([name, *(f"{key}={cell_of(value)}" for key, value in point.items())])
