"""The file of finished runs, from which a killed study resumes: a header, then a line for each."""

import json
import os
from collections.abc import Container
from itertools import takewhile
from pathlib import Path

from bidboard.market.errors import InputError
from bidboard.scenarios.studies.identity import FIRST_RELEASE, release
from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.trial import Entry

HEADER = {"format": "bidboard-study", "version": 1}


class Journal:
    """A study's finished runs, by their keys, and the file that keeps them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.entries: dict[str, Entry] = {}
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            data = path.read_bytes() if path.exists() else b""
            whole = data[: data.rfind(b"\n") + 1]
            self._read(whole.splitlines())
            if len(whole) < len(data):
                os.truncate(path, len(whole))  # The line that was being written at the kill.
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from None
        if not whole:
            self._append(HEADER)

    def has(self, trial: Trial) -> bool:
        """Whether it has finished, and no file that its plug-ins import has changed since."""
        entry = self.entries.get(trial.key)
        if entry is None or entry["row"]["status"] == "failed":
            return False
        if self.is_outdated(trial):
            return False
        return bool(entry.get("imports", trial.imports) == trial.imports)

    def is_outdated(self, trial: Trial) -> bool:
        """Whether another release has stored it, and the plan cannot use that."""
        if (entry := self.entries.get(trial.key)) is None or entry["row"]["release"] == release():
            return False
        return trial.one_release or bool(trial.rank_by and trial.rank_by not in entry["row"])

    def add(self, *entries: Entry) -> None:
        self._append(*entries)
        self.entries |= {entry["key"]: entry for entry in entries}

    def expire(self, teams: Container[tuple[str, str]]) -> None:
        """List the runs of each (policy, family) as failed, so that they are done again even if the
        study is killed first, or comes back to them with a larger plan."""
        out_of_date = {"status": "failed", "error": "a plug-in has changed since this run"}
        expired = []
        for entry in self.entries.values():
            if (entry["row"]["policy"], entry["row"].get("family")) in teams:
                labels = dict(takewhile(lambda cell: cell[0] != "status", entry["row"].items()))
                expired.append({**entry, "row": labels | out_of_date, "trace": {}})
        self.add(*expired)

    def _read(self, lines: list[bytes]) -> None:
        for number, line in enumerate(lines, 1):
            if number > 1 and not line.strip():
                continue
            try:
                entry = json.loads(line)
                if number == 1 and entry != HEADER:
                    raise InputError(
                        f"{self._path}:1: these are not study results "
                        f"of version {HEADER['version']}"
                    )
                if number > 1:
                    self.entries[entry["key"]] = _checked(entry)
            except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError):
                raise InputError(
                    f"{self._path}:{number}: this line is damaged; delete it to run its trial again"
                ) from None

    def _append(self, *entries: Entry) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(b"".join(json.dumps(entry).encode() + b"\n" for entry in entries))
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot write it: {error.strerror}; finished runs are kept"
            ) from None


def _checked(entry: Entry) -> Entry:
    """With what every report needs of a row."""
    row = entry["row"]
    row.setdefault("release", FIRST_RELEASE)
    failed = row["status"] == "failed"
    texts = "status", "subject", "policy", "release", *["error"] * failed
    numbers = "agents", "latency", "time_limit", *["seconds"] * (not failed)
    sound = all(isinstance(row[key], str) for key in texts) and isinstance(entry["trace"], dict)
    if not (sound and all(isinstance(row[key], int | float) for key in numbers)):
        raise TypeError
    return entry
