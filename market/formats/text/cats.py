"""The CATS format: a header, then `number price good good ... #` for each bid, goods from 0.

Goods from the header's count up are dummies, and so are negative ones, as SATS writes them.
"""

import re

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError
from bidboard.market.formats.text.lines import (
    BidLines,
    body_start,
    check_counts,
    header_start,
    line_at,
)

_SETTING = re.compile(rb"(goods|bids|dummy|maximums)\b[ \t:=;]*([^\s%;]*)[ \t;]*", re.IGNORECASE)
_SHORT_HEADER = re.compile(rb"(\d{1,18})[ \t;]+(\d{1,18})[ \t;]*#")
_HEADER = re.compile(
    rb"(goods|bids|dummy|maximums)[ \t:=;]++[-\d]|" + _SHORT_HEADER.pattern, re.IGNORECASE
)
_BID = re.compile(rb"[-+.\d][^\n%#]*+#")


def is_cats(text: bytes) -> bool:
    start = header_start(text, _HEADER)
    return bool(_SETTING.match(text, start) or _BID.match(text, start))


def parse_cats(name: str, text: bytes, options: ReadOptions) -> Auction:
    header, offset = _header(name, text)
    lines = BidLines(name, text, offset, 1, options.get("decimal"))
    for row in np.flatnonzero(~lines.rows.ended)[:1]:
        raise lines.error_in(row, "the bid does not end in '#'; is the file cut off?")
    for row in np.flatnonzero(lines.lengths < 2)[:1]:
        raise lines.error_in(row, "the bid has no price")
    labels = lines.rows.values[lines.rows.starts[:-1]]
    for row in np.flatnonzero(labels != np.floor(labels))[:1]:
        raise lines.error_in(row, "a bid must start with its number, before the price")
    prices = lines.prices()
    starts, goods, words = lines.bundles()
    n_goods = header["goods"]
    if "dummy" in header:
        limit = n_goods + header["dummy"]
        for edge in np.flatnonzero(goods >= limit)[:1]:
            cause = f"there is no good {goods[edge]}: the header has {limit}, numbered from 0"
            raise lines.error_at(words[edge], cause)
    if goods.min(initial=0) < 0:
        goods = np.where(goods < 0, max(n_goods - 1, int(goods.max())) - goods, goods)
    try:
        auction = Auction(prices, starts, goods, n_goods)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    lines.warn_of_oddities(auction, starts, header.get("bids"))
    return auction


def _first_setting(text: bytes) -> int:
    """A title is skipped, but not a setting with a bad value."""
    first = body_start(text)
    setting = _SETTING.match(text, first)
    is_setting = setting and text[setting.end() : setting.end() + 1] in b"\n%"
    return first if is_setting else header_start(text, _HEADER)


def _header(name: str, text: bytes) -> tuple[dict[str, int], int]:
    offset = _first_setting(text)
    header: dict[str, int] = {}
    place = f"{name}:{line_at(text, offset)}"
    if short := _SHORT_HEADER.match(text, offset):
        header, offset = {"goods": int(short[1]), "bids": int(short[2])}, short.end()
        check_counts(place, header["goods"], header["bids"])
    while setting := _SETTING.match(text, offset):
        key, value = setting[1].decode().lower(), setting[2]
        here = f"{name}:{line_at(text, offset)}"
        if key == "maximums":
            raise InputError(
                f"{here}: this auction sells several units of a good, which bidboard does not"
            )
        if not value.isdigit() or len(value) > 18:
            raise InputError(f"{here}: '{key}' must be followed by a whole number, 0 or more")
        if key in header:
            raise InputError(f"{here}: the header has a second '{key}' line")
        header[key], offset = int(value), body_start(text, setting.end())
        check_counts(here, header.get("goods", 0) + header.get("dummy", 0), header.get("bids", 0))
    if "goods" not in header:
        raise InputError(f"{place}: the header has no 'goods' line")
    return header, offset
