"""The best strategy under exact VCG payments."""

from bidboard.agents.bidders.strategy import Award, Want
from bidboard.market.arrays import Floats


class Truthful:
    """A bidder that bids what each bundle is worth."""

    trusted = True

    def bid(self, want: Want) -> Floats:
        return want.values

    def learn(self, award: Award) -> None:
        pass
