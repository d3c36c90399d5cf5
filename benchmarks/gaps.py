"""Revenue and gap when the time is up."""

import argparse
import math

from benchmarks.common import (
    Answer,
    add_paths,
    add_peers,
    cases,
    cross_check,
    heading,
    ours,
    peer,
    row,
)

SHAPES = [("L3", 256, 1000), ("L6", 256, 2000)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    add_peers(parser)
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each solver")


def run(arguments: argparse.Namespace) -> None:
    heading("auction", "known", "bidboard", *arguments.peers)
    for case in cases(arguments.paths, SHAPES):
        answers = [ours(case, arguments.limit)]
        answers += [peer(case, name, arguments.limit) for name in arguments.peers]
        cross_check(case, answers)
        known = "" if case.known_revenue is None else _amount(case.known_revenue)
        row(case.name, known, *map(standing, answers))


def standing(answer: Answer) -> str:
    if answer.proved:
        return f"{_amount(answer.revenue)}, proved in {answer.seconds:.2g} s"
    gap = f", gap {answer.gap:.2%}" if answer.revenue and answer.bound < math.inf else ""
    return _amount(answer.revenue) + gap


def _amount(revenue: float) -> str:
    return f"{revenue:,.1f}".removesuffix(".0")
