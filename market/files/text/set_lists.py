"""OR-Library's layouts for set problems. A row is a good, and a column is a bid.

Both open with the numbers of rows and columns, count from 1, and break their lines anywhere.
Set packing then has every price, and for each row a count and its columns. Set partitioning has
for each column its cost, a count and its rows. Set covering, where a good may be bought twice, is
published in both layouts, so only its habits give it away.
"""

import os
import re

import numpy as np

from bidboard.market.arrays import Floats, Longs, offsets
from bidboard.market.auction import Auction
from bidboard.market.errors import InputError
from bidboard.market.files.text.numbers import Numbers, Reading, fractions

_COVERING = re.compile(r"(?<![a-z])(scp|rail\d)|cover", re.IGNORECASE)
_COVERING_DOUBT = "it may be set covering, which bidboard does not solve"
_COSTS_TO_A_LINE = 12  # In OR-Library's set-covering files.


def read_set_packing(numbers: Numbers) -> Reading:
    n_goods, n_bids, heads = _lists(numbers, by_bid=False)
    prices = numbers.stream[2 : 2 + n_bids]
    goods, bids = _members(numbers, heads, 0, n_bids, "bid")
    steps, breaks = np.diff(prices), np.flatnonzero(numbers.opens_line[3 : 2 + n_bids]) + 1
    is_sorted = (steps >= 0).all() and (len(breaks) > 0 or (n_bids > 3 and steps.any()))
    is_covering = is_sorted or _COSTS_TO_A_LINE in breaks[:1] or _is_called_covering(numbers)
    return Reading(
        [lambda: auction_of_entries(prices, bids, goods, n_goods)],
        _COVERING_DOUBT if is_covering else "",
        is_loose=not numbers.opens_line[heads].all(),
    )


def read_set_partitioning(numbers: Numbers) -> Reading:
    n_goods, n_bids, heads = _lists(numbers, by_bid=True)
    prices = numbers.stream[heads]
    bids, goods = _members(numbers, heads, 1, n_goods, "good")
    doubt = ""
    if _is_called_covering(numbers) or (n_bids > 100 and prices.max() <= 2):  # As on railways.
        doubt = _COVERING_DOUBT
    elif numbers.options.get("tender") is None:
        doubt = "auctions and set covering, which bidboard does not solve, are written alike"
    is_chance = n_bids < 4 and len(np.unique(goods)) < n_goods
    return Reading(
        [lambda: auction_of_entries(prices, bids, goods, n_goods).with_rules(tender=True)],
        doubt,
        is_loose=is_chance or not numbers.opens_line[heads].all(),
    )


def auction_of_entries(
    prices: Floats, bids: Longs, goods: Longs, n_goods: int, units: Floats | None = None
) -> Auction:
    """From a matrix's entries. A column with none is free to win, so it gets a dummy of its own."""
    free = np.flatnonzero(np.bincount(bids, minlength=len(prices)) == 0)
    bids = np.append(bids, free)
    order = np.argsort(bids, kind="stable")
    return Auction(
        prices,
        offsets(np.bincount(bids, minlength=len(prices))),
        np.append(goods, n_goods + np.arange(len(free)))[order],
        n_goods,
        good_names=range(1, n_goods + 1),
        quantities=None if units is None else np.append(units, np.ones(len(free)))[order],
    )


def _lists(numbers: Numbers, *, by_bid: bool) -> tuple[int, int, Longs]:
    """The numbers of goods and bids, which some collections give the other way round, and heads."""
    counts, errors = (numbers.count(0, "goods"), numbers.count(1, "bids")), []
    for n_goods, n_bids in counts, counts[::-1]:
        try:
            if by_bid:
                return n_goods, n_bids, _heads(numbers, 2, n_bids, 1)
            return n_goods, n_bids, _heads(numbers, 2 + n_bids, n_goods, 0)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _heads(numbers: Numbers, at: int, n_lists: int, lead: int) -> Longs:
    """Where each list starts: `lead` other numbers, a count, and so many members."""
    numbers.need(at + n_lists * (lead + 1))
    if not lead:  # This rules out most files of bids at once.
        for word in np.flatnonzero(fractions(numbers.stream[at : at + 1000]))[:1]:
            raise numbers.error_at(at + word, "only whole numbers may follow the prices")
    heads = []
    for _ in range(n_lists):
        heads.append(at)
        at += lead + 1 + numbers.count(at + lead, "entries that follow", least=lead)
    numbers.need_no_more(at)
    return np.array(heads)


def _members(numbers: Numbers, heads: Longs, lead: int, n: int, what: str) -> tuple[Longs, Longs]:
    """Each entry's list, and its member, both from 0."""
    sizes = numbers.stream[heads + lead].astype(np.int64)
    lists = np.repeat(np.arange(len(heads)), sizes)
    places = heads[0] + np.arange(len(lists)) + (lists + 1) * (lead + 1)
    members = numbers.stream[places]
    first = 0 if (members == 0).any() and not (members == n).any() else 1
    for entry in np.flatnonzero((members < first) | (members > n) | fractions(members))[:1]:
        cause = f"there is no {what} {members[entry]:g}: {what}s are numbered from 1 to {n}"
        raise numbers.error_at(places[entry], cause)
    return lists, members.astype(np.int64) - first


def _is_called_covering(numbers: Numbers) -> bool:
    title = numbers.title[:2000].decode(errors="replace")
    return bool(_COVERING.search(f"{os.path.basename(numbers.name)} {title}"))
