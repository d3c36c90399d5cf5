"""The team's run through one auction: which parts have work, who waits, and when it is over.

A team with over 16 active agents runs short of nodes, so it is scheduled differently.

- A change to a board wakes only the four agents that have waited longest, and each job that starts
  wakes two more.
- Some nodes hold the team up, as `Turn.holds_up` says, so they get the shortest jobs and are branched
  after each. Other nodes are searched depth first.
- Nodes are handed back with their warm starts, of which the board keeps about two for each agent.

At the start there are few nodes, and at the end a few agents reject one bid after another while the
rest have none. More agents shorten neither stage.
"""

import functools
import gc
import math
from collections import defaultdict
from collections.abc import Callable
from typing import cast

from bidboard.agents.roles.contract import ModelName, model_name
from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.runtime.executor import Done, Executor, Work
from bidboard.agents.runtime.hosts import Host, Trip
from bidboard.agents.solving.solve_log import SolveLog
from bidboard.agents.solving.splitting.splitter import Splitter
from bidboard.agents.team.agenda import Agenda, urgency
from bidboard.agents.team.backups import Running, lags
from bidboard.agents.team.bench import Bench
from bidboard.agents.team.board_run import BoardRun
from bidboard.agents.team.idle import Idle
from bidboard.agents.team.network import Network
from bidboard.agents.team.waiting import Waiting
from bidboard.blackboard.board import Board
from bidboard.blackboard.news import News
from bidboard.blackboard.parts.part import Part
from bidboard.blackboard.parts.parts import Parts
from bidboard.blackboard.stats import NO_JOBS
from bidboard.market.errors import AuditError

GRACE = 0.05  # As a share of the run's time. A board with no incumbent waits for its jobs.
STARTS_EACH = 2  # Warm starts that the board keeps for each agent of a large team.
# Closed boards are garbage in cycles, so a solve with time to spare collects it after this many.
COLLECT_AFTER, SPARE_SECONDS = 2000, 2.0


