"""The solver agent. Every one runs the same loop, and nothing central hands out roles."""

import contextlib
import logging
from collections.abc import Callable, Iterator, Mapping

import attrs
import numpy as np

from bidboard.agents.policies import policy_named
from bidboard.agents.policies.contract import Choice, Policy, View
from bidboard.agents.roles.contract import Role, Turn
from bidboard.agents.runtime.executor import Done, is_ours
from bidboard.agents.runtime.plugins import FAULTS, described
from bidboard.agents.team.board_run import BoardRun
from bidboard.blackboard.checks.shape import check_report
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.stats import NO_JOBS
from bidboard.market.errors import AuditError, unknown


@attrs.frozen
class Pinned:
    """The policy of an agent that is held to one role. It waits while that role has no work."""

    role: str

    def choose(self, view: View) -> Choice:
        return Choice(self.role, "it is pinned to this role")

    def learn(self, outcome: Outcome) -> None:
        """There is nothing to choose."""


@attrs.define(eq=False)
class SolverAgent:
    """What an agent keeps from one board to the next."""

    number: int
    policy: Policy
    rng: np.random.Generator
    role: str | None = None
    up: bool = True

    @property
    def pinned(self) -> str | None:
        return self.policy.role if isinstance(self.policy, Pinned) else None


