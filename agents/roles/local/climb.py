"""GHC-N and BHC-N: a hill climb from the greedy allocation of each weighting, side by side.

Once the board has prices there is one climb instead, from each new incumbent, on the bids that the
prices favour.
"""

import attrs

from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.favoured import CoreInput, guess_for_a_finder
from bidboard.agents.roles.local.climb_kernel import Climb, climb
from bidboard.agents.roles.local.greedy import Weighted
from bidboard.agents.roles.local.moves import Packing, favoured_packing, new_packing, winners_of
from bidboard.blackboard.board import Board
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.tolerance import TOLERANCE
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem


@attrs.define(eq=False)
class _Climber:
    """One climb, which any agent may go on with."""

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


class GreedyClimb(Weighted):
    """`ghc` is a finder that climbs from each greedy allocation, by the first move that gains.

    That is Fukuta and Ito's method. On a board with good prices, it starts from the incumbent
    instead, and keeps to the core. The climbs belong to the board, and an agent advances the one that
    has had the fewest jobs.
    """

    trusted = True
    _greedy = True
    _mine: _Climber | None = None

    def first_guess(self, features: Features) -> float:
        # A climb soon stops gaining, so its guess is worse than most finders'.
        return 10 * guess_for_a_finder(features)

    def ready(self, turn: Turn) -> bool:
        return bool(self._waiting(turn))

    def claim(self, turn: Turn) -> Job:
        key, climber = min(self._waiting(turn).items(), key=lambda item: item[1].jobs)
        self._mine = turn.board.notes.setdefault((_Climber, self._greedy), {})[key] = climber
        climber.agent = turn.agent
        climber.jobs += 1
        return Job(climber.run)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        if self._mine is not None:
            self._mine.agent, self._mine = None, None

    def _waiting(self, turn: Turn) -> dict[float | None, _Climber]:
        """By weighting; or under None, the one climb from the incumbent."""
        begun = turn.board.notes.get((_Climber, self._greedy), {})
        climbers: dict[float | None, _Climber]
        if turn.board.prices is None:
            climbers = {c: begun.get(c) or _Climber(c, self._greedy) for c in self.weightings}
        else:
            climbers = {None: self._from_incumbent(turn.board, begun.get(None))}
        return {key: climber for key, climber in climbers.items() if climber.waiting}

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
        return _Climber(known, self._greedy)


class BestClimb(GreedyClimb):
    """`bhc` is like `ghc`, but makes the move that gains most."""

    _greedy = False
