"""Switching teams against fixed ones, with two agents on the wall clock."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np

import bidboard
from benchmarks.common import Paths, Seed, cases, heading, row
from benchmarks.parts import KINDS
from bidboard.agents.roles import DEFAULT_ROLES

FIXED = ("clique", "lp", "trv", "lp,clique", "lp,core", "lp,ad3", "lp,trv", "clique,core")
SWITCHING: dict[str, dict[str, Any]] = {
    "adaptive": {},
    "adaptive, no hand-overs": {"policy": "adaptive(hand_over=false)"},
    "adaptive-blind": {"policy": "adaptive-blind"},
    "blind, roles reversed": {"policy": "adaptive-blind", "roles": DEFAULT_ROLES[::-1]},
    "ucb": {"policy": "ucb"},
    "thompson": {"policy": "thompson"},
}
LIMIT = 60.0
FRESH = [  # One of each distribution.
    ("L1", 128, 100),
    ("L2", 128, 1000),
    ("L3", 100, 450),
    ("L4", 256, 1000),
    ("L5", 100, 500),
    ("L6", 150, 800),
    ("L7", 100, 3000),
    ("regions", 128, 800),
    ("arbitrary", 80, 600),
    ("paths", 256, 1000),
    ("matching", 256, 2000),
    ("scheduling", 64, 2000),
    ("random", 200, 200),
    ("uniform", 70, 900),
    ("sunflower", 150, 450),
]


def switching(
    paths: Paths,
    *,
    fresh: Annotated[int, "generated auctions to add"] = len(FRESH),
    buildings: Annotated[int, "of each kind that mixes crowded and roomy parts"] = 0,
    arbitrary: Annotated[int, "auctions of 80 goods and 700 bids, on which mixing gains"] = 0,
    seed: Seed = 101,
    repeats: Annotated[int, "the most solves by one team, for their median"] = 5,
) -> None:
    spent: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    groups: defaultdict[str, list[dict[str, float]]] = defaultdict(list)
    for group, auction in _auctions(paths, fresh, buildings, arbitrary, seed):
        groups[group].append(_times(auction, repeats, spent))
    groups["all"] = [times for group in groups.values() for times in group]
    print("Geometric mean of the time, over that of the best fixed team for each auction.\n")
    heading("team", *(f"{name} ({len(group)})" for name, group in groups.items()))
    for team in (*SWITCHING, *FIXED):
        row(team, *(_ratio(team, group) for group in groups.values()))
    print()
    heading("role", "wall (s)", "simulated (s)", "ratio")
    for name, (wall, counted) in spent.items():
        row(name, wall, counted, counted / wall if wall else "")


def _auctions(
    paths: Paths, fresh: int, buildings: int, arbitrary: int, seed: int
) -> Iterator[tuple[str, bidboard.Auction]]:
    for case in cases(paths):
        yield case.path.resolve().parent.name, case.auction
    for name, goods, bids in FRESH[:fresh]:
        yield "fresh", bidboard.generate(name, goods=goods, bids=bids, seed=seed)
    for number in range(arbitrary):
        yield "arbitrary", bidboard.generate("arbitrary", goods=80, bids=700, seed=seed + number)
    for number in range(buildings):
        for kind in "hall-and-lounge", "mixed-campus":
            yield "buildings", KINDS[kind](np.random.default_rng(seed + number))


def _times(
    auction: bidboard.Auction, repeats: int, spent: defaultdict[str, list[float]]
) -> dict[str, float]:
    """Each team's median. Teams take turns, so that a change in the machine's speed hits them all.

    A fixed team that is well behind is stopped, and counts as having taken that long. That flatters
    it, so no switching team's ratio is too low.
    """
    teams = {**SWITCHING, **{roles: {"policy": "fixed", "roles": roles} for roles in FIXED}}
    times: dict[str, list[float]] = {team: [] for team in teams}
    limit, elapsed = LIMIT, 0.0
    for seed in range(repeats):
        for team, options in teams.items():
            allowed = LIMIT if team in SWITCHING else limit
            result = bidboard.solve(auction, agents=2, time_limit=allowed, seed=seed, **options)
            times[team].append(result.seconds if result.status == "optimal" else allowed)
            if result.status == "optimal" and team in FIXED:
                limit = min(limit, 1.1 * result.seconds + min(4 * result.seconds, 1.0))
            elif result.status == "optimal" and team == "adaptive-blind":
                limit = min(limit, 3 * result.seconds + min(2 * result.seconds, 1.0))
            elapsed += result.seconds
            for name, role in result.roles.items():
                spent[name][0] += role.seconds
                spent[name][1] += role.counted_seconds
        if elapsed > 3:
            break
    return {team: statistics.median(own) for team, own in times.items()}


def _ratio(team: str, group: list[dict[str, float]]) -> float:
    ratios = (times[team] / min(times[fixed] for fixed in FIXED) for times in group)
    return statistics.geometric_mean(ratios) if group else math.nan
