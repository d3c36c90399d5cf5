"""An auction's bids and rules under the user's names, on their way to CSV or JSON."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.errors import InputError
from bidboard.market.files.table.statuses import MAY_NOT, MUST
from bidboard.market.rule_table import RULES


def plain_name(name: Hashable) -> str | int | float:
    """A name as JSON can hold it."""
    value = name.item() if isinstance(name, np.generic) else name
    is_plain = isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    is_plain &= not isinstance(value, bool)
    return value if is_plain and isinstance(value, str | int | float) else str(value)


def limits_by_name(auction: Auction, rule: str) -> dict[Any, float]:
    """The stated limits of goods, or of the bidders who bid."""
    if (limits := getattr(auction.rules, rule)) is None:
        return {}
    what, counts = RULES[rule].scope, RULES[rule].kind == "count"
    named = auction.good_names if what == "good" else auction.bidder_names
    numbers = range(len(named)) if what == "good" else np.unique(auction.bidders).tolist()
    names = [plain_name(named[number]) for number in numbers]
    if len(set(map(str, names))) < len(names):
        raise InputError(f"two {what}s would have the same name, so {rule} cannot be written")
    return {
        name: int(limit) if counts else limit
        for name, limit in zip(names, limits[numbers].tolist(), strict=True)
        if not math.isnan(limit)
    }


def records(auction: Auction) -> Iterator[dict[str, Any]]:
    """Each bid under the user's names, with the `group` or the `dummies` that keep its XOR."""
    by_group, rules = _has_plain_groups(auction), auction.rules
    statuses = dict.fromkeys(rules.must_win.tolist(), MUST)
    for index in rules.may_not_win.tolist():
        if statuses.setdefault(index, MAY_NOT) == MUST:
            raise InputError(f"bid {index} must win, and may not; no file can say both")
    for index, bid in enumerate(auction):
        record: dict[str, Any] = {
            "bidder": plain_name(bid.bidder),
            "price": bid.price,
            "goods": [plain_name(good) for good in bid.goods],
        }
        if dummies := (auction.bundle(index)[len(bid.goods) :] - auction.n_goods).tolist():
            record |= {"group": dummies[0]} if by_group else {"dummies": dummies}
        if bid.quantities:
            record["quantity"] = bid.quantities
        if index in statuses:
            record["status"] = statuses[index]
        if rules.bid_reserves is not None and not math.isnan(rules.bid_reserves[index]):
            record["bid_reserve"] = float(rules.bid_reserves[index])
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
