"""`bidboard inspect FILE` shows how a file was understood, and solves nothing.

It takes every option for reading and every rule. With `--json` it prints the `format`, the counts
`n_bids`, `n_bidders`, `n_goods` and `xor_groups`, all the `bidders`, `goods` and `rules`, and the
first eight bids in `first_bids`.
"""

from typing import Any

import attrs
import numpy as np

from bidboard.market.allocation import barred_bids
from bidboard.market.arrays import Longs
from bidboard.market.auction import Auction
from bidboard.market.bids.rule_table import LIMITS
from bidboard.market.files.words.spelling import plain_name

FIRST_BIDS = 8


@attrs.frozen
class Summary:
    """An auction and the format that it was read from, as `bidboard inspect` shows them."""

    format: str
    auction: Auction

    def to_dict(self, most: int | None = None) -> dict[str, Any]:
        """With `most`, no list of names or rules is longer."""
        auction = self.auction
        names = {"good": auction.good_names, "bidder": auction.bidder_names}
        rules: dict[str, Any] = {"tender": auction.rules.tender}
        for rule, subjects in self._subjects().items():
            rules[rule] = listed = subjects[:most].tolist()
            if rule in LIMITS:
                named = names.get(LIMITS[rule].scope, range(auction.n_bids))
                limits = getattr(auction.rules, rule)
                kind = int if LIMITS[rule].kind == "count" else float
                rules[rule] = {str(named[number]): kind(limits[number]) for number in listed}
        sharing = np.bincount(auction.goods[auction.goods >= auction.n_goods] - auction.n_goods)
        return {
            "format": self.format,
            "n_bids": auction.n_bids,
            "n_bidders": len(auction.bidder_names),
            "n_goods": auction.n_goods,
            "bidders": list(map(plain_name, auction.bidder_names[:most])),
            "goods": list(map(plain_name, auction.good_names[:most])),
            "xor_groups": int((sharing > 1).sum()),
            "rules": rules,
            "first_bids": [
                self._bid(index, sharing) for index in range(auction.n_bids)[:FIRST_BIDS]
            ],
        }

    def counts(self) -> dict[str, int]:
        """How many goods, bids or bidders each rule is stated for."""
        return {rule: len(subjects) for rule, subjects in self._subjects().items()}

    def _subjects(self) -> dict[str, Longs]:
        rules, subjects = self.auction.rules, {}
        for rule in rules.stated()[rules.tender :]:
            stated = getattr(rules, rule)
            subjects[rule] = np.flatnonzero(~np.isnan(stated)) if rule in LIMITS else stated
        missing = np.setdiff1d(np.flatnonzero(barred_bids(self.auction)), rules.may_not_win)
        return subjects | ({"miss_reserve": missing} if len(missing) else {})

    def _bid(self, index: int, sharing: Longs) -> dict[str, Any]:
        bid = self.auction.bid(index)
        dummies = self.auction.bundle(index)[len(bid.goods) :] - self.auction.n_goods
        return {
            "index": index,
            "bidder": plain_name(bid.bidder),
            "price": bid.price,
            "goods": list(map(plain_name, bid.goods)),
            "quantities": list(bid.quantities) or [1] * len(bid.goods),
            "xor_groups": dummies[sharing[dummies] > 1].tolist(),
        }
