"""Wall time per round as a crowd and its building grow, and what bidding on few bundles costs."""

import argparse
import itertools
import json
import math
import statistics
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import bidboard
from benchmarks import offices
from benchmarks.common import heading, row

EVERYTHING = 20_000
STILL = {"people.stay": 0, "people.visit": 0, "devices.uptime": 0}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    add("--people", type=int, nargs="+", default=[100, 1000, 10_000])
    add("--rounds", type=int, default=10)
    add("--beside", metavar="PYTHON", help="an interpreter that has another release installed")
    add("--rooms", type=int, default=40, help="how many random rooms try the alternatives")
    add("--seed", type=int, default=0, help="of the first of them")


def run(arguments: argparse.Namespace) -> None:
    for part in arguments.parts or PARTS:
        PARTS[part](arguments)
        print()


def _growth(arguments: argparse.Namespace) -> None:
    others = ["other release (s)", "its gap", "speed-up"] * bool(arguments.beside)
    heading("offices", "people", "mean bids", "s per round", "ms per person", "mean gap", *others)
    for radios, people in itertools.product((False, True), arguments.people):
        ours, beside = _timed(sys.executable, people, radios, arguments.rounds), []
        if arguments.beside:
            other = _timed(arguments.beside, people, radios, arguments.rounds)
            beside = [other["seconds"], f"{other['gap']:.2%}", other["seconds"] / ours["seconds"]]
        row(
            "joined by radios" if radios else "apart",
            f"{people:,}",
            f"{ours['bids']:,.0f}",
            ours["seconds"],
            1000 * ours["seconds"] / people,
            f"{ours['gap']:.2%}",
            *beside,
        )


def _timed(python: str, *arguments: object) -> Any:
    command = [python, "-I", offices.__file__, *map(str, arguments)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def random_room(seed: int) -> bidboard.Scenario:
    """Any shape, from empty to crowded. Up to three goals, each served by 100 to 3,000 bundles."""
    rng = np.random.default_rng(seed)
    kinds, goals = ["display", "camera", "radio", "speaker", "sensor"], list[bidboard.Goal]()
    devices = dict(zip(kinds, rng.integers(5, 25, len(kinds)).tolist(), strict=True))
    while len(goals) <= seed % 3:
        needs = rng.choice(kinds, rng.integers(2, 5)).tolist()
        if 100 <= math.prod(math.comb(devices[k], needs.count(k)) for k in set(needs)) <= 3000:
            goals.append(bidboard.Goal(name=f"goal {len(goals)}", needs=needs))
    width, height = rng.uniform(3, 40, 2).tolist()
    return bidboard.Scenario(
        rooms=[bidboard.Room(name="room", x=0, y=0, width=width, height=height, devices=devices)],
        goals=goals,
        people=bidboard.People(count=int(rng.integers(3, 21)), visit=0),
        seed=seed,
    )


def shares_of_everything(
    scenario: bidboard.Scenario, rounds: int, still: bool
) -> tuple[float, float]:
    """The default over bidding on every bundle: the value of the first allocation, and all welfare."""
    frozen = STILL | {f"goals.{goal}.duration": 0 for goal in range(len(scenario.goals))}
    few, every = (
        bidboard.run(scenario, rounds=rounds, overrides=more | (frozen if still else {}))
        for more in ({}, {"people.alternatives": EVERYTHING})
    )
    first = few.rounds[0].revenue / every.rounds[0].revenue
    return first, few.summary["welfare"] / every.summary["welfare"]


def _alternatives(arguments: argparse.Namespace) -> None:
    heading("random rooms", "first round: mean", "least", "whole run: mean", "least")
    seeds = range(arguments.seed, arguments.seed + arguments.rooms)
    for still in True, False:
        shares = [shares_of_everything(random_room(s), arguments.rounds, still) for s in seeds]
        row("people stand still" if still else "people move", *_mean_and_least(shares))


def _mean_and_least(shares: list[tuple[float, float]]) -> Iterator[str]:
    for column in zip(*shares, strict=True):
        yield from (f"{statistics.fmean(column):.1%}", f"{min(column):.1%}")


PARTS = {"growth": _growth, "alternatives": _alternatives}
