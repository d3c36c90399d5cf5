"""Auctions of 4,000 to 20,000 goods: a tenth of the peers' time, and then the whole of it."""

import argparse

from benchmarks.common import add_paths, add_peers, cases, cross_check, heading, ours, peer, row
from benchmarks.gaps import standing

SHAPES = [
    *((name, 4000, 20_000) for name in ("L3", "L4", "L6", "regions", "paths")),
    ("L6", 10_000, 100_000),
    *((name, 20_000, 100_000) for name in ("L3", "L4", "regions")),
    ("paths", 20_000, 60_000),
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    add_peers(parser)
    parser.add_argument("--limit", type=float, default=10.0, help="seconds for each peer")
    parser.add_argument("--seed", type=int, default=1, help="of the generated auctions")


def run(arguments: argparse.Namespace) -> None:
    limits = arguments.limit / 10, arguments.limit
    heading("auction", *(f"bidboard {limit:g} s" for limit in limits), *arguments.peers)
    for case in cases(arguments.paths, SHAPES, arguments.seed):
        answers = [ours(case, limit) for limit in limits]
        answers += [peer(case, name, arguments.limit) for name in arguments.peers]
        cross_check(case, answers)
        row(case.name, *map(standing, answers))
