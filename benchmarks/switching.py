"""The adaptive team against fixed teams, with two agents on the wall clock."""

import argparse
import math
import statistics
from collections import defaultdict
from typing import Any

import bidboard
from benchmarks.common import add_paths, cases, heading, row
from bidboard.scenarios.studies.statistics import wilcoxon

FIXED = ("lp", "clique", "trv", "lp,clique", "lp,core", "lp,ad3", "lp,trv", "clique,core")
SWITCHING = ("adaptive", "adaptive-blind")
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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    parser.add_argument("--fresh", type=int, default=len(FRESH), help="generated auctions to add")
    parser.add_argument("--seed", type=int, default=101, help="of the generated auctions")
    parser.add_argument(
        "--cap",
        type=float,
        default=2.5,
        help="a team is stopped at this many times adaptive's time",
    )


def run(arguments: argparse.Namespace) -> None:
    """Stopping a slower team early flatters it, and does not change which fixed team is best."""
    auctions = [case.auction for case in cases(arguments.paths, [])]
    auctions += [
        bidboard.generate(name, goods=goods, bids=bids, seed=arguments.seed)
        for name, goods, bids in FRESH[: arguments.fresh]
    ]
    times: defaultdict[str, list[float]] = defaultdict(list)
    spent: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for auction in auctions:
        limit = 60.0
        for team in (*SWITCHING, *FIXED):
            options: dict[str, Any] = (
                {"policy": team} if team in SWITCHING else {"policy": "fixed", "roles": team}
            )
            results: list[bidboard.Result] = []
            while sum(result.seconds for result in results) < 0.15 and len(results) < 5:
                results.append(
                    bidboard.solve(
                        auction, agents=2, time_limit=limit, seed=len(results), **options
                    )
                )
            times[team].append(
                statistics.median(r.seconds if r.status == "optimal" else limit for r in results)
            )
            limit = max(arguments.cap * times["adaptive"][-1], 0.06)
            for name, role in (item for result in results for item in result.roles.items()):
                spent[name][0] += role.seconds
                spent[name][1] += role.counted_seconds
    _compare(times)
    print()
    heading("role", "wall (s)", "simulated (s)", "ratio")
    for name, (wall, counted) in spent.items():
        row(name, wall, counted, counted / wall if wall else "")


def _compare(times: dict[str, list[float]]) -> None:
    best = [min(column) for column in zip(*(times[team] for team in FIXED), strict=True)]
    print(f"{len(best)} auctions\n")
    heading(
        "team",
        "geometric mean (s)",
        "over the best fixed team in hindsight",
        *(f"p against {s}" for s in SWITCHING),
    )
    for team, own in times.items():
        ratio = statistics.geometric_mean(
            time / least for time, least in zip(own, best, strict=True)
        )
        tests = (
            [math.log(a / b) for a, b in zip(own, times[name], strict=True)] for name in SWITCHING
        )
        row(team, statistics.geometric_mean(own), ratio, *map(wilcoxon, tests))
