"""Bids on their way to being an auction."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints, Longs, offsets
from bidboard.market.auction import Auction

Rng = np.random.Generator
Offers = Sequence[tuple[float, Sequence[int]]]  # One bidder's alternatives: prices and bundles.


class Draft(NamedTuple):
    """A generator's bids, in rising order of bidder, with all their bundles end to end."""

    prices: Floats
    sizes: Longs
    bidders: Longs
    goods: Ints

    def auction(self, n_goods: int) -> Auction:
        """A bidder's bids exclude each other."""
        _, bidders = np.unique(self.bidders, return_inverse=True)
        return Auction(
            self.prices.round(6), offsets(self.sizes), self.goods, n_goods, bidders=bidders
        ).with_xor()

    def then(self, later: "Draft") -> "Draft":
        later = later._replace(bidders=later.bidders + self.bidders.max(initial=-1) + 1)
        pairs: Iterable[Any] = zip(self, later, strict=True)
        return Draft(*map(np.concatenate, pairs))

    def only(self, kept: Flags) -> "Draft":
        return Draft(
            self.prices[kept],
            self.sizes[kept],
            self.bidders[kept],
            self.goods[np.repeat(kept, self.sizes)],
        )


def from_bidders(bidders: Iterable[Offers], bids: int) -> Draft:
    """The first `bids` bids of an endless line of bidders."""
    numbered = ((bidder, *offer) for bidder, offers in enumerate(bidders) for offer in offers)
    listed = list(itertools.islice(numbered, bids))
    return Draft(
        np.array([price for _, price, _ in listed], np.float64),
        np.array([len(bundle) for _, _, bundle in listed], np.int64),
        np.array([bidder for bidder, _, _ in listed], np.int64),
        np.fromiter(itertools.chain.from_iterable(bundle for _, _, bundle in listed), np.int32),
    )
