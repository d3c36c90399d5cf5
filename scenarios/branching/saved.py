"""The file of a saved simulation."""

import json
import os
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from bidboard.blackboard.events.round import Round
from bidboard.blackboard.tables.columns import COLUMNS
from bidboard.blackboard.tables.table import Kept
from bidboard.market.errors import InputError, placed, warn
from bidboard.market.files.disk import decode, read_text, write_text
from bidboard.market.outputs import note_input, sparing_inputs
from bidboard.market.settings import structure
from bidboard.scenarios.branching.data import Reader, Writer
from bidboard.scenarios.branching.files import Digests, digests_of, warn_of_changes
from bidboard.scenarios.branching.history import Past, Solved
from bidboard.scenarios.branching.names import Nameless
from bidboard.scenarios.origin import Act, Origin
from bidboard.scenarios.plugins import is_trace
from bidboard.scenarios.rounds import BidderTotals, Run
from bidboard.scenarios.scenario import LISTS, TABLES, Scenario

FORMAT = "bidboard-simulation"
VERSION = 1
# What a damaged file, or one that does not fit its plug-ins, can lead to.
MISFITS = (
    InputError,
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    ImportError,
    RecursionError,
)


def save(
    path: str | os.PathLike[str], origin: Origin, digests: Digests, past: Past, run: Run, now: float
) -> None:
    writer = Writer(origin.folder)
    with placed("the simulation cannot be saved"):
        scenario = {key: _named(writer, key, value) for key, value in _settings(origin).items()}
        acts = [[*act[:3], _named(writer, act.action, dict(act.values))] for act in past.acts]
    files = set(writer.files)
    try:
        minds, files = writer.write(past.minds), writer.files
    except Nameless:
        minds = None
    with sparing_inputs(path):
        for file in files:
            note_input(file)
    _warn_of_a_program_that_would_run_again(files)
    figures = {"floor": run._floor, "actions": run._actions}
    document = {
        **{"format": FORMAT, "version": VERSION, "bidboard": metadata.version("bidboard")},
        "folder": os.path.dirname(os.path.abspath(path)),
        "files": {file: digests.get(file, digest) for file, digest in digests_of(files).items()},
        **{"scenario": scenario, "acts": acts, "now": now},
        "result": run.to_dict(),
        "figures": writer.write(figures),
        "tables": {name: [[*kept.columns], *kept.read()] for name, kept in run._tables.items()},
        "solves": [[number, *solved] for number, solved in past.solves.items()],
        "sightings": list(past.sightings.items()),
        "minds": minds,
    }
    text = json.dumps(document, separators=(",", ":"), default=lambda array: array.tolist())
    write_text(path, text.encode() + b"\n")


def _named(writer: Writer, key: str, value: Any) -> Any:
    with placed(key):
        return writer.write(value)


def _settings(origin: Origin) -> dict[str, Any]:
    """They have the keys of a scenario's TOML file, so that they stay readable as that does."""

    def table(settings: Any) -> dict[str, Any]:
        return (
            dict(settings)
            if isinstance(settings, Mapping)
            else attrs.asdict(settings, recurse=False)
        )

    settings = table(origin.scenario())
    if is_trace(settings["movement"]):
        settings["movement"] = Path(settings["movement"])
    settings |= {key: table(settings[key]) for key in TABLES}
    return settings | {key: list(map(table, settings[key])) for key in LISTS}


def _warn_of_a_program_that_would_run_again(files: set[str]) -> None:
    import __main__

    file = os.path.abspath(getattr(__main__, "__file__", ""))
    if file in files and os.path.isfile(file) and b"__main__" not in Path(file).read_bytes():
        warn(
            f"{file} holds a plug-in, so another program that loads this simulation will run that "
            'file; put the rest of its code under `if __name__ == "__main__":`'
        )


class Saved:
    """A saved simulation. Opening it runs no plug-in, and gives its `run` so far."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path, self._document = path, _document(path)
        document, self._reader = self._document, Reader(self._locate)
        try:
            result, self.now = document["result"], float(document["now"])
            self._acts = [Act(*act) for act in document["acts"]]
            self.run = Run(
                **result
                | {"rounds": tuple(Round(**one) for one in result["rounds"])}
                | {"bidders": tuple(BidderTotals(**one) for one in result["bidders"])}
                | {"faults": tuple(result["faults"])},
                **self._reader.read(document["figures"]),
                tables={name: _table(name, *rows) for name, rows in document["tables"].items()},
            )
        except MISFITS as error:
            raise InputError(f"{path}: this saved simulation is damaged: {error!r:.100}") from None

    def timeline(self) -> list[dict[str, Any]]:
        """A value that names a plug-in which is missing stays as it was written."""

        def read(written: Any) -> Any:
            try:
                return self._reader.read(written)
            except MISFITS:
                return written

        acts = [{"at": act.at, "action": act.action, **read(act.values)} for act in self._acts]
        return [*read(self._document["scenario"]["timeline"]), *acts]

    def resumable(self) -> tuple[Scenario, Past]:
        """This runs the plug-ins' files."""
        document, read = self._document, self._reader.read
        files = {self._locate(file): digest for file, digest in document["files"].items()}
        warn_of_changes(files, "the simulation was saved")
        scenario = structure(
            Scenario, {k: read(value) for k, value in document["scenario"].items()}
        )
        solves = {number: _solved(Solved(*facts)) for number, *facts in document["solves"]}
        return scenario, Past(
            rounds=self.run.rounds,
            acts=[act._replace(values=read(act.values)) for act in self._acts],
            solves=solves,
            sightings=dict(document["sightings"]),
            minds=read(document["minds"]),
            tables={name: kept.read() for name, kept in self.run._tables.items()},
        )

    def _locate(self, file: str) -> str:
        """Where it stands to the saved file as it did, or else where it was."""
        if os.path.splitdrive(file)[0] != os.path.splitdrive(self._document["folder"])[0]:
            return file
        way = os.path.relpath(file, self._document["folder"])
        moved = os.path.abspath(os.path.join(os.path.dirname(self._path), way))
        return moved if os.path.isfile(moved) else file


def _document(path: str | os.PathLike[str]) -> dict[str, Any]:
    text = decode(str(path), read_text(path), "save it as UTF-8")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        if FORMAT in text[:200]:
            raise InputError(f"{path}: this saved simulation is cut off or damaged") from None
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: this is not a saved simulation; make one with Simulation.save")
    if document.get("version") != VERSION:
        raise InputError(
            f"{path}: this saved simulation is of version {document.get('version')!r:.20}, "
            f"and bidboard reads version {VERSION}"
        )
    return document


def _solved(listed: Solved) -> Solved:
    winners, paid = np.array(listed.winners, np.int32), np.array(listed.paid, float)
    return listed._replace(winners=winners, paid=paid, faults=tuple(listed.faults))


def _table(name: str, titles: list[str], *rows: list[Any]) -> Kept:
    columns = {"round": int, **COLUMNS[name]}
    entries = (dict(zip(titles, row, strict=True)) for row in rows)
    return Kept(columns, [tuple(map(entry.get, columns)) for entry in entries], len(rows))
