"""The solver agent. Every one runs the same loop, and nothing central hands out roles."""

from bidboard.agents.team.cast import Cast
from bidboard.agents.team.chooser import Decision
from bidboard.agents.team.member import SolverAgent
from bidboard.agents.team.solve_run import SolveRun
from bidboard.agents.team.visit import Visit
from bidboard.blackboard.parts.part import Part
from bidboard.market.errors import AuditError


class AgentLoop:
    """One agent's way through the parts of one auction, and then that of any who relieves it."""

    def __init__(self, agent: SolverAgent, run: SolveRun, cast: Cast) -> None:
        self._agent, self._run, self._cast = agent, run, cast
        self._shift_ends = run.bench.shift_ends(run.clock.now())
        self._visit: Visit | None = None
        self._until = 0.0
        self._sent = False  # Whether the policy chose the present part.
        self._skipped: list[Part] = []  # Those that it has chosen and left, since its last job.

    async def work(self) -> None:
        """Go to a part, and take one job after another there while it is the most urgent."""
        try:
            while not self._run.stopped:
                await self._step()
            self._depart()
        except AuditError as error:
            self._run.fail(error)

    async def _step(self) -> None:
        run, number = self._run, self._agent.number
        if run.bench and self._shift_is_over():
            await self._make_way()
        elif self._visit is not None and not run.has_work(self._visit.at):
            self._depart()
        elif self._visit is None:
            if not (self._agent.up and self._move()):
                await self._wait()
        elif await self._visit.take_job():
            self._move_on(self._visit)
        else:
            run.agenda.pass_over(number, self._visit.at.part)
            if self._agent.up and self._move():
                await run.clock.sleep_until(run.clock.now())  # There may be many more such parts.
            else:
                await self._wait()

    async def _wait(self) -> None:
        """The run has not stalled while an agent on the bench may have work."""
        run = self._run
        if run.bench.untried > 0 and (len(run.idle) + 1 == run.agents or not self._agent.up):
            await self._make_way()
        else:
            await run.wait_for_change()

    def _shift_is_over(self) -> bool:
        tied = self._visit is not None and self._visit.would_lose_work
        return self._run.clock.now() > self._shift_ends and not tied

    async def _make_way(self) -> None:
        run = self._run
        self._depart()
        self._agent = run.bench.relieve(self._agent)
        self._shift_ends = run.bench.shift_ends(run.clock.now())
        await run.clock.sleep_until(run.clock.now())

    def _move_on(self, visit: Visit) -> None:
        """Go where the policy says. If it says nothing, look for a more urgent part after each stay."""
        run, at, decision = self._run, visit.at, visit.decision
        while visit.has_worked and self._skipped:
            run.agenda.renew(self._skipped.pop())
        if decision is None or decision.part is None:
            if at.elapsed > self._until and run.has_work(at):
                self._stay(visit)
                # Moving loses warm state, so another part must be much more urgent.
                self._move(run.tuning.more_urgent * run.urgency(at.part, at.agents - 1))
        elif decision.part is not at.part:
            if self._sent and not visit.has_worked:  # Or it might go to and fro for ever.
                run.agenda.pass_over(self._agent.number, at.part)
                self._skipped.append(at.part)
            at.left_unfinished = True
            self._go_to(decision.part, decision)

    def _move(self, least: float = -1.0) -> bool:
        """Go to the most urgent part. False if none is more urgent than `least`."""
        best = self._run.agenda.best(self._agent.number)
        if best is None or best[1] <= least or (self._visit and self._visit.at.part is best[0]):
            return False
        if self._visit is not None and least >= 0:
            self._visit.at.left_unfinished = True
        self._go_to(best[0])
        return True

    def _go_to(self, part: Part, decision: Decision | None = None) -> None:
        run, self._sent = self._run, decision is not None
        self._depart()
        if not run.stopped and part in run.agenda and (at := run.arrive(self._agent.number, part)):
            self._visit = Visit(self._agent, run, at, self._cast, decision)
            self._stay(self._visit)

    def _stay(self, visit: Visit) -> None:
        """A stay is half as long as the part has been worked on, but for the first."""
        at, tuning = visit.at, self._run.tuning
        speed = self._agent.host.speed
        first = min(tuning.first_stay / speed, tuning.first_share * self._run.time_for(at, 0.0))
        self._until = at.elapsed + max(first, at.part.seconds / 2 / speed)

    def _depart(self) -> None:
        visit, self._visit = self._visit, None
        if visit is not None:
            visit.leave()
            self._run.depart(self._agent.number, visit.at)
