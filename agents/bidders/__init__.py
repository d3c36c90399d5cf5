"""Bidder agents. Each ready strategy is one file, written against the public interface."""

from collections.abc import Callable

from bidboard.agents.bidders.strategy import Bidder
from bidboard.agents.plugins import find

_BIDDERS = {
    "truthful": "truthful.Truthful",
    "shading": "shading.Shading",
    "budget": "budget.Budget",
    "learning": "learning.Learning",
}


def bidder_named(name: str) -> Callable[[], Bidder]:
    return find("bidder", name, __name__, _BIDDERS)
