"""Step through a scenario, round by round."""

import functools
import os
import threading
import time
import weakref
from collections.abc import AsyncIterator, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Self, Unpack, cast

import attrs

from bidboard.agents.runtime.pausing import Pausable, on_a_thread
from bidboard.agents.runtime.plugins import PluginError
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.events.stream import POLL, Observer
from bidboard.market.checks import check_names
from bidboard.market.errors import InputError, warn
from bidboard.market.outputs import note_input, sparing_inputs
from bidboard.scenarios.branching import saved
from bidboard.scenarios.branching.files import digests_of, warn_of_changes
from bidboard.scenarios.branching.history import Diverged, History, Past, copy_of_minds
from bidboard.scenarios.live.interventions import simple
from bidboard.scenarios.live.market import Market
from bidboard.scenarios.live.play import Play
from bidboard.scenarios.live.scene import Stage
from bidboard.scenarios.loading import ScenarioSource
from bidboard.scenarios.origin import Act, copied
from bidboard.scenarios.rounds import Run
from bidboard.scenarios.run import Prepared, RunOptions

_OUTPUTS = ("record", "dump_auctions", "tables_out", "observers", "wait_for_observers")
SEEDED = "a script or plug-in must do the same each time, with no unseeded chance or global state"


class _Pause(NamedTuple):
    """A run that stands still, and the time at which it does."""

    play: Play
    moment: float
    history: History


