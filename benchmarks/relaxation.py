"""Time to a 1e-4 gap on the linear relaxation: beside HiGHS, and on one thread and on two."""

import statistics
import subprocess
from typing import Annotated

import bidboard
from benchmarks.common import (
    Case,
    Paths,
    Repeats,
    cases,
    heading,
    in_child,
    peer_output,
    print_ratios,
    row,
)

SHAPES = [("L3", 1000, 10_000), ("L5", 1000, 10_000), ("L6", 5000, 20_000)]
LARGE = [(name, 10_000, 40_000) for name in ("L3", "L5", "L6", "regions", "arbitrary")]
METHODS = ("simplex", "ipm", "pdlp", "hipdlp")


def relaxation(
    paths: Paths,
    *,
    limit: Annotated[float, "seconds for each HiGHS method"] = 3.0,
    repeats: Repeats = 3,
) -> None:
    heading("auction", "AD3 (s)", *(f"HiGHS {method} (s)" for method in METHODS), "ratio")
    ratios = []
    for case in cases(paths, SHAPES):
        command = ("bidboard", "bound", case.path.resolve(), "--json")
        bounds = [in_child(*command) for _ in range(repeats)]
        if any(bound["gap"] > 1e-4 for bound in bounds):
            raise AssertionError(f"{case.name}: AD3 stopped short of the gap")
        seconds = statistics.median(bound["seconds"] for bound in bounds)
        times = [_highs(case, method, limit, bounds[0]["upper_bound"]) for method in METHODS]
        ratios.append(min(time or limit for time in times) / seconds)
        row(case.name, seconds, *(time or f"> {limit:g}" for time in times), ratios[-1])
    print_ratios("Ratio", ratios)


def threads(paths: Paths, *, repeats: Repeats = 7) -> None:
    heading("auction", "one thread (s)", "two threads (s)", "ratio")
    for case in cases(paths, LARGE):
        pairs = [
            [bidboard.bound(case.auction, threads=count).seconds for count in (1, 2)]
            for _ in range(repeats)
        ]
        one, two = (statistics.median(times) for times in zip(*pairs, strict=True))
        row(case.name, one, two, one / two)


def _highs(case: Case, method: str, limit: float, upper_bound: float) -> float | None:
    """Its time, if it stopped by itself near the right value, even without calling it optimal."""
    try:
        found = peer_output(case, method, limit)
    except subprocess.TimeoutExpired:
        return None
    near = abs(found["bound"] / upper_bound - 1) < 1e-3
    if found["proved"] and not near:
        raise AssertionError(f"{case.name}: {method} finds {found['bound']}, AD3 {upper_bound}")
    return float(found["seconds"]) if near and found["seconds"] < limit else None
