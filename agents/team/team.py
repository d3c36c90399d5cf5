"""The solver team: presolve, then the agents at the parts' boards, then the answer."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from bidboard.agents.policies.contract import Policy
from bidboard.agents.roles.contract import model_name
from bidboard.agents.runtime.clocks.clock import Clock, Group
from bidboard.agents.runtime.executor import Executor
from bidboard.agents.runtime.garbage import no_full_collections
from bidboard.agents.runtime.hosts import USUAL, Host, check_imitable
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
from bidboard.agents.team.network import Network
from bidboard.agents.team.settings import (
    SIMULATED_AGENTS,
    Members,
    TeamSettings,
)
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
        worked_until: When the agents last left a board.
        log: That of the present `solve`, or of the last.
    """

    def __init__(
        self,
        settings: TeamSettings,
        clock: Clock,
        events: Events,
        seed: np.random.SeedSequence,
        cluster: Cluster | None = None,
    ) -> None:
        groups = settings.groups(cluster.threads if cluster else clock.simulated * SIMULATED_AGENTS)
        self.settings, self._seed = settings, seed
        self.agents: list[SolverAgent] = []
        self.executor = Executor(clock, settings.pool, cluster)
        self.network = Network(seed, settings.news_delay, settings.news_loss)
        self._run: SolveRun | None = None
        self._loops: Group | None = None
        self.cast = Cast(settings)
        for number, (group, lineup) in enumerate(zip(groups, self.cast.lineups, strict=True)):
            self._recruit(group, lineup, number)
        self._survey()
        self._tuning = tuning_of(settings.tuning)
        self.clock = clock
        self._events, self.log = events, SolveLog(clock, events)
        self.interrupted, self.worked_until = False, -1.0
        self.rooms_of: Callable[[Auction], Ints] | None = None

    @property
    def roles(self) -> list[str]:
        return list(self.cast.makers)

    def add_agent(self, member: Members) -> None:
        """It may take any of the team's roles. It starts work at once, if the team is at a board."""
        self._recruit(member, tuple(name for lineup in self.cast.lineups for name in lineup))
        self._survey()
        if (run := self._run) is None or self._loops is None or run.stopped:
            return
        if run.agents < self._most_active():
            run.agents += 1
            self._loops.start(AgentLoop(self.agents[-1], run, self.cast).work)
        else:
            run.bench.add(self.agents[-1])

    def _recruit(self, group: Members, lineup: tuple[str, ...], number: int | None = None) -> None:
        new_policy = self.settings.policy_maker(group.policy)
        host = Host(group.speed, self.settings.latency if group.latency is None else group.latency)
        own = number, group.policy, group.latency, group.uptime
        for seed in self._seed.spawn(group.count):
            rng = np.random.default_rng(seed)
            self.agents.append(SolverAgent(len(self.agents), new_policy(), rng, lineup, host, *own))

    def _most_active(self) -> int:
        """The agents of a small team all take a job in turn, however few the CPUs.

        So do unequal ones, or slow agents could fill every seat and keep the fast ones on the bench.
        """
        if len(self.agents) <= self._tuning.large_team or self.network.unequal:
            return len(self.agents)
        return min(len(self.agents), self.executor.capacity(self.network.hosts == {USUAL}))

    def set_up(self, agent: int, up: bool) -> None:
        """An agent that goes down loses its job, and its node goes back to the board."""
        self.agents[agent].up = up
        self._review()

    def pin(self, agent: int, role: str | None) -> None:
        """Hold an agent to one of the team's roles. With None, it gets a new policy."""
        member = self.agents[agent]
        member.policy = (
            self.settings.new_policy(member.own_policy) if role is None else Pinned(role)
        )
        self._review()

    def checked(
        self, speed: float | None, latency: float | None, policy: Any, roles: Sequence[str] = ()
    ) -> Members:
        """An agent with these values, if the team can have one. By default it has all the roles."""
        member = Members(speed=1.0 if speed is None else speed, latency=latency, policy=policy)
        if not self.clock.simulated:
            check_imitable(member.speed)
        if policy is not None:
            self.settings.check_required_roles(
                self.settings.new_policy(member.policy), roles or self.roles
            )
        return member

    def change(
        self,
        agent: int,
        speed: float | None = None,
        latency: float | None = None,
        policy: Any = None,
    ) -> None:
        """Give an agent its own speed, latency or policy. A job on its way keeps the old host."""
        member = self.agents[agent]
        if speed is not None:
            member.host = member.host._replace(speed=speed)
        if latency is not None:
            member.host, member.own_latency = member.host._replace(latency=latency), latency
        if policy is not None:
            member.own_policy = policy
            member.policy = member.policy if member.pinned else self.settings.new_policy(policy)
        self._review()

    def set_policy(self, policy: str | Callable[[], Policy] | Policy) -> None:
        """For the agents that have none of their own."""
        settings = attrs.evolve(self.settings, policy=policy)
        followers, made = [a for a in self.agents if a.own_policy is None], settings.new_policy()
        for lineup in {agent.lineup for agent in followers}:
            self.settings.check_required_roles(made, lineup)
        self.settings = settings
        self.forget(followers)
        self._review()

    def set_latency(self, latency: float) -> None:
        """For the agents that have none of their own. Jobs on their way keep the old latency."""
        self.settings = attrs.evolve(self.settings, latency=latency)
        for agent in self.agents:
            if agent.own_latency is None:
                agent.host = agent.host._replace(latency=latency)
        self._survey()

    def set_news(self, delay: float, loss: float) -> None:
        """It holds for the news that is on its way too."""
        self.settings = attrs.evolve(self.settings, news_delay=delay, news_loss=loss)
        self.network.channel.delay, self.network.channel.loss = delay, loss
        self._review()

    def _survey(self) -> None:
        self.executor.agents = len(self.agents)
        self.network.survey(self.agents)

    def _review(self) -> None:
        self._survey()
        if self._run is not None and not self._run.stopped:
            self._run.review_team()

    def forget(self, agents: Sequence[SolverAgent] | None = None) -> None:
        """Give these agents, by default all, a new policy unless they are pinned."""
        usual = self.settings.policy_maker()
        for agent in self.agents if agents is None else agents:
            if agent.pinned is None:
                own = agent.own_policy
                agent.policy = usual() if own is None else self.settings.new_policy(own)

    @contextlib.contextmanager
    def played_by(self, settings: TeamSettings) -> Iterator[None]:
        """Within the block the hosts have other policies and roles, and theirs learn nothing."""
        own = self.settings, self.cast, self.agents
        self.settings, self.cast, self.agents = settings, Cast(settings), []
        try:
            self._recruit(Members(count=len(own[2])), self.cast.lineups[0])
            for stand_in, agent in zip(self.agents, own[2], strict=True):
                stand_in.host = agent.host
            yield
        finally:
            self.settings, self.cast, self.agents = own

    async def warm_up(self) -> None:
        """Before many solves: start the pool's workers, if the team is to wait for them."""
        await self.executor.warm_up(PORTABLE, lambda: self.interrupted, full=True)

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
            log = self.log = SolveLog(self.clock, self._events, rooms)
            sizes = {"bids": auction.n_bids, "goods": auction.n_goods, "agents": len(self.agents)}
            log.emit("solve", **sizes, **self.network.described(self.settings.latency))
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
            self.network,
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
            self.worked_until = self.clock.now()
        if run.audit_error is not None:
            raise run.audit_error


def _winners(allocation: Allocation | None) -> Ints | None:
    return None if allocation is None else np.array(allocation.winners, np.int32)
