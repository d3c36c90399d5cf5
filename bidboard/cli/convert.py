"""Write an auction in another format."""

import argparse
import sys
from typing import Any

import bidboard
from bidboard.cli.common import add_reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="IN", help="an auction file, gzipped or not")
    add("target", metavar="OUT", help="a .csv, .json, .lp or .mps file, or else CATS; .gz gzips it")
    add(
        "--to",
        choices=("cats", "csv", "json", "lp", "mps"),
        help="the format to write, whatever the name of OUT",
    )
    add_reading(parser)


def execute(source: str, target: str, **options: Any) -> None:
    auction = bidboard.convert(source, target, **options)
    # OUT may be standard output.
    print(f"{target}: {auction.n_bids:,} bids on {auction.n_goods:,} goods", file=sys.stderr)
