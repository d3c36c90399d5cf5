"""AD3 on one thread and on two, to a 1e-4 gap."""

import argparse
import statistics

import bidboard
from benchmarks.common import add_paths, cases, heading, row

SHAPES = [(name, 10_000, 40_000) for name in ("L3", "L5", "L6", "regions", "arbitrary")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    parser.add_argument("--repeats", type=int, default=7, help="times are their median")


def run(arguments: argparse.Namespace) -> None:
    heading("auction", "one thread (s)", "two threads (s)", "ratio")
    for case in cases(arguments.paths, SHAPES):
        pairs = [
            [bidboard.bound(case.auction, threads=threads).seconds for threads in (1, 2)]
            for _ in range(arguments.repeats)
        ]
        one, two = (statistics.median(times) for times in zip(*pairs, strict=True))
        row(case.name, one, two, one / two)
