"""Settles the cells whose look differs from their value: hidden, struck, faulty, or goods as a number.

A row may be hidden because it is withdrawn, or because a filter was left on. Nobody can tell.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError
from bidboard.market.files.table.columns import Row, loose_title, told_meanings
from bidboard.market.files.table.grid import MAX_CELLS
from bidboard.market.files.words.titles import PRICES, read_title
from bidboard.market.files.workbooks.sheet import Sheet

# What a row cannot do without, by each meaning of a column that supplies it.
_NEEDS: dict[str | None, str] = {
    **dict.fromkeys((*PRICES, "bid"), "price"),
    **dict.fromkeys(("bidder", "name"), "bidder"),
    "goods": "goods",
    "id": "id",
}
_EXACT = 10**15  # A spreadsheet keeps no more digits.
_RETYPE = "format the column as text, and type the goods again with ';' between them"


def for_titles(
    options: ReadOptions, titles: Sequence[Any], elsewhere: Iterable[Any] | None = None
) -> ReadOptions:
    """Without the meanings of other columns: of all, or only of those that are `elsewhere`."""
    if not (told := options.get("columns")):
        return options
    own, others = set(map(loose_title, titles)), set(map(loose_title, elsewhere or told))
    kept = {title: told[title] for title in told if loose_title(title) not in others - own}
    return {**options, "columns": kept}


def meanings_of(titles: Sequence[Any], options: ReadOptions) -> list[str | None]:
    told = told_meanings(titles, "--column", for_titles(options, titles))
    return [told.get(column, read_title(title).meaning) for column, title in enumerate(titles)]


def is_read(options: ReadOptions, option: str, what: str) -> bool:
    """`option` is "hidden" or "struck", and `what` says where."""
    if (choice := options.get(option)) is None:
        remedy = (
            f"give --{option} skip to leave out all such things, or --{option} read if they count"
        )
        raise InputError(f"{what}; {remedy}")
    return choice == "read"


def rows_that_count(sheet: Sheet, header: Row, rows: list[Row], options: ReadOptions) -> list[Row]:
    """Those of `rows`, as wide as the `header`. A column that is left out is emptied."""
    top, titles = header
    for line in [line for line, _ in rows if line in sheet.hidden_rows][:1]:
        if not is_read(options, "hidden", f"{sheet.locate(line)}: the row is hidden or filtered"):
            rows = [row for row in rows if row[0] not in sheet.hidden_rows]
    if len(rows) * len(titles) > MAX_CELLS:
        raise InputError(f"{sheet.locate(top)}: the table passes the limit of {MAX_CELLS:,} cells")
    rows = [(line, cells + [""] * (len(titles) - len(cells))) for line, cells in rows]
    meanings = meanings_of(titles, options)
    needs = {
        column: _NEEDS.get(meaning)
        for column, (title, meaning) in enumerate(zip(titles, meanings, strict=True))
        if meaning not in ("notes", "ignore") and (meaning or not read_title(title).is_harmless)
    }
    hidden = {column for column in needs if any(column in span for span in sheet.hidden_columns)}
    shown = {None, *(need for column, need in needs.items() if column not in hidden)}
    for column in sorted(hidden):
        what = f"{sheet.locate(top)}: the column {titles[column]!r:.40} is hidden"
        is_spare = needs[column] in shown and any(cells[column] != "" for _, cells in rows)
        if is_spare and not is_read(options, "hidden", what):
            for _, cells in header, *rows:
                cells[column] = ""
    kept = dict(rows)
    for (line, column), left in sheet.struck.items():
        if line in kept and column in needs and kept[line][column] != "":
            if is_read(options, "struck", str(sheet.refusal((line, column), "is struck through"))):
                break
            kept[line][column] = left
            if left == "" and needs[column]:
                del kept[line]
    for column in (column for column in needs if (top, column) in sheet.struck):
        cause = "is a title that is struck through; delete its column, or the rows that use it"
        if options.get("struck") != "read":
            raise sheet.refusal((top, column), f"{cause}, or give --struck read if it counts")
    return [(line, cells) for line, cells in kept.items() if cells.count("") < len(cells)]


def check_values(sheet: Sheet, rows: list[Row], columns: set[int]) -> None:
    """Refuse an error, or a formula that was never calculated, in one of these columns."""
    kept = dict(rows)
    for (line, column), cause in sorted(sheet.faults.items()):
        if line in kept and column in columns and kept[line][column] != "":
            raise sheet.refusal((line, column), cause)


def restore_goods(sheet: Sheet, rows: list[Row], column: int, listed: Iterable[object]) -> None:
    """Put back the goods that a spreadsheet has stored as a number, as it stores 101,102.

    Each whole number in the column becomes a name, or a list. `listed` are goods known to exist.
    """
    numbers = {line: cells[column] for line, cells in rows if type(cells[column]) is int}
    texts = (*(cells[column] for line, cells in rows if line not in numbers), *listed)
    lots = set(map(int, re.findall(r"\d{1,18}", " ".join(map(str, texts))))) if numbers else set()
    # Nobody lists a lot as 007 beside one without zeros.
    lots |= {number for number in numbers.values() if number < 1000 or ",0" in f"{number:,}"}
    highest = max(lots, default=0)
    for line, cells in (row for row in rows if row[0] in numbers):
        number, shown = numbers[line], sheet.shown.get((line, column), "")
        if number >= _EXACT:
            raise sheet.refusal((line, column), f"has more digits than a number keeps; {_RETYPE}")
        cells[column] = shown.replace(",", "") or str(number)
        is_far = number > 10 * highest
        if number in lots or (highest >= 1000 and not is_far):  # 1,101 is among lots 1 to 2,000.
            continue
        parts = f"{number:,}".split(",")
        known = [int(part) in lots for part in parts]
        is_list = is_far and (all(known) or (any(known) and len(parts[0]) == 3))
        if "," in shown and (is_list or all(known)):
            cells[column] = parts
        elif "," in shown or is_list:
            cause = f"holds the number {number}, which may be one good or {' and '.join(parts)}"
            raise sheet.refusal((line, column), f"{cause}; {_RETYPE}")
