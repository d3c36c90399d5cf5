"""Our generators beside real CATS files, which must be named distribution-goods-bids."""

import argparse
import time

import numpy as np

import bidboard
from benchmarks.common import add_paths, cases, heading, row
from bidboard.market.generators.generate import DISTRIBUTIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_paths(parser)
    parser.add_argument("--bids", type=int, default=100_000, help="for the timings")


def run(arguments: argparse.Namespace) -> None:
    print("Each cell is CATS, then the mean of three seeds of ours.\n")
    heading("auction", "bundle size", "price per good", "bids per bidder", "LP bound over revenue")
    for case in cases(arguments.paths, []):
        name, goods, bids = case.name.split("-")
        ours = [
            _profile(bidboard.generate(name, goods=int(goods), bids=int(bids), seed=s))
            for s in range(3)
        ]
        pairs = zip(_profile(case.auction), np.mean(ours, axis=0), strict=True)
        row(case.name, *(f"{real:.3g} / {made:.3g}" for real, made in pairs))
    print()
    heading(
        "distribution", f"seconds for {arguments.bids:,} bids on 256 goods, dominated ones kept"
    )
    for name in DISTRIBUTIONS:
        bidboard.generate(name, goods=256, bids=10, dominated=True)
        began = time.perf_counter()
        bidboard.generate(name, goods=256, bids=arguments.bids, dominated=True)
        row(name, time.perf_counter() - began)


def _profile(auction: bidboard.Auction) -> list[float]:
    edges = int((auction.goods < auction.n_goods).sum())
    tightness = (
        bidboard.bound(auction, tolerance=1e-3).upper_bound
        / bidboard.solve(auction, time_limit=0.2).revenue
    )
    return [
        edges / len(auction),
        auction.prices.sum() / edges,
        len(auction) / len(set(auction.bidders)),
        tightness,
    ]
