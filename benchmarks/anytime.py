"""The anytime table of Fukuta and Ito: mean revenue, as a share of the reference or best value."""

import argparse
import statistics
from typing import Any

import bidboard
from benchmarks.common import add_paths, cases, heading, row
from benchmarks.deadlines import SHAPES

LIMITS = (0.1, 0.333, 1.0)
METHODS: dict[str, dict[str, Any]] = {
    "greedy-3": {"roles": "greedy-3"},
    "GHC-3": {"roles": "ghc-3"},
    "BHC-3": {"roles": "bhc-3"},
    "SA": {"roles": "sa"},
    "Casanova": {"roles": "casanova"},
    "Zurel": {"roles": "zurel"},
    "adaptive team": {},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)


def run(arguments: argparse.Namespace) -> None:
    shares: dict[tuple[str, float], list[float]] = {}
    for case in cases(arguments.paths, SHAPES):
        revenues = {
            (method, limit): bidboard.solve(case.auction, time_limit=limit, **options).revenue
            for method, options in METHODS.items()
            for limit in LIMITS
        }
        best = case.known_revenue or max(revenues.values())
        for key, revenue in revenues.items():
            shares.setdefault(key, []).append(revenue / best)
    heading("method", *(f"{1000 * limit:,.0f} ms" for limit in LIMITS))
    for method in METHODS:
        row(method, *(f"{statistics.mean(shares[method, limit]):.2%}" for limit in LIMITS))
