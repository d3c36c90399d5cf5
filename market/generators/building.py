"""Rooms in a row, by turns roomy and crowded, so that no one search suits the whole auction."""

from collections.abc import Callable, Iterator

import numpy as np

from bidboard.market.generators.draft import Draft, Offers, Rng, from_bidders

ROOM_GOODS = 80
SIZES = ((3, 3), (6, 10))  # The least and most goods of a bundle, in a roomy and a crowded room.
DOOR_CHANCE = 0.02


def building(goods: int, rng: Rng) -> Callable[[int], Draft]:
    rooms = np.array_split(np.arange(goods), max(round(goods / ROOM_GOODS), 1))

    def bidders() -> Iterator[Offers]:
        while True:
            room = int(rng.integers(len(rooms)))
            # A room's first good is the door to the room before it.
            own = rooms[room][1:] if room else rooms[room]
            bundle = rng.permutation(own)[: rng.integers(*SIZES[room % 2], endpoint=True)].tolist()
            doors = (door for door in (room, room + 1) if 0 < door < len(rooms))
            bundle += [int(rooms[door][0]) for door in doors if rng.random() < DOOR_CHANCE]
            yield [(len(bundle) * rng.uniform(80, 120), sorted(bundle))]

    return lambda bids: from_bidders(bidders(), bids)
