"""Which agents are active, when a large team has far more of them than there are CPUs.

If all took a job in turn, each would start cold and hold a node that nobody searches. So only as many
are active as can run jobs. The rest wait on the bench, and take over in order.
"""

from collections import deque
from collections.abc import Iterable

from bidboard.agents.team.member import SolverAgent

# A shift lasts so many seconds, or this share of the solve so far. A change loses some warm state.
FIRST_SHIFT, SHIFT_SHARE = 0.05, 1 / 32


class Bench:
    """The agents that wait for a shift, with the longest waiting first."""

    def __init__(self, agents: Iterable[SolverAgent], began: float) -> None:
        self._waiting = deque(agents)
        self._began = began
        self.untried = len(self._waiting)  # So many have not had a look since the last change.

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, agent: SolverAgent) -> None:
        self._waiting.append(agent)
        self.untried = len(self._waiting)

    def shift_ends(self, now: float) -> float:
        """For an agent that begins now."""
        return now + max(SHIFT_SHARE * (now - self._began), FIRST_SHIFT)

    def relieve(self, agent: SolverAgent) -> SolverAgent:
        """Returns the agent that takes over."""
        self._waiting.append(agent)
        self.untried -= 1
        return self._waiting.popleft()
