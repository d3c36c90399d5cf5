"""This code beside another release, in turns: simulations, a study, proofs, and revenue at a limit."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, NamedTuple, TypeVar

from benchmarks import offices
from benchmarks.common import Answer, Case, cases, heading, median_time, ours, row

Figure = TypeVar("Figure")

STUDY = """version = 1
policies = ["adaptive", "ucb"]
seeds = {seeds}
scenarios = [{{ scenario = "smart-building", set = {{ rounds = {rounds} }} }}]
"""


class _Suite(NamedTuple):
    """Some files of the auctions' folder, with the seconds and the seeds for each."""

    pattern: str
    limit: float
    seeds: int


SUITES = (
    _Suite("proof/*", 20, 7),
    _Suite("hard/L6-256-1000*", 20, 3),
    _Suite("hard/regions-256-1000*", 20, 3),
    _Suite("structured/*", 3, 1),
    _Suite("dense/*", 3, 1),
    _Suite("packing/*", 3, 1),
    _Suite("deadline/*", 0.1, 3),
    _Suite("deadline/*", 1, 1),
    _Suite("cover/*", 5, 3),
)


def release(
    auctions: Annotated[
        Path, "a folder with the folders proof, hard and so on; any may be missing"
    ],
    *,
    beside: Annotated[str, "an interpreter with another release", {"metavar": "PYTHON"}] = "",
    rounds: Annotated[int, "of each simulation"] = 10,
    people: Annotated[int, "in the joined offices"] = 1000,
    only: Annotated[str, "only the rows whose title holds this text"] = "",
) -> None:
    """With no other release it runs this one twice, which shows the noise."""
    pythons = sys.executable, beside or sys.executable
    heading("task", "time ratio", "revenue ratio", "mean gap", "other release's")
    for title, subject in ("campus", "campus"), (f"{people:,} people, joined offices", people):
        if only in title:
            runs = _in_turns(pythons, 3, lambda py, _, s=subject: offices.in_child(py, s, rounds))  # type: ignore[misc]
            seconds = (statistics.median(run["seconds"] for run in side) for side in runs)
            revenues, gaps = ([side[0][key] for side in runs] for key in ("revenue", "gap"))
            row(title, _ratio(*seconds), f"{_ratio(*revenues):.4f}", *(f"{g:.2%}" for g in gaps))
    if only in "a study on all CPUs":
        studies = _in_turns(pythons, 3, lambda python, _: _study(python, rounds))
        row("a study on all CPUs", _ratio(*map(statistics.median, studies)), "", "", "")
    for suite in SUITES:
        title, paths = f"`{suite.pattern}`, {suite.limit:g} s", sorted(auctions.glob(suite.pattern))
        if paths and only in title:
            tender = suite.pattern.startswith("cover") or None
            row(title, *_compared(pythons, suite, cases(paths, tender=tender)))


def _compared(pythons: tuple[str, str], suite: _Suite, subjects: Iterator[Case]) -> list[object]:
    """Times count where either release has all its proofs. A tender's ratio is the inverse of costs."""
    times, revenues, gaps = [], [], []
    for case in subjects:

        def solve(python: str, seed: int, case: Case = case) -> Answer:
            return ours(case, suite.limit, "--seed", seed, python=python)

        sides = _in_turns(pythons, suite.seeds, solve)
        if any(all(answer.proved for answer in side) for side in sides):
            times.append(_ratio(*map(median_time, sides)))
        ratio = _ratio(*(statistics.fmean(answer.revenue for answer in side) for side in sides))
        revenues.append(1 / ratio if case.auction.rules.tender else ratio)
        gaps.append([statistics.fmean(answer.gap for answer in side) for side in sides])
    mean_gaps = (f"{statistics.fmean(side):.2%}" for side in zip(*gaps, strict=True))
    speed = statistics.geometric_mean(times) if times else ""
    return [speed, f"{statistics.fmean(revenues):.4f}", *mean_gaps]


def _in_turns(
    pythons: tuple[str, str], repeats: int, measure: Callable[[str, int], Figure]
) -> list[tuple[Figure, ...]]:
    turns = [[measure(python, repeat) for python in pythons] for repeat in range(repeats)]
    return list(zip(*turns, strict=True))


def _ratio(this: float, other: float) -> float:
    return this / other


def _study(python: str, rounds: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plan.toml").write_text(STUDY.format(seeds=rounds, rounds=5 * rounds))
        command, began = [python, "-I", "-m", "bidboard", "study", "plan.toml"], time.perf_counter()
        subprocess.run([*command, "--out", "out"], cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - began
