"""Peak memory at each tenth of one long solve."""

import argparse

import bidboard
from benchmarks.common import add_paths, cases, heading, row
from benchmarks.scale import megabytes

SHAPES = [("L3", 512, 2000)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    parser.add_argument("--limit", type=float, default=600.0, help="seconds")


def run(arguments: argparse.Namespace) -> None:
    for case in cases(arguments.paths, SHAPES):
        heading("seconds", "peak memory (MB)")
        result = bidboard.solve(
            case.auction, time_limit=arguments.limit, observers=[_Sampler(arguments.limit / 10)]
        )
        row(result.seconds, megabytes(peak=True))
        print(
            f"\n{case.name}: {result.status}, revenue {result.revenue:,.1f}, gap {result.gap:.2%}"
        )


class _Sampler:
    """An observer that prints the peak memory at intervals."""

    def __init__(self, interval: float) -> None:
        self._interval = self._due = interval

    def __call__(self, event: bidboard.Event) -> None:
        if event.time >= self._due:
            self._due += self._interval
            row(event.time, megabytes(peak=True))
