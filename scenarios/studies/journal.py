"""The file of finished runs, from which a killed study resumes: a header, then a line for each."""

import json
import os
from pathlib import Path

from bidboard.market.errors import InputError
from bidboard.scenarios.studies.identity import FIRST_RELEASE
from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.trial import Entry

HEADER = {"format": "bidboard-study", "version": 1}


class Journal:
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
        return bool(entry.get("imports", trial.imports) == trial.imports)

    def add(self, entry: Entry) -> None:
        self._append(entry)
        self.entries[entry["key"]] = entry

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

    def _append(self, entry: Entry) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(json.dumps(entry).encode() + b"\n")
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
