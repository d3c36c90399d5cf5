"""The further solves that a payment rule takes, which share what is left of one time limit."""

import functools
from collections.abc import Sequence

import attrs

from bidboard.agents.auctioneer.payments.replacement import replacement_gains
from bidboard.agents.team.result import Status
from bidboard.agents.team.team import Team
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats
from bidboard.market.auction import Auction
from bidboard.market.jit.meter import new_meter

ESTIMATES_SHARE = 0.25  # Of the time left.
ESTIMATES_SECONDS = (0.002, 0.5)  # At least and at most.


@attrs.frozen
class Solves:
    team: Team
    deadline: float

    @property
    def time_left(self) -> float:
        return 0.0 if self.team.interrupted else max(self.deadline - self.team.clock.now(), 0.0)

    async def estimates(self, allocation: Allocation) -> Floats:
        """Of the winning bidders' VCG payments."""
        least, most = ESTIMATES_SECONDS
        meter = new_meter(min(max(ESTIMATES_SHARE * self.time_left, least), most))
        work = functools.partial(replacement_gains, allocation)
        return await self.team.executor.call(work, meter)

    async def solve(
        self, auction: Auction, start: Sequence[int], to_come: int
    ) -> tuple[Allocation, Status]:
        """`to_come` is how many solves are still expected, with this one."""
        if not (left := self.time_left):
            return Allocation(auction, start), "time_limit"
        result = await self.team.solve(auction, time_limit=left / to_come, start=start, quiet=True)
        return result.allocation, result.status
