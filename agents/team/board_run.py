"""The team's run at one board: who works, who waits, and when it is over."""

from collections.abc import Callable

from bidboard.agents.policies.contract import Features
from bidboard.agents.roles.contract import Job
from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.runtime.executor import Done, Executor, JobGroup
from bidboard.agents.team.solve_log import SolveLog
from bidboard.blackboard.board import Board
from bidboard.market.errors import AuditError

SHORTEST_JOB = 1e-3
LONGEST_JOB = 30e-3


class BoardRun:
    """`finished` is asked after every change to the board, and ends the run."""

    def __init__(
        self,
        board: Board,
        features: Features,
        lineup: tuple[str, ...],
        agents: int,
        clock: Clock,
        executor: Executor,
        log: SolveLog,
        deadline: float,
        finished: Callable[[], bool],
    ) -> None:
        self.board = board
        self.features = features
        self.lineup = lineup
        self.agents = agents
        self.log = log
        self.jobs = JobGroup(clock, board.problem, deadline)
        self.working: dict[int, str] = {}
        self.idle_agents = 0
        self.stalled = False
        self.audit_error: AuditError | None = None
        self.remote = executor.cluster is not None
        self._clock = clock
        self.executor = executor
        self._finished = finished
        self._began = clock.now()
        self._changed = clock.signal()

    @property
    def elapsed(self) -> float:
        return self._clock.now() - self._began

    @property
    def time_left(self) -> float:
        return self.jobs.deadline - self._clock.now()

    @property
    def job_seconds(self) -> float:
        """Jobs start short and grow with the run, but stay short while an agent has no work."""
        grown = self.elapsed / (32 if self.idle_agents else 6)
        far = 2 * self.executor.distance  # A job must be worth its journey.
        seconds = min(max(grown, SHORTEST_JOB, far), max(LONGEST_JOB, 5 * far))
        return min(seconds, max(0.8 * self.time_left, 0.1 * SHORTEST_JOB))

    async def execute(self, job: Job) -> Done | None:
        return await self.executor.run(job, self.jobs, self.job_seconds)

    async def wait_for_change(self) -> None:
        self.idle_agents += 1
        if self.idle_agents == self.agents:
            self.stalled = True
            self.stop()
        elif not self.jobs.stopped:
            await self._changed.wait()

    def review(self) -> None:
        """The board has changed: end the run, or wake those who wait."""
        if self._finished() or self.board.optimal or self.time_left <= 0:
            self.stop()
        else:
            self._wake()

    async def keep_time(self) -> None:
        """Wait for the run to end, and end it at the deadline."""
        if not self.jobs.stopped:
            await self.jobs.stopping.wait(self.jobs.deadline)
        self.stop()

    def fail(self, error: AuditError) -> None:
        """End the run. Only the first error counts: later ones may follow from it."""
        self.audit_error = self.audit_error or error
        self.stop()

    def stop(self) -> None:
        self.jobs.stop()
        self._wake()

    def _wake(self) -> None:
        if self.idle_agents:
            self.idle_agents = 0
            self._changed.fire()
