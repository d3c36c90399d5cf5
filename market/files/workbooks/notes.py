"""Refuses a rule on a sheet that is no table of bids, lots or bidders, until the user states it."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import FLAGS, Row
from bidboard.market.files.words.spelling import spelling, word_set
from bidboard.market.files.words.titles import read_title
from bidboard.market.files.workbooks.looks import is_read
from bidboard.market.files.workbooks.sheet import Sheet
from bidboard.market.read_options import ReadOptions

_PACKAGES = word_set("package bundle combination")
_FIGURE = re.compile(r"\W{0,2}\d|=")
_AMOUNT = r"\D{0,30}?(?!(?:19|20)\d\d\b)(?<!\d)\d"
_FEW = r"(?:\d+|one|two|three|four|five|a single)"
_WON = r"(?:winning )?(?:lot|tract|parcel|item|unit|course|bid|package|win|award)"
# The options that would state each kind of rule, the words for it, and the titles for it.
_KINDS: list[tuple[tuple[str, ...], str, tuple[str, ...]]] = [
    (
        ("reserves",),
        rf"(?<!no )(?:reserve|minimum (?:bid|price))s?\b{_AMOUNT}",
        ("reserve", "unit-reserve", "bid-reserve"),
    ),
    (("budgets",), rf"(?:budget|spend)s?\b{_AMOUNT}", ("budget",)),
    (
        ("supply",),
        r"(?:supply|capacity)\W{1,4}(?:of |is )?\d|\d+ \w+ (?:are )?available",
        ("supply",),
    ),
    (
        ("max_lots", "max_wins", "xor"),
        rf"(?:at most|max|maximum|more than|only|up to|limit(?:ed)?)(?: of| to)?\W+{_FEW} {_WON}"
        rf"|{_FEW} {_WON}s? (?:per|each|only)|max\w* (?:number of )?{_WON}{_AMOUNT}",
        ("max-lots", "max-wins"),
    ),
    (
        ("may_not_win",),
        r"(?:has|have|was|were) (?:been )?(?:withdrawn|disqualified)|withdrew",
        FLAGS,
    ),
    (("tender",), r"lowest (?:\w+ ){0,3}wins|reverse auction|type\W+(?:tender|procurement)", ()),
]
_REMEDIES = {
    "reserves": "state it with --reserve [GOOD=]PRICE, or give --reserve none",
    "budgets": "state it with --budget [BIDDER=]AMOUNT, or give --budget none",
    "supply": "state it with --supply [GOOD=]N, or give --supply none",
    "max_lots": "state it with --max-lots or --max-wins [BIDDER=]N, or give --max-lots none",
    "may_not_win": "give --may-not-win N for each bid that it bars, or else delete it",
    "tender": "give --tender to buy every lot at the least cost, or --no-tender to sell",
}


def check_notes(sheet: Sheet, rows: Sequence[Row], options: ReadOptions, stated: list[str]) -> None:
    """`rows` are all of the sheet's, or those above its table. The tables have `stated` rules."""
    titled = read_title(sheet.title).meaning if len(rows) == len(sheet.rows) else None
    for at, (line, cells) in enumerate(rows):
        text = " ".join(str(cell) for cell in cells if cell != "")[:1000]
        labels = _labels(cells, rows[at + 1][1] if at + 1 < len(rows) else [])
        if titled in FLAGS or any(_FIGURE.match(str(cell)) for cell in cells):
            labels.add(titled)
        for names, words, meanings in _KINDS:
            given = {name: options.get(name) for name in names}
            if given.pop("xor", None) or any(value is not None for value in given.values()):
                continue
            remedy = _REMEDIES[names[0]]
            if names[0] in stated:  # An option might lift what the tables say.
                remedy = "the tables have that rule too, so state all of it there, and delete this"
            if names == ("tender",) and "tender" in stated:
                continue
            if labels.intersection(meanings) or re.search(rf"(?i)\b(?:{words})", text):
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
