"""Recordings: a line of JSON for the settings, then one for each event."""

import contextlib
import json
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from typing import Any

import attrs

from bidboard.blackboard.events import Event, Observer
from bidboard.market.errors import InputError
from bidboard.market.formats.text import read_text
from bidboard.scenarios.rounds import Round, write_rounds
from bidboard.scenarios.structuring import plain

FORMAT = "bidboard-recording"
VERSION = 1
_END = {"end": True}


@attrs.frozen(kw_only=True)
class Recording:
    """A recorded solve or run. It is not `complete` if the program died while writing it."""

    command: str
    seed: int
    settings: Mapping[str, Any]
    events: tuple[Event, ...]
    complete: bool

    @property
    def rounds(self) -> tuple[Round, ...]:
        return tuple(Round(**event.data) for event in self.events if event.kind == "round")

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """One row for each round."""
        write_rounds(self.rounds, path)


def read_recording(path: str | os.PathLike[str]) -> Recording:
    """Read a recording, up to its last whole event."""
    *lines, _ = read_text(path).split(b"\n")
    header = _parsed(lines[0]) if lines else None
    if header is None or header.get("format") != FORMAT:
        raise InputError(f"{path}:1: this is not a bidboard recording")
    if header.get("version") != VERSION:
        raise InputError(
            f"{path}:1: this recording is of version {header.get('version')!r}, and bidboard reads version {VERSION}"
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


def _parsed(line: bytes) -> dict[str, Any] | None:
    with contextlib.suppress(ValueError, RecursionError):
        entry = json.loads(line)
        return entry if isinstance(entry, dict) else None
    return None


def _is_event(entry: Mapping[str, Any]) -> bool:
    kinds = (("time", (int, float)), ("kind", str), ("data", dict))
    return all(isinstance(entry.get(key), kind) for key, kind in kinds)


class _Recorder:
    """Writes each line with one call and no buffer, so a crash costs at most the last."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path, self._failed = path, False
        try:
            self._file = open(path, "wb", buffering=0)  # noqa: SIM115 - `close` closes it.
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from None

    def __call__(self, event: Event) -> None:
        self.write({"time": event.time, "kind": event.kind, "data": event.data})

    def write(self, entry: Mapping[str, Any]) -> None:
        line = json.dumps(entry, separators=(",", ":"), default=plain).encode() + b"\n"
        try:
            while line and not self._failed:
                line = line[self._file.write(line) :]
        except OSError as error:
            self._failed = True
            message = (
                "warning: %s: cannot write it: %s; the run goes on, and the recording ends here"
            )
            logging.getLogger("bidboard").warning(message, self._path, error.strerror)

    def close(self) -> None:
        self._failed = True
        self._file.close()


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
        recorder.write(_END)
