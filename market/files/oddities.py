"""The warnings that every reader gives."""

from collections.abc import Callable

import numpy as np

from bidboard.market.arrays import Longs
from bidboard.market.auction import Auction
from bidboard.market.errors import warn


def warn_of_oddities(
    name: str, auction: Auction, written: Longs, place_of: Callable[[int], str]
) -> None:
    """`written` are the bundles' starts as they were in the file, repeats included."""
    sizes, is_sale = np.diff(auction.starts), not auction.rules.tender
    is_hopeless = (auction.prices < 0) & is_sale
    is_hopeless[auction.rules.must_win] = False
    for odd, one, many in (
        (sizes == 0, "names no goods, and cannot win", "name no goods and are skipped"),
        (sizes < np.diff(written), "names a good twice, which counts once", "do so"),
        (is_hopeless, "has a negative price, and cannot win", "have one"),
    ):
        if len(bids := np.flatnonzero(odd)):
            more = f"; in all, {len(bids)} rows {many}" if len(bids) > 1 else ""
            warn(f"{place_of(int(bids[0]))}: the bid {one}{more}")
    if is_sale and len(sizes) and not auction.prices.any():
        warn(f"{name}: every price is zero")
