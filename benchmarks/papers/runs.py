"""What the experiments share: their runs, and the look of their figures."""

import statistics
import tempfile
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

import bidboard
from bidboard.scenarios.studies.plan import built_in_study

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
Rows = list[Mapping[str, Any]]


class Runs(NamedTuple):
    """One experiment, by the name of its built-in study."""

    name: str
    results: Path | None
    small: bool

    def rows(self) -> Rows:
        plan = tomllib.loads(built_in_study(self.name).read_text("utf-8"))
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(self.results or scratch, self.name)
            found = bidboard.study(_shrunk(plan) if self.small else plan, out=out)
        if found.failed:
            raise AssertionError(f"{found.failed} runs of {self.name} failed")
        return list(found.rows)


def _shrunk(plan: dict[str, Any]) -> dict[str, Any]:
    """The same teams and conditions."""
    auctions = [{**one, "count": 1, "goods": 30, "dominated": True} for one in plan["auctions"][:2]]
    for one in auctions:
        one |= {"sweep": {"bids": [40, 80]}} if "sweep" in one else {"bids": 60}
    limits = [0.02 * (n + 1) for n in range(len(plan["time_limits"]))]
    return {**plan, "auctions": auctions, "time_limits": limits}


def values(rows: Rows, column: str) -> list[Any]:
    """Each different one, in the order of the plan."""
    return list(dict.fromkeys(row[column] for row in rows))


def where(rows: Rows, **cells: Any) -> Rows:
    return [row for row in rows if all(row[key] == value for key, value in cells.items())]


def typical(numbers: Iterable[float]) -> float:
    return statistics.geometric_mean(max(number, 1e-9) for number in numbers)


def seconds(rows: Rows) -> float:
    """A run without a proof has taken about its limit."""
    return typical(row["seconds"] for row in rows)


def proved(rows: Rows) -> str:
    return f"{sum(row['status'] == 'optimal' for row in rows)} of {len(rows)}"


def panels(rows: int, columns: int, height: float, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((9, height), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **options)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, grid


def legend_below(figure: Figure, columns: int) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
