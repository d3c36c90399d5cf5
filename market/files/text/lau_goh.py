"""Lau and Goh's layout: `goods bids`, then `price good good ...` for each bid, goods from 1.

The header may be missing. A first line of two whole numbers is always taken to be one. Almost
any lines of small numbers could be such bids, so whatever is odd about them is a doubt.
"""

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs
from bidboard.market.auction import Auction
from bidboard.market.files.text.numbers import Numbers, Reading, fractions


def read_lau_goh(numbers: Numbers) -> Reading:
    lines, header = numbers.lines, numbers.header
    # No mark ends a bid, so only the header's count can show that the last one is not whole.
    if header and 0 < (n_bids := len(lines.lengths)) < header[1] and numbers.text[-1:] != b"\n":
        cause = f"the file stops within bid {n_bids} of {header[1]}; is it cut off?"
        raise lines.error_in(n_bids - 1, cause)
    numbers.need_bare_lines()
    prices = lines.prices()
    starts, goods, words = lines.bundles()
    n_goods = header[0] if header else int(goods.max(initial=0))
    for edge in np.flatnonzero((goods < 1) | (goods > n_goods))[:1]:
        cause = f"there is no good {goods[edge]}: goods are numbered from 1 to {n_goods}"
        raise lines.error_at(words[edge], cause)
    auction = Auction(prices, starts, goods - 1, n_goods, good_names=range(1, n_goods + 1))

    def made() -> Auction:
        lines.warn_of_oddities(auction, starts, header[1] if header else None)
        return auction

    if header:
        doubt = _miscount(prices, goods, *header) or _only_pairs(prices, lines.lengths, *header)
    else:
        doubt = _longer_header(prices, starts, goods)
    # A price alone is a bid for nothing only if the header counts it, or a fraction follows it.
    is_counted = bool(header) and header[1] == len(prices)
    is_alone = lines.lengths == 1
    if not is_counted and ((is_alone[:-1] & ~fractions(prices[1:])).any() or is_alone[-1:].any()):
        doubt = f"line {lines.line_of(int(is_alone.argmax()))} has a price and no goods"
    for row in np.flatnonzero(np.diff(auction.starts) < np.diff(starts))[:1]:
        doubt = f"line {lines.line_of(row)} names a good twice, which would count once"
    return Reading([made], doubt, is_loose=bool(doubt))


def _miscount(prices: Floats, goods: Ints, n_goods: int, n_bids: int) -> str:
    """A wrong count is harmless if no line can be a list of goods, or open with a bid's number."""
    if len(prices) == n_bids:
        return ""
    is_fraction = fractions(prices)
    doubt = f"the header counts {n_bids} bids and {len(prices)} lines follow"
    if not is_fraction.any() and n_bids <= goods.max(initial=0) + 1:
        counts = f"{max(n_bids, int(goods.max(initial=0)))} {len(prices) + 1}"
        return f"{doubt} (if that line is a bid, first put the line {counts!r} above it)"
    is_plain = (is_fraction | (prices > max(n_goods, n_bids))).all()
    return "" if is_plain or (is_fraction.any() and len(prices) < n_bids) else doubt


def _only_pairs(prices: Floats, lengths: Longs, n_goods: int, n_bids: int) -> str:
    """As in a graph's edges, or the profits and weights of a plain knapsack."""
    if len(prices) < 3 or (lengths != 2).any():
        return ""
    is_graph = prices.max() <= n_goods and not fractions(prices).any()
    return "every line is just two numbers" if is_graph or len(prices) == n_goods != n_bids else ""


def _longer_header(prices: Floats, starts: Longs, goods: Ints) -> str:
    """Three counts, such as those of goods, bids and bidders."""
    if len(prices) < 3 or starts[1] != 2 or fractions(prices[:1])[0]:
        return ""
    counts, highest = [prices[0], goods[0]], goods[2:].max(initial=0)
    if len(prices) - 1 not in counts:
        return ""
    counts.remove(len(prices) - 1)
    is_numbered = prices[1] <= 1 and np.isin(np.diff(prices[1:]), (0, 1)).all()
    is_header = is_numbered or highest <= counts[0] <= highest + 2 + highest // 10
    return (
        "the first line may be counts (if so, cut it down to goods and bids)" if is_header else ""
    )
