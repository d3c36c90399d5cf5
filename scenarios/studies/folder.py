"""A folder holds one study's tables and report. Those of another study are never overwritten.

They move to `earlier/1`, `earlier/2` and so on, and a warning says so. They count as another
study's if its title differs, or if it has a run that this plan lacks. A plan that is a dict with no
`title` has no name to go by, so they also count as another study's if it would change every one of
their rows.
"""

import contextlib
import csv
import io
import itertools
import logging
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from bidboard.blackboard.events.round import AMOUNTS
from bidboard.market.errors import InputError
from bidboard.market.files.writers.rows import csv_text, write_csv
from bidboard.market.money import tidied
from bidboard.scenarios.studies.conditions import PLAIN
from bidboard.scenarios.studies.journal import Journal
from bidboard.scenarios.studies.plan import UNTITLED, Trial

JOURNAL, RESULTS, SUMMARY, REPORT = "runs.jsonl", "results.csv", "summary.csv", "report.html"
YARDSTICKS = "yardsticks.csv"
_MONEY = (*AMOUNTS, "cost", "lower_bound")
_LABELS = ("subject", "policy", "agents", "latency", "time_limit", "replicate", "seed")


def outputs_in(folder: Path) -> list[Path]:
    return [folder / name for name in (JOURNAL, RESULTS, SUMMARY, YARDSTICKS, REPORT)]


def last_written(folder: Path) -> int | None:
    """When the folder's table of results was last written, or None if it has none."""
    with contextlib.suppress(OSError):
        return (folder / RESULTS).stat().st_mtime_ns
    return None


def columns_of(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    return list({column: None for row in rows for column in row})


def write_results(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Write the table with its money tidied. Rows of releases 0.1 and 0.2 keep their exact cells."""

    def cells(row: Mapping[str, Any]) -> Mapping[str, Any]:
        early = row["release"].startswith(("0.1.", "0.2."))
        return {**row, **{key: tidied(row[key]) for key in _MONEY if row.get(key) and not early}}

    write_csv(path, columns_of(rows), map(cells, rows))


def set_aside_other_results(
    folder: Path, title: str, trials: Sequence[Trial], journal: Journal
) -> None:
    """Move the tables and the report to earlier/1, earlier/2 and so on, if they are another study's."""
    found = [name for name in (RESULTS, SUMMARY, YARDSTICKS, REPORT) if (folder / name).is_file()]
    try:
        page = (folder / REPORT).read_text("utf-8", "replace") if REPORT in found else ""
        titled = f"<title>{escape(title)}</title>".encode(errors="backslashreplace").decode()
        retitled = page and titled not in page
        if not found or (not retitled and _goes_on(folder / RESULTS, title, trials, journal)):
            return
        if REPORT in found:
            from bidboard.scenarios.studies.report.gallery import saved_by  # It loads matplotlib.

            found += [name for name in sorted(saved_by(page)) if (folder / name).is_file()]
        places = (folder / "earlier" / str(number) for number in itertools.count(1))
        place = next(place for place in places if not place.exists())
        for name in found:
            (place / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).rename(place / name)
    except OSError as error:
        raise InputError(f"{folder}: cannot set its results aside: {error.strerror}") from None
    message = "%s held the results of another study; they are now in %s"
    logging.getLogger("bidboard").warning(message, folder, place)


def _goes_on(table: Path, title: str, trials: Sequence[Trial], journal: Journal) -> bool:
    """Whether the plan has a run for each row of the table.

    A plan with no title has only its runs to be known by, so it must also keep one row as it is.
    """
    if any(map(journal.is_outdated, trials)):
        return False
    if not table.is_file():
        return bool(journal.entries)
    try:
        rows = _cells(table.read_bytes())
    except csv.Error:
        return False
    trials = [trial for trial in trials if not trial.yardstick]
    planned = {_labels(row) for row in _written([trial.labels() for trial in trials])}
    if not all(_labels(row) in planned for row in rows):
        return False
    finished = [row for row in rows if row.get("status") != "failed"]
    if title != UNTITLED or not finished:
        return True
    stored = _written([journal.entries[t.key]["row"] for t in trials if t.key in journal.entries])
    kept = {_labels(row): row.items() for row in stored}
    return any(row.items() <= kept.get(_labels(row), set()) for row in finished)


def _labels(row: Mapping[str, object]) -> tuple[object, ...]:
    network = (row.get(key, _value(str(plain))) for key, plain in PLAIN.items())
    return *map(row.get, _LABELS), *network


def _written(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, object]]:
    return _cells(csv_text(columns_of(rows), rows))


def _cells(data: bytes) -> list[dict[str, object]]:
    rows = csv.DictReader(io.StringIO(data.decode("utf-8-sig", "replace"), newline=""))
    return [{key: _value(str(cell)) for key, cell in row.items() if cell} for row in rows]


def _value(cell: str) -> object:
    """Releases, and spreadsheets, differ in the last digits that they write."""
    with contextlib.suppress(ValueError):
        return f"{float(cell):.10g}"
    return cell
