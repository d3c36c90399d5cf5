"""Our generators beside real CATS files, which must be named distribution-goods-bids."""

import time
from typing import Annotated

import numpy as np

import bidboard
from benchmarks.common import Paths, cases, generated, heading, row
from bidboard.market.generators.generate import DISTRIBUTIONS


def generators(paths: Paths, *, bids: Annotated[int, "for the timings"] = 100_000) -> None:
    print("Each cell is CATS, then the mean of three seeds of ours.\n")
    heading("auction", "bundle size", "price per good", "bids per bidder", "LP bound over revenue")
    for case in cases(paths):
        name, *sizes = case.name.split("-")
        n_goods, n_bids = map(int, sizes)
        ours = [
            _profile(bidboard.generate(name, goods=n_goods, bids=n_bids, seed=s)) for s in range(3)
        ]
        pairs = zip(_profile(case.auction), np.mean(ours, axis=0), strict=True)
        row(case.name, *(f"{real:.3g} / {made:.3g}" for real, made in pairs))
    print()
    heading("distribution", f"seconds for {bids:,} bids on 256 goods, dominated ones kept")
    for name in DISTRIBUTIONS:
        generated((name, 256, 10), 0)
        began = time.perf_counter()
        generated((name, 256, bids), 0)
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
