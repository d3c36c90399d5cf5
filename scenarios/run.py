"""Run a scenario."""

import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

import trio

from bidboard.agents.auctioneer.payments.rules import PaymentRule
from bidboard.agents.bidders import load_bidders
from bidboard.agents.runtime.blocking import run_blocking, stopping_on
from bidboard.agents.runtime.clocks import ClockName, new_clock
from bidboard.agents.team.settings import TeamOptions
from bidboard.blackboard.events.recording import recording_to
from bidboard.blackboard.events.stream import Events, Observer
from bidboard.market.auction import Auction
from bidboard.market.checks import check_names
from bidboard.market.errors import InputError
from bidboard.market.formats.files import write
from bidboard.market.jit import load_kernels
from bidboard.scenarios.live_market import Market
from bidboard.scenarios.loading import ScenarioSource, load_scenario
from bidboard.scenarios.rounds import Run
from bidboard.scenarios.scenario import Scenario

_SHORTCUTS = {
    "rounds": "rounds",
    "clock": "clock",
    "seed": "seed",
    "payments": "payments",
    "agents": "team.agents",
    "policy": "team.policy",
    "roles": "team.roles",
}


class ScenarioOptions(TeamOptions, total=False):
    """The keyword arguments of all that plays a scenario, besides `TeamOptions`.

    One that is named like a setting of the scenario, or of its team, overrides it.

    Attributes:
        overrides: Other settings to change, by their dotted keys.
    """

    overrides: Mapping[str, Any]


class RunOptions(ScenarioOptions, total=False):
    """The keyword arguments of `run` and `run_async`, besides `ScenarioOptions`.

    Attributes:
        dump_auctions: A folder to write each round's auction to, as a CATS file.
        observers: Functions that are called with every event, on threads of their own.
    """

    rounds: int
    clock: ClockName
    payments: PaymentRule
    dump_auctions: str | os.PathLike[str] | None
    observers: Iterable[Observer]


def run(scenario: ScenarioSource, **options: Unpack[RunOptions]) -> Run:
    """Run a `Scenario`, a ready one by name, a TOML file or a Python script. See `RunOptions`.

    Ctrl-C raises `Interrupted`, a `KeyboardInterrupt` that carries the rounds so far.
    """
    loaded = _prepare(scenario, options)
    return run_blocking(lambda stop: _run(loaded, options, stop))


async def run_async(
    scenario: ScenarioSource, *, stop: trio.Event | None = None, **options: Unpack[RunOptions]
) -> Run:
    """`run`, for trio programs. Setting `stop` ends it after the present round."""
    loaded = await trio.to_thread.run_sync(_prepare, scenario, options)
    return await _run(loaded, options, stop)


def _prepare(source: ScenarioSource, options: RunOptions) -> Scenario:
    check_names("run", options, RunOptions.__annotations__)
    given: Mapping[str, Any] = options
    shortcuts = {
        key: given[name] for name, key in _SHORTCUTS.items() if given.get(name) is not None
    }
    scenario = load_scenario(source, {**options.get("overrides", {}), **shortcuts})
    scenario.team.load()
    load_bidders(scenario.bidders)
    if (folder := options.get("dump_auctions")) is not None:
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None
    load_kernels()
    return scenario


async def _run(scenario: Scenario, options: RunOptions, stop: trio.Event | None) -> Run:
    folder = options.get("dump_auctions")
    dump = None if folder is None else _Dump(Path(folder), scenario.rounds)
    record, observers = options.get("record"), options.get("observers", ())
    with recording_to(record, observers, "run", scenario.seed, scenario) as observers:
        async with Events(observers) as events:
            market = Market(scenario, new_clock(scenario.clock), events, dump)
            async with stopping_on(stop, market.interrupt):
                return await market.run()


class _Dump:
    """Writes each round's auction, up to the first that fails. The rounds matter more."""

    def __init__(self, folder: Path, rounds: int) -> None:
        self._folder, self._digits = folder, max(len(str(rounds - 1)), 5)
        self._failed = False

    async def __call__(self, number: int, auction: Auction) -> None:
        if self._failed:
            return
        path = self._folder / f"round-{number:0{self._digits}}.txt"
        try:
            await trio.to_thread.run_sync(write, auction, path)
        except InputError as error:
            self._failed = True
            message = "error: %s; the run goes on, and writes no more auctions"
            logging.getLogger("bidboard").error(message, error)
