"""Clear one auction with a team of solver agents."""

import contextlib
import math
import os
import sys
from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from typing import Unpack

import attrs
import numpy as np
import trio

from bidboard.agents.auctioneer.payments.rules import PaymentRule, check_auction, clear, prepare
from bidboard.agents.auctioneer.ranks import REFEREES, Ranks, ranks_for
from bidboard.agents.auctioneer.ties import TieRule
from bidboard.agents.policies import policy_by_name
from bidboard.agents.runtime.blocking import run_blocking, stopping_on
from bidboard.agents.runtime.clocks import ClockName, check_clock, new_clock
from bidboard.agents.runtime.executor import PoolMode
from bidboard.agents.runtime.workers.cluster import Cluster
from bidboard.agents.solving.result import Result
from bidboard.agents.team.cast import Cast, may_have_units
from bidboard.agents.team.settings import TeamOptions, TeamSettings
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.recording import recording_files, recording_to
from bidboard.blackboard.events.stream import Events, Observer
from bidboard.blackboard.tables.keeper import Keeper
from bidboard.market.allocation import Allocation
from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions, read_options
from bidboard.market.checks import check_names, check_number, plain_numbers, seed_sequence
from bidboard.market.errors import InputError, placed, warn
from bidboard.market.files.door import Source, as_auction
from bidboard.market.model import Model
from bidboard.market.outputs import sparing_inputs


class SolveOptions(ReadOptions, TeamOptions, total=False):
    """The keyword arguments of `solve` and `solve_async`.

    They also take the [rules](auctions.md#rules) and the
    [options for reading a file](formats.md#options-for-reading). Most are flags of `bidboard solve`
    too, with `-` for `_`.

    Args:
        time_limit: Answer within this many seconds, counted from when the auction is in memory. By
            default there is no limit.
        gap: Stop once the revenue is within this share of the upper bound. The default is 0.
        payments: The [payment rule](#payments): "bid", "critical", "vcg", "core" or one of your
            own. By default no payments are worked out.
        ties: "earliest" applies the [rule for ties](#ties-and-runners-up), and "any" returns any
            best allocation. The default is "earliest" for up to 200 bids.
        next_best: How many runners-up to list, up to 1,000. The default is 0.
        agents: How many solver agents work, up to 4,096. The default is one for each CPU, within a
            container's CPU quota, or two on the simulated clock. On the wall clock, a team of over 16
            has only as many active agents as CPUs, and the others take over in shifts, unless
            their speeds or latencies differ. For
            [unequal agents](#unequal-agents), give a list of tables.
        policy: How each agent [chooses its role](../policies.md). Give a name, such as "ucb" or
            "ucb(exploration=0.8)"; a class or function that makes one agent's policy; or an object,
            which is copied for each agent. The default is "adaptive".
        roles: The [roles](../roles.md) that agents may take: a list of names, or of classes or
            functions that make a role. A mapping gives each role a name of your choice. The default
            is `lp,core,clique,ad3,greedy,trv`, and a built-in policy also gets
            `sweep,exact,tabu,ghc,sa,swap,cut,lagrange`. A policy with `required_roles` gets those.
        tuning: [Numbers that steer scheduling](tuning.md), by name, as in `{"longest_job": 0.01}`.
        seed: The seed for every agent's random choices. The default is 0.
        clock: "wall", the default, is real time. "simulated" counts work instead, so that one seed
            always gives the same run.
        latency: The seconds that a job takes to reach its agent, and again that its report takes to
            reach the board. The default is 0.
        news_delay: The seconds after which an agent [hears](../network.md#late-news) of the others'
            allocations, good prices and statistics. The default is 0.
        news_loss: The share of that news which never reaches it, from 0, the default, to 1.
        presolve: Whether to simplify the auction first: drop bids that others dominate and goods
            that add no conflict, [fold](#what-a-proof-checks) bids with few rivals, and split the
            auction into independent parts. By default it is on if one of the roles searches.
        pool: When AD³ jobs go to worker processes. "auto", the default, starts workers once they
            are worth it and never waits for them. "off" uses only threads. "wait" starts a worker
            before the first job, which counts in `seconds`; it is the default for a fixed team with
            the role `ad3` on the wall clock with no time limit.
        scheduler: The address of a Dask cluster, whose workers then run search and AD³ jobs. It
            needs the wall clock.
        start: The positions of bids that can all win, as a first allocation to improve on.
        witness: An `Allocation`, or the positions of its bids, to [audit](../proofs.md) the solve
            against. The first step that wrongly rules it out raises `AuditError`.
        record: The path of a file to write every [event](events.md) to.
        tables, tables_out: The [tables](events.md#tables) to keep, of "jobs" and "switches", and
            perhaps a folder to write them to.
        observers: Functions that are called with every event, each on a thread of its own.
        wait_for_observers: Return only when every observer has had every event, however slow it is.
            The default is False.
    """

    time_limit: float | None
    gap: float
    clock: ClockName
    presolve: bool | None
    pool: PoolMode
    latency: float
    scheduler: str | None
    payments: PaymentRule | None
    ties: TieRule | None
    next_best: int
    tuning: Mapping[str, float]
    start: Sequence[int] | None
    witness: Allocation | Sequence[int] | None
    tables: Iterable[str]
    tables_out: str | os.PathLike[str] | None
    observers: Iterable[Observer]
    wait_for_observers: bool


