"""The layout `goods bidders`, then `bidder price good good ...` for each bid.

The counts may be in the other order, may count the bids instead, or may be missing. Only a
header that counts the bidders says that each wins at most one bid.
"""

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.files.text.numbers import Numbers, Reading, fractions


def read_bidder_first(numbers: Numbers, *, xor: bool) -> Reading:
    lines = numbers.lines
    labels = lines.rows.values[lines.rows.starts[:-1]]
    for row in np.flatnonzero(fractions(labels) | (labels < 0) | (labels > 1e15))[:1]:
        raise lines.error_in(row, "a bid must start with its bidder's number")
    numbers.need_bare_lines()
    lines = lines.with_price_in(1)
    for row in np.flatnonzero(lines.lengths < 3)[:1]:
        raise lines.error_in(row, "a bid needs a bidder, a price and some goods")
    if not len(labels):
        raise numbers.error("there are no bids")
    prices = lines.prices()
    starts, goods, words = lines.bundles()
    names, bidders = np.unique(labels, return_inverse=True)
    first = 0 if (goods == 0).any() else 1
    n_goods, count = numbers.header or (int(goods.max()) + 1 - first, None)
    counted = len(names), len(prices)
    if count is not None and count not in counted and n_goods in counted:
        n_goods, count = (count, n_goods) if goods.max() < count + first else (n_goods, count)
    for edge in np.flatnonzero((goods < first) | (goods >= n_goods + first))[:1]:
        cause = f"there is no good {goods[edge]}: there are {n_goods}, numbered from {first}"
        raise lines.error_at(words[edge], cause)
    auction = Auction(
        prices,
        starts,
        goods - first,
        n_goods,
        bidders=bidders,
        bidder_names=[int(name) for name in names],
        good_names=range(first, n_goods + first),
    )

    def made() -> Auction:
        lines.warn_of_oddities(auction, starts, None)
        return auction.with_xor() if xor else auction

    # Prices may be whole too, but seldom count 1, 2, 3 down the file.
    is_run = names[0] <= 1 and names[-1] - names[0] + 1 == len(names)
    is_sorted = is_run and len(names) > 1 and bool((np.diff(labels) >= 0).all())
    counts_bidders = count == len(names) < len(prices)
    if counts_bidders or len(names) == len(prices):  # With one bid each, XOR changes nothing.
        if (counts_bidders and is_run) or (is_sorted and count in (None, len(prices))):
            return Reading([made], is_loose=not xor)
        return Reading([made], "the first numbers may not be bidders'", is_loose=True)
    doubt = "nothing says whether a bidder may win several bids"
    return Reading([made], doubt, is_loose=not is_sorted)
