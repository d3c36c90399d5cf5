"""Puts back the goods that a spreadsheet has stored as a number, as it stores 101,102."""

import re
from collections.abc import Iterable

from bidboard.market.files.table.columns import Row
from bidboard.market.files.workbooks.sheet import Sheet

_EXACT = 10**15  # A spreadsheet keeps no more digits.
_RETYPE = "format the column as text, and type the goods again with ';' between them"


def restore_goods(sheet: Sheet, rows: list[Row], column: int, listed: Iterable[object]) -> None:
    """Make each whole number in the column a name, or a list. `listed` are goods known to exist."""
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
