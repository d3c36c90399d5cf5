"""A mechanism chooses each round's winners. Each built-in one is written as a user's would be.

A *need* is one person's goal, with its bids. The oldest is the one that the auctioneer heard of
first.

Mechanism:
    auction: The bids that earn most together win, as the solver agents find them. They pay by the
        scenario's payment rule. Only this mechanism can have `critical`, `vcg` or `core` payments.
    first-come: Needs take their best free bundle, oldest first, and may keep what they hold. They
        pay nothing.
    item-by-item: Devices are sold one after another. Each need offers an even share of its best bid
        that it can still complete, and a shared device goes to the highest offers per unit that
        fit. A need pays its bid if it completes the bundle. Otherwise it pays nothing, and the
        devices that it won stand idle.
    posted-price: Each device has a price per unit. Needs buy the free bundle that leaves them the
        most surplus, oldest first. A price rises by 5% after a round in which somebody found too
        little of the device left. Otherwise it falls by 10% times the share that was unsold.
"""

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
