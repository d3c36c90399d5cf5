"""A merged cell holds its value in its first cell only, but shows it in all of them."""

import bisect
from typing import Any

from bidboard.market.files.table.grid import MAX_CELLS
from bidboard.market.files.words.titles import PRICES, read_title
from bidboard.market.files.workbooks.sheet import Place, Sheet


def unmerge(sheet: Sheet, top: int) -> int:
    """Fill in the rows from the header on, which is row `top`. Returns where the header is now.

    A row that holds nothing of its own stays out, since it only makes the row above taller.
    """
    lines, cells = [line for line, _ in sheet.rows], dict(sheet.rows)
    # Titles that are two rows high stand beside a heading, which has its own titles below it.
    ends = (rows.stop for rows, _ in sheet.merged if rows.start == lines[top])
    top = max(top, bisect.bisect_left(lines, max(ends, default=0)) - 1)
    header, titles = sheet.rows[top]
    n_cells = 0
    for rows, columns in sorted(sheet.merged, key=lambda merged: merged[0].start):
        first = rows.start, columns.start
        if rows.stop <= header or _cell(cells.get(rows.start, []), columns.start) == "":
            continue
        spanned = lines[
            bisect.bisect_left(lines, rows.start) : bisect.bisect_left(lines, rows.stop)
        ]
        if (n_cells := n_cells + len(spanned) * min(columns.stop, len(titles) + 1)) > MAX_CELLS:
            raise sheet.refusal(first, f"is merged past the limit of {MAX_CELLS:,} cells")
        if rows.start <= header:
            _fill(sheet, cells, first, [(header, columns.start)])
            _check_title(sheet, top, columns)
            continue
        titled = [n for n in range(columns.start, len(titles))[: len(columns)] if titles[n] != ""]
        if any(read_title(titles[column]).meaning for column in titled):
            titled = titled[:1]  # Only a mark for several goods holds for each of its columns.
        if len(spanned) > 1:
            _check_price(sheet, titles, first)
        _fill(sheet, cells, first, [(line, column) for line in spanned for column in titled])
    return top


def _cell(cells: list[Any], column: int) -> Any:
    return cells[column] if column < len(cells) else ""


def _fill(sheet: Sheet, cells: dict[int, list[Any]], first: Place, places: list[Place]) -> None:
    value = cells[first[0]][first[1]]
    for place in places:
        row = cells[place[0]]
        row += [""] * (place[1] + 1 - len(row))
        row[place[1]] = value
        marks: dict[Place, Any]
        for marks in sheet.faults, sheet.struck, sheet.shown:
            if first in marks:
                marks[place] = marks[first]


def _check_title(sheet: Sheet, top: int, columns: range) -> None:
    for line, cells in sheet.rows[top + 1 :] if len(columns) > 1 else ():
        for column, cell in enumerate(cells[columns.start + 1 : columns.stop], columns.start + 1):
            if cell != "":
                raise sheet.refusal(
                    (line, column),
                    "is under a title that is merged over several columns; put a bid's goods in "
                    "one cell, with ';' between them, or give each column a title of its own",
                )


def _check_price(sheet: Sheet, titles: list[Any], first: Place) -> None:
    meanings = [read_title(title).meaning for title in titles]
    is_price = _cell(meanings, first[1]) in PRICES or (
        _cell(meanings, first[1]) == "bid" and not set(meanings) & set(PRICES)
    )
    if is_price and "id" not in meanings:
        raise sheet.refusal(
            first,
            "is a price merged over several rows, which may be one bid or several; add a column "
            "called 'bid id', with the same number in the rows of one bid",
        )
