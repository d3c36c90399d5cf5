"""Reads the columns that say whether a bid must win, or may not."""

from typing import Any

from bidboard.market.files.table.columns import mark_of
from bidboard.market.files.table.table import Table
from bidboard.market.files.words.spelling import by_word
from bidboard.market.files.words.titles import FLAGS, bare_title

MUST, MAY, MAY_NOT = "must win", "active", "withdrawn"
_STATUSES = by_word(
    {
        MUST: "mustwin mustaccept forced",
        MAY: "active valid ok open live standing current submitted received confirmed accepted "
        "approved qualified eligible compliant responsive new placed firm",
        MAY_NOT: "withdrawn withdraw withdrew retracted cancelled canceled rejected disqualified "
        "excluded invalid void voided revoked rescinded expired lapsed superseded replaced deleted "
        "removed inactive ineligible noncompliant nonresponsive declined maynotwin notvalid "
        "noteligible notcompliant notqualified",
    }
)
_BY_MARK = {"must-win": (None, MUST), "may-not-win": (None, MAY_NOT), "may-win": (MAY_NOT, None)}


def read_statuses(table: Table) -> list[tuple[int, str]]:
    """The rows that are `MUST` or `MAY_NOT`, once for each column that says so."""
    found = []
    for column in table.columns.all(*FLAGS):
        read: dict[str, str | None] = {}
        for row, cell in enumerate(table.column(column)):
            if (key := str(cell)) not in read:
                read[key] = _status(table, column, row, cell)
            if (status := read[key]) in (MUST, MAY_NOT):
                found.append((row, str(status)))
    return found


def _status(table: Table, column: int, row: int, cell: Any) -> str | None:
    meaning = str(table.columns.meanings[column])
    if cell is None and (meaning != "may-win" or not any(table.column(column))):
        return None
    if status := _STATUSES.get(bare_title(cell)):
        return status
    if meaning != "status" and (mark := mark_of(cell)) is not None:
        return _BY_MARK[meaning][mark]
    choices = f"{MAY!r}, {MAY_NOT!r} or {MUST!r}" if meaning == "status" else "yes or no"
    raise table.refusal(
        row,
        f"{'an empty cell' if cell is None else repr(cell)[:40]} in {table.named(column)} does not say "
        f"whether the bid may win; write {choices}, or give {table.columns.flag(column, 'ignore')} if "
        "the whole column does not matter",
    )
