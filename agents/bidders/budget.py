"""A bidder with an income."""

import attrs

from bidboard.agents.bidders.strategy import Award, Want
from bidboard.market.arrays import Floats


@attrs.define
class Budget:
    """A bidder that scales its values down to what it can afford. `income` is per second.

    A bid can win again before the bidder hears that it won. So it stakes only part of its savings,
    which keeps it within its means unless it goes several rounds without news, as when mail is
    slow or lost.
    """

    trusted = True

    income: float = 2.0
    stake: float = 0.25
    _rounds: int = attrs.field(default=1, init=False)
    _paid: float = attrs.field(default=0.0, init=False)

    def bid(self, want: Want) -> Floats:
        savings = max(self.income * want.period * self._rounds - self._paid, 0.0)
        limit = self.stake * savings / want.goals
        return want.values * min(limit / (float(want.values.max()) or 1.0), 1.0)

    def learn(self, award: Award) -> None:
        self._rounds, self._paid = award.round + 2, award.total_paid
