"""Run a scenario."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

import attrs
import trio

from bidboard.agents.auctioneer.payments.rules import PaymentRule
from bidboard.agents.runtime.blocking import run_blocking, stopping_on
from bidboard.agents.runtime.clocks import ClockName, new_clock
from bidboard.agents.team.settings import TeamOptions
from bidboard.blackboard.events.recording import recording_files, recording_to
from bidboard.blackboard.events.stream import Events, Observer
from bidboard.blackboard.tables.columns import ALWAYS_RECORDED
from bidboard.blackboard.tables.keeper import Keeper
from bidboard.market.auction import Auction
from bidboard.market.checks import check_names
from bidboard.market.errors import InputError
from bidboard.market.files.traces.movement import Trace
from bidboard.market.jit import load_kernels
from bidboard.market.outputs import sparing_inputs
from bidboard.scenarios.live.play import Play, prepare
from bidboard.scenarios.loading import ScenarioSource, load_scenario
from bidboard.scenarios.origin import Origin
from bidboard.scenarios.rounds import Run
from bidboard.scenarios.scenario import Plugin, Scenario

_SHORTCUTS = {
    "rounds": "rounds",
    "clock": "clock",
    "seed": "seed",
    "payments": "payments",
    "mechanism": "mechanism",
    "agents": "team.agents",
    "policy": "team.policy",
    "roles": "team.roles",
    "news_delay": "team.news_delay",
    "news_loss": "team.news_loss",
}


class ScenarioOptions(TeamOptions, total=False):
    """The keyword arguments that `run` and `demo` have in common, besides `TeamOptions`."""

    overrides: Mapping[str, Any]


class RunOptions(ScenarioOptions, total=False):
    """The keyword arguments of `run`, `run_async` and `Simulation`.

    Attributes:
        rounds, clock, seed, payments, mechanism: Each replaces the `Scenario` setting of that name.
        agents, policy, roles, news_delay, news_loss: Each replaces that setting of the scenario's
            `team`.
        overrides: Any other settings to change, by dotted keys as for `load_scenario`.
        record: A file to record every event in.
        dump_auctions: A folder to write each round's auction to, as a CATS file; or as JSON, if
            devices are shared.
        tables, tables_out: The [tables](events.md#tables) to keep, of "people", "devices", "bids",
            "jobs" and "switches", and perhaps a folder to write them to as the run goes.
        observers: Functions that are called with every `Event`, each on a thread of its own.
        wait_for_observers: Whether to wait until the observers have had every event, however slow
            they are.
    """

    rounds: int
    clock: ClockName
    payments: PaymentRule
    mechanism: Plugin
    dump_auctions: str | os.PathLike[str] | None
    tables: Iterable[str]
    tables_out: str | os.PathLike[str] | None
    observers: Iterable[Observer]
    wait_for_observers: bool


_OPTIONS = RunOptions.__annotations__.keys()


def run(scenario: ScenarioSource, **options: Unpack[RunOptions]) -> Run:
    """Run a scenario to its end, and return a `Run`.

    `scenario` is a `Scenario`, a built-in one's name, or the path of a TOML file or a Python file.
    `RunOptions` lists the options. Ctrl-C raises `Interrupted`, a `KeyboardInterrupt` that carries
    the rounds so far.
    """
    prepared = Prepared("run", scenario, options)
    return run_blocking(lambda stop: prepared.play(stop))


async def run_async(
    scenario: ScenarioSource, *, stop: trio.Event | None = None, **options: Unpack[RunOptions]
) -> Run:
    """The same as `run`, for trio programs. Setting the event `stop` ends it after the present round."""
    prepared = await trio.to_thread.run_sync(Prepared, "run", scenario, options)
    return await prepared.play(stop)


def scenario_for(source: ScenarioSource, options: Mapping[str, Any]) -> Scenario:
    """With the changes that the options of a run make."""
    given = {
        key: options[name] for name, key in _SHORTCUTS.items() if options.get(name) is not None
    }
    return load_scenario(source, {**options.get("overrides", {}), **given})


class Prepared:
    """A scenario with its options, checked and loaded. It can be played once.

    Attributes:
        files: Those of its plug-ins and its trace.
    """

    def __init__(
        self, caller: str, source: ScenarioSource, options: RunOptions, trace: Trace | None = None
    ) -> None:
        for name in attrs.fields_dict(Scenario).keys() & options.keys() - _OPTIONS:
            raise TypeError(f"{caller}() takes the setting {name} in overrides={{{name!r}: ...}}")
        check_names(caller, options, _OPTIONS)
        folder = options.get("dump_auctions")
        dumped = () if folder is None else Path(folder).glob("round-[0-9][0-9][0-9][0-9][0-9]*")
        self.keeper, record = Keeper(options, of_rounds=True), options.get("record")
        with sparing_inputs(*recording_files(record), *dumped, *self.keeper.files.values()) as read:
            self._scenario, settings = scenario_for(source, options), len(read)
            self.plugins, self._options = prepare(self._scenario, trace), options
        self.origin, self.files = Origin(self._scenario, record), read[settings:]
        self.dump_folder = folder = None if folder is None else Path(folder)
        self._dump = None if folder is None else _Dump(folder, self._scenario.rounds)

    async def play(
        self, stop: trio.Event | None, hold: Callable[[Play], None] = lambda play: None
    ) -> Run:
        """`hold` is called at the start and after each round, and no agent runs until it returns."""
        scenario, options = self._scenario, self._options
        record, observers = options.get("record"), options.get("observers", ())
        with recording_to(record, observers, "run", scenario.seed, scenario) as observers:
            async with Events(observers, options.get("wait_for_observers", False), stop) as events:
                play = Play(scenario, self.plugins, new_clock(scenario.clock), events)
                events.tap = self.keeper.begin()
                play.market.ledger.tables = {
                    *self.keeper.tables,
                    *(ALWAYS_RECORDED if record else ()),
                }
                play.market.on_auction, play.market.hold = self._dump, lambda: hold(play)
                async with stopping_on(stop, play.market.interrupt):
                    await play.run()
        return self.result(play)

    def result(self, play: Play) -> Run:
        """So far."""
        return attrs.evolve(play.result(), tables=self.keeper.kept(), origin=self.origin)


class _Dump:
    """A writer of each round's auction, up to the first that fails. The rounds matter more."""

    def __init__(self, folder: Path, rounds: int) -> None:
        from bidboard.market.files.door import write

        load_kernels()  # Only a run that writes auctions needs the writer's.
        self._write = write
        self._folder, self._digits = folder, max(len(str(rounds - 1)), 5)
        self._failed = False
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None

    async def __call__(self, number: int, auction: Auction) -> None:
        if self._failed:
            return
        suffix = "json" if auction.rules.stated() else "txt"  # CATS has no place for a supply.
        path = self._folder / f"round-{number:0{self._digits}}.{suffix}"
        try:
            await trio.to_thread.run_sync(self._write, auction, path)
        except InputError as error:
            self._failed = True
            message = "error: %s; the run goes on, and writes no more auctions"
            logging.getLogger("bidboard").error(message, error)
