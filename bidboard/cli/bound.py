"""Bound an auction's revenue, without searching."""

import argparse
import logging
from typing import Any

import bidboard
from bidboard.cli.common import add_file, add_json, answer
from bidboard.market.money import money


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    add = parser.add_argument
    add("--method", choices=("ad3", "lp", "trv"), help="how to work out the bound (default: ad3)")
    add("--tolerance", type=float, default=1e-4, help="the gap at which AD3 stops (default: 1e-4)")
    add("--threads", type=int, metavar="N", help="how many threads AD3 uses (default: one per CPU)")
    add("--plain", action="store_true", help="AD3 as published, without acceleration")
    add_json(parser)


def execute(file: str, as_json: bool, **options: Any) -> None:
    def call() -> "bidboard.Bound":
        found = bidboard.bound(file, **options)
        if found.gap > options["tolerance"] and options.get("method") != "trv":
            warning = "warning: stopped at a gap of %.2g, short of the tolerance; both bounds hold"
            logging.getLogger("bidboard").warning(warning, found.gap)
        return found

    answer(call, describe, as_json)


def describe(found: "bidboard.Bound") -> str:
    return (
        f"upper bound {money(found.upper_bound)}, fractional revenue {money(found.lower_bound)}, "
        f"gap {found.gap:.2g}\n{found.seconds:.3g} s, {found.iterations:,} iterations"
    )
