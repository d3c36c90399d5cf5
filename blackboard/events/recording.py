"""A recording is a file with a JSON object on each line. The option `record` writes one.

The first line has the keys `format`, `version`, `command`, `seed` and `settings`. The version is 1,
and later releases will read it. Then comes one line for each event, with its `time`, `kind` and
`data`. The last line is `{"end":true}`, unless the program died.
"""

import contextlib
import json
import logging
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from bidboard.blackboard.events.plan import last_plan
from bidboard.blackboard.events.round import Round, round_table, write_rounds
from bidboard.blackboard.events.stream import Event, Observer
from bidboard.blackboard.tables.columns import OF_A_SOLVE
from bidboard.blackboard.tables.keeper import Keeper
from bidboard.blackboard.tables.table import Kept
from bidboard.blackboard.tables.tabled import Tabled
from bidboard.market.errors import InputError
from bidboard.market.files.disk import decode, read_text
from bidboard.market.files.writers.rows import frame_of
from bidboard.market.settings import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = "bidboard-recording"
VERSION = 1
_ROUND_KEYS = frozenset(attrs.fields_dict(Round)) - {"measures"}  # Those that every release wrote.
_END = {"end": True}


@attrs.frozen(kw_only=True)
class Recording(Tabled):
    """A recorded solve or run. It gives the same [tables](#tables) and [figures](#figures) as they do.

    Attributes:
        command, seed, settings: What was run, with which seed and which settings.
        events: Every `Event`, in order.
        complete: Whether it has its last line. It does not if the program died while writing it.
    """

    command: str
    seed: int
    settings: Mapping[str, Any] = attrs.field(repr=False)
    events: tuple[Event, ...] = attrs.field(repr=lambda events: f"<{len(events):,} events>")
    complete: bool

    @property
    def rounds(self) -> tuple[Round, ...]:
        """A `Round` for each round of a recorded scenario."""
        rounds = (event.data for event in self.events if event.kind == "round")
        return tuple(
            Round(**{key: data[key] for key in _ROUND_KEYS}, measures=data.get("measures", {}))
            for data in rounds
        )

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write one row for each round."""
        write_rounds(self.rounds, path)

    def to_frame(self, table: str = "rounds") -> Any:
        """Return a pandas data frame of the rounds, or of another table."""
        if table != "rounds":
            return self._frame(table, "rounds")
        return frame_of(*round_table(self.rounds))

    def plot(self, *columns: str) -> "Figure":
        """The same as a `Run`'s."""
        from bidboard.blackboard.figures.rounds import plot_rounds

        actions = [
            (one.time, one.data["action"]) for one in self.events if one.kind == "intervention"
        ]
        return plot_rounds(last_plan(self.events)["name"], self.rounds, actions, columns)

    def plot_floor(self) -> "Figure":
        """The same as a `Run`'s."""
        from bidboard.blackboard.figures.floor import plot_floor

        return plot_floor(last_plan(self.events))

    def _kept(self, *names: str) -> Mapping[str, Kept]:
        held = {*OF_A_SOLVE, *(one.data["table"] for one in self.events if one.kind == "rows")}
        keeper = Keeper({"tables": held.intersection(names)}, of_rounds=self.command == "run")
        for event in self.events:
            keeper(event)
        return keeper.kept()


def read_recording(path: str | os.PathLike[str]) -> Recording:
    """Read a file as a `Recording`. One that was cut short is read up to its last whole event."""
    *lines, last = decode(str(path), read_text(path), "save it as UTF-8").split("\n")
    if _parsed(last):  # Whole, though its line end is missing.
        lines.append(last)
    header = _parsed(lines[0]) if lines else None
    if header is None or header.get("format") != FORMAT:
        raise InputError(f"{path}:1: this is not a bidboard recording")
    if header.get("version") != VERSION:
        raise InputError(
            f"{path}:1: this recording is of version {header.get('version')!r}, "
            f"and bidboard reads version {VERSION}"
        )
    events, complete = [], False
    for number, line in enumerate(lines[1:], 2):
        entry = _parsed(line) if line.strip() else {}
        if entry == _END:
            complete = True
        elif entry and _is_event(entry):
            events.append(Event(entry["time"], entry["kind"], entry["data"]))
        elif entry != {}:
            raise InputError(f"{path}:{number}: this line is not an event")
    return Recording(
        command=header.get("command", ""),
        seed=header.get("seed", 0),
        settings=header.get("settings", {}),
        events=tuple(events),
        complete=complete,
    )


def _parsed(line: str) -> dict[str, Any] | None:
    with contextlib.suppress(ValueError, RecursionError):
        entry = json.loads(line)
        return entry if isinstance(entry, dict) else None
    return None


def _is_event(entry: Mapping[str, Any]) -> bool:
    kinds = (("time", (int, float)), ("kind", str), ("data", dict))
    whole = all(isinstance(entry.get(key), kind) for key, kind in kinds)
    return whole and (entry["kind"] != "round" or entry["data"].keys() >= _ROUND_KEYS)


class _Recorder:
    """The writer of a recording. Each line takes one call, so a crash costs at most the last.

    A file that is already at the path stays until the new recording, beside it, is whole.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path, self._ended = path, False
        self._lock = threading.Lock()
        self._replaces: Path | None = None
        try:
            if os.path.isfile(path) and os.path.getsize(path):
                self._replaces = Path(path).resolve()
                self._path = f"{self._replaces}.partial"
            self._file = open(self._path, "wb", buffering=0)  # noqa: SIM115 - `close` closes it.
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from None

    def __call__(self, event: Event) -> None:
        self.write({"time": event.time, "kind": event.kind, "data": event.data})

    def write(self, entry: Mapping[str, Any]) -> None:
        line = json.dumps(entry, separators=(",", ":"), default=plain).encode() + b"\n"
        with self._lock, self._ending_on_failure():
            while line and not self._ended:
                line = line[self._file.write(line) :]

    def finish(self) -> None:
        self.write(_END)
        with self._lock, self._ending_on_failure():
            self._file.close()
            if self._replaces is not None and not self._ended:
                os.replace(self._path, self._replaces)
            self._ended = True

    def close(self) -> None:
        with self._lock:
            self._ended = True
            self._file.close()

    @contextlib.contextmanager
    def _ending_on_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._ended = True
            message = "error: %s: cannot write it: %s; the run goes on, and the recording ends here"
            logging.getLogger("bidboard").error(message, self._path, error.strerror)


def recording_files(path: str | os.PathLike[str] | None) -> list[str | os.PathLike[str]]:
    """The files that a recording to `path` may write."""
    return [] if path is None else [path, f"{Path(path).resolve()}.partial"]


@contextlib.contextmanager
def recording_to(
    path: str | os.PathLike[str] | None,
    observers: Iterable[Observer],
    command: str,
    seed: int,
    settings: object,
) -> Iterator[list[Observer]]:
    """The observers, and with a `path` one more that records."""
    if path is None:
        yield list(observers)
        return
    with contextlib.closing(_Recorder(path)) as recorder:
        header = {"format": FORMAT, "version": VERSION, "bidboard": metadata.version("bidboard")}
        recorder.write({**header, "command": command, "seed": seed, "settings": plain(settings)})
        yield [*observers, recorder]
        recorder.finish()
