"""Auctions that fall into parts. Each seed draws a fresh auction, solved in a new process."""

import argparse
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator

import bidboard
from benchmarks.buildings import (
    BOOTH,
    HALL,
    LOUNGE,
    OFFICE,
    Room,
    building,
    corridor,
    cycles,
    priced,
)
from benchmarks.common import Case, add_paths, cases, heading, median_time, ours, row

MIXED = [Room(60, 300, 3, 3), Room(300, 300, 15, 35)] * 2
KINDS: dict[str, Callable[[Generator], bidboard.Auction]] = {
    "hall-and-lounge": lambda rng: priced(rng, building(rng, [HALL, LOUNGE])),
    "mixed-campus": lambda rng: priced(rng, building(rng, MIXED)),
    "campus-12": lambda rng: priced(rng, building(rng, [OFFICE] * 12)),
    "campus-40": lambda rng: priced(rng, building(rng, [OFFICE] * 40)),
    "campus-400": lambda rng: priced(rng, building(rng, [OFFICE] * 400)),
    "ring-40": lambda rng: priced(rng, building(rng, [OFFICE] * 40, "ring")),
    "tree-40": lambda rng: priced(rng, building(rng, [OFFICE] * 40, "tree")),
    "two-doors-12": lambda rng: priced(rng, building(rng, [OFFICE] * 12, doors=2)),
    "corridor-600": lambda rng: priced(rng, corridor(rng, 600, 1500)),
    "corridor-3000": lambda rng: priced(rng, corridor(rng, 3000, 8000)),
    "booths-2500": lambda rng: priced(rng, building(rng, [BOOTH] * 2500, "apart")),
    "cycles-20": lambda rng: cycles(rng, 20),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    parser.add_argument("--kinds", nargs="*", choices=KINDS, default=KINDS)
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for each solve")
    parser.add_argument("--seeds", type=int, default=5)


def run(arguments: argparse.Namespace) -> None:
    """A file is solved once with each seed."""
    heading("auction", "bids", "proved", "median (s)", "longest (s)", "median gap")
    for name, drawn in _subjects(arguments):
        answers = [ours(case, arguments.limit, "--seed", seed) for seed, case in enumerate(drawn)]
        proved = f"{sum(answer.proved for answer in answers)} of {len(answers)}"
        longest = max(answer.seconds for answer in answers)
        gap = f"{statistics.median(answer.gap for answer in answers):.2%}"
        row(name, drawn[0].auction.n_bids, proved, median_time(answers), longest, gap)


def _subjects(arguments: argparse.Namespace) -> Iterator[tuple[str, list[Case]]]:
    for case in cases(arguments.paths, ()):
        yield case.name, [case] * arguments.seeds
    with tempfile.TemporaryDirectory() as scratch:
        paths = [Path(scratch) / f"{seed}.txt" for seed in range(arguments.seeds)]
        for name in arguments.kinds:
            for seed, path in enumerate(paths):
                bidboard.write(KINDS[name](np.random.default_rng(seed)), path)
            yield f"fresh {name}", list(cases(paths, ()))
