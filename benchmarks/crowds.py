"""Wall time per round as a crowd and its building grow, and what bidding on few bundles costs."""

import itertools
import math
import statistics
import sys
from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np

import bidboard
from benchmarks import offices
from benchmarks.common import Numbers, heading, row

EVERYTHING = 20_000
STILL = {"people.stay": 0, "people.visit": 0, "devices.uptime": 0}


def crowds(
    parts: Annotated[Sequence[str], "of growth, alternatives; by default all", {"metavar": "PART"}],
    *,
    people: Numbers = (100, 1000, 10_000),
    rounds: int = 10,
    rooms: Annotated[int, "how many random rooms try the alternatives"] = 40,
    seed: Annotated[int, "of the first of them"] = 0,
) -> None:
    tables = {
        "growth": lambda: _growth(people, rounds),
        "alternatives": lambda: _alternatives(range(seed, seed + rooms), rounds),
    }
    for part in parts or tables:
        tables[part]()
        print()


def _growth(sizes: Sequence[int], rounds: int) -> None:
    heading("offices", "people", "mean bids", "s per round", "ms per person", "mean gap")
    for radios, people in itertools.product((False, True), sizes):
        found = offices.in_child(sys.executable, people, rounds, radios)
        row(
            "joined by radios" if radios else "apart",
            f"{people:,}",
            f"{found['bids']:,.0f}",
            found["seconds"],
            1000 * found["seconds"] / people,
            f"{found['gap']:.2%}",
        )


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
    # A share can pass 100%, since the larger auction's awards come later.
    frozen = STILL | {f"goals.{goal}.duration": 0 for goal in range(len(scenario.goals))}
    few, every = (
        bidboard.run(scenario, rounds=rounds, overrides=more | (frozen if still else {}))
        for more in ({}, {"people.alternatives": EVERYTHING})
    )
    first = few.rounds[0].revenue / every.rounds[0].revenue
    return first, few.summary["welfare"] / every.summary["welfare"]


def _alternatives(seeds: range, rounds: int) -> None:
    heading("random rooms", "first round: mean", "least", "whole run: mean", "least")
    for still in True, False:
        shares = [shares_of_everything(random_room(s), rounds, still) for s in seeds]
        row("people stand still" if still else "people move", *_mean_and_least(shares))


def _mean_and_least(shares: list[tuple[float, float]]) -> Iterator[str]:
    for column in zip(*shares, strict=True):
        yield from (f"{statistics.fmean(column):.1%}", f"{min(column):.1%}")
