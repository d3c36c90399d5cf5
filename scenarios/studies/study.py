"""Run a study."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from bidboard.agents.runtime.blocking import Interrupted
from bidboard.agents.runtime.cores import usable_cores
from bidboard.market.checks import check_number
from bidboard.market.formats.encoding import write_text
from bidboard.market.formats.tables.csv_writer import write_csv
from bidboard.market.formats.tables.frames import frame_of
from bidboard.market.jit import load_kernels
from bidboard.scenarios.studies.journal import Journal
from bidboard.scenarios.studies.plan import load_plan
from bidboard.scenarios.studies.trial import MARKET
from bidboard.scenarios.studies.workers import run_locally, run_on_cluster


@attrs.frozen(kw_only=True, repr=False)
class Study:
    """`rows` has one row for each finished run, in the order of the plan."""

    rows: tuple[Mapping[str, Any], ...]
    planned: int
    resumed: int
    csv: Path
    report: Path | None

    def __repr__(self) -> str:
        runs = f"{len(self.rows):,} of {self.planned:,} runs, {self.failed:,} failed"
        return f"<Study of {runs}, in {self.csv.parent}>"

    def to_frame(self) -> Any:
        """A pandas data frame with one row for each run."""
        return frame_of(_columns(self.rows), self.rows)

    @property
    def failed(self) -> int:
        return sum(row["status"] == "failed" for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        """What `bidboard study --json` prints."""
        paths = {"csv": str(self.csv), "report": self.report and str(self.report)}
        counts = {"planned": self.planned, "resumed": self.resumed, "failed": self.failed}
        return {**counts, **paths, "rows": list(self.rows)}


def _columns(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    return list({column: None for row in rows for column in row})


def study(
    plan: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str],
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] = lambda done, planned: None,
) -> Study:
    """Run a TOML file's study, or a ready one by name, and write results.csv and report.html.

    Runs that `out` already holds are kept; failed ones are tried again. There is one local worker
    per core, or just one on the wall clock. Ctrl-C raises `Interrupted` with the rows so far.
    """
    if workers is not None:
        check_number("workers", workers, 1, 1024, whole=True)
    settings, trials = load_plan(plan)
    folder = Path(out)
    journal = Journal(folder / "runs.jsonl")
    done = {key for key, entry in journal.entries.items() if entry["row"]["status"] != "failed"}
    keys = [trial.key for trial in trials]
    waiting = [trial for trial, key in zip(trials, keys, strict=True) if key not in done]
    resumed = len(trials) - len(waiting)

    stored = [journal.entries[key]["trace"] for key in keys if key in done]
    older = sum("rounds" in trace and trace.get("market") != MARKET for trace in stored)
    if older and (waiting or any(trace.get("market") == MARKET for trace in stored)):
        logging.getLogger("bidboard").warning(
            "%d runs in %s are from a release whose bidders chose other bundles, so they cannot "
            "be compared with new ones; to run them all again, write to another folder",
            older,
            folder,
        )

    def results(report: Path | None) -> Study:
        rows = tuple(journal.entries[key]["row"] for key in keys if key in journal.entries)
        write_csv(folder / "results.csv", _columns(rows), rows)
        return Study(
            rows=rows,
            planned=len(trials),
            resumed=resumed,
            csv=folder / "results.csv",
            report=report,
        )

    try:
        progress(resumed, len(trials))
        if scheduler is None:
            load_kernels()  # Once, here, and not in every worker at the same time.
            entries = run_locally(
                waiting, workers or (1 if settings.clock == "wall" else usable_cores())
            )
        else:
            entries = run_on_cluster(waiting, scheduler)
        with contextlib.closing(entries):
            for count, entry in enumerate(entries, resumed + 1):
                journal.add(entry)
                progress(count, len(trials))
        finished = results(folder / "report.html")
        from bidboard.scenarios.studies.report import render

        write_text(
            folder / "report.html",
            render(settings, [journal.entries[key] for key in keys]).encode(),
        )
    except KeyboardInterrupt:
        raise Interrupted(results(None)) from None
    return finished
