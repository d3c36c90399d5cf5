"""Refuses a rule on a sheet that is no table of bids, lots or bidders, until the user states it."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import Row
from bidboard.market.files.words.prose import remedy_for, rule_in
from bidboard.market.files.words.spelling import spelling, word_set
from bidboard.market.files.words.titles import FLAGS, read_title
from bidboard.market.files.workbooks.looks import is_read
from bidboard.market.files.workbooks.sheet import Sheet

_PACKAGES = word_set("package bundle combination")
_FIGURE = re.compile(r"\W{0,2}\d|=")


def check_notes(sheet: Sheet, rows: Sequence[Row], options: ReadOptions, stated: list[str]) -> None:
    """`rows` are all of the sheet's, or those above its table. The tables have `stated` rules."""
    titled = read_title(sheet.title).meaning if len(rows) == len(sheet.rows) else None
    settled = {**options, "tender": True} if "tender" in stated else options
    for at, (line, cells) in enumerate(rows):
        text = " ".join(str(cell) for cell in cells if cell != "")[:1000]
        labels = _labels(cells, rows[at + 1][1] if at + 1 < len(rows) else [])
        if titled in FLAGS or any(_FIGURE.match(str(cell)) for cell in cells):
            labels.add(titled)
        if found := rule_in(text, "notes", settled, labels):
            remedy = remedy_for(rule := found[0])
            if rule in stated:  # An option might lift what the tables say.
                remedy = "the tables have that rule too, so state all of it there, and delete this"
            what = f"{sheet.locate(line)}: {text!r:.60} looks like a rule"
            if not sheet.is_hidden or is_read(options, "hidden", f"{what}, on a hidden sheet"):
                raise InputError(f"{what}; {remedy}")


def check_packages(sheet: Sheet, goods: Sequence[Hashable], options: ReadOptions) -> None:
    """A package that the sheet defines would be sold beside its own lots."""
    names = set(map(spelling, goods))
    for at, (_, cells) in enumerate(() if options.get("exact_names") else sheet.rows):
        titles = [read_title(cell) for cell in cells]
        named = [n for n, title in enumerate(titles) if title.words & _PACKAGES]
        for line, row in sheet.rows[at + 1 :] if named else ():
            name = row[named[0]] if named[0] < len(row) else ""
            parts = {
                spelling(x.strip()) for cell in row for x in re.split(r"[,;&+-]| and ", str(cell))
            }
            if spelling(name) in names and len(parts & names) > 2:
                raise InputError(
                    f"{sheet.locate(line)}: {name!r:.40} looks like a package of other lots; in the "
                    "bids, write its lots in its place, with ';' between them"
                )


def _labels(cells: list[Any], below: list[Any]) -> set[str | None]:
    """The meanings of cells with a figure beside or below them, and of a table's statuses."""
    meanings = [read_title(cell).meaning for cell in cells]
    is_table = bool(below) and not {"id", "bid", "bidder", "goods"}.isdisjoint(meanings)
    return {
        meaning
        for n, meaning in enumerate(meanings)
        if (is_table and meaning in FLAGS)
        or any(_FIGURE.match(str(cell)) for cell in (*cells[n + 1 : n + 2], *below[n : n + 1]))
    }
