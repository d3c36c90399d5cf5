"""Watch the market and the solver agents in a browser, and interfere."""

import argparse
from collections.abc import Sequence
from typing import Any

import bidboard
from bidboard.cli.common import (
    add_overrides,
    add_payments,
    add_reading,
    add_team,
    add_ties,
    overrides,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        nargs="?",
        metavar="SCENARIO | FILE | RECORDING",
        help="what to show (default: open-day, without an end and with a tour)",
    )
    add("--port", type=int, metavar="P", help="0 takes any free port (default: 8642, if free)")
    add("--host", metavar="ADDRESS", help="where to listen (default: 127.0.0.1)")
    add("--no-browser", dest="browser", action="store_false", help="only print the page's address")
    add_overrides(parser)
    add_team(parser)
    add("--time-limit", type=float, metavar="S", help="for an auction file (default: 60)")
    add_payments(parser)
    add_ties(parser)
    add("--export", metavar="PAGE.html", help="write a recording as a page that needs no server")
    add_reading(parser)


def execute(changes: Sequence[str] = (), **options: Any) -> None:
    bidboard.demo(overrides=overrides(changes), **options)
