"""How well the board's estimates foretell the time to a proof, beside weight closed per second."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated

import numpy as np

import bidboard
from benchmarks.common import Paths, cases, heading, row
from benchmarks.switching import FRESH

SEARCHES = ("lp", "clique", "trv")
SHARES = (0.1, 0.3, 0.6)  # Of the whole time.
SHORTEST = 0.015  # Seconds. A shorter proof has too few jobs.


class Watching:
    """A policy that plays one search alone, and keeps what the board says of it before each job."""

    own_trees = True

    def __init__(self) -> None:
        self.seen: list[bidboard.RoleStats] = []

    def choose(self, view: bidboard.View) -> str:
        self.seen.append(view.roles[view.lineup[0]])
        return view.lineup[0]

    def learn(self, outcome: bidboard.Outcome) -> None:
        pass


def estimates(
    paths: Paths,
    *,
    seeds: Annotated[Sequence[int], "for fresh auctions"] = (101, 102),
    limit: Annotated[float, "simulated seconds"] = 0.6,
) -> None:
    auctions = [case.auction for case in cases(paths)]
    for seed in seeds:
        auctions += [
            bidboard.generate(n, goods=g, bids=b, seed=seed) for n, (g, b) in FRESH.items()
        ]
    errors: defaultdict[float, list[tuple[float, float, float]]] = defaultdict(list)
    for auction in auctions:
        for search in SEARCHES:
            seen, seconds = _watch(auction, search, limit)
            for share in SHARES if SHORTEST < seconds < math.inf else ():
                if stats := next((s for s in seen if s.seconds >= share * seconds), None):
                    errors[share].append(_errors(stats, seconds - stats.seconds))
    print("The factor by which the time still to go is misjudged.\n")
    titles = "median", "9 in 10", "within the doubt", "by weight closed: median", "9 in 10"
    heading("share of the time gone", "proofs", *titles)
    for share in SHARES:
        ours, naive, doubts = np.array(errors[share] or [(math.nan,) * 3]).T
        within = f"{np.mean(ours <= doubts):.0%}"
        row(share, len(errors[share]), *_factors(ours), within, *_factors(naive))


def _watch(
    auction: bidboard.Auction, search: str, limit: float
) -> tuple[list[bidboard.RoleStats], float]:
    """Without presolve there is one board. The time is infinite if there is no proof."""
    policy = Watching()
    result = bidboard.solve(
        auction,
        policy=lambda: policy,
        roles=search,
        agents=1,
        clock="simulated",
        time_limit=limit,
        presolve=False,
    )
    return policy.seen, result.roles[search].seconds if result.status == "optimal" else math.inf


def _errors(stats: bidboard.RoleStats, left: float) -> tuple[float, float, float]:
    naive = (1 - stats.closed) * stats.seconds / stats.closed if stats.closed else math.inf
    ours, theirs = (abs(math.log(max(s, 1e-9) / left)) for s in (stats.seconds_to_proof, naive))
    return ours, theirs, stats.proof_doubt


def _factors(errors: np.ndarray) -> list[float]:
    return [float(f) for f in np.exp(np.quantile(errors, (0.5, 0.9), method="lower"))]
