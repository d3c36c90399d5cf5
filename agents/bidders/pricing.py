"""The bidder agent, written as a user's would be: once a period it reads its mail, and bids."""

from collections.abc import Sequence
from typing import Any

from bidboard.agents.bidders.agent import Agent
from bidboard.agents.bidders.strategy import Award, Bidder, Want


async def bid_by(strategy: Bidder, me: Agent) -> None:
    # In real time nobody must wait for a strategy, unless its own class vouches that it is quick.
    trusted = vars(type(strategy)).get("trusted") is True
    while True:
        awards = [letter.body for letter in me.collect() if letter.sender == "auctioneer"]
        work = strategy, awards, me.wants()
        me.bid(_price(*work) if trusted else await me.think(_price, *work))
        await me.next_look()


def _price(strategy: Bidder, awards: Sequence[Award], wants: Sequence[Want]) -> dict[Want, Any]:
    for award in awards:
        strategy.learn(award)
    return {want: strategy.bid(want) for want in wants}
