"""Shows an agent's policy the board, asks it for a choice, and sees that the answer can be followed."""

import weakref
from collections.abc import Mapping
from typing import NamedTuple

from bidboard.agents.policies import policy_named
from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.roles.contract import model_name
from bidboard.agents.runtime.plugins import FAULTS, described
from bidboard.agents.team.backups import Running, laggards
from bidboard.agents.team.board_run import BoardRun
from bidboard.agents.team.member import SolverAgent
from bidboard.agents.team.places import Places
from bidboard.agents.team.players import Players
from bidboard.agents.team.solve_run import SolveRun
from bidboard.blackboard.parts.part import Part
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.stats import NO_JOBS
from bidboard.blackboard.tree import Node
from bidboard.market.errors import unknown


class Decision(NamedTuple):
    """A policy's choice, with the part and the node that its numbers stand for."""

    choice: Choice
    part: Part | None = None
    node: Node | None = None


class Chooser:
    """One agent's dealings with its policy at one board.

    `kinds` has all of the agent's roles, and `able` those that understand this board's problem.

    Attributes:
        laggards: The jobs here of much slower agents, as of the last `look_around`.
    """

    def __init__(
        self,
        agent: SolverAgent,
        run: SolveRun,
        at: BoardRun,
        players: Players,
        kinds: Mapping[str, str],
        able: tuple[str, ...],
    ) -> None:
        self._agent, self._run, self._at, self._players = agent, run, at, players
        self._kinds, self._able, self._broken = kinds, able, run.broken[agent.number]
        self._time_left = 0.0
        self.laggards: list[Running] = []

    def look_around(self) -> None:
        """Take in the news, and see who lags."""
        run, at, agent = self._run, self._at, self._agent
        self._players.known = run.board_for(agent.number, at)
        jobs = at.running.values() if run.network.unequal and agent.up else ()
        self.laggards = laggards(jobs, agent.host, run.tuning.shortest_job) if jobs else []

    def blocker(self, name: str) -> Running | None:
        """A laggard's job that may be why the role has no work."""
        return next((job for job in self.laggards if job.blocks(name, self._kinds[name])), None)

    def choose(self, ready: tuple[str, ...], time_left: float) -> Decision:
        self._time_left = time_left
        places = Places(self._run, self._at.board.tree, self._agent.number)
        try:
            decision = self._ask_policy(ready, places)
        except FAULTS as error:
            self._policy_failed(error)
            decision = self._ask_policy(ready, places)
        still_held = weakref.ref(places)
        del places
        if (kept := still_held()) is not None:
            kept.freeze()
        name = decision.choice.role
        if name in self._broken or name not in self._able:
            # To wait for it would be to wait for ever.
            why = (
                "has failed"
                if name in self._broken
                else f"takes no {model_name(self._at.board.problem)} problem"
            )
            searches = (other for other in ready if self._kinds[other] == "search")
            return Decision(Choice(next(searches, ready[0]), f"{name} {why}"), decision.part)
        return decision

    def learn(self, outcome: Outcome) -> None:
        try:
            self._agent.policy.learn(outcome)
        except FAULTS as error:
            self._policy_failed(error)

    def _ask_policy(self, ready: tuple[str, ...], places: Places) -> Decision:
        answer = self._agent.policy.choose(self._view(ready, places))
        if answer is None:
            raise TypeError("choose returned None; it must return a role's name or a Choice")
        choice = answer if isinstance(answer, Choice) else Choice(answer)
        if not isinstance(choice.hand_to, list | tuple):
            raise TypeError(f"hand_to must be a list of roles' names, not {choice.hand_to!r}")
        for name in choice.role, *choice.hand_to:
            if not isinstance(name, str) or name not in self._kinds:
                raise unknown("role", str(name), self._kinds)
        if not isinstance(choice.figures, Mapping):
            raise TypeError(f"figures must be a mapping, not {choice.figures!r}")
        if (part := places.part_of(choice)) is not None and part is not self._at.part:
            # It stays if it has just found no work there.
            vain = self._run.agenda.passed_over(self._agent.number, part)
            return Decision(choice, None if vain else part)
        trial = choice.trial or getattr(self._agent.policy, "own_trees", False) is True
        leases = self._kinds[choice.role] == "search" and not trial
        return Decision(choice, part, places.node_of(choice, leases))

    def _view(self, ready: tuple[str, ...], places: Places) -> View:
        run, at, board, agent = self._run, self._at, self._players.known, self._agent
        roles = ((name, self._players.role(name)) for name in self._able)
        guesses = at.guesses[agent.number if board.late else self._able]
        # A laggard's first job in a role must not keep the others from trying that role.
        slow = [job for job in self.laggards if job.role not in board.stats]
        working = (job.role for job in at.running.values() if job.role and job not in slow)
        return View(
            agent=agent.number,
            agents=run.team_size,
            active=run.agents,
            role=agent.role,
            roles={name: board.stats.get(name, NO_JOBS) for name in self._kinds},
            lineup=agent.lineup,
            kinds=self._kinds,
            ready=ready,
            working=tuple(name for name in working if name in self._kinds),
            features=at.features,
            revenue=board.revenue,
            bound=board.bound,
            alive=len(board.alive),
            priced=board.priced,
            closed=board.tree.closed_weight,
            elapsed=at.elapsed,
            time_left=self._time_left,
            job_seconds=run.job_seconds(at, agent.host),
            speed=agent.host.speed,
            latency=agent.host.latency,
            team_speed=run.team_speed,
            rng=agent.rng,
            guesses=guesses.of(roles, at.features, len(board.alive), self._guess_failed),
            part=at.part.number,
            tuning=board.tuning,
            places=places,
        )

    def _guess_failed(self, name: str, fault: str) -> None:
        if name not in self._run.bad_guessers:
            self._run.bad_guessers.add(name)
            self._run.log.fault(self._agent.number, fault)

    def _policy_failed(self, error: BaseException) -> None:
        self._agent.policy = policy_named("adaptive")()
        self._run.log.fault(
            self._agent.number,
            f"policy raised {described(error)}, so the agent goes on with adaptive",
        )
