"""Seeded auctions that fall into parts: rooms joined by a few goods, corridors, booths and cycles."""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.random import Generator

import bidboard

Bundles = list[list[int]]
LAYOUTS = ("chain", "ring", "star", "tree", "grid", "apart")


@attrs.frozen
class Room:
    """One room's auction. Each bid asks for `least` to `most` of the room's goods."""

    goods: int
    bids: int
    least: int
    most: int


OFFICE = Room(40, 150, 2, 5)
LOUNGE = Room(75, 400, 3, 3)  # It suits `lp`,
HALL = Room(400, 500, 15, 40)  # and this one `clique`.
BOOTH = Room(20, 40, 2, 4)


def building(
    rng: Generator, rooms: Sequence[Room], layout: str = "chain", doors: int = 1, askers: int = 6
) -> Bundles:
    """Neighbours share `doors` goods, and `askers` bids in each of the two rooms want each."""
    firsts = [0, *itertools.accumulate(room.goods for room in rooms)]
    bundles = [
        [
            (first + rng.permutation(room.goods)[:size]).tolist()
            for size in rng.integers(room.least, room.most + 1, room.bids)
        ]
        for room, first in zip(rooms, firsts, strict=False)
    ]
    for door, pair in enumerate(_neighbours(rng, len(rooms), layout) * doors, firsts[-1]):
        for room in pair:
            for bid in rng.permutation(rooms[room].bids)[:askers]:
                bundles[room][bid].append(door)
    return [bundle for room in bundles for bundle in room]


def corridor(rng: Generator, n_goods: int, n_bids: int, width: int = 12) -> Bundles:
    """Every bundle lies within `width` neighbouring goods."""
    starts, sizes = rng.integers(n_goods - width + 1, size=n_bids), rng.integers(2, 6, n_bids)
    return [
        (start + rng.permutation(width)[:size]).tolist()
        for start, size in zip(starts, sizes, strict=True)
    ]


def cycles(rng: Generator, count: int) -> bidboard.Auction:
    """Cycles of five bids, under one bid for everything that the relaxation cannot rule out."""
    bids = [
        bidboard.Bid(round(rng.uniform(99, 101), 2), [5 * cycle + k, 5 * cycle + (k + 1) % 5])
        for cycle in range(count)
        for k in range(5)
    ]
    return bidboard.Auction.from_bids([*bids, bidboard.Bid(190 * count, range(5 * count))])


def priced(rng: Generator, bundles: Bundles) -> bidboard.Auction:
    """At 80 to 120 a good. Bids and goods are shuffled, so that their numbers give nothing away."""
    names = rng.permutation(max(map(max, bundles)) + 1)
    return bidboard.Auction.from_bids(
        bidboard.Bid(round(len(goods) * rng.uniform(80, 120), 2), names[goods].tolist())
        for goods in (bundles[bid] for bid in rng.permutation(len(bundles)))
    )


def any_building(rng: Generator, n_bids: int, room_bids: int) -> bidboard.Auction:
    """Rooms in any layout, or a corridor. It may have bids that span rooms, XOR groups across them,
    ties and wild prices."""
    if rng.random() < 0.2:
        width = int(rng.integers(3, 15))
        bundles = corridor(rng, width + int(n_bids / rng.uniform(1.5, 4)), n_bids, width)
    else:
        rooms = [_any_room(rng, room_bids) for _ in range(max(n_bids // room_bids, 2))]
        layout, doors = str(rng.choice(LAYOUTS)), int(rng.choice([1, 1, 1, 2, 3]))
        bundles = building(rng, rooms, layout, doors, int(rng.integers(1, 2 + room_bids // 4)))
    n_goods = max(map(max, bundles)) + 1
    for share in rng.uniform(0.02, 1, rng.choice([0, 0, 1, 3])) ** 2:
        bundles.append(rng.permutation(n_goods)[: 2 + int(share * n_goods)].tolist())
    sizes = np.array([len(bundle) for bundle in bundles])
    prices = [
        sizes * rng.uniform(80, 120, len(sizes)),
        sizes * rng.uniform(1, 1000, len(sizes)),
        sizes + rng.integers(0, 2, len(sizes)),
        np.ones(len(sizes)),
        10 ** rng.uniform(-6, 12, len(sizes)),
    ][rng.choice(5, p=[0.4, 0.15, 0.25, 0.1, 0.1])] * 10.0 ** rng.integers(-3, 4)
    bidders = np.arange(len(bundles))
    for _ in range(rng.choice([0, 1, 3])):
        group = rng.permutation(len(bundles))[: rng.integers(2, 8)]
        bidders[group] = bidders[group[0]]
    return bidboard.Auction.from_bids(
        bidboard.Bid(float(prices[bid]), bundles[bid], int(bidders[bid]), 0)
        for bid in rng.permutation(len(bundles))
    )


def _any_room(rng: Generator, room_bids: int) -> Room:
    bids = max(int(room_bids * rng.uniform(0.5, 1.5)), 2)
    goods = max(int(bids / rng.uniform(1.5, 4)), 4)
    crowded = rng.random() < 0.25
    return Room(goods, bids, 2 + goods // 8, 3 + goods // 4) if crowded else Room(goods, bids, 2, 4)


def _neighbours(rng: Generator, count: int, layout: str) -> list[tuple[int, int]]:
    later, row = range(1, count), int(count**0.5)
    chain = [(room - 1, room) for room in later]
    return {
        "chain": chain,
        "ring": [*chain, (count - 1, 0)],
        "star": [(0, room) for room in later],
        "tree": [(int(rng.integers(room)), room) for room in later],
        "grid": [pair for pair in chain if pair[1] % row]
        + [(room - row, room) for room in range(row, count)],
        "apart": [],
    }[layout]
