"""Revenue and gap when the time is up."""

import argparse

from benchmarks.common import add_paths, add_peers, cases, cross_check, heading, ours, peer, row

SHAPES = [("L3", 256, 1000), ("L6", 256, 2000)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    add_peers(parser)
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each solver")


def run(arguments: argparse.Namespace) -> None:
    heading("auction", "bidboard", *arguments.peers)
    for case in cases(arguments.paths, SHAPES):
        answers = [ours(case, arguments.limit)]
        answers += [peer(case, name, arguments.limit) for name in arguments.peers]
        cross_check(case, answers)
        ends = (f"proved in {a.seconds:.1f} s" if a.proved else f"gap {a.gap:.2%}" for a in answers)
        row(case.name, *(f"{a.revenue:,.1f}, {end}" for a, end in zip(answers, ends, strict=True)))