def solve(auction: Auction | Source, **options: Unpack[SolveOptions]) -> Result:
    """Find the winners of an `Auction`, or of the auction file at a path, and return a `Result`.

    `SolveOptions` lists the options. Ctrl-C raises `Interrupted`, which holds the best result so
    far.

    In a sale with one unit of each good, the allocation is winner-price monotone whenever the solve
    stops. That is, no loser bid more than a winner for a subset of that winner's goods, unless a
    rule or another win in its XOR group kept it out.
    """
    options = plain_numbers(options)
    loaded, settings, keeper = _prepare(auction, options)
    return run_blocking(lambda stop: _solve(loaded, settings, keeper, options, stop))


async def solve_async(
    auction: Auction | Source, *, stop: trio.Event | None = None, **options: Unpack[SolveOptions]
) -> Result:
    """The same as `solve`, for trio programs.

    Setting `stop`, a `trio.Event`, ends the solve with the best so far and the status
    "interrupted".
    """
    options = plain_numbers(options)
    loaded, settings, keeper = await trio.to_thread.run_sync(_prepare, auction, options)
    return await _solve(loaded, settings, keeper, options, stop)


def _prepare(
    source: Auction | Source, options: SolveOptions
) -> tuple[Auction, TeamSettings, Keeper]:
    """All that happens before the clock starts."""
    check_names("solve", options, SolveOptions.__annotations__)
    if options.get("time_limit") is not None:
        check_number("time_limit", options["time_limit"], 0)
    check_number("gap", options.get("gap", 0.0), 0, 1)
    settings = TeamSettings(
        agents=options.get("agents"),
        policy=options.get("policy", "adaptive"),
        roles=options.get("roles"),
        latency=options.get("latency", 0.0),
        news_delay=options.get("news_delay", 0.0),
        news_loss=options.get("news_loss", 0.0),
        presolve=options.get("presolve"),
        pool=options.get("pool") or _pool_mode(options),
        tuning=options.get("tuning") or {},
    )
    if options.get("scheduler") and options.get("clock") == "simulated":
        raise InputError(
            "a solve on a cluster runs on the wall clock; a study can be simulated there"
        )
    keeper = Keeper(options, of_rounds=False)
    with sparing_inputs(*recording_files(options.get("record")), *keeper.files.values()):
        settings.load(options.get("clock", "wall"))
        _payments(options)
        check_clock(options.get("clock", "wall"))
        seed_sequence(options.get("seed", 0))
        if isinstance(source, str | os.PathLike) and os.path.isfile(source):
            Cast(
                settings
            )  # So the reader's kernels are compiled beside the roles', not before them.
        auction = as_auction(source, **read_options(options))
    check_auction(auction, options.get("payments"))
    ranks = _ranks(auction, options)
    for team in (settings, REFEREES) if ranks and ranks.refereed else (settings,):
        Cast(team).able("multi-unit" if may_have_units(auction) else "single-unit")
    return auction, settings, keeper


