"""Turns rows of cells into an auction, whether they come from CSV, a workbook or a data frame."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

from bidboard.market.bids.apostrophes import without_first_guard
from bidboard.market.bids.columns import Columns, Row
from bidboard.market.bids.oddities import Made, warn
from bidboard.market.bids.options import ReadOptions
from bidboard.market.bids.prices import read_prices
from bidboard.market.bids.table.assembly import assemble
from bidboard.market.bids.table.table import Table
from bidboard.market.errors import InputError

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


def grid_into(
    make: Callable[..., Made],
    name: str,
    columns: Columns,
    rows: list[Row],
    locate: Callable[[int], str],
    options: ReadOptions,
    *,
    point_is_usual: bool = True,
    **beside: Any,
) -> Made:
    """`rows` are tidy, not blank, and below the header. `make` takes the arguments of `Auction`.

    `beside` is what the file says outside its rows, as `Table` takes it.
    """
    known, width = columns.known, len(columns.titles)
    if sum(max(width - len(cells), 0) for _, cells in rows) > MAX_CELLS:
        raise InputError(f"{name}: its rows leave out more than the limit of {MAX_CELLS:,} cells")
    for line, cells in rows:
        if any(cell != "" for cell in cells[width:]):
            raise InputError(
                f"{locate(line)}: the row has more cells than the header's {width}; "
                "a cell that holds the separator must be in quotes"
            )
        cells += [""] * (width - len(cells))
    is_bid = options.get("exact_names") and rows and rows[-1][1][known.get("goods", 0)] != ""
    if (
        len(rows) > 1
        and not (is_bid and "goods" in known)
        and is_total(rows, known["price"], options)
    ):
        warn(f"{locate(rows[-1][0])}: the row of totals is skipped")
        rows = rows[:-1]
    table = Table(name=name, columns=columns, rows=rows, locate=locate, options=options, **beside)
    return assemble(table, make, point_is_usual=point_is_usual)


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
