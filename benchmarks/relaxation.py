"""Time to a 1e-4 gap on the linear relaxation."""

import argparse
import statistics
import subprocess

from benchmarks.common import Case, add_paths, cases, heading, in_child, peer_output, row

SHAPES = [("L3", 1000, 10_000), ("L5", 1000, 10_000), ("L6", 5000, 20_000)]
METHODS = ("simplex", "ipm", "pdlp", "hipdlp")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    parser.add_argument("--limit", type=float, default=3.0, help="seconds for each HiGHS method")
    parser.add_argument("--repeats", type=int, default=3, help="bidboard's time is their median")


def run(arguments: argparse.Namespace) -> None:
    heading("auction", "AD3 (s)", *(f"HiGHS {method} (s)" for method in METHODS), "ratio")
    ratios = []
    for case in cases(arguments.paths, SHAPES):
        command = ("bidboard", "bound", case.path.resolve(), "--json")
        bounds = [in_child(*command) for _ in range(arguments.repeats)]
        if any(bound["gap"] > 1e-4 for bound in bounds):
            raise AssertionError(f"{case.name}: AD3 stopped short of the gap")
        seconds = statistics.median(bound["seconds"] for bound in bounds)
        times = [
            _highs(case, method, arguments.limit, bounds[0]["upper_bound"]) for method in METHODS
        ]
        ratios.append(min(time or arguments.limit for time in times) / seconds)
        row(case.name, seconds, *(time or f"> {arguments.limit:g}" for time in times), ratios[-1])
    print(
        f"\nRatio: geometric mean {statistics.geometric_mean(ratios):.3g}, least {min(ratios):.3g}"
    )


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
