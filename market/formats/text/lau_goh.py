"""Lau and Goh's format: `goods bids`, then `price good good ...` for each bid, goods from 1.

The header may be missing. A first line of two whole numbers is always taken to be one.
"""

import re

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.formats.text.lines import BidLines, check_counts, header_start, line_at

_HEADER = re.compile(rb"(\d{1,30})[ \t;]+(\d{1,30})[ \t;]*(?:%[^\n]*)?(?:\n|\Z)")
_NUMBER = re.compile(rb"[-+]?\.?\d")


def is_lau_goh(text: bytes) -> bool:
    return bool(_NUMBER.match(text, header_start(text, _HEADER)))


def parse_lau_goh(name: str, text: bytes, options: ReadOptions) -> Auction:
    offset = header_start(text, _HEADER)
    if header := _HEADER.match(text, offset):
        check_counts(f"{name}:{line_at(text, offset)}", int(header[1]), int(header[2]))
    lines = BidLines(name, text, header.end() if header else offset, 0, options.get("decimal"))
    # No mark ends a bid, so only the header's count can show that the last one is not whole.
    if header and 0 < (n_bids := len(lines.lengths)) < int(header[2]) and text[-1:] != b"\n":
        cause = f"the file stops within bid {n_bids} of {int(header[2])}; is it cut off?"
        raise lines.error_in(n_bids - 1, cause)
    for row in np.flatnonzero(lines.rows.ended)[:1]:
        raise lines.error_in(row, "the bid ends in '#' as in CATS, but there is no CATS header")
    prices = lines.prices()
    starts, goods, words = lines.bundles()
    n_goods = int(header[1]) if header else int(goods.max(initial=0))
    for edge in np.flatnonzero((goods < 1) | (goods > n_goods))[:1]:
        cause = f"there is no good {goods[edge]}: goods are numbered from 1 to {n_goods}"
        raise lines.error_at(words[edge], cause)
    auction = Auction(prices, starts, goods - 1, n_goods, good_names=range(1, n_goods + 1))
    lines.warn_of_oddities(auction, starts, int(header[2]) if header else None)
    return auction
