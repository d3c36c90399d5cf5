"""Reads the goods of a table's bids: from one column that lists them, or a column for each."""

import datetime
import numbers
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from bidboard.market.bids.columns import Columns, Row
from bidboard.market.bids.oddities import warn
from bidboard.market.errors import InputError

Locate = Callable[[int], str]

_MARKS: dict[object, bool] = {
    **dict.fromkeys((1, "1", "x", "y", "yes", "true", "wahr", "vrai", "✓", "✔"), True),
    **dict.fromkeys((0, "0", "", "-", "n", "no", "false", "falsch", "faux"), False),
}
_BRACKETED = re.compile(r"\[[^;]*\]|\{[^;]*\}|\([^;()]*\)")
_NUMBERS = re.compile(r"[\d\s]*")


def listed_bundles(
    rows: Sequence[Row], column: int, separator: str | None, locate: Locate
) -> list[list[Hashable]]:
    texts = [(line, cells[column]) for line, cells in rows if isinstance(cells[column], str)]
    separator = separator or _separator(texts, locate)
    has_text = any(text for _, text in texts)
    bundles: list[list[Hashable]] = []
    for line, cells in rows:
        cell = cells[column]
        if isinstance(cell, str):
            bundles.append([*split(cell, separator)])
        elif isinstance(cell, Iterable):
            bundles.append(list(cell))
        elif isinstance(cell, float | datetime.date | datetime.time | datetime.timedelta):
            raise InputError(
                f"{locate(line)}: the goods have become the number or date {cell}; "
                "format the column as text and type them again"
            )
        else:
            bundles.append([str(cell) if has_text else cell])
    return bundles


def split(text: str, separator: str) -> list[str]:
    quotes = ""
    if _BRACKETED.fullmatch(text):  # A list as Python prints it.
        text, quotes = text[1:-1], "'\""
    parts = text.split(None if separator == " " else separator)
    return [name for part in parts if (name := part.strip().strip(quotes))]


def _separator(texts: Sequence[tuple[int, str]], locate: Locate) -> str:
    """The first of ; | and , that is used. A space or a plus may as well be part of a name."""
    used = [mark for mark in ";|,\n+ " if any(mark in text for _, text in texts)]
    if not used:
        return ";"
    mark = used[0]
    names = {name for _, text in texts for name in split(text, mark)}
    if mark in ";|,\n":
        for name in sorted(names):
            parts = [part for part in re.split(r"[|,\s]+", name) if part]
            if len(parts) > 1 and names.issuperset(parts):
                line = next(line for line, text in texts if name in text)
                warn(f"{locate(line)}: {name!r:.40} counts as one good, as {mark!r} parts goods")
                break
        return mark
    if all(_NUMBERS.fullmatch(name) for name in names):
        return mark
    line, text = next((line, text) for line, text in texts if mark in text)
    alone = {text for _, text in texts}
    if any(alone.intersection(split(text, mark)) for text in alone if mark in text):
        warn(f"{locate(line)}: {text!r:.40} is read as several goods; if not, give --separator ';'")
        return mark
    raise InputError(
        f"{locate(line)}: {text!r:.40} may be one good or several; give --separator {mark!r} "
        "for several, or --separator ';' for one"
    )


def marked_bundles(
    rows: Sequence[Row], columns: Columns, locate: Locate
) -> tuple[list[Hashable], list[list[Hashable]]]:
    """The goods, and each row's. A column that holds nothing but words is no good."""
    goods: list[Hashable] = []
    bundles: list[list[Hashable]] = [[] for _ in rows]
    for column in columns.others:
        title, cells = columns.titles[column], [row[column] for _, row in rows]
        marks = {cell: _mark(cell) for cell in set(cells)}
        odd = [cell for cell, mark in marks.items() if mark is None]
        if odd and len(odd) == len(marks.keys() - {""}) and all(map(_is_remark, odd)):
            line = rows[cells.index(odd[0]) if len(odd) == 1 else 0][0]
            warn(f"{locate(line)}: the column {title!r:.40} holds no 0 or 1, and is ignored")
            continue
        for (line, _), cell, bundle in zip(rows, cells, bundles, strict=True):
            if marks[cell] is None:
                raise InputError(
                    f"{locate(line)}: the column {title!r:.40} must hold 0 or 1, not {cell!r:.40}; "
                    "there is one unit of each good"
                )
            if marks[cell] and title == "":
                raise InputError(f"{locate(line)}: column {column + 1} has no name")
            if marks[cell]:
                bundle.append(title)
        if title != "":
            goods.append(title)
    if rows and not goods:
        raise InputError(f"{locate(rows[0][0])}: no column is called 'goods', or holds 0 and 1")
    return goods, bundles


def _mark(cell: Any) -> bool | None:
    if not isinstance(cell, str) or cell in _MARKS:
        return _MARKS.get(cell)
    try:
        return _MARKS.get(float(cell.replace(",", ".")))
    except ValueError:
        return _MARKS.get(cell.casefold())


def _is_remark(cell: object) -> bool:
    if isinstance(cell, str):
        return not re.fullmatch(r"[-+\d.,\s]*|#.*|.", cell)
    return not isinstance(cell, numbers.Number)
