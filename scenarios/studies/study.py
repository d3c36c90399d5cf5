"""Run a study."""

import contextlib
import functools
import logging
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from bidboard.agents.runtime.blocking import Interrupted
from bidboard.market.checks import check_number
from bidboard.market.cpus import usable_cpus
from bidboard.market.files.writers.rows import frame_of, write_csv
from bidboard.market.outputs import sparing_inputs
from bidboard.scenarios.studies import six_roles
from bidboard.scenarios.studies.folder import (
    JOURNAL,
    REPORT,
    RESULTS,
    SUMMARY,
    YARDSTICKS,
    columns_of,
    last_written,
    outputs_in,
    set_aside_other_results,
    write_results,
)
from bidboard.scenarios.studies.identity import release
from bidboard.scenarios.studies.journal import Journal
from bidboard.scenarios.studies.plan import PlanSource, Trial, earlier_plans, load_plan
from bidboard.scenarios.studies.repeats import expire_stale_runs
from bidboard.scenarios.studies.report.axes import axes_of
from bidboard.scenarios.studies.report.finding import finding
from bidboard.scenarios.studies.report.standings import Standings
from bidboard.scenarios.studies.settings import Plan
from bidboard.scenarios.studies.trial import Entry
from bidboard.scenarios.studies.workers import Runner, compile_for, run_trials


@attrs.frozen(kw_only=True, repr=False)
class Study:
    """The result of a study.

    Attributes:
        rows: A mapping for each finished run, in the order of the plan, as in `results.csv`.
        planned, resumed: How many runs the plan has, and how many of them were already stored.
        csv, report: The paths of `results.csv` and `report.html`. An interrupted study has no
            report.
        finding: What the study found, in the sentences that open its report.
        summary: A mapping for each team and measure, as in `summary.csv`.

    A row has the columns below, and one for each swept name. An auction's row also has the main
    figures of its `Result`, and a scenario's row has those of `Run.summary`. A tender has `cost` and
    `lower_bound` in place of `revenue` and `upper_bound`.

    Column:
        subject, family: The auction or scenario, and the group that it belongs to.
        policy, agents, latency, time_limit, replicate, seed: The team, and the conditions of the
            run.
        team, news_delay, news_loss: These are there if any run has tables of agents, or late news. A
            `team` such as `1 (speed=0.25) + 3` has each table's count and values.
        status, error: A run that failed has the status `failed`, and its error. A run in which a
            role, policy or bidder raised counts as failed.
        gap_integral: The integral of the gap over the time, in seconds. The gap is 1 until there is
            an allocation and a bound, and 0 after a proof. So a team lowers this both by finding and
            by proving. A scenario has the sum over its rounds.
        release: The version of bidboard that made the row, and a digest of its code.

    A row of the summary has these columns. The ends of each interval are in columns that end in
    `_low` and `_high`. A time that rests on an unproved run is only a limit, and has no interval.

    Column:
        measure, place, mean: What the teams are judged by, and this team's place and mean by it.
        units: How many auctions the mean rests on, or in a scenario how many seeds.
        against, effect, wins, losses, p: The first policy, and how this team compares with it.
        regret: How far the team is from the best fixed team. For times it is a factor.
        runs, proved, gap_integral: On auctions, how many runs it had and proved, and the geometric
            mean of that column.
        held, held_proved, switching_effect: With `held`, its mean and its proofs when it is held to
            its first choice, and what switching gains over that. For times this is a speed-up.
        schedule, schedule_regret: With `schedules`, the mean of the best schedules, and how far the
            team is from them.
    """

    rows: tuple[Mapping[str, Any], ...]
    planned: int
    resumed: int
    csv: Path
    report: Path | None
    finding: str = ""
    summary: tuple[Mapping[str, Any], ...] = ()

    def __repr__(self) -> str:
        runs = f"{len(self.rows):,} of {self.planned:,} runs, {self.failed:,} failed"
        return f"<Study of {runs}, in {self.csv.parent}>"

    def to_frame(self) -> Any:
        """Return a data frame with one row for each run. This needs pandas."""
        return frame_of(columns_of(self.rows), self.rows)

    @property
    def failed(self) -> int:
        """How many runs failed."""
        return sum(row["status"] == "failed" for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        """Return what `bidboard study --json` prints."""
        paths = {"csv": str(self.csv), "report": self.report and str(self.report)}
        counts = {"planned": self.planned, "resumed": self.resumed, "failed": self.failed}
        found = {"finding": self.finding, "summary": list(self.summary)}
        return {**counts, **paths, **found, "rows": list(self.rows)}


def study(
    plan: PlanSource,
    *,
    out: str | os.PathLike[str],
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] = lambda done, planned: None,
) -> Study:
    """Run a study, write its tables and its report, and return a `Study`.

    Ctrl-C raises `Interrupted`, which carries the rows so far.

    Args:
        plan: A dict, a TOML file, or a built-in study's name.
        out: The folder for the results. Runs that it already holds are kept, if they are still
            valid.
        scheduler: The address of a Dask cluster to run on.
        workers: How many local processes to use. By default one for each CPU, or one on the wall
            clock.
        progress: A function that is told the numbers of finished and planned runs as they change.

    A dict may hold classes and objects. Code from a notebook is sent to the workers with the
    globals that it uses. If one of those cannot be pickled, such as a lock or an open file, its
    runs are done in the calling process, one at a time. The same holds if a name is missing in the
    worker, as when the code looks it up in `globals()`.
    """
    if workers is not None:
        check_number("workers", workers, 1, 1024, whole=True)
    folder = Path(out)
    with sparing_inputs(*outputs_in(folder)):
        settings, trials = load_plan(plan)
    journal = Journal(folder / JOURNAL)
    settings, trials = _as_stored(plan, journal, folder) or (settings, trials)
    trials = six_roles.as_stored(trials, journal)
    set_aside_other_results(folder, settings.title, trials, journal)
    written = last_written(folder)
    kept = {trial.key for trial in trials if journal.has(trial)}
    workers = workers or (1 if settings.clock == "wall" else usable_cpus())
    run = functools.partial(run_trials, workers=workers, scheduler=scheduler)

    def rows_of(chosen: Iterable[Trial]) -> tuple[Mapping[str, Any], ...]:
        stored = (trial for trial in chosen if trial.key in journal.entries)
        return tuple(trial.completed(journal.entries[trial.key]["row"]) for trial in stored)

    def results() -> Study:
        if last_written(folder) not in (written, None):  # Another study has ended meanwhile.
            set_aside_other_results(folder, settings.title, trials, journal)
        main = [trial for trial in trials if not trial.yardstick]
        write_results(table := folder / RESULTS, rows := rows_of(main))
        if yardsticks := rows_of(trial for trial in trials if trial.yardstick):
            write_results(folder / YARDSTICKS, yardsticks)
        resumed = sum(trial.key in kept for trial in main)
        return Study(rows=rows, planned=len(main), resumed=resumed, csv=table, report=None)

    try:
        if scheduler is None:
            compile_for(trials)
        expire_stale_runs(trials, journal, run)
        kept = {trial.key for trial in trials if journal.has(trial)}
        _warn_of_releases(
            folder, rows_of(t for t in trials if t.key in kept), len(kept) < len(trials)
        )
        done, checked = set(kept), six_roles.Checked()
        while suspect := _run_waiting(trials, done, checked, journal, run, progress):
            if six_roles.needs_six(suspect, journal.entries[suspect.key], run):
                trials = six_roles.fallen_back(trials, [suspect.series])
        return _reported(results(), settings, trials, [journal.entries[t.key] for t in trials])
    except KeyboardInterrupt:
        raise Interrupted(results()) from None


