"""The further solves for ties, conflicts and payments, which share what is left of one time limit."""

import attrs

from bidboard.agents.runtime.garbage import no_full_collections
from bidboard.agents.solving.optimum import Optimum
from bidboard.agents.solving.presolved import WarmStart
from bidboard.agents.team.team import Team
from bidboard.market.arrays import Ints
from bidboard.market.model import Model


@attrs.frozen
class Solves:
    """The team's further solves, which share one deadline."""

    team: Team
    deadline: float
    gap: float = 0.0

    @property
    def time_left(self) -> float:
        return 0.0 if self.team.interrupted else max(self.deadline - self.team.clock.now(), 0.0)

    async def solve(self, model: Model, start: Ints, to_come: int = 1) -> Optimum:
        """`to_come` is how many solves are still expected, with this one."""
        if not (left := self.time_left):
            return Optimum(status="time_limit", bound=float("inf"))
        with no_full_collections():
            return await self.team.optimise(model, left / to_come, self.gap, WarmStart(start))
