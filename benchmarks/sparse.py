"""Time to a proof on seeded auctions with thousands of goods and few conflicts."""

from typing import Annotated

import numpy as np
from numpy.random import Generator

import bidboard
from benchmarks.common import PEERS, Limit, Numbers, Peers, Repeats, as_cases
from benchmarks.proofs import time_proofs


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


def sparse(
    *,
    peers: Peers = PEERS,
    seeds: Numbers = (1, 2, 3),
    bids: Annotated[int, "in a `neighbours` auction"] = 5000,
    goods: Annotated[int, "in a `pairs` auction"] = 3000,
    limit: Limit = 20.0,
    repeats: Repeats = 3,
) -> None:
    drawn = (
        (f"{draw.__name__}-{size}-s{seed}.txt", draw(np.random.default_rng(seed), size))
        for draw, size in ((neighbours, bids), (pairs, goods))
        for seed in seeds
    )
    time_proofs(as_cases(drawn), peers, limit, repeats)