class Simulation(Stage, Iterator[Round], AsyncIterator[Round]):
    """A run that moves only when it is told to. It takes the same arguments as `run`.

    Between steps time stands still, on either clock. It then has the properties of a `Scene`, and
    its `act` and `plot_floor`. Iterating gives the rounds that are left, and leaving a `with` block
    ends the run. In trio or asyncio, use `async with`, `async for` and `step_async`.

    A step that is interrupted or cancelled goes on in the background, and the next step returns its
    round. Observers run on threads beside the simulation, so they cannot read or step it.
    """

    def __init__(self, scenario: ScenarioSource, **options: Unpack[RunOptions]) -> None:
        self._start(Prepared("Simulation", scenario, options), Past())

    @classmethod
    def _resumed(cls, prepared: Prepared, past: Past) -> Self:
        (made := cls.__new__(cls))._start(prepared, past)
        return made

    def _start(self, prepared: Prepared, past: Past) -> None:
        self._prepared, self._digests = prepared, digests_of(prepared.files)
        self._given, prepared.origin.acts = len(past.rounds), list(past.acts)
        self._run = Pausable[_Pause]("simulation", functools.partial(_play, prepared, past))
        self._close = weakref.finalize(self, self._run.close)
        play = self._run.wait().play
        self._events = play.market.events
        super().__init__(play.market, play.interventions)

    def __repr__(self) -> str:
        rounds = f"{len(self._market.rounds):,} of {self.scenario.rounds:,} rounds"
        return f"<Simulation of {self.scenario.name} at {self.now:g} s, after {rounds}>"

    def _wait(self) -> _Pause:
        """Until the run stands still, so that it can be read."""
        if self._events.is_observers(threading.current_thread()):
            raise RuntimeError(
                "an observer runs beside the simulation, so it cannot read or step it; "
                "read it between steps, or in a script or a measure"
            )
        return self._run.wait()

    @property
    def _market(self) -> Market:
        return self._wait().play.market

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        return self._wait().moment

    @property
    def result(self) -> Run:
        """The `Run` of the rounds so far."""
        return self._prepared.result(self._wait().play)

    @property
    def timeline(self) -> list[dict[str, Any]]:
        """The scenario's timeline, and then an entry for each call of `act` so far.

        On the simulated clock, a run with `overrides={"timeline": sim.timeline}` repeats this one.
        """
        acts = self._prepared.origin.acts
        done = [{"at": act.at, "action": act.action, **copied(act.values)} for act in acts]
        return [*map(dict, self.scenario.timeline), *done]

    def step(self) -> Round:
        """Run the next round, and return its `Round`. After the last, raise `StopIteration`."""
        if len(self._market.rounds) == self._given:
            self._run.resume()
        if len(self._market.rounds) == self._given:
            raise StopIteration(self._market.failure or "the run is over")
        self._given += 1
        return self._market.rounds[self._given - 1]

    async def step_async(self) -> Round:
        """The same as `step`, while other tasks go on. After the last, raise `StopAsyncIteration`."""
        await self._run.wait_async()
        if len(self._market.rounds) == self._given:
            self._run.resume()
            await self._run.wait_async()
        try:
            return self.step()
        except StopIteration as end:
            raise StopAsyncIteration(*end.args) from None

    def act(self, action: str, **values: Any) -> str:
        """Take an action at once, as `Scene.act` does."""
        values = {name: simple(value) for name, value in values.items()}
        act = Act(len(self._market.rounds), self.now, action, copied(values))
        message = self._run.call(lambda: Stage.act(self, action, **values))
        self._prepared.origin.acts.append(act)
        return message

    def fork(self, **outputs: Any) -> Self:
        """Return a new simulation that goes on exactly as this one would. Neither disturbs the other.

        `copy.deepcopy` and `copy.copy` do the same. `outputs` may be the options `record`,
        `dump_auctions`, `tables_out`, `observers` and `wait_for_observers`.
        [Forks and saved simulations](#forks-and-saved-simulations) has the limits.
        """
        past, own = self._past("forked"), self._prepared
        past = attrs.evolve(past, minds=copy_of_minds(past.minds))
        options = _options("fork", outputs, past.tables)
        prepared = Prepared("fork", own.origin.scenario(), options, own.plugins.trace)
        if _written_by(prepared) & _written_by(own):
            raise InputError("a fork must not write to its original's files; give it its own")
        read_again = self._digests.keys() & digests_of(prepared.files)
        warn_of_changes({file: self._digests[file] for file in read_again}, "the run began")
        try:
            fork = self._resumed(prepared, past)
        except Diverged as error:
            raise InputError(
                f"the run cannot be forked: in the replay, {error}; {SEEDED}"
            ) from None
        fork._given, fork._digests = self._given, self._digests | fork._digests
        return fork

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run so far to a [file](#forks-and-saved-simulations), for `load`."""
        past = self._past("saved")
        saved.save(path, self._prepared.origin, self._digests, past, self.result, self.now)

    @classmethod
    def load(cls, path: str | os.PathLike[str], **outputs: Any) -> "Simulation":
        """Return the simulation that was saved in a file, ready to go on. `outputs` are as for `fork`."""
        file = saved.Saved(path)
        options = _options("load", outputs, file.run._tables)
        try:
            scenario, past = file.resumable()
            trace = Prepared("load", scenario, {}).plugins.trace
        except saved.MISFITS as error:
            return _Stranded(path, file, str(error))
        with sparing_inputs(options.get("record")):
            note_input(path)
        try:
            return cls._resumed(Prepared("load", scenario, options, trace), past)
        except (Diverged, PluginError) as error:
            return _Stranded(path, file, f"in the replay, {error}")

    def _past(self, done: str) -> Past:
        play, _, history = self._wait()
        if not play.market.clock.simulated:
            raise InputError(f"a run on the wall clock never repeats, so it cannot be {done}")
        if play.market.failure is not None:
            raise InputError(f"a run that has failed cannot be {done}: {play.market.failure}")
        tables = {name: kept.read() for name, kept in self._prepared.keeper.kept().items()}
        return attrs.evolve(history.past(self._prepared.origin.acts), tables=tables)

    def __copy__(self) -> Self:
        return self.fork()

    def __deepcopy__(self, memo: object) -> Self:
        return self.fork()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be pickled; use its save, and Simulation.load")

    def close(self) -> None:
        """End the run and its recording. The simulation can still be read."""
        self._close()

    def __next__(self) -> Round:
        return self.step()

    async def __anext__(self) -> Round:
        return await self.step_async()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            await on_a_thread(self.close)
        finally:
            self.close()  # If the task was cancelled before that began.


class _Stranded(Simulation):
    """A saved simulation whose rounds cannot be repeated. It has those, but no market."""

    def __init__(self, path: str | os.PathLike[str], file: saved.Saved, cause: str) -> None:
        self._file, self._why = file, f"{path}: this simulation cannot go on: {cause}"
        warn(f"{self._why}; its rounds so far are in its result")

    def __repr__(self) -> str:
        rounds = f"{len(self.rounds):,} rounds"
        return f"<Simulation of {self.result.scenario} that cannot go on, after {rounds}>"

    def _wait(self) -> NoReturn:
        raise InputError(self._why)

    async def step_async(self) -> NoReturn:
        self._wait()

    @property
    def now(self) -> float:
        return self._file.now

    @property
    def rounds(self) -> tuple[Round, ...]:
        return self.result.rounds

    @property
    def result(self) -> Run:
        return self._file.run

    @property
    def timeline(self) -> list[dict[str, Any]]:
        return self._file.timeline()

    def close(self) -> None:
        pass


def _options(caller: str, outputs: Any, tables: Iterable[str]) -> RunOptions:
    check_names(caller, outputs, _OUTPUTS)
    return cast(RunOptions, {**outputs, "tables": list(tables)})


def _written_by(prepared: Prepared) -> set[Path]:
    paths = prepared.origin.record, prepared.dump_folder, *prepared.keeper.files.values()
    return {path.resolve() for path in paths if path is not None}


def repeated(run: Run, observer: Observer) -> None:
    """Play a run again, solves and all, for an observer. It must be on the simulated clock."""
    assert run._origin is not None
    whole = run.rounds[:-1] if run.interrupted else run.rounds  # The last may have been cut short.
    past = Past(rounds=whole, acts=run._origin.acts)
    options = RunOptions(observers=[observer], wait_for_observers=True)
    with Simulation._resumed(Prepared("show", run._origin.scenario(), options), past) as again:
        if len(whole) < len(run.rounds):
            next(again, None)


async def _play(prepared: Prepared, past: Past, run: Pausable[_Pause]) -> None:
    """Replay the past. Then pause after each round, once the observers waited for have read all."""
    history: History | None = None

    def hold(play: Play) -> None:
        nonlocal history
        market, moment = play.market, play.market.clock.now()
        if history is None:
            history = History(play, past)
            for name, rows in past.tables.items():
                prepared.keeper.extend(name, rows)
            prepared.keeper.flush()
        if history.replaying:
            history.catch_up()
        if history.replaying:
            return
        while market.events.behind and not run.closed:
            time.sleep(POLL)
        run.pause(_Pause(play, moment, history), on_waking=lambda: market.clock.set_back(moment))
        if run.closed and len(market.rounds) < market.scenario.rounds:
            market.interrupt()

    played = await prepared.play(run.stop, hold)
    if history is not None and history.replaying and not run.closed:
        raise Diverged(f"the run ended early: {next(iter(played.faults), 'it has fewer rounds')}")
