"""What has been found when the time is up, beside the peers."""

import math
import statistics
from collections.abc import Sequence
from typing import Annotated

import bidboard
from benchmarks.common import (
    FINDERS,
    Answer,
    Case,
    Limit,
    Paths,
    PeerLimit,
    Peers,
    Seed,
    cases,
    contest,
    cross_check,
    heading,
    ours,
    peer,
    row,
)

HARD = [("L3", 256, 1000), ("L6", 256, 2000)]
MANY_BIDS = [("L3", 256, 20_000), ("L6", 256, 100_000), ("L7", 256, 20_000)]
MANY_GOODS = [
    *((name, 4000, 20_000) for name in ("L3", "L4", "L6", "regions", "paths")),
    ("L6", 10_000, 100_000),
    *((name, 20_000, 100_000) for name in ("L3", "L4", "regions")),
    ("paths", 20_000, 60_000),
]
DEADLINES = (0.1, 1.0)


def gaps(paths: Paths, *, peers: Peers = FINDERS, limit: Limit = 20.0) -> None:
    heading("auction", "known", "bidboard", *peers)
    for case in cases(paths, HARD):
        answers = _with_peers(case, [ours(case, limit)], peers, limit)
        known = "" if case.known_revenue is None else _amount(case.known_revenue)
        row(case.name, known, *map(_standing, answers))


def large(paths: Paths, *, peers: Peers = FINDERS, limit: PeerLimit = 10.0, seed: Seed = 1) -> None:
    """Auctions of 4,000 to 20,000 goods: a tenth of the peers' time, and then the whole of it."""
    # The finders were tuned on seeds 1 and 7, so a fair comparison takes another.
    limits = limit / 10, limit
    heading("auction", *(f"bidboard {seconds:g} s" for seconds in limits), *peers)
    for case in cases(paths, MANY_GOODS, seed):
        answers = _with_peers(case, [ours(case, seconds) for seconds in limits], peers, limit)
        row(case.name, *map(_standing, answers))


def deadlines(
    paths: Paths,
    *,
    peers: Peers = FINDERS,
    limit: PeerLimit = 10.0,
    repeats: Annotated[int, "bidboard's figure is their worst"] = 3,
) -> None:
    """Revenue under short deadlines, as a share of the reference value or else of the best found."""
    rivals = [f"{name} {limit:g} s" for name in peers]
    heading("auction", "greedy-3", *(f"bidboard {deadline:g} s" for deadline in DEADLINES), *rivals)
    table, longest = [], dict.fromkeys(DEADLINES, 0.0)
    for case in cases(paths, MANY_BIDS):
        worst = []
        for deadline in DEADLINES:
            runs, _ = contest(case, deadline, repeats, ())
            longest[deadline] = max(longest[deadline], *(answer.seconds for answer in runs))
            worst.append(min(runs, key=lambda answer: answer.revenue))
        answers = _with_peers(case, worst, peers, limit)
        greedy = bidboard.solve(case.auction, roles="greedy")
        revenues = [greedy.revenue, *(answer.revenue for answer in answers)]
        table.append([revenue / (case.known_revenue or max(revenues)) for revenue in revenues])
        row(case.name, *(f"{share:.3%}" for share in table[-1]))
    row("mean", *(f"{statistics.mean(column):.3%}" for column in zip(*table, strict=True)))
    print("\nLongest `seconds`:", ", ".join(f"{s:.4f} at {at:g}" for at, s in longest.items()))


def _with_peers(case: Case, own: list[Answer], peers: Sequence[str], limit: float) -> list[Answer]:
    answers = own + [peer(case, name, limit) for name in peers]
    cross_check(case, answers)
    return answers


def _standing(answer: Answer) -> str:
    if answer.proved:
        return f"{_amount(answer.revenue)}, proved in {answer.seconds:.2g} s"
    gap = f", gap {answer.gap:.2%}" if answer.revenue and answer.bound < math.inf else ""
    return _amount(answer.revenue) + gap


def _amount(revenue: float) -> str:
    return f"{revenue:,.1f}".removesuffix(".0")
