"""Write a seeded random auction as a CATS file."""

import argparse
from typing import Any

import bidboard

NAMES = (
    "L1 to L7, regions, arbitrary, paths, matching, scheduling, random, uniform, sunflower or "
    "building"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("distribution", metavar="DISTRIBUTION", help=NAMES)
    add("--goods", type=int, required=True, metavar="M", help="how many goods are for sale")
    add("--bids", type=int, required=True, metavar="N", help="how many bids to draw")
    add(
        "--seed", type=int, default=0, metavar="N", help="the seed of the random draws (default: 0)"
    )
    add("--dominated", action="store_true", help="keep bids that another outbids for fewer goods")
    add(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="the file to write; gzipped, if it ends in .gz",
    )


def execute(output: str, **options: Any) -> None:
    auction = bidboard.generate(**options)
    bidboard.write(auction, output)
    print(f"{output}: {auction.n_bids:,} bids on {auction.n_goods:,} goods")
