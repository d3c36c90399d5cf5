"""Ways to hand out devices, besides the team's auction. Each built-in one is written as a user's is."""

from bidboard.agents.auctioneer.mechanisms.sale import Mechanism
from bidboard.agents.runtime.plugins import find, method_of

AUCTION = "auction"
MECHANISMS = {
    AUCTION: "",
    "first-come": "first_come.FirstCome",
    "item-by-item": "item_by_item.ItemByItem",
    "posted-price": "posted_price.PostedPrice",
}


def new_mechanism(given: object) -> Mechanism | None:
    """None for the auction, which the team clears."""
    if given == AUCTION:
        return None
    found = find("mechanism", given, __name__, MECHANISMS) if isinstance(given, str) else given
    return method_of("mechanism", found, "clear")
