"""Lau and Goh's format: `goods bids`, then `price good good ...` for each bid, goods from 1.

The header may be missing. A first line of two whole numbers is always taken to be one.
"""

import re

import numpy as np

from bidboard.market.auction import MAX_GOODS, Auction
from bidboard.market.errors import InputError
from bidboard.market.formats.cats import body_start
from bidboard.market.formats.sheet import Sheet, line_at

_HEADER = re.compile(rb"(\d{1,18})[ \t]+(\d{1,18})[ \t]*(?:%[^\n]*)?(?:\n|\Z)")
_NUMBER = re.compile(rb"[-+]?\.?\d")


def is_lau_goh(text: bytes) -> bool:
    return bool(_NUMBER.match(text, body_start(text)))


def parse_lau_goh(name: str, text: bytes) -> Auction:
    offset = body_start(text)
    header = _HEADER.match(text, offset)
    if header and int(header[1]) > MAX_GOODS:
        cause = f"{int(header[1]):,} goods are over the limit of {MAX_GOODS:,}"
        raise InputError(f"{name}:{line_at(text, offset)}: {cause}")
    sheet = Sheet(name, text, header.end() if header else offset)
    for row in np.flatnonzero(sheet.rows.ended)[:1]:
        raise sheet.error_in(row, "the bid ends in '#' as in CATS, but there is no CATS header")
    prices = sheet.prices(0)
    starts, goods, words = sheet.bundles(1)
    n_goods = int(header[1]) if header else int(goods.max(initial=0))
    for edge in np.flatnonzero((goods < 1) | (goods > n_goods))[:1]:
        cause = f"there is no good {goods[edge]}: goods are numbered from 1 to {n_goods}"
        raise sheet.error_at(words[edge], cause)
    auction = Auction(prices, starts, goods - 1, n_goods, good_names=range(1, n_goods + 1))
    sheet.warn_of_oddities(auction, starts, int(header[2]) if header else None)
    return auction
