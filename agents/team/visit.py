"""One agent at one board: it looks, chooses a role, claims a job, runs it, posts it, and learns."""

import contextlib
import functools
from collections.abc import Callable, Mapping

import attrs

from bidboard.agents.policies import policy_named
from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.roles.contract import Role, Turn, model_name
from bidboard.agents.roles.demand import holds_up
from bidboard.agents.runtime.executor import is_ours
from bidboard.agents.runtime.plugins import FAULTS, described
from bidboard.agents.solving.splitting.splitter import LookJob, Splitter
from bidboard.agents.team.board_run import BoardRun
from bidboard.agents.team.member import SolverAgent
from bidboard.agents.team.own_trees import OwnTrees
from bidboard.agents.team.solve_run import SolveRun
from bidboard.blackboard.checks.shape import check_report
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.stats import NO_JOBS
from bidboard.market.errors import AuditError, unknown


class Visit:
    """`broken` holds the roles that the agent has given up, here or at another board."""

    def __init__(
        self,
        agent: SolverAgent,
        run: SolveRun,
        at: BoardRun,
        roles: Mapping[str, Callable[[], Role]],
        broken: set[str],
    ) -> None:
        self.at = at
        self._agent, self._run, self._makers, self._broken = agent, run, roles, broken
        self._model = model_name(at.board.problem)
        remote = run.executor.cluster is not None and self._model == "single-unit"
        self._turn = Turn(at.board, agent.number, run.agents, agent.rng, remote)
        self._trees = OwnTrees(self._turn)

    @functools.cached_property
    def _roles(self) -> dict[str, Role]:
        kept = self.at.users_roles.get(self._agent.number, {})
        return {name: kept[name] if name in kept else self._made(name) for name in self._makers}

    @functools.cached_property
    def _able(self) -> dict[str, Role]:
        """The roles that understand this board's problem."""
        return {
            name: role for name, role in self._roles.items() if self._model in role.auction_models
        }

    @functools.cached_property
    def _kinds(self) -> dict[str, str]:
        return {name: role.kind for name, role in self._roles.items()}

    async def take_job(self) -> bool:
        """False if the agent has no work here, until the board changes."""
        run, at, turn = self._run, self.at, self._turn
        turn.agents, turn.idle_agents = run.agents, len(run.idle)
        turn.agents_elsewhere, turn.time_left = run.agents_elsewhere(at), run.time_for(at)
        for name in run.refuted - self._broken:
            self._give_up(name)
        if turn.lease is not None and (turn.lease.closed or turn.lease.holder != turn.agent):
            turn.lease = None
        if self._agent.up and at.splitter is not None:
            if at.splitter.dividing:
                return False
            if (look := at.splitter.claim(run.time_left)) is not None:
                await self._look(at.splitter, look)
                return True
        self._trees.wanted = (
            self._agent.up and getattr(self._agent.policy, "own_trees", False) is True
        )
        if not self._trees.wanted and self._trees.release():
            run.review(turn.agent, at)
            return True
        openings = self._openings()
        ready = tuple(name for name in self._able if self._agent.up and self._is_ready(name))
        choice = self._choose(ready) if ready else None
        leaving = turn.role and (choice is None or choice.role != turn.role)
        if leaving and choice is not None and self._trees.park(self._roles[turn.role]):
            leaving = False
        changed = (leaving and self._leave_role()) or self._openings() != openings
        if changed and (choice is None or not self._is_ready(choice.role)):
            return True  # The roles' answers are out of date, and there may be work for another.
        if choice is None or choice.role not in ready:
            return False
        if run.has_work(at):
            self._take_up(choice)
            if outcome := await self._run_job(choice.role):
                self._learn(outcome)
        return True

    def leave(self) -> None:
        """The agent is going."""
        self._leave_role()
        if self._trees.release():
            self._run.review(self._turn.agent, self.at)

    def _openings(self) -> tuple[int, ...]:
        """What a role's work depends on, and what asking or leaving another role may change."""
        board = self.at.board
        return board.tree.n_open, len(board.tree.leased), board.races.endings.total()

    def _leave_role(self) -> bool:
        """Give up the present role, and any lease with it. True if there was a lease."""
        turn, name = self._turn, self._turn.role
        if turn.lease is not None and turn.lease.holder != turn.agent:
            turn.lease = None
        node = turn.lease
        if name and name not in self._broken:
            try:
                role = self._roles[name]
                if (report := self._trees.ask(name, role, role.leave)) is not None:
                    check_report(turn.board.problem, report)
                self._hand_back(report)
            except FAULTS as error:
                self._role_failed(name, error, turn.board.number_of(node))
        self._hand_back(None)
        turn.role = ""
        if node is not None:
            self._run.review(turn.agent, self.at)
        return node is not None

    async def _look(self, splitter: Splitter, job: LookJob) -> None:
        try:
            done = await self._run.execute(self._agent.number, self.at, job)
        except FAULTS as error:
            self._report_fault(
                f"a look for parts raised {described(error)}, so the board stays whole"
            )
            done = self.at.splitter = None
        if done is None or not self._agent.up:
            splitter.post(job.node, None, 0.0)
        else:
            splitter.post(job.node, done.report, done.seconds)
        self._run.review(self._agent.number, self.at)

    def _made(self, name: str) -> Role:
        try:
            role = self._makers[name]()
        except FAULTS as error:
            if name not in self._broken:
                self._role_failed(name, error)
            return Role()
        if not is_ours(type(role)):
            self.at.users_roles.setdefault(self._agent.number, {})[name] = role
            self.at.board.doubt.users_roles.add(name)
        return role

    def _is_ready(self, name: str) -> bool:
        try:
            users = name in self.at.board.doubt.users_roles
            return name not in self._broken and self._trees.is_ready(name, self._roles[name], users)
        except FAULTS as error:
            self._role_failed(name, error)
            return False

    def _guess_failed(self, name: str, fault: str) -> None:
        if name not in self._run.bad_guessers:
            self._run.bad_guessers.add(name)
            self._report_fault(fault)

    def _view(self, ready: tuple[str, ...]) -> View:
        run, at, board, agent = self._run, self.at, self.at.board, self._agent
        return View(
            agent=agent.number,
            agents=run.agents,
            role=agent.role,
            roles={name: board.stats.get(name, NO_JOBS) for name in self._roles},
            lineup=run.lineup,
            kinds=self._kinds,
            ready=ready,
            working=tuple(at.working.values()),
            features=at.features,
            revenue=board.revenue,
            bound=board.bound,
            alive=len(board.alive),
            priced=board.priced,
            closed=board.tree.closed_weight,
            elapsed=at.elapsed,
            time_left=self._turn.time_left,
            job_seconds=run.job_seconds(at),
            rng=agent.rng,
            guesses=at.guesses.of(self._able, at.features, len(board.alive), self._guess_failed),
        )

    def _choose(self, ready: tuple[str, ...]) -> Choice:
        view = self._view(ready)
        try:
            choice = self._checked(self._agent.policy.choose(view))
        except FAULTS as error:
            self._policy_failed(error)
            choice = self._checked(self._agent.policy.choose(view))
        if choice.role in self._broken or choice.role not in self._able:
            # To wait for it would be to wait for ever.
            why = "has failed" if choice.role in self._broken else f"takes no {self._model} problem"
            searches = (name for name in ready if self._kinds[name] == "search")
            return Choice(next(searches, ready[0]), f"{choice.role} {why}")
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
            self._run.log.switch(agent.number, self.at.part, agent.role, choice)
        agent.role = self._turn.role = choice.role
        self._trees.resume(choice.role)

    async def _run_job(self, name: str) -> Outcome | None:
        run, at, turn = self._run, self.at, self._turn
        at.working[turn.agent], number, outcome = name, None, None
        try:
            role = self._roles[name]
            job = self._trees.ask(name, role, role.claim, starting=True)
            if self._model == "multi-unit":  # Other processes are sent single units alone.
                job = attrs.evolve(job, portable=False)
            node = job.node or turn.lease
            leased = node is not None and node.holder == turn.agent
            brief = node is not None and leased and run.large and holds_up(turn, node)
            number = at.board.number_of(node)
            done = await run.execute(turn.agent, at, job, name, brief)
            if done is not None and not is_ours(job.function):
                check_report(at.board.problem, done.report)
            if done is None or not self._agent.up:
                # The role may have pruned against an allocation that the board will now never see.
                self._discard(name)
                self._roles[name] = self._made(name)
            else:
                outcome, turn.lease = at.board.post(
                    turn.agent, name, node, done.report, done.seconds, leased
                )
                run.log.job(turn.agent, at.part, outcome, done)
        except FAULTS as error:
            self._role_failed(name, error, number)
        finally:
            del at.working[turn.agent]
        run.review(turn.agent, at)
        return outcome

    def _hand_back(self, report: Report | None) -> None:
        turn = self._turn
        if turn.lease is not None and self._run.audit_error is None:
            turn.board.hand_back(turn.agent, turn.role, turn.lease, report)
        turn.lease = None
        turn.board.races.end(turn.agent, "abort")

    def _discard(self, name: str) -> None:
        """The node goes back whole, and the role lets go of whatever it shares."""
        self._hand_back(None)
        with contextlib.suppress(*FAULTS):
            self._trees.ask(name, self._roles[name], self._roles[name].leave)

    def _give_up(self, name: str) -> None:
        self._broken.add(name)
        self._trees.release()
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
        self._run.log.fault(self._agent.number, fault)
