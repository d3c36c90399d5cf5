"""Auctions that fall into parts. Each seed draws a fresh auction, solved in a new process."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated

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
from benchmarks.common import Case, Paths, as_cases, cases, heading, median_time, ours, row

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


def parts(
    paths: Paths,
    *,
    kinds: Annotated[Sequence[str], {"choices": KINDS}] = tuple(KINDS),
    limit: Annotated[float, "seconds for each solve"] = 60.0,
    seeds: int = 5,
) -> None:
    """A file is solved once with each seed."""
    heading("auction", "bids", "proved", "median (s)", "longest (s)", "median gap")
    for case in cases(paths):
        _solve(case.name, [case] * seeds, limit)
    for name in kinds:
        drawn = ((f"{seed}.txt", KINDS[name](np.random.default_rng(seed))) for seed in range(seeds))
        _solve(f"fresh {name}", as_cases(drawn), limit)


def _solve(name: str, by_seed: Iterable[Case], limit: float) -> None:
    solved = [(case, ours(case, limit, "--seed", seed)) for seed, case in enumerate(by_seed)]
    drawn, answers = zip(*solved, strict=True)
    proved = f"{sum(answer.proved for answer in answers)} of {len(answers)}"
    longest = max(answer.seconds for answer in answers)
    gap = f"{statistics.median(answer.gap for answer in answers):.2%}"
    row(name, drawn[0].auction.n_bids, proved, median_time(answers), longest, gap)
