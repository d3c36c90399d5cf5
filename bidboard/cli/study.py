"""Compare policies over auctions or scenarios, and write a table and a report."""

import argparse
from typing import Any

import bidboard
from bidboard.cli.common import add_json, answer, wrapped


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "plan",
        metavar="FILE.toml",
        help="a plan, or a built-in study's name such as policies",
    )
    add(
        "--out",
        required=True,
        metavar="DIR",
        help="the folder for the results, from which it resumes",
    )
    add_places(parser)


def add_places(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add(
        "--workers",
        type=int,
        metavar="N",
        help="how many local processes to use (default: one per CPU)",
    )
    add_json(parser)


def execute(plan: str, as_json: bool, **options: Any) -> None:
    answer(lambda: run_study(plan, **options), describe, as_json)


def run_study(plan: str | dict[str, Any], **options: Any) -> "bidboard.Study":
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    console = Console(stderr=True)
    bar = progress.Progress(*columns, console=console, redirect_stdout=False)
    task = bar.add_task("")

    def show(done: int, planned: int) -> None:
        """The bar starts late, which leaves the terminal to the compiler's till then."""
        bar.update(task, completed=done, total=planned)
        if console.is_terminal:  # Some releases of rich print a blank line even for a hidden bar.
            bar.start()

    try:
        return bidboard.study(plan, progress=show, **options)
    finally:
        if bar.live.is_started:
            bar.stop()


def describe(study: "bidboard.Study") -> str:
    counts = f"{len(study.rows)} of {study.planned} runs, {study.resumed} of them from before"
    counts += f"; {study.failed} failed"
    files = f"{counts}\n{study.csv}\n{study.report or 'run it again to go on'}"
    found = map(wrapped, study.finding.split("\n\n"))
    return "\n\n".join(filter(None, (*found, files)))
