"""Turns rows of cells into an auction, whether they come from CSV, a workbook or a data frame."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import attrs

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError, warn
from bidboard.market.files.table.assembly import assemble
from bidboard.market.files.table.columns import Row
from bidboard.market.files.table.table import Table
from bidboard.market.files.words.apostrophes import without_first_guard
from bidboard.market.files.words.prices import read_prices

MAX_CELLS = 20_000_000  # Of a sheet; and the empty ones that short rows of CSV stand for.
TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?", re.IGNORECASE)


def tidy(cell: object) -> object:
    """A cell without what saving it added: padding, a guard against formulas, 12.0 for 12."""
    if isinstance(cell, str):
        text = without_first_guard(cell.strip())
        return text if text.isascii() else unicodedata.normalize("NFC", text)
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    return "" if cell is None else cell


def read_grid(table: Table) -> Auction:
    """The table's rows are tidy and not blank. They may be of any width, and end in a total."""
    rows, known, width = table.rows, table.columns.known, len(table.columns.titles)
    if sum(max(width - len(cells), 0) for _, cells in rows) > MAX_CELLS:
        cause = f"its rows leave out more than the limit of {MAX_CELLS:,} cells"
        raise InputError(f"{table.name}: {cause}")
    pad(rows, width, table.locate)
    if len(rows) > 1:
        is_bid = table.is_exact and "goods" in known and rows[-1][1][known["goods"]] != ""
        if not is_bid and is_total(rows, known["price"], table.options):
            warn(f"{table.place(-1)}: the row of totals is skipped")
            table = attrs.evolve(table, rows=rows[:-1])
    return assemble(table)


def pad(rows: Sequence[Row], width: int, locate: Callable[[int], str]) -> None:
    """Give each row a cell for every column of the header, and refuse one that fills more."""
    for line, cells in rows:
        if any(cell != "" for cell in cells[width:]):
            raise InputError(
                f"{locate(line)}: the row has more cells than the header's {width}; "
                "a cell that holds the separator must be in quotes"
            )
        cells += [""] * (width - len(cells))


def is_total(rows: Sequence[Row], price: int, options: ReadOptions) -> bool:
    """A bidder may be called Total too, so the last price must be the sum of the others."""
    if not any(isinstance(cell, str) and TOTAL.fullmatch(cell) for cell in rows[-1][1]):
        return False
    cells = [row[price] for _, row in rows[:-1] if row[price] != ""] + [rows[-1][1][price]]
    try:
        *prices, total = read_prices(cells, str, options.get("decimal"), point_is_usual=True)
    except InputError:
        return False
    return math.isclose(sum(prices), total, rel_tol=1e-4)
