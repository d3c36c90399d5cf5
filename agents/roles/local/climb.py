"""GHC-N and BHC-N: a hill climb from the greedy allocation of each weighting, side by side.

Once the board has prices there is one climb instead, from each new incumbent, on the bids that the
prices favour.
"""

import attrs

from bidboard.agents.roles.contract import Features, Job, Role, Turn
from bidboard.agents.roles.favoured import CoreInput, guess_for_a_finder
from bidboard.agents.roles.local.climb_kernel import Climb, climb
from bidboard.agents.roles.local.greedy import THREE
from bidboard.agents.roles.local.moves import Packing, favoured_packing, new_packing, winners_of
from bidboard.blackboard.board import Board
from bidboard.blackboard.report import Report
from bidboard.blackboard.tolerance import TOLERANCE
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem


@attrs.define(eq=False)
class _Climber:
    start: float | CoreInput  # A weighting, or a board with prices.
    greedy: bool
    state: tuple[Packing, Ints, Climb] | None = None
    agent: int | None = None
    jobs: int = 0

    @property
    def waiting(self) -> bool:
        return self.agent is None and (self.state is None or not self.state[2].done)

    def run(self, problem: Problem, meter: Meter) -> Report:
        if self.state is None:
            if isinstance(self.start, CoreInput):
                self.state = (*favoured_packing(problem, self.start, meter), Climb.new())
            else:
                self.state = (*new_packing(problem, self.start, meter), Climb.new())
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

    def first_guess(self, features: Features) -> float:
        return 2 * guess_for_a_finder(features)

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
        if turn.board.prices is not None:
            climber = climbers[None] = self._from_incumbent(turn.board, climbers.get(None))
            return [climber] if climber.waiting else []
        mine = (climbers.setdefault(c, _Climber(c, self.greedy)) for c in self._weightings)
        return [climber for climber in mine if climber.waiting]

    def _from_incumbent(self, board: Board, last: _Climber | None) -> _Climber:
        """The last climb, unless the board has left it behind."""
        if last is not None:
            assert isinstance(last.start, CoreInput)
            if last.agent is not None:
                return last
            reached = last.start.revenue if last.state is None else last.state[0].at.revenue
            if board.revenue <= reached * (1 + TOLERANCE) and not last.start.outdated_by(board):
                return last
        known = CoreInput.of(board)
        assert known is not None
        return _Climber(known, self.greedy)


class BestClimb(GreedyClimb):
    greedy = False
