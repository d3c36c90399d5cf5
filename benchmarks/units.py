"""Auctions with several units that are full of similar bids, or fall into parts."""

import tempfile
from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.random import Generator

import bidboard
from benchmarks.buildings import LAYOUTS, Room, building
from benchmarks.common import PEERS, Limit, Paths, Peers, Repeats, Seed
from benchmarks.rules import rules
from bidboard import Auction, Bid
from bidboard.market.allocation import supply_of


def equal_bids(rng: Generator, kinds: int = 6, goods: int = 2) -> Auction:
    """Copies of a few kinds of bid, whose prices follow their quantities. About 40% can win."""
    quantities, copies = rng.integers(300, 3000, (kinds, goods)), rng.integers(4, 17, kinds)
    prices = np.rint(quantities @ rng.uniform(0.1, 0.4, goods) * rng.uniform(0.99, 1.01, kinds))
    bids = [Bid(p, dict(enumerate(q))) for p, q in zip(prices, quantities.tolist(), strict=True)]
    auction = Auction.from_bids(bids[kind] for kind in np.repeat(range(kinds), copies))
    return auction.with_rules(supply=(2 * (copies @ quantities) // 5).tolist())


def shared_rooms(rng: Generator, n_rooms: int = 6, n_bids: int = 40) -> Auction:
    """Each room has a server that bids want in a few sizes.

    Doors join the rooms, and at times so do a radio and a few bids for every server.
    """
    rooms = [Room(int(rng.integers(5, 10)), n_bids, 1, 3)] * n_rooms
    bundles = building(rng, rooms, str(rng.choice(LAYOUTS)), askers=int(rng.integers(1, 5)))
    sizes, radio = rng.choice(np.arange(1, 10), 3, replace=False), rng.choice([0.0, 0.0, 0.05, 0.5])
    supply = {f"server {room}": int(rng.integers(9, 25)) for room in range(n_rooms)}
    spread, bids = rng.choice([0, 3, 100]), []
    for number, goods in enumerate(bundles):
        asked = {f"device {good}": 1 for good in goods}
        if rng.random() < 0.8:
            asked[f"server {number // n_bids}"] = int(rng.choice(sizes))
        if rng.random() < radio:
            asked["radio"], supply["radio"] = 3 * int(rng.choice(sizes)), 40
        bids.append(Bid(40 * sum(asked.values()) ** 0.5 // 1 + rng.integers(spread + 1), asked))
    for _ in range(rng.integers(3)):
        asked = {f"server {room}": int(rng.choice(sizes)) for room in range(n_rooms)}
        bids.append(Bid(int(rng.integers(20, 90)) * n_rooms, asked))
    auction = Auction.from_bids(bids)
    return auction.with_rules(supply={g: n for g, n in supply.items() if g in auction.good_names})


def any_units(rng: Generator) -> Auction:
    """Small enough for an oracle. Equal bids may differ a little in price, or have huge prices."""
    if rng.random() < 0.65:
        return shared_rooms(rng, int(rng.integers(1, 6)), int(rng.integers(6, 30)))
    auction = equal_bids(rng, int(rng.integers(2, 6)), int(rng.integers(1, 4)))
    noise, scale = rng.choice([1, 4]), rng.choice([1, 1e-3, 1e7])
    varied = (
        Bid(scale * (b.price + rng.integers(noise)), dict(zip(b.goods, b.quantities, strict=True)))
        for b in auction
    )
    return Auction.from_bids(varied).with_rules(supply=supply_of(auction).tolist())


def units(
    paths: Paths,
    *,
    peers: Peers = PEERS,
    limit: Limit = 5.0,
    repeats: Repeats = 3,
    seed: Seed = 1,
    rounds: Annotated[int, "of edge-computing, of which every fifth is solved"] = 20,
) -> None:
    """Any files are solved too."""
    with tempfile.TemporaryDirectory() as folder:
        bidboard.run("edge-computing", rounds=rounds, seed=seed, dump_auctions=folder)
        drawn = sorted(Path(folder).iterdir())[::5]
        for make in equal_bids, shared_rooms:
            drawn.append(Path(folder, f"{make.__name__}.json"))
            bidboard.write(make(np.random.default_rng(seed)), drawn[-1])
        rules([*paths, *drawn], peers=peers, limit=limit, repeats=repeats)
