"""Time to a proof. A peer that runs out of time counts as taking the limit, which flatters it."""

import argparse
import statistics

from benchmarks.common import (
    PEERS,
    add_paths,
    add_peers,
    cases,
    cross_check,
    heading,
    median_time,
    ours,
    peer,
    row,
)

SHAPES = [("L3", 100, 400), ("L4", 256, 1000), ("L6", 128, 1000), ("L7", 256, 1000)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    add_peers(parser, PEERS)
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each solver")
    parser.add_argument("--repeats", type=int, default=3, help="bidboard's time is their median")


def run(arguments: argparse.Namespace) -> None:
    """With no peers, the ratio is to the time in reference.csv."""
    heading(
        "auction", "bidboard (s)", *(f"{p} (s)" for p in arguments.peers or ["reference"]), "ratio"
    )
    ratios = []
    for case in cases(arguments.paths, SHAPES):
        answers = [ours(case, arguments.limit, "--seed", seed) for seed in range(arguments.repeats)]
        rivals = [peer(case, name, arguments.limit) for name in arguments.peers]
        cross_check(case, answers + rivals)
        times = [rival.seconds if rival.proved else arguments.limit for rival in rivals]
        cells = [rival.seconds if rival.proved else f"> {arguments.limit:g}" for rival in rivals]
        if not rivals:
            cells = list(times := [case.known("peer_seconds") or arguments.limit])
        if not all(answer.proved for answer in answers):
            row(case.name, "not proved", *cells, "")
            continue
        ratios.append(min(times) / median_time(answers))
        row(case.name, median_time(answers), *cells, ratios[-1])
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(
            f"\nRatio over {len(ratios)} proved: geometric mean {mean:.3g}, least {min(ratios):.3g}"
        )
