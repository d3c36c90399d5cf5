"""Bound an auction's revenue, without searching."""

import argparse
import logging
from typing import TYPE_CHECKING

import bidboard
from bidboard.cli.common import READING, add_file, add_json, answer, given
from bidboard.market.money import money

if TYPE_CHECKING:
    from bidboard.agents.bound import Bound


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    add = parser.add_argument
    add("--method", choices=("ad3", "lp", "trv"), help="(default: ad3)")
    add("--tolerance", type=float, default=1e-4, help="the gap at which AD3 stops (default: 1e-4)")
    add("--threads", type=int, metavar="N", help="for AD3 (default: one per CPU)")
    add("--plain", action="store_true", help="AD3 as published, without acceleration")
    add_json(parser)


def execute(arguments: argparse.Namespace) -> None:
    options = given(arguments, "method", "tolerance", "threads", "plain", "time_limit", *READING)

    def call() -> "Bound":
        found = bidboard.bound(arguments.file, **options)
        if found.gap > arguments.tolerance and arguments.method != "trv":
            warning = "warning: stopped at a gap of %.2g, short of the tolerance; both bounds hold"
            logging.getLogger("bidboard").warning(warning, found.gap)
        return found

    answer(call, describe, arguments.json)


def describe(found: "Bound") -> str:
    return (
        f"upper bound {money(found.upper_bound)}, fractional revenue {money(found.lower_bound)}, "
        f"gap {found.gap:.2g}\n{found.seconds:.3g} s, {found.iterations:,} iterations"
    )
