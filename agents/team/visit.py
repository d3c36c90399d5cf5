"""One agent at one board: it looks, chooses a role, claims a job, runs it, posts it, and learns."""

import contextlib
from collections.abc import AsyncIterator

import attrs

from bidboard.agents.policies.contract import Choice
from bidboard.agents.roles.contract import Role, Suspension, Turn, model_name
from bidboard.agents.runtime.executor import Done
from bidboard.agents.runtime.hosts import Trip
from bidboard.agents.runtime.plugins import FAULTS, described
from bidboard.agents.solving.splitting.splitter import LookJob, Splitter
from bidboard.agents.team.backups import Running
from bidboard.agents.team.board_run import BoardRun
from bidboard.agents.team.cast import Cast
from bidboard.agents.team.chooser import Chooser, Decision
from bidboard.agents.team.counting import check_counting
from bidboard.agents.team.member import SolverAgent
from bidboard.agents.team.players import Players, Seat
from bidboard.agents.team.solve_run import SolveRun
from bidboard.blackboard.checks.shape import check_report
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.tree import Node
from bidboard.market.errors import AuditError


class Visit:
    """One agent's stay at one part's board: it chooses a role, runs a job and posts the result.

    Attributes:
        decision: The policy's last. If it names another part, the agent takes it there as `first`.
        has_worked: Whether the agent has had a job here.
    """

    def __init__(
        self,
        agent: SolverAgent,
        run: SolveRun,
        at: BoardRun,
        cast: Cast,
        first: Decision | None = None,
    ) -> None:
        self.at, self.has_worked = at, False
        self.decision: Decision | None = None
        self._agent, self._run, self._first = agent, run, first
        self._broken = run.broken[agent.number]  # The roles that it has given up, at any board.
        self._makers, self._kinds = cast.makers, {name: cast.kinds[name] for name in agent.lineup}
        able = cast.able(model_name(at.board.problem))
        self._able = tuple(name for name in self._kinds if name in able)
        remote = run.executor.cluster is not None
        self._turn = Turn(at.board, agent.number, run.team_size, agent.rng, remote)
        self._players = Players(self._turn, at.roles.setdefault(agent.number, {}), self._made)
        self._chooser = Chooser(agent, run, at, self._players, self._kinds, self._able)
        self._first_pick = False  # Whether it has just run a backup.
        self._has_tried = False  # Whether it has chosen a trial here, one choice at a time.
        self._on_trial: bool | None = None  # Whether its last choice of a search here was one.

    @property
    def would_lose_work(self) -> bool:
        """Whether it holds a node that no other agent could go on with."""
        players = self._players
        return bool(players.lease and players.seat and not players.seat.role.interchangeable)

    async def take_job(self) -> bool:
        """False if the agent has no work here, until the board changes."""
        run, at, turn = self._run, self.at, self._turn
        self.decision, first, self._first_pick = None, self._first_pick, False
        if at.first_picks and not first:
            await at.first_picks[0].wait()
            return True
        turn.agents, turn.active = run.team_size, run.agents
        turn.idle_agents, turn.large = len(run.idle), run.large
        turn.agents_elsewhere, turn.time_left = run.agents_elsewhere(at), run.time_for(at)
        self._chooser.look_around()
        for name in run.refuted - self._broken:
            self._give_up(name)
        if self._agent.up and at.splitter is not None:
            if slow_look := next((job for job in self._chooser.laggards if job.role is None), None):
                return await self._back_up(slow_look)
            if at.splitter.dividing:
                return False
            if (look := at.splitter.claim(run.time_left)) is not None:
                async with self._running(None) as running:
                    await self._look(at.splitter, look, running)
                return True
        decision, seat = self._decide()
        if decision is not None and decision.part not in (None, at.part):
            return True
        seat, changed = self._make_way(decision, seat)
        if decision is None or seat is None:
            blocker = (
                None if changed or decision is None else self._chooser.blocker(decision.choice.role)
            )
            # If the board has changed, the roles' answers are out of date.
            return changed if blocker is None else await self._back_up(blocker)
        if run.has_work(at):
            self._take_up(decision.choice, seat)
            async with self._running(seat.name) as running:
                if outcome := await self._run_job(seat, decision.choice.trial, running):
                    self._chooser.learn(outcome)
        return True

    def leave(self) -> None:
        """The agent is going."""
        self._leave_role()
        if self._players.release():
            self._run.review(self._turn.agent, self.at)
        roles = self._players.roles
        for name in [name for name, role in roles.items() if role.interchangeable]:
            del roles[name]

    async def _back_up(self, job: Running) -> bool:
        if self._run.has_work(self.at):
            await self._run.back_up(self._agent.number, self._agent.host, self.at, job)
            self.decision, self._first_pick = None, True
        return True

    @contextlib.asynccontextmanager
    async def _running(self, role: str | None) -> AsyncIterator[Running]:
        """Around a job. After a backup the agent makes way, and after a crash it starts up again."""
        agent = self._agent
        job = Running(agent.number, role, Trip(agent.host, self._run.clock.now()))
        self.at.running[agent.number] = job
        try:
            yield job
            if job.over is not None:
                self._leave_role()
        finally:
            del self.at.running[agent.number]
            if job.over is not None:
                self.at.first_picks.append(job.over)
                job.over.fire()
        if job.lost:  # Were it back at once, it would take the same node before any healthy agent.
            back = self._run.clock.now() + job.lost
            await self.at.jobs.wait_until(lambda: back)

    def _survives(self, running: Running, done: Done) -> bool:
        """Whether the agent has lived to see its job's end."""
        agent, network = self._agent, self._run.network
        if not network.crashes(agent, seconds := running.seconds_of(done)):
            return agent.up
        running.lost = seconds
        if running.role is not None:  # A look for parts has been logged already.
            self._run.log.work(agent.number, self.at.part, running.role, seconds)
        self._run.log.emit_for(self.at.part, "crash", agent=agent.number)
        return False

    def _decide(self) -> tuple[Decision | None, Seat | None]:
        """What the agent is to do, if any role is ready; and the seat, if the chosen role is."""
        first, self._first = self._first, None
        if not self._agent.up:
            return None, None
        if first is not None and (seat := self._seat_for(first.choice.role, first.choice.trial)):
            self.decision = first
            return first, seat
        own_trees = getattr(self._agent.policy, "own_trees", False) is True
        on_trial = own_trees or bool(self._on_trial)
        seats = self._seats(on_trial)
        if not seats and self._on_trial is None and self.at.board.tree.role is not None:
            seats = self._seats(on_trial := True)  # Another agent's trial has taken the tree.
        ready = tuple(seats)
        if self._chooser.laggards:
            usable = (name for name in self._able if name not in self._broken)
            ready = tuple(name for name in usable if name in seats or self._chooser.blocker(name))
        if not ready:
            return None, None
        choice, part, node = self._chooser.choose(ready, self._turn.time_left)
        searches = self._kinds[choice.role] == "search"
        trial = searches and (own_trees or bool(choice.trial))
        if trial is not choice.trial:
            choice = attrs.evolve(choice, trial=trial)
        self._has_tried |= trial and not own_trees
        self._on_trial = trial if searches else self._on_trial
        if node is not None and searches and not self._seat_for(choice.role, trial, node):
            node = None  # To wait for a search that declines a node might be to wait for ever.
        self.decision = Decision(choice, part, node)
        if node is None and (trial == on_trial or not searches):
            return self.decision, seats.get(choice.role)
        return self.decision, self._seat_for(choice.role, trial, node)

    def _seats(self, trial: bool) -> dict[str, Seat]:
        return {name: seat for name in self._able if (seat := self._seat_for(name, trial))}

    def _make_way(self, decision: Decision | None, seat: Seat | None) -> tuple[Seat | None, bool]:
        """Give up what the next job cannot keep. Returns its seat, and whether a tree has changed."""
        players, trees, changed = self._players, self.at.board.trees, False
        choice, _, node = decision or Decision(Choice(""))
        sharing = self._kinds.get(choice.role) == "search" and not choice.trial
        if sharing or (seat is None and not choice.trial) or self._agent.pinned:
            changed = players.release()
        if sharing and self._has_tried and trees.main.role is not None:
            trees.share(choice.role if node is None else trees.main.role)
            changed = True
        if changed:
            self._run.review(self._turn.agent, self.at)
        elsewhere = seat is not None and players.moves(seat)
        if leaving := self._turn.role and (choice.role != self._turn.role or elsewhere or changed):
            changed |= self._leave_role()
            if sharing and players.release():  # The role has just suspended its search.
                self._run.review(self._turn.agent, self.at)
        if decision is not None and (changed or (leaving and seat is not None)):
            if node is not None and sharing and node.children:  # The agent has just handed it back.
                pieces = filter(node.tree.is_open, node.leaves())
                node = max(pieces, key=lambda piece: piece.bound, default=node)
            gone = node is not None and (node.closed or (sharing and node.children))
            seat = None if gone else self._seat_for(choice.role, choice.trial, node)
        return seat, changed

    def _seat_for(self, name: str, trial: bool, node: Node | None = None) -> Seat | None:
        if name in self._broken or name not in self._able:
            return None
        try:
            seat = self._players.seat_for(name, trial, node)
        except FAULTS as error:
            self._role_failed(name, error)
            return None
        return None if name in self._broken else seat

    def _leave_role(self) -> bool:
        """Give up the present role, and any lease with it. True if there was a lease."""
        players, board = self._players, self.at.board
        node, seat = players.lease, players.seat
        if seat is not None and seat.name not in self._broken:
            try:
                report = seat.role.leave(players.turn_at(seat._replace(lease=node, node=None)))
                if isinstance(report, Suspension) and node is not None:
                    players.suspend(seat, node)
                    players.seat = None
                elif report is not None:
                    check_report(board.problem, report)
                    self._hand_back(report)
            except FAULTS as error:
                self._role_failed(seat.name, error, board.number_of(node))
        self._hand_back(None)
        players.seat, self._turn.role = None, ""
        if node is not None:
            self._run.review(self._turn.agent, self.at)
        return node is not None

    async def _look(self, splitter: Splitter, job: LookJob, running: Running) -> None:
        try:
            done = await self._run.execute(self.at, job, running)
        except FAULTS as error:
            self._report_fault(
                f"a look for parts raised {described(error)}, so the board stays whole"
            )
            done = self.at.splitter = None
        if done is None or not self._survives(running, done):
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
        if role.trusted is not True:
            self.at.board.doubt.untrusted.add(name)
        return role

    def _take_up(self, choice: Choice, seat: Seat) -> None:
        agent, trees = self._agent, self.at.board.trees
        if choice.role != agent.role:
            self._run.log.switch(agent.number, self.at.part, agent.role, choice)
        agent.role = self._turn.role = choice.role
        if choice.trial and seat.tree is trees.main and trees.unused:
            seat.tree.role = seat.name
        self._players.take(seat)
        takers = (n for n in choice.hand_to if n in self._able and n != choice.role)
        self._turn.hand_to = {n: self._players.role(n) for n in takers if n not in self._broken}
        self.has_worked = True

    async def _run_job(self, seat: Seat, trial: bool, running: Running) -> Outcome | None:
        run, at, players = self._run, self.at, self._players
        name, role, agent = seat.name, seat.role, self._agent.number
        number, outcome = None, None
        try:
            turn = players.turn_at(seat)
            try:
                job = role.claim(turn)
            finally:
                players.seat = seat = Seat(name, role, turn.board.tree, turn.lease)
            node, trusted = job.node or turn.lease, role.trusted is True
            leased = node is not None and node.holder == agent
            brief = node is not None and leased and turn.large and turn.holds_up(node)
            number = at.board.number_of(node)
            if node is not None and role.kind != "find":
                running.shared = node.tree is at.board.tree if leased else node.parent is None
            try:
                done = await run.execute(at, job, running, brief, trusted)
                if done is not None and not trusted:
                    check_report(at.board.problem, done.report)
                if done is not None and self._survives(running, done):
                    post = (at.news or at.board).post
                    outcome, lease = post(
                        agent, name, node, done.report, done.seconds, leased, trial
                    )
                    players.seat = seat = seat._replace(lease=lease or players.lease)
                    run.log.job(agent, at.part, outcome, done, running.seconds_of(done))
                    check_counting(name, role, done)
            finally:
                role.job_finished(players.turn_at(seat), outcome)
            if outcome is None:
                # The role may have pruned against an allocation that the board will now never see.
                self._discard()
        except FAULTS as error:
            self._role_failed(name, error, number)
        run.review(agent, at)
        return outcome

    def _hand_back(self, report: Report | None) -> None:
        board, agent, node = self.at.board, self._agent.number, self._players.lease
        if node is not None and self._run.audit_error is None:
            board.hand_back(agent, self._turn.role, node, report)
        board.trees.end_race(agent, "abort")

    def _discard(self) -> None:
        """The node goes back whole, and the role object lets go of what it shares, and is dropped."""
        self._hand_back(None)
        players = self._players
        if (seat := players.seat) is not None:
            with contextlib.suppress(*FAULTS):
                seat.role.leave(players.turn_at(Seat(seat.name, seat.role, seat.tree)))
            players.roles.pop(seat.name, None)
        players.seat = None

    def _give_up(self, name: str) -> None:
        self._broken.add(name)
        self._players.release()
        if name == self._turn.role:
            self._discard()

    def _role_failed(self, name: str, error: BaseException, node: int | None = None) -> None:
        if isinstance(error, AuditError):
            self._run.fail(AuditError(error.cause, name, node))
        else:
            self._report_fault(f"role {name} raised {described(error)}, so the agent gives it up")
        self._give_up(name)

    def _report_fault(self, fault: str) -> None:
        self._run.log.fault(self._agent.number, fault)
