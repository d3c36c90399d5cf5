"""A winner who pays its bid gains nothing unless it bid below its value."""

import attrs

from bidboard.agents.bidders.strategy import Award, Want
from bidboard.market.arrays import Floats


@attrs.define
class Shading:
    """A bidder that bids a fixed share of each value."""

    trusted = True

    share: float = 0.8

    def bid(self, want: Want) -> Floats:
        return self.share * want.values

    def learn(self, award: Award) -> None:
        pass
