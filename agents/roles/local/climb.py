"""GHC-N and BHC-N: a hill climb from the greedy allocation of each weighting, side by side."""

import attrs

from bidboard.agents.roles.contract import Job, Role, Turn
from bidboard.agents.roles.local.climb_kernel import Climb, climb
from bidboard.agents.roles.local.greedy import THREE
from bidboard.agents.roles.local.moves import Packing, new_packing, winners_of
from bidboard.blackboard.report import Report
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem


@attrs.define(eq=False)
class _Climber:
    weighting: float
    greedy: bool
    state: tuple[Packing, Ints, Climb] | None = None
    agent: int | None = None
    jobs: int = 0

    @property
    def waiting(self) -> bool:
        return self.agent is None and (self.state is None or not self.state[2].done)

    def run(self, problem: Problem, meter: Meter) -> Report:
        if self.state is None:
            self.state = (*new_packing(problem, self.weighting, meter), Climb.new())
            self.state[2].greedy = self.greedy
        packing, names, at = self.state
        climb(packing, at, meter)
        return Report(winners=winners_of(packing.owner, names))


class GreedyClimb(Role):
    """The climbs belong to the board. An agent advances the one that has had the fewest jobs."""

    greedy = True

    def __init__(self, weightings: tuple[float, ...] = THREE) -> None:
        self._weightings = weightings
        self._mine: _Climber | None = None

    def ready(self, turn: Turn) -> bool:
        return bool(self._waiting(turn))

    def claim(self, turn: Turn) -> Job:
        climber = self._mine = min(self._waiting(turn), key=lambda climber: climber.jobs)
        climber.agent = turn.agent
        climber.jobs += 1
        return Job(climber.run)

    def leave(self, turn: Turn) -> None:
        if self._mine is not None:
            self._mine.agent, self._mine = None, None

    def _waiting(self, turn: Turn) -> list[_Climber]:
        self.leave(turn)
        climbers = turn.board.notes.setdefault(f"climbers {self.greedy}", {})
        mine = (climbers.setdefault(c, _Climber(c, self.greedy)) for c in self._weightings)
        return [climber for climber in mine if climber.waiting]


class BestClimb(GreedyClimb):
    greedy = False
