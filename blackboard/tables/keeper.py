"""Makes tables of events, in the same way during a run and from a recording."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bidboard.blackboard.events.stream import Event
from bidboard.blackboard.tables.columns import COLUMNS, Row, table_names
from bidboard.blackboard.tables.nodes import Nodes
from bidboard.blackboard.tables.table import Kept, Table
from bidboard.market.errors import InputError
from bidboard.market.settings import plain

MOST_UNWRITTEN = 10_000  # Rows of a table that has a file.


class Keeper:
    """The observer that fills the tables which the options `tables` and `tables_out` ask for."""

    def __init__(self, options: Mapping[str, Any], of_rounds: bool) -> None:
        names, folder = table_names(options.get("tables"), of_rounds), options.get("tables_out")
        if folder is not None and not (names and isinstance(folder, str | os.PathLike)):
            raise InputError('tables_out takes a folder, and needs tables too, such as ["jobs"]')
        self.files = (
            {} if folder is None else {n: Path(folder, f"{n}.csv").absolute() for n in names}
        )
        first = {"round": int} if of_rounds else {}
        self.tables = {name: Table(first | COLUMNS[name], self.files.get(name)) for name in names}
        self._round: Row = (0,) * of_rounds
        self._nodes, self._part = Nodes(), 0

    def begin(self) -> "Keeper | None":
        """Start the files. It returns itself if there is anything to keep."""
        for table in self.tables.values():
            table.begin()
        return self if self.tables else None

    def kept(self) -> dict[str, Kept]:
        return {name: table.kept() for name, table in self.tables.items()}

    def extend(self, name: str, rows: Iterable[Row]) -> None:
        if (table := self.tables.get(name)) is not None:
            for row in rows:
                table.rows.append(row)
                if len(table.rows) == MOST_UNWRITTEN:
                    table.flush()

    def flush(self) -> None:
        for table in self.tables.values():
            table.flush()

    def __call__(self, event: Event) -> None:
        kind, data = event.kind, event.data
        if kind == "round_start":
            self._round = (data["round"],)
        elif kind == "solve":
            self._nodes, self._part = Nodes(), 0
        elif kind == "part":
            self._part = data["part"]
        elif kind == "job":
            self._add("jobs", [{"time": event.time, "part": self._part, **data}])
        elif kind == "switch" and data["previous"] is not None and "switches" in self.tables:
            why = {"reason": data["reason"] or None, "figures": _as_text(data.get("figures"))}
            self._add("switches", [{"time": event.time, "part": self._part, **data, **why}])
        elif kind == "rows":
            titles = data["columns"]
            self._add(data["table"], (dict(zip(titles, row, strict=True)) for row in data["rows"]))
        elif kind == "solved" and "nodes" in self.tables:
            rows = self._nodes.rows(proved=data["status"] == "optimal")
            self.extend("nodes", ((*self._round, *row) for row in rows))
        if "nodes" in self.tables:
            self._nodes.hear(kind, self._part, data)
        if kind in (("round", "summary") if self._round else ("solved",)):
            self.flush()

    def _add(self, name: str, entries: Iterable[Mapping[str, Any]]) -> None:
        self.extend(name, ((*self._round, *map(entry.get, COLUMNS[name])) for entry in entries))


def _as_text(figures: Mapping[str, Any] | None) -> str | None:
    return json.dumps(figures, default=plain) if figures else None
