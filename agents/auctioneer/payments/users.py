"""Payments that a user's code has worked out."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bidboard.agents.runtime.plugins import blaming
from bidboard.market.allocation import Allocation
from bidboard.market.bids.bid import MAX_PRICE

UsersRule = Callable[[Allocation], Any]


def payments_by(rule: UsersRule, allocation: Allocation) -> dict[int, float]:
    with blaming("payment rule", rule):
        return checked_payments(allocation, rule(allocation))


def checked_payments(allocation: Allocation, given: Any) -> dict[int, float]:
    """From a payment for each winner: in their order, or by their positions in the auction."""
    winners = allocation.winners
    if isinstance(given, Mapping):
        if odd := given.keys() ^ set(winners):
            raise ValueError(
                f"payments must be for just the winning bids, unlike {odd.pop()!r:.40}"
            )
        given = [given[bid] for bid in winners]
    paid = np.array(given, np.float64)
    if paid.shape != (len(winners),) or not np.abs(paid).max(initial=0) <= MAX_PRICE:
        raise ValueError(f"it must give {len(winners)} finite payments, not {given!r:.60}")
    return dict(zip(winners, paid.tolist(), strict=True))
