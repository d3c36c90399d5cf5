"""Switching teams against fixed ones, with two agents on the wall clock."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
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
WINDOW = (0.05, 5.0)  # A fresh auction counts if its best fixed team takes so long.
FRESH = {  # Every distribution but L1 and random, which are quicker than that at any size.
    "L2": (256, 8000),
    "L3": (120, 550),
    "L4": (256, 12_000),
    "L5": (130, 700),
    "L6": (160, 900),
    "L7": (100, 7000),
    "regions": (128, 800),
    "arbitrary": (80, 700),
    "paths": (300, 1500),
    "matching": (256, 5000),
    "scheduling": (128, 5000),
    "uniform": (70, 2000),
    "sunflower": (170, 500),
}
# Presolve's budget goes by the time limit, and fixed teams have shorter limits.
TUNING = {"presolve_share": 1.0}
Times = dict[str, float]  # Each team's on one auction.


def switching(
    paths: Paths,
    *,
    fresh: Annotated[int, "auctions to draw from each generator"] = 3,
    only: Annotated[Sequence[str], {"nargs": "+", "choices": FRESH}] = tuple(FRESH),
    buildings: Annotated[int, "of each kind that mixes crowded and roomy parts"] = 0,
    by_family: Annotated[bool, "also divide the fresh auctions by generator"] = False,
    seed: Seed = 101,
    repeats: Annotated[int, "the most solves by one team, for their median"] = 5,
) -> None:
    contest = _Contest(repeats)
    groups: defaultdict[str, list[Times]] = defaultdict(list)
    families: defaultdict[str, list[Times]] = defaultdict(list)
    for case in cases(paths):
        groups[case.path.resolve().parent.name] += contest.on(case.auction)
    for name, number in itertools.product(only, range(fresh)):
        goods, bids = FRESH[name]
        auction = bidboard.generate(name, goods=goods, bids=bids, seed=seed + number)
        families[name] += (times := contest.on(auction, *WINDOW))
        groups["fresh"] += times
    for kind, number in itertools.product(("hall-and-lounge", "mixed-campus"), range(buildings)):
        groups["buildings"] += contest.on(KINDS[kind](np.random.default_rng(seed + number)))
    print("Geometric mean of the time, over that of the best fixed team for each auction.\n")
    heading("team", *(f"{name} ({len(group)})" for name, group in groups.items()))
    for team in (*SWITCHING, *FIXED):
        row(team, *(_ratio(team, group) for group in groups.values()))
    if by_family:
        print()
        heading("family", "goods", "bids", "auctions", *SWITCHING)
        for name, group in families.items():
            row(name, *FRESH[name], len(group), *(_ratio(team, group) for team in SWITCHING))
    print()
    heading("role", "wall (s)", "simulated (s)", "ratio")
    for name, (wall, counted) in contest.spent.items():
        row(name, wall, counted, counted / wall if wall else "")


class _Contest:
    """Teams take turns at an auction, so that a change in the machine's speed hits them all.

    A fixed team that is well behind is stopped, and counts as having taken that long. That flatters
    it, so no switching team's ratio is too low.
    """

    def __init__(self, repeats: int) -> None:
        self._repeats, self._fixed = repeats, list(FIXED)
        self.spent: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])

    def on(
        self, auction: bidboard.Auction, least: float = 0, most: float = math.inf
    ) -> list[Times]:
        """Each team's median, or nothing if the best fixed team's is not in the range."""
        runs: defaultdict[str, list[float]] = defaultdict(list)
        limit = 1.1 * most
        if most == math.inf:  # No fixed team may be able to finish.
            blind = self._time(auction, LIMIT, 0, policy="adaptive-blind")
            limit = min(3 * blind + min(2 * blind, 1.0), LIMIT)
        for seed in range(self._repeats):
            for roles in self._fixed:
                seconds = self._time(auction, limit, seed, policy="fixed", roles=roles)
                runs[roles].append(seconds)
                limit = min(limit, 1.1 * seconds + min(4 * seconds, 1.0))
            self._fixed.sort(key=lambda roles: statistics.median(runs[roles]))
            if not least <= statistics.median(runs[self._fixed[0]]) <= most:
                return []
            for team, options in SWITCHING.items():
                runs[team].append(self._time(auction, LIMIT, seed, **options))
            if sum(map(sum, runs.values())) > 3:
                break
        return [{team: statistics.median(own) for team, own in runs.items()}]

    def _time(self, auction: bidboard.Auction, limit: float, seed: int, **team: Any) -> float:
        result = bidboard.solve(
            auction, agents=2, time_limit=limit, seed=seed, tuning=TUNING, **team
        )
        for name, role in result.roles.items():
            self.spent[name][0] += role.seconds
            self.spent[name][1] += role.counted_seconds
        return result.seconds if result.status == "optimal" else limit


def _ratio(team: str, group: list[Times]) -> float:
    ratios = (times[team] / min(times[fixed] for fixed in FIXED) for times in group)
    return statistics.geometric_mean(ratios) if group else math.nan