def _run_waiting(
    trials: Sequence[Trial],
    done: set[str],
    checked: six_roles.Checked,
    journal: Journal,
    run: Runner,
    progress: Callable[[int, int], object],
) -> Trial | None:
    """Run those that are not `done`. Stop at one that may need six roles, unless that was `checked`.

    Searches for schedules take longest, so they come first and leave no worker to finish alone.
    """
    in_order = sorted(trials, key=lambda trial: trial.yardstick != "schedule")
    waiting = {trial.key: trial for trial in in_order if trial.key not in done}
    progress(len(trials) - len(waiting), len(trials))
    with contextlib.closing(run(list(waiting.values()))) as entries:
        for entry in entries:
            journal.add(entry)
            done.add((trial := waiting.pop(entry["key"])).key)
            progress(len(trials) - len(waiting), len(trials))
            if checked.suspects(trial, entry):
                return trial
    return None


def _as_stored(plan: PlanSource, journal: Journal, folder: Path) -> tuple[Plan, list[Trial]] | None:
    """A built-in study that has changed since these runs were stored opens as it was then."""
    for version, path in earlier_plans(plan):
        settings, trials = load_plan(path)
        stored = (journal.entries[trial.key] for trial in trials if trial.key in journal.entries)
        if any(_numbers(entry["row"]["release"]) <= _numbers(version) for entry in stored):
            message = "%s holds %s as release %s planned it; for today's, write to another folder"
            logging.getLogger("bidboard").warning(message, folder, plan, version)
            return settings, trials
    return None


def _numbers(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release.partition("+")[0])]


def _warn_of_releases(folder: Path, stored: Sequence[Mapping[str, Any]], waiting: bool) -> None:
    makers = {str(row["release"]) for row in stored} | ({release()} if waiting else set())
    if len(makers) > 1:
        logging.getLogger("bidboard").warning(
            "the runs in %s are from the releases %s, whose solvers or bidders may differ; "
            "to run them all with this one, write to another folder",
            folder,
            " and ".join(sorted(makers)),
        )


def _reported(done: Study, plan: Plan, trials: Sequence[Trial], entries: Sequence[Entry]) -> Study:
    from bidboard.scenarios.studies.report.page import write_report  # It loads matplotlib.

    folder, standings = done.csv.parent, Standings(trials, entries)
    axes, summary = axes_of(standings), tuple(standings.rows())
    paragraphs = finding(standings, axes)
    write_csv(folder / SUMMARY, columns_of(summary), summary)
    write_report(folder / REPORT, plan, standings, axes, paragraphs)
    return attrs.evolve(
        done, report=folder / REPORT, finding="\n\n".join(paragraphs), summary=summary
    )
