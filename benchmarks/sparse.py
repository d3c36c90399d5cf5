"""Time to a proof on seeded auctions with thousands of goods and few conflicts."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from numpy.random import Generator

import bidboard
from benchmarks import proofs
from benchmarks.common import PEERS, add_peers


def neighbours(rng: Generator, n_bids: int) -> bidboard.Auction:
    """Each good is wanted by two bids, and there are twice as many goods as bids."""
    bundles: list[list[int]] = [[] for _ in range(n_bids)]
    for good in range(2 * n_bids):
        for bid in rng.choice(n_bids, 2, False):
            bundles[bid].append(good)
    return bidboard.Auction.from_bids(
        bidboard.Bid(int(rng.integers(1, 201)), bundle or [2 * n_bids + bid])
        for bid, bundle in enumerate(bundles)
    )


def pairs(rng: Generator, n_goods: int) -> bidboard.Auction:
    """Each bid wants two goods, and there are five times as many bids as goods."""
    return bidboard.Auction.from_bids(
        bidboard.Bid(
            int(rng.integers(16_000, 24_001)) / 100, rng.choice(n_goods, 2, False).tolist()
        )
        for _ in range(5 * n_goods)
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_peers(parser, PEERS)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--bids", type=int, default=5000, help="in a `neighbours` auction")
    parser.add_argument("--goods", type=int, default=3000, help="in a `pairs` auction")
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each solver")
    parser.add_argument("--repeats", type=int, default=3, help="bidboard's time is their median")


def run(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for draw, size in (neighbours, arguments.bids), (pairs, arguments.goods):
            for seed in arguments.seeds:
                path = Path(scratch) / f"{draw.__name__}-{size}-s{seed}.txt"
                bidboard.write(draw(np.random.default_rng(seed), size), path)
        proofs.run(argparse.Namespace(**vars(arguments), paths=[Path(scratch)]))
