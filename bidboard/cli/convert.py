"""Write an auction in another format."""

import argparse
import sys

import bidboard
from bidboard.cli.common import READING, add_reading, given


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="IN", help="an auction file, gzipped or not")
    add("target", metavar="OUT", help="a .csv, .json, .lp or .mps file, or else CATS; .gz gzips it")
    add("--to", choices=("cats", "csv", "json", "lp", "mps"), help="whatever the name of OUT")
    add_reading(parser)


def execute(arguments: argparse.Namespace) -> None:
    options = given(arguments, "to", *READING)
    auction = bidboard.convert(arguments.source, arguments.target, **options)
    # OUT may be standard output.
    summary = f"{arguments.target}: {auction.n_bids:,} bids on {auction.n_goods:,} goods"
    print(summary, file=sys.stderr)