class AgentLoop:
    """One agent's loop at one board."""

    def __init__(
        self, agent: SolverAgent, run: BoardRun, roles: Mapping[str, Callable[[], Role]]
    ) -> None:
        self._agent = agent
        self._run = run
        self._makers = roles
        self._broken: set[str] = set()
        self._roles = {name: self._made(name, make) for name, make in roles.items()}
        self._kinds = {name: role.kind for name, role in self._roles.items()}
        run.board.doubt.users_roles.update(
            name for name, role in self._roles.items() if not is_ours(type(role))
        )
        self._turn = Turn(run.board, agent.number, run.agents, agent.rng, run.remote)

    async def work(self) -> None:
        """Look at the board, choose a role, claim a job, run it, post the result, and learn."""
        run, turn = self._run, self._turn
        while not run.jobs.stopped:
            turn.idle_agents, turn.time_left = run.idle_agents, run.time_left
            for refutation in run.board.refutations:
                for name in set(refutation.roles if refutation.decided else ()) - self._broken:
                    self._give_up(name)
            if turn.lease is not None and turn.lease.closed:
                turn.lease = None
            ready = tuple(name for name in self._roles if self._agent.up and self._is_ready(name))
            choice = self._choose(ready) if ready else None
            leaving = turn.role and (choice is None or choice.role != turn.role)
            if leaving and self._leave() and (choice is None or not self._is_ready(choice.role)):
                continue  # What went back to the board may be work for another role.
            if choice is None or choice.role not in ready:
                await run.wait_for_change()
                continue
            self._take_up(choice)
            if outcome := await self._run_job(choice.role):
                self._learn(outcome)
            run.review()
        self._leave()

    def _made(self, name: str, make: Callable[[], Role]) -> Role:
        try:
            return make()
        except FAULTS as error:
            self._broken.add(name)
            self._report_fault(f"role {name} raised {described(error)}, so the agent gives it up")
            return Role()

    def _is_ready(self, name: str) -> bool:
        try:
            return name not in self._broken and bool(self._roles[name].ready(self._turn))
        except FAULTS as error:
            self._role_failed(name, error)
            return False

    def _view(self, ready: tuple[str, ...]) -> View:
        run, board, agent = self._run, self._run.board, self._agent
        return View(
            agent=agent.number,
            agents=run.agents,
            role=agent.role,
            roles={name: board.stats.get(name, NO_JOBS) for name in self._roles},
            lineup=run.lineup,
            kinds=self._kinds,
            ready=ready,
            working=tuple(run.working.values()),
            features=run.features,
            revenue=board.revenue,
            bound=board.bound,
            alive=len(board.alive),
            priced=board.priced,
            closed=board.tree.closed_weight,
            elapsed=run.elapsed,
            time_left=self._turn.time_left,
            job_seconds=run.job_seconds,
            rng=agent.rng,
        )

    def _choose(self, ready: tuple[str, ...]) -> Choice:
        view = self._view(ready)
        try:
            choice = self._checked(self._agent.policy.choose(view))
        except FAULTS as error:
            self._policy_failed(error)
            choice = self._checked(self._agent.policy.choose(view))
        if choice.role in self._broken:  # To wait for it would be to wait for ever.
            searches = (name for name in ready if self._kinds[name] == "search")
            return Choice(next(searches, ready[0]), f"{choice.role} has failed")
        return choice

    def _checked(self, answer: str | Choice) -> Choice:
        choice = answer if isinstance(answer, Choice) else Choice(answer)
        if choice.role not in self._roles:
            raise unknown("role", str(choice.role), self._roles)
        if not isinstance(choice.figures, Mapping):
            raise TypeError(f"figures must be a mapping, not {choice.figures!r}")
        return choice

    def _learn(self, outcome: Outcome) -> None:
        try:
            self._agent.policy.learn(outcome)
        except FAULTS as error:
            self._policy_failed(error)

    def _take_up(self, choice: Choice) -> None:
        agent = self._agent
        if choice.role != agent.role:
            self._run.log.switch(agent.number, agent.role, choice)
        agent.role = self._turn.role = choice.role

    async def _run_job(self, name: str) -> Outcome | None:
        run, turn = self._run, self._turn
        run.working[turn.agent], number = name, None
        try:
            job = self._roles[name].claim(turn)
            node = job.node or turn.lease
            number = run.board.number_of(node)
            done: Done | None = await run.execute(job)
            if done is not None and not is_ours(job.function):
                check_report(run.board.problem, done.report)
            if done is None or not self._agent.up:
                # The role may have pruned against an allocation that the board will now never see.
                self._discard(name)
                self._roles[name] = self._makers[name]()
                return None
            with self._telling_refutations():
                outcome, turn.lease = run.board.post(
                    turn.agent, name, node, done.report, done.seconds
                )
        except FAULTS as error:
            self._role_failed(name, error, number)
            return None
        finally:
            del run.working[turn.agent]
        run.log.job(turn.agent, outcome, done)
        return outcome

    def _leave(self) -> bool:
        """Give up the present role, and any lease with it. True if there was a lease."""
        turn, name = self._turn, self._turn.role
        node = turn.lease
        if name and name not in self._broken:
            try:
                if (report := self._roles[name].leave(turn)) is not None:
                    check_report(turn.board.problem, report)
                self._hand_back(report)
            except FAULTS as error:
                self._role_failed(name, error, turn.board.number_of(node))
        self._hand_back(None)
        turn.role = ""
        if node is not None:
            self._run.review()
        return node is not None

    def _hand_back(self, report: Report | None) -> None:
        turn = self._turn
        if turn.lease is not None and self._run.audit_error is None:
            with self._telling_refutations():
                turn.board.hand_back(turn.agent, turn.role, turn.lease, report)
        turn.lease = None
        turn.board.races.end(turn.agent, "abort")

    def _discard(self, name: str) -> None:
        """The node goes back whole, and the role lets go of whatever it shares."""
        self._hand_back(None)
        with contextlib.suppress(*FAULTS):
            self._roles[name].leave(self._turn)

    @contextlib.contextmanager
    def _telling_refutations(self) -> Iterator[None]:
        refutations = self._run.board.refutations
        known = len(refutations)
        yield
        for refutation in refutations[known:]:
            self._report_fault(refutation.describe())

    def _give_up(self, name: str) -> None:
        self._broken.add(name)
        if name == self._turn.role:
            self._discard(name)

    def _role_failed(self, name: str, error: BaseException, node: int | None = None) -> None:
        if isinstance(error, AuditError):
            self._run.fail(AuditError(error.cause, name, node))
        else:
            self._report_fault(f"role {name} raised {described(error)}, so the agent gives it up")
        self._give_up(name)

    def _policy_failed(self, error: BaseException) -> None:
        self._agent.policy = policy_named("adaptive")()
        self._report_fault(f"policy raised {described(error)}, so the agent goes on with adaptive")

    def _report_fault(self, fault: str) -> None:
        message = f"agent {self._agent.number}: {fault}"
        logger = logging.getLogger("bidboard")
        logger.warning(message, exc_info=logger.isEnabledFor(logging.DEBUG))
        self._run.log.fault(self._agent.number, message)
