"""Bidder agents. Each ready strategy is one file, written against the public interface."""

from collections.abc import Callable, Iterable

from bidboard.agents.bidders.strategy import Bidder
from bidboard.agents.runtime.plugins import find

_BIDDERS = {
    "truthful": "truthful.Truthful",
    "shading": "shading.Shading",
    "budget": "budget.Budget",
    "learning": "learning.Learning",
}


def bidder_named(name: str) -> Callable[[], Bidder]:
    return find("bidder", name, __name__, _BIDDERS)


def load_bidders(strategies: Iterable[object]) -> None:
    """Import the named ones now, so that a wrong name is an error before any clock runs."""
    for strategy in strategies:
        if isinstance(strategy, str):
            bidder_named(strategy)
