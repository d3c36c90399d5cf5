"""One table's rows, in memory or in a CSV file."""

import codecs
import csv
import itertools
import logging
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from bidboard.blackboard.tables.columns import Row
from bidboard.market.errors import InputError
from bidboard.market.files.words.apostrophes import unguarded
from bidboard.market.files.writers.rows import csv_text


class Kept(NamedTuple):
    """A table as it stood at one moment: the first `written` rows of a file, and `held` of `rows`."""

    columns: Mapping[str, Any]
    rows: list[Row]
    held: int
    path: Path | None = None
    written: int = 0
    stamp: object = None

    def read(self) -> Iterator[Row]:
        if self.path is not None and self.written:
            yield from self._from_file(self.path)
        yield from itertools.islice(self.rows, self.held)

    def dicts(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.read())

    def _from_file(self, path: Path) -> Iterator[Row]:
        kinds, count = list(self.columns.values()), 0
        try:
            with path.open(encoding="utf-8-sig", newline="") as file:
                ours = _BEGUN.get(path, self.stamp) == self.stamp
                for cells in itertools.islice(csv.reader(file), 1, 1 + self.written * ours):
                    pairs = zip(kinds, cells, strict=True)
                    yield tuple(kind(unguarded(cell)) if cell else None for kind, cell in pairs)
                    count += 1
        except OSError as error:
            raise InputError(f"{path}: cannot read it: {error.strerror}") from None
        except (ValueError, csv.Error):
            pass
        if count < self.written:
            raise InputError(f"{path}: it has been changed or replaced since this run wrote it")


_BEGUN: dict[Path, int] = {}  # How often this process has begun each file.


class Table:
    """A table that grows. With a `path`, each `flush` moves its rows to that file."""

    def __init__(self, columns: Mapping[str, Any], path: Path | None) -> None:
        self.columns, self.rows = columns, list[Row]()
        self._path, self._written, self._stamp = path, 0, 0
        self._writing, self._marked = path is not None, False
        if path is not None and path.is_file() and path.stat().st_size:
            with path.open("rb") as file:
                if file.readline(1000).removeprefix(codecs.BOM_UTF8) != csv_text(list(columns), ()):
                    raise InputError(
                        f"{path}: it is not a table of ours, and would be overwritten; "
                        "give tables_out another folder"
                    )

    def begin(self) -> None:
        if (path := self._path) is not None:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(csv_text(list(self.columns), ()))
            except OSError as error:
                raise InputError(f"{path}: cannot write it: {error.strerror}") from None
            self._stamp = _BEGUN[path] = _BEGUN.get(path, 0) + 1

    def kept(self) -> Kept:
        return Kept(self.columns, self.rows, len(self.rows), self._path, self._written, self._stamp)

    def flush(self) -> None:
        if self._path is None or not (self._writing and self.rows):
            return
        rows = (dict(zip(self.columns, row, strict=True)) for row in self.rows)
        text = csv_text(list(self.columns), rows)
        try:
            if _BEGUN[self._path] != self._stamp:
                raise OSError(0, "another run has taken it over")
            if text.startswith(codecs.BOM_UTF8) and not self._marked:
                self._mark(self._path)
            with self._path.open("ab") as file:
                file.write(text.partition(b"\n")[2])
            self._written, self.rows = self._written + len(self.rows), []
        except OSError as error:
            self._writing = False
            message = (
                "error: %s: cannot write it: %s; the run goes on, and keeps the rest in memory"
            )
            logging.getLogger("bidboard").error(message, self._path, error.strerror)

    def _mark(self, path: Path) -> None:
        """Put a byte-order mark before the rows so far, now that one is not all ASCII."""
        partial = path.with_name(f".{path.name}.partial")
        with path.open("rb") as old, partial.open("wb") as new:
            new.write(codecs.BOM_UTF8)
            shutil.copyfileobj(old, new)
        partial.replace(path)
        self._marked = True
