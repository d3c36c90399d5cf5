"""The solver team: presolve, then the agents at the parts' boards, then the answer."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Sequence

import attrs
import numpy as np

from bidboard.agents.policies.contract import Policy
from bidboard.agents.roles.contract import model_name
from bidboard.agents.runtime.clocks.clock import Clock, Group
from bidboard.agents.runtime.executor import Executor
from bidboard.agents.runtime.garbage import no_full_collections
from bidboard.agents.runtime.workers.cluster import Cluster
from bidboard.agents.solving.answer import result_for, why_forced_bids_fail
from bidboard.agents.solving.monotone import finishing_seconds
from bidboard.agents.solving.optimum import INFEASIBLE, Optimum, Order, sell
from bidboard.agents.solving.presolve.reduce import FEW_EDGES
from bidboard.agents.solving.presolved import COLD, Presolved, WarmStart
from bidboard.agents.solving.result import Result, Status
from bidboard.agents.solving.solve_log import SolveLog
from bidboard.agents.solving.tender import buy
from bidboard.agents.team.agent import AgentLoop
from bidboard.agents.team.bench import Bench
from bidboard.agents.team.cast import Cast
from bidboard.agents.team.member import Pinned, SolverAgent
from bidboard.agents.team.settings import TeamSettings
from bidboard.agents.team.solve_run import SolveRun
from bidboard.blackboard.events.stream import Events
from bidboard.blackboard.tolerance import TOLERANCE
from bidboard.blackboard.tuning import tuning_of
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats, Ints
from bidboard.market.auction import Auction
from bidboard.market.jit.meter import new_meter
from bidboard.market.model import Model
from bidboard.market.problem import Problem
from bidboard.market.rounding import TIES_STAY_OPEN

LAST_DIGITS_SECONDS = 3.0  # The least that a proof gets for those of a huge revenue.
PORTABLE = ("bidboard.agents.roles.ad3.job",)


class Team:
    """Solver agents that clear one auction after another, and keep what their policies learn.

    Making a team loads its kernels, which the first time means compiling them.

    Attributes:
        rooms_of: If set, it gives the room of each bid of an auction, for observers.
    """

    def __init__(
        self,
        settings: TeamSettings,
        clock: Clock,
        events: Events,
        seed: np.random.SeedSequence,
        cluster: Cluster | None = None,
    ) -> None:
        size = (
            settings.agents or (cluster and cluster.threads) or settings.team_size(clock.simulated)
        )
        self.settings, self._seed = settings, seed
        self.agents: list[SolverAgent] = []
        self.executor = Executor(clock, settings.pool, size, settings.latency, cluster)
        self._run: SolveRun | None = None
        self._loops: Group | None = None
        self._recruit(size)
        self.cast = Cast(settings)
        self._tuning = tuning_of(settings.tuning)
        self.clock = clock
        self._events = events
        self.interrupted = False
        self.rooms_of: Callable[[Auction], Ints] | None = None

    @property
    def roles(self) -> list[str]:
        return list(self.cast.makers)

    def add_agent(self) -> None:
        """It starts work at once, if the team is at a board."""
        self._recruit(1)
        if (run := self._run) is None or self._loops is None or run.stopped:
            return
        if run.agents < self._most_active():
            run.agents += 1
            self._loops.start(AgentLoop(self.agents[-1], run, self.cast).work)
        else:
            run.bench.add(self.agents[-1])

    def _recruit(self, count: int) -> None:
        new_policy = self.settings.policy_maker()
        for seed in self._seed.spawn(count):
            self.agents.append(
                SolverAgent(len(self.agents), new_policy(), np.random.default_rng(seed))
            )
        self.executor.agents = len(self.agents)

    def _most_active(self) -> int:
        """The agents of a small team all take a job in turn, however few the CPUs."""
        large = len(self.agents) > self._tuning.large_team
        return min(len(self.agents), self.executor.capacity) if large else len(self.agents)

    def set_up(self, agent: int, up: bool) -> None:
        """An agent that goes down loses its job, and its node goes back to the board."""
        self.agents[agent].up = up
        self._review()

    def pin(self, agent: int, role: str | None) -> None:
        """Hold an agent to one of the team's roles. With None, it gets a new policy."""
        self.agents[agent].policy = self.settings.new_policy() if role is None else Pinned(role)
        self._review()

    def set_policy(self, policy: str | Callable[[], Policy] | Policy) -> None:
        self.settings = attrs.evolve(self.settings, policy=policy)
        self.forget()
        self._review()

    def set_latency(self, latency: float) -> None:
        """Jobs that are on their way keep the old latency."""
        self.settings = attrs.evolve(self.settings, latency=latency)
        self.executor.latency = latency

    def _review(self) -> None:
        if self._run is not None and not self._run.stopped:
            self._run.review_team()

    def forget(self) -> None:
        """Give every agent that is not pinned a new policy."""
        new_policy = self.settings.policy_maker()
        for agent in self.agents:
            if agent.pinned is None:
                agent.policy = new_policy()

    @contextlib.contextmanager
    def played_by(self, settings: TeamSettings) -> Iterator[None]:
        """Within the block the agents have other policies and roles, and theirs learn nothing."""
        own = self.settings, self.cast, self.agents
        self.settings, self.cast, self.agents = settings, Cast(settings), []
        try:
            self._recruit(len(own[2]))
            yield
        finally:
            self.settings, self.cast, self.agents = own

    def interrupt(self) -> None:
        """End the present solve, and every later one, with the best so far."""
        self.interrupted, self.executor.halt[0] = True, 1
        if self._run is not None:
            self._run.stop()

    async def solve(
        self,
        auction: Auction,
        *,
        time_limit: float = math.inf,
        gap: float = 0.0,
        start: Sequence[int] | None = None,
        good_prices: Floats | None = None,
        witness: Allocation | None = None,
    ) -> Result:
        """Clear an auction, perhaps from a feasible allocation and a guess at goods' prices."""
        with no_full_collections():
            rooms = self.rooms_of(auction) if self.rooms_of and self._events.observed else None
            log = SolveLog(self.clock, self._events, rooms)
            log.emit("solve", bids=auction.n_bids, goods=auction.n_goods, agents=len(self.agents))
            first, model = None if start is None else Allocation(auction, start), Model.of(auction)
            found, warm = INFEASIBLE, WarmStart(_winners(first), good_prices)
            if why_forced_bids_fail(auction) is None:
                left = time_limit - log.seconds
                found = await self.optimise(model, left, gap, warm, _winners(witness), log)
            result = result_for(auction, model, found, log, self.roles)
            log.solved(result)
            return result

    async def optimise(
        self,
        model: Model,
        time_limit: float,
        gap: float = 0.0,
        warm: WarmStart = COLD,
        witness: Ints | None = None,
        log: SolveLog | None = None,
    ) -> Optimum:
        """Without a `log`, observers hear nothing of it."""
        if (remainder := model.remainder()) is None:
            return INFEASIBLE
        time_limit, log = max(time_limit, 0.0), log or SolveLog(self.clock, Events())
        deadline = (
            self.clock.now() + time_limit - min(finishing_seconds(model.problem), time_limit / 2)
        )
        budget = min(self._tuning.presolve_share * time_limit, self._tuning.presolve_seconds)
        order = Order(
            pack=functools.partial(self._pack, log, deadline, budget),
            clock=self.clock,
            log=log,
            deadline=deadline,
            gap=gap,
            warm=warm,
            witness=witness,
        )
        await self.executor.warm_up(
            PORTABLE, lambda: self.interrupted or self.clock.now() > deadline
        )
        return await (buy if model.tender else sell)(model, *remainder, order)

    async def _pack(
        self,
        log: SolveLog,
        deadline: float,
        budget: float,
        problem: Problem,
        warm: WarmStart,
        witness: Ints | None,
        enough: Callable[[Presolved], bool],
    ) -> tuple[Status, Presolved]:
        if (presolve := self.settings.presolve) is None:
            presolve = "search" in self.cast.kinds.values()
        prepare = functools.partial(Presolved, problem, warm, presolve, witness, self._tuning)
        brief = len(problem.goods) + problem.n_goods <= FEW_EDGES
        presolved = await self.executor.call(prepare, new_meter(budget, self.executor.halt), brief)
        self.cast.check(model_name(presolved.parts.board.problem))
        began, patience_ends = self.clock.now(), math.inf

        def close_enough() -> bool:
            nonlocal patience_ends
            (revenue, bound), satisfied = presolved.totals(), enough(presolved)
            if revenue > TIES_STAY_OPEN and bound - revenue <= TOLERANCE * bound:
                now = self.clock.now()
                patience_ends = min(patience_ends, now + max(now - began, LAST_DIGITS_SECONDS))
                return satisfied or now >= patience_ends
            return satisfied

        parts = presolved.parts
        log.follow(presolved)
        presolved.begin()
        run = SolveRun(
            parts,
            self.cast.divisible if presolve else (),
            self.cast.lineup,
            active := self._most_active(),
            Bench(self.agents[active:], began),
            self.clock,
            self.executor,
            log,
            deadline,
            close_enough,
        )
        run.review_team()
        if not (run.stopped or self.interrupted):
            await self._work_at(run)
        if parts.board.optimal:
            return "optimal", presolved
        if self.interrupted:
            return "interrupted", presolved
        return "gap" if close_enough() else "stalled" if run.stalled else "time_limit", presolved

    async def _work_at(self, run: SolveRun) -> None:
        self._run = run
        try:
            async with self.clock.group() as self._loops:
                for agent in self.agents[: run.agents]:
                    self._loops.start(AgentLoop(agent, run, self.cast).work)
                await run.keep_time()
        finally:
            run.stop()
            self._run = self._loops = None
        if run.audit_error is not None:
            raise run.audit_error


def _winners(allocation: Allocation | None) -> Ints | None:
    return None if allocation is None else np.array(allocation.winners, np.int32)
