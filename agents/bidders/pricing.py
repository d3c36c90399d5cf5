"""The bidder agent, written as a user's would be: once a period it reads its mail, and bids."""

from collections.abc import Sequence
from typing import Any

from bidboard.agents.bidders.agent import Agent
from bidboard.agents.bidders.strategy import Award, Bidder, Want


async def bid_by(strategy: Bidder, me: Agent) -> None:
    # A user's strategy may take any time, and in real time nobody must wait for it.
    built_in = type(strategy).__module__.startswith("bidboard.")
    while True:
        awards = [letter.body for letter in me.collect() if letter.sender == "auctioneer"]
        work = strategy, awards, me.wants()
        me.bid(_price(*work) if built_in else await me.think(_price, *work))
        await me.next_look()


def _price(strategy: Bidder, awards: Sequence[Award], wants: Sequence[Want]) -> dict[Want, Any]:
    for award in awards:
        strategy.learn(award)
    return {want: strategy.bid(want) for want in wants}
