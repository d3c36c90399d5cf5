"""The team at one part's board: who is there, their jobs, and for how long."""

import functools
from collections import defaultdict

from bidboard.agents.roles.contract import Features, Role
from bidboard.agents.runtime.clocks.clock import Clock, Signal
from bidboard.agents.runtime.executor import JobGroup
from bidboard.agents.solving.splitting.splitter import Splitter
from bidboard.agents.team.backups import Running
from bidboard.agents.team.features import features_of
from bidboard.agents.team.guesses import Guesses
from bidboard.blackboard.board import Board
from bidboard.blackboard.news import News
from bidboard.blackboard.parts.part import Part


class BoardRun:
    """The team's stay at one board.

    Attributes:
        splitter: None, if the board is never to be split.
        agents: How many are at the board.
        running: The jobs that are under way, by their agents.
        first_picks: A signal for each agent whose backup has just ended. The others wait for those.
        guesses: Agents that have the same roles share theirs, unless news is late.
        news: None, unless news is late.
        roles: The role objects, by agent and name. Those that are `interchangeable` go with their agent.
        left_unfinished: Whether an agent has ever left for a more urgent part.
    """

    def __init__(self, part: Part, board: Board, splitter: Splitter | None, clock: Clock) -> None:
        self.part, self.board, self.splitter = part, board, splitter
        self.agents = 0
        self.running: dict[int, Running] = {}
        self.first_picks: list[Signal] = []
        self.news: News | None = None
        self.roles: dict[int, dict[str, Role]] = {}
        self.left_unfinished = False
        self.guesses: defaultdict[object, Guesses] = defaultdict(Guesses)
        self.jobs: JobGroup
        self._clock = clock
        self._before = self._since = 0.0

    @functools.cached_property
    def features(self) -> Features:
        return features_of(self.board.problem)

    @property
    def elapsed(self) -> float:
        """The time during which anybody was at the board."""
        return self._before + (self._clock.now() - self._since if self.agents else 0.0)

    def arrive(self, deadline: float) -> None:
        if not self.agents:
            self.jobs = JobGroup(self._clock, self.board.problem, deadline)
            self._since = self._clock.now()
        self.agents += 1

    def depart(self) -> None:
        if self.agents == 1:
            self._before = self.elapsed
            self.jobs.stop()
        self.agents -= 1

    def drop_warm_state(self) -> None:
        self.roles.clear()
        self.board.drop_warm_state()