class SolveRun:
    """The state that all agents share in one solve.

    `finished` is asked after every change to a board, and ends the run.

    Attributes:
        agents: How many are active. The others are on the `bench`.
        refuted: The roles that the whole team has given up.
        broken: Those that each agent has given up.
        bad_guessers: Those whose faulty guess has been reported.
    """

    def __init__(
        self,
        parts: Parts,
        splits: tuple[ModelName, ...],
        network: Network,
        agents: int,
        bench: Bench,
        clock: Clock,
        executor: Executor,
        log: SolveLog,
        deadline: float,
        finished: Callable[[], bool],
    ) -> None:
        self.parts, self.agenda, self.tuning = parts, Agenda(), parts.board.tuning
        self.network = network
        network.channel.on_its_way.clear()
        self.agents, self.bench = agents, bench
        self.clock = clock
        self.executor = executor
        self.log = log
        self.refuted: set[str] = set()
        self.broken: defaultdict[int, set[str]] = defaultdict(set)
        self.bad_guessers: set[str] = set()
        self.idle = Idle(clock)
        self.stalled = self.stopped = False
        self.audit_error: AuditError | None = None
        self._splits = splits
        self._began, self._deadline = clock.now(), deadline
        self._finished = finished
        self._runs: dict[Part, BoardRun] = {}
        self._waiting = Waiting()
        self._seated = self._closed = 0
        self._alarm = clock.signal()  # It fires at the end, and when `_wake_at` has changed.
        self._wake_at = math.inf  # When the next news arrives.
        self._update()

    @property
    def time_left(self) -> float:
        return self._deadline - self.clock.now()

    @property
    def team_size(self) -> int:
        return self.agents + len(self.bench)

    @property
    def large(self) -> bool:
        """The one decision between the two ways to schedule."""
        return self.agents > self.tuning.large_team

    @property
    def team_speed(self) -> float:
        return self.agents * self.network.mean_speed

    def time_for(self, at: BoardRun, least: float | None = None) -> float:
        """A part's share of the time left, by its size; but `least`, while the solve has as much."""
        least = self.tuning.least_share if least is None else least
        left, share = self.time_left, self.agents * len(at.part.bids) / max(self.agenda.bids, 1)
        return left if share >= 1 else max(left * share, min(left, least))

    def agents_elsewhere(self, at: BoardRun) -> int:
        return self._seated - at.agents

    def agents_at(self, part: Part) -> int:
        return self._runs[part].agents if part in self._runs else 0

    def urgency(self, part: Part, agents: int) -> float:
        """Short of memory, the team goes depth-first: that frees parts faster than it makes them."""
        smallness = len(self.parts.root.bids) / len(part.bids) if self.parts.memory.tight else 1.0
        return smallness**2 * urgency(part, agents)

    def job_seconds(self, at: BoardRun, host: Host, had: float = math.inf) -> float:
        """Jobs start short and grow with a board's time, but stay short while an agent has no work.

        So they do in a large team, which runs out of nodes sooner than a long job ends.
        A role's grow only with the time that it has `had`, so a trial is cheap whenever it comes.
        The answer is the job's length at speed 1. A slow agent gets less work, but never less than
        the shortest job, or its roles would be blamed for the fixed cost of each.
        """
        tuning, speed = self.tuning, host.speed
        growth = tuning.pair_growth if self.agents <= 2 else tuning.team_growth
        growth = tuning.idle_growth if self.idle or self.large else growth
        grown = min(at.elapsed * growth * speed, had)
        far = 2 * self.executor.distance(host) * speed  # A job must be worth its journey,
        if far and any(lags(host, other, tuning.shortest_job) for other in self.network.hosts):
            far = min(far, at.elapsed * speed, had)  # unless a nearer agent may have to back it up.
        seconds = min(max(grown, tuning.shortest_job, far), max(tuning.longest_job, 5 * far))
        return min(seconds, max(0.8 * self.time_left * speed, 0.1 * tuning.shortest_job))

    async def execute(
        self, at: BoardRun, job: Work, running: Running, brief: bool = False, trusted: bool = True
    ) -> Done | None:
        """Run a role's job, or with no role a look for parts. A `brief` one does not grow."""
        agent, role, trip = running.agent, running.role, running.trip
        self._rank(at.part)
        self.idle.pass_on()
        had = math.inf if role is None else at.board.stats.get(role, NO_JOBS).seconds
        seconds = self.job_seconds(at, trip.host, 0.0 if brief else had)
        began = self.clock.now() + self.executor.distance(trip.host) / 2
        done = await self.executor.run(job, at.jobs, seconds, trusted, trip)
        at.part.seconds += 0.0 if done is None else done.seconds
        if done is None or role is None:
            spent = running.seconds_of(done) if done else self.clock.now() - began
            self.log.work(agent, at.part, role, spent)
        return done

    async def back_up(self, agent: int, host: Host, at: BoardRun, job: Running) -> None:
        """Run a laggard's job too. It returns once that agent has let go, and before any other looks."""
        job.trip.backup, job.over = Trip(host, began := self.clock.now()), self.clock.signal()
        self.log.emit_for(at.part, "backup", agent=agent, of=job.agent, role=job.role)
        at.jobs.changed.fire()
        await job.over.wait()
        at.first_picks.remove(job.over)
        job.over.fire()
        self.log.work(agent, at.part, job.role, self.clock.now() - began - 2 * host.latency)

    def board_for(self, agent: int, at: BoardRun) -> Board:
        """The board as the agent knows it now."""
        if not self.network.channel.late:
            at.news = None
            return at.board
        at.news = at.news or News(at.board, self.network.channel, self.clock.now)
        tell = functools.partial(self.log.emit_for, at.part, "news", agent=agent)
        return cast(Board, at.news.heard_by(agent, tell))

    def arrive(self, agent: int, part: Part) -> BoardRun | None:
        """Seat an agent at a part's board. None if it turns out to need no more work."""
        board = self.parts.visit(part)
        self._update(agent)
        if board is None or part.board is not board or part not in self.agenda:
            self._carry_on()
            return None
        if part not in self._runs:
            self._runs[part] = BoardRun(part, board, self._splitter(part, board), self.clock)
        at = self._runs[part]
        self._waiting.discard(at)
        at.arrive(self._deadline)
        board.spare_starts = STARTS_EACH * at.agents if self.large else 0
        self._seated += 1
        self.log.turn_to(part)
        self._rank(part)
        return at

    def depart(self, agent: int, at: BoardRun) -> None:
        at.depart()
        self._seated -= 1
        self._rank(at.part)
        if at.agents or self.stopped or at.part is self.parts.root:
            return
        if not self.has_work(at):
            at.drop_warm_state()
        elif at.left_unfinished:
            self._waiting.add(at)
            while (surplus := self._waiting.surplus()) is not None:
                self.parts.put_away(surplus.part)
                self._update(agent)
                self._carry_on()

    def has_work(self, at: BoardRun) -> bool:
        return self._runs.get(at.part) is at and at.part in self.agenda

    def review(self, agent: int, at: BoardRun) -> None:
        """An agent has changed a board: end the run, or wake those who wait."""
        if self.audit_error is None and at.part.board is at.board:
            self.parts.review(at.part)
        self._update(agent)
        self.agenda.renew(at.part)
        self._carry_on()

    def review_team(self) -> None:
        """An agent has come, gone or changed, or the way of the news has."""
        self._wake_at = math.inf
        self.agenda.renew()
        self._carry_on()
        self.idle.pass_on(self.agents)

    async def wait_for_change(self) -> None:
        """The run has stalled once every agent has seen the last change and all news, and has no work.

        One that has no use for the open nodes passes the news on, to one that may have.
        """
        if self.large and any(p.board is None or p.board.tree.n_open for p in self.agenda):
            self.idle.pass_on(1)
        last = len(self.idle) + 1 == self.agents
        if last and not self.idle.pass_on() and self._wake_at == math.inf:
            self.stalled = not self.stopped
            self.stop()
        elif not self.stopped:
            await self.idle.wait()

    async def keep_time(self) -> None:
        """Wait for the run to end, and end it at the deadline. Meanwhile, wake agents for their news."""
        while not self.stopped:
            due = self._wake_at
            if await self._alarm.wait(min(due, self._deadline)):
                continue
            if due >= self._deadline:
                break
            self._wake_at = math.inf
            self.agenda.renew()
            self._carry_on()
        self.stop()

    def _await_news(self) -> None:
        """News that is on its way may give work to an agent that has none."""
        due = self.network.channel.next_arrival(self.clock.now())
        if due < self._wake_at and self.team_size > 1:
            self._wake_at = due
            self._alarm.fire()

    def fail(self, error: AuditError) -> None:
        """End the run. Only the first error counts: later ones may follow from it."""
        self.audit_error = self.audit_error or error
        self.stop()

    def stop(self) -> None:
        self.stopped = True
        self._alarm.fire()
        for at in self._runs.values():
            if at.agents:
                at.jobs.stop(self._grace(at))
        self.idle.announce(self.agents)

    def _grace(self, at: BoardRun) -> float:
        """How long to wait for its stopped jobs. Some libraries' calls cannot be stopped."""
        if at.board.optimal:
            return 0.0
        return GRACE * (self.clock.now() - self._began) if at.part.revenue else math.inf

    def _splitter(self, part: Part, board: Board) -> Splitter | None:
        splits = model_name(board.problem) in self._splits
        return Splitter(self.parts, part, board) if splits else None

    def _end(self, at: BoardRun) -> None:
        """Its board is closed."""
        del self._runs[at.part]
        self._waiting.discard(at)
        self.agenda.renew(at.part)
        at.jobs.stop(self._grace(at))
        if not at.agents:
            at.drop_warm_state()
        self._closed += 1
        if self._closed >= COLLECT_AFTER and self.time_left > SPARE_SECONDS:
            self._closed = 0
            gc.collect()

    def _carry_on(self) -> None:
        if self._finished() or self.parts.board.optimal or self.time_left <= 0:
            self.stop()
        else:
            self._await_news()
            self.bench.untried = len(self.bench)
            self.idle.announce(self.tuning.first_woken if self.large else self.agents)

    def _update(self, agent: int = 0) -> None:
        """Take in what has happened to the parts."""
        parts = self.parts
        for refutation in parts.refutations:
            self.log.fault(agent, refutation.describe())
            self.refuted.update(refutation.roles if refutation.decided else ())
            self.agenda.renew()
            if parts.root in self._runs:
                self._runs[parts.root].splitter = self._splitter(parts.root, parts.board)
        parts.refutations.clear()
        touched, parts.touched = parts.touched, {}
        for part in touched:
            at = self._runs.get(part)
            if at is not None and part.board is not at.board:
                self._end(at)
            self._rank(part)

    def _rank(self, part: Part) -> None:
        if (board := part.board) is None:
            has_work = bool(part.uses) and not part.solved
        else:
            has_work = bool(board.tree.n_open or board.tree.leased)
        if not has_work:
            self.agenda.remove(part)
        else:
            self.agenda.put(part, self.urgency(part, self.agents_at(part)))
