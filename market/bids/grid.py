"""Turns rows of cells into bids, whether they come from CSV, a workbook or a data frame."""

import math
import re
import unicodedata
from collections.abc import Hashable, Sequence

from bidboard.market.bids.bundles import Locate, listed_bundles, marked_bundles, split
from bidboard.market.bids.columns import Columns, Row
from bidboard.market.bids.named import NamedBids
from bidboard.market.bids.oddities import warn
from bidboard.market.bids.options import ReadOptions
from bidboard.market.bids.prices import read_prices
from bidboard.market.errors import InputError

MAX_CELLS = 20_000_000  # Of a sheet; and the empty ones that short rows of CSV stand for.
FORMULA_STARTS = tuple("=+-@\t\r")
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?", re.IGNORECASE)


def tidy(cell: object) -> object:
    """A cell without what saving it added: padding, a guard against formulas, 12.0 for 12."""
    if isinstance(cell, str):
        text = cell.strip()
        if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS):
            text = text[1:]
        return text if text.isascii() else unicodedata.normalize("NFC", text)
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    return "" if cell is None else cell


def grid_bids(
    name: str, columns: Columns, rows: list[Row], locate: Locate, options: ReadOptions
) -> NamedBids:
    """`rows` are tidy, not blank, and below the header."""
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
    if len(rows) > 1 and _is_total(rows, known["price"], options):
        warn(f"{locate(rows[-1][0])}: the row of totals is skipped")
        rows = rows[:-1]
    goods: list[Hashable] = []
    if "goods" in known:
        bundles = listed_bundles(rows, known["goods"], options.get("separator"), locate)
        for column in columns.others:
            if any(cells[column] != "" for _, cells in rows):
                warn(f"{name}: the column {columns.titles[column]!r:.40} is ignored")
    else:
        goods, bundles = marked_bundles(rows, columns, locate)
    bids = NamedBids(name, locate, goods)
    numbered: set[Hashable] = set()
    for (line, cells), bundle in zip(rows, bundles, strict=True):
        bid = {meaning: cell for meaning, column in known.items() if (cell := cells[column]) != ""}
        if bid.get("quantity", 1) not in (1, "1", "1.0"):
            cause = f"the quantity is {bid['quantity']!r:.40}, but there is one unit of each good"
            raise InputError(f"{locate(line)}: {cause}")
        if "number" in bid and "goods" in known:
            if (key := (bid.get("bidder"), bid["number"])) in numbered:
                cause = f"bid {bid['number']!r:.40} has a second row; list its goods in one cell"
                raise InputError(f"{locate(line)}: {cause}")
            numbered.add(key)
        dummies = split(str(bid["dummies"]), ";") if "dummies" in bid else ()
        bids.add(line, bid.get("price"), bundle, bid.get("bidder"), bid.get("group"), dummies)
    return bids


def _is_total(rows: Sequence[Row], price: int, options: ReadOptions) -> bool:
    """A bidder may be called Total too, so the last price must be the sum of the others."""
    if not any(isinstance(cell, str) and _TOTAL.fullmatch(cell) for cell in rows[-1][1]):
        return False
    cells = [row[price] for _, row in rows]
    try:
        *prices, total = read_prices(cells, str, options.get("decimal"), point_is_usual=True)
    except InputError:
        return False
    return math.isclose(sum(prices), total, rel_tol=1e-4)
