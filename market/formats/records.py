"""An auction's bids under the user's names, on their way to CSV or JSON."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from bidboard.market.auction import Auction


def plain_name(name: Hashable) -> str | int | float:
    """A name as JSON can hold it."""
    value = name.item() if isinstance(name, np.generic) else name
    is_plain = isinstance(value, str | int) or (isinstance(value, float) and np.isfinite(value))
    return value if is_plain and isinstance(value, str | int | float) else str(value)


def records(auction: Auction) -> Iterator[dict[str, Any]]:
    """Each bid under the user's names, with the `group` or the `dummies` that keep its XOR."""
    by_group = _has_plain_groups(auction)
    for index, bid in enumerate(auction):
        record: dict[str, Any] = {
            "bidder": plain_name(bid.bidder),
            "price": bid.price,
            "goods": [plain_name(good) for good in bid.goods],
        }
        if dummies := (auction.bundle(index)[len(bid.goods) :] - auction.n_goods).tolist():
            record |= {"group": dummies[0]} if by_group else {"dummies": dummies}
        yield record


def _has_plain_groups(auction: Auction) -> bool:
    """Whether each dummy is one bidder's, and is the only one of a bid that has real goods too."""
    sizes = np.diff(auction.starts)
    is_dummy = auction.goods >= auction.n_goods
    bids = np.repeat(np.arange(len(auction)), sizes)[is_dummy]
    dummies, bidders = auction.goods[is_dummy] - auction.n_goods, auction.bidders[bids]
    owner = np.zeros(auction.n_dummies, np.int32)
    owner[dummies] = bidders
    return bool(
        np.diff(bids).all() and (sizes[bids] > 1).all() and (owner[dummies] == bidders).all()
    )
