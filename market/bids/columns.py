"""Finds the header of a table of bids, and what each of its columns holds."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import attrs

from bidboard.market.errors import InputError

Row: TypeAlias = tuple[int, list[Any]]  # Its line, and its cells. An empty cell is "".
Score: TypeAlias = Callable[[Iterable[object]], tuple[int, int] | None]  # See `header_score`.

HEADER_WITHIN = 50  # Rows that are not blank.
NO_HEADER = "a header row with a 'price' column, and a 'goods' column or a column for each good"

_TITLES = {
    "price": "price prices value amount offer valuation cost bidprice bidamount bidvalue "
    "preis prix precio",
    "goods": "goods good items item bundle bundles package lots lot licenses licences devices",
    "bidder": "bidder bidders biddername bidderid buyer agent",
    "group": "group xor xorgroup",
    "dummies": "dummies",
    "number": "id bidid bidno bidnumber index",
    "quantity": "quantity quantities qty units",
    "remark": "note notes comment comments remark remarks description",
    "bid": "bid bids",  # The price, or the bid's number if another column is the price.
    "name": "name",  # The bidder, unless another column is.
}
_MEANINGS = {title: meaning for meaning, titles in _TITLES.items() for title in titles.split()}
_NOISE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]")


@attrs.frozen
class Columns:
    """`known` has the column of each meaning. `others` are goods, if no column lists them."""

    titles: Sequence[Any]
    known: dict[str, int]
    others: list[int]


def bare_title(title: object) -> str:
    """Without its case, punctuation, or a unit in brackets."""
    return _NOISE.sub("", title.casefold()) if isinstance(title, str) and len(title) <= 80 else ""


def _meaning(title: object) -> str | None:
    if isinstance(title, str) and title.startswith("Unnamed: "):
        return "remark"  # The index that pandas saved and read back.
    return _MEANINGS.get(bare_title(title))


def header_score(cells: Iterable[object]) -> tuple[int, int] | None:
    """How much a row looks like the header, if it could be. Titles may name a price too."""
    filled = [cell for cell in cells if cell != ""]
    meanings = set(map(_meaning, filled))
    if len(filled) < 2 or not meanings & {"price", "bid"}:
        return None
    return len(meanings & {"goods", "bidder"}), len(filled)


def find_header(rows: Sequence[Row], score_of: Score) -> tuple[tuple[int, int], int] | None:
    """The best header's score, and its place among the first rows."""
    scored = [(score, -at) for at, (_, cells) in enumerate(rows) if (score := score_of(cells))]
    if not scored:
        return None
    score, at = max(scored)
    return score, -at


def columns_of(titles: Sequence[Any], place: str) -> Columns:
    width = max(column + 1 for column, title in enumerate(titles) if title != "")
    meanings = [_meaning(title) for title in titles[:width]]
    if meanings.count("goods") > 1:  # "Lot (A)" and "Lot (B)" are goods, not lists of them.
        meanings = [None if meaning == "goods" else meaning for meaning in meanings]
    aliases = {
        "bid": "number" if "price" in meanings else "price",
        "name": "remark" if "bidder" in meanings else "bidder",
    }
    known: dict[str, int] = {}
    others: dict[Any, int] = {}
    for column, (title, meaning) in enumerate(zip(titles, meanings, strict=False)):
        if meaning is None and title != "" and others.setdefault(title, column) != column:
            raise InputError(f"{place}: two columns are called {title!r:.40}")
        if meaning is None:
            continue
        meaning = aliases.get(meaning, meaning)
        first = known.setdefault(meaning, column)
        if first != column and meaning not in ("remark", "number"):
            cause = f"both {titles[first]!r} and {title!r} could be the {meaning}; rename one"
            raise InputError(f"{place}: {cause}")
    if "goods" not in known:
        if not others:
            raise InputError(f"{place}: there is no 'goods' column, nor a column for each good")
        for column in range(1, width):  # The first may be an index.
            if titles[column] == "":
                others[column, ""] = column
    return Columns(titles[:width], known, list(others.values()))
