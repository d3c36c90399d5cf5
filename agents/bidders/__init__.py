"""A scenario's `bidders` can name these strategies. Each is written as a user's `Bidder` would be.

Strategy:
    truthful: Bids what each bundle is worth.
    shading: Bids 80% of that.
    budget: Has an income of 2 a second, and scales its bids down to a quarter of its savings. A bid
        can win again before the bidder hears that it won, so it can overspend if its mail is slow
        or lost.
    learning: Bids the share of its values that has lately left it the most surplus.
"""

import functools
import inspect
from collections.abc import Awaitable, Callable
from typing import Any

from bidboard.agents.bidders.agent import Agent
from bidboard.agents.bidders.pricing import bid_by
from bidboard.agents.runtime.plugins import find, is_async, make, maker_of
from bidboard.market.errors import InputError

_BIDDERS = {
    "truthful": "truthful.Truthful",
    "shading": "shading.Shading",
    "budget": "budget.Budget",
    "learning": "learning.Learning",
}


def bidder_named(given: Any) -> Any:
    """A strategy's class, or an async function that stands in for the whole bidder agent."""
    return find("bidder", given, __name__, _BIDDERS) if isinstance(given, str) else given


def new_bidder(found: Any) -> Callable[[Agent], Awaitable[object]]:
    if is_async(found):
        return functools.partial(found)
    if inspect.isfunction(found) and found.__code__.co_argcount > len(found.__defaults__ or ()):
        raise InputError(
            f"the bidder {found.__name__} must be a class with the methods bid(want) and "
            "learn(award), or an agent written with `async def`"
        )
    return functools.partial(bid_by, make("bidder", maker_of(found), "bid", "learn"))