def _ranks(auction: Auction, options: SolveOptions) -> Ranks | None:
    ties, next_best = options.get("ties"), options.get("next_best", 0)
    return ranks_for(auction, ties, next_best, options.get("payments"))


def _payments(options: SolveOptions) -> PaymentRule | None:
    return None if (rule := options.get("payments")) is None else prepare(rule)


def _pool_mode(options: SolveOptions) -> PoolMode:
    """A team that was dealt AD3 for good, and has no deadline to lose, is there to use the pool."""
    dealt = policy_by_name(options.get("policy")) == "fixed" and "ad3" in str(options.get("roles"))
    unhurried = options.get("time_limit") is None and options.get("clock", "wall") == "wall"
    return "wait" if dealt and unhurried else "auto"


def _witness(auction: Auction, given: Allocation | Sequence[int] | None) -> Allocation | None:
    if given is None:
        return None
    with placed("the witness is no allocation of this auction"):
        witness = Allocation(auction, given.winners if isinstance(given, Allocation) else given)
    winners = np.array(witness.winners, np.int32)
    if not np.isin(auction.rules.must_win, winners).all():
        raise InputError("the witness lacks a bid that must win")
    if auction.rules.tender and Model.of(auction).shortfall(winners).any():
        raise InputError("the witness does not buy all that the tender asks for")
    return witness


@contextlib.asynccontextmanager
async def _connected(scheduler: str | None) -> AsyncIterator[Cluster | None]:
    if scheduler is None:
        yield None
        return
    modules = tuple(name for name in sys.modules if name.startswith("bidboard.agents.roles."))
    cluster = await trio.to_thread.run_sync(Cluster, scheduler, modules)
    try:
        yield cluster
    finally:
        with trio.CancelScope(shield=True):
            await trio.to_thread.run_sync(cluster.close)


async def _solve(
    auction: Auction,
    settings: TeamSettings,
    keeper: Keeper,
    options: SolveOptions,
    stop: trio.Event | None,
) -> Result:
    time_limit, seed = options.get("time_limit"), options.get("seed", 0)
    start = options.get("start")
    witness = _witness(auction, options.get("witness"))
    with placed("the start is no allocation of this auction"):
        earned = 0.0 if start is None else Allocation(auction, start).revenue
    if witness is not None and not auction.rules.tender and witness.revenue <= earned:
        warn("the witness earns no more than the start, so no search can cut it off")
    unrecorded = ("observers", "record", "witness")
    recorded = {key: value for key, value in options.items() if key not in unrecorded}
    record, observers = options.get("record"), options.get("observers", ())
    with recording_to(record, observers, "solve", seed, recorded) as observers:
        events = Events(observers, options.get("wait_for_observers", False), stop)
        events.tap = keeper.begin()
        async with events, _connected(options.get("scheduler")) as cluster:
            clock = new_clock(options.get("clock", "wall"))
            team = Team(settings, clock, events, seed_sequence(seed), cluster)
            async with stopping_on(stop, team.interrupt):
                result = await clear(
                    team,
                    auction,
                    _payments(options),
                    time_limit=math.inf if time_limit is None else time_limit,
                    gap=options.get("gap", 0.0),
                    start=start,
                    witness=witness,
                    ranks=_ranks(auction, options),
                )
    return attrs.evolve(result, tables=keeper.kept())
