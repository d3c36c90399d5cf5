"""Finds the header of a table of bids, and what each of its columns holds."""

import re
import shlex
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, TypeAlias

import attrs

from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError, unknown
from bidboard.market.files.words.titles import FLAGS, LIMITING, PRICES, Title, read_title

Row: TypeAlias = tuple[int, list[Any]]  # Its line, and its cells. An empty cell is "".
Score: TypeAlias = Callable[[Iterable[object]], tuple[int, int] | None]  # See `header_score`.

HEADER_WITHIN = 50  # Rows that are not blank.
NO_HEADER = "a header row with a 'price' column, and a 'goods' column or a column for each good"

_REPEATABLE = (*FLAGS, "size", "notes", "good", "ignore")
MEANINGS = (
    *PRICES,
    "goods",
    "bidder",
    "group",
    "dummies",
    "id",
    "quantity",
    *LIMITING,
    *_REPEATABLE,
)
_PER_UNIT = re.compile(
    r"(?i)(.{0,30}\d ?[$€£]?) ?(?:(?:/ ?|per |an? )([a-z][a-z2 ]{0,20})\.?|each)"
)
_NUMBERED = re.compile(r"(\D{1,30}?)[ _#]*\d{1,3}")
MARKS: dict[object, int] = {
    **dict.fromkeys((1, "1", "x", "y", "yes", "true", "wahr", "vrai", "✓", "✔"), 1),
    **dict.fromkeys((0, "0", "", "-", "n", "no", "false", "falsch", "faux"), 0),
}


@attrs.frozen
class Columns:
    """A table's header, with each column's meaning or None. The user has explained those in `told`.

    `known` has the first column of each meaning, and under "price" that of any kind of price.
    """

    titles: Sequence[Any]
    meanings: Sequence[str | None]
    known: dict[str, int]
    told: frozenset[int]
    # The unit that a column's cells, not its title, name.
    per: dict[int, str] = attrs.Factory(dict)

    def all(self, *meanings: str | None) -> list[int]:
        return [column for column, meaning in enumerate(self.meanings) if meaning in meanings]

    def title(self, column: int) -> Title:
        return _title(self.titles[column], self.per.get(column))

    def flag(self, column: int, meaning: str) -> str:
        return column_flag(self.titles[column], meaning)


def _title(title: object, per: str | None) -> Title:
    return read_title(f"{title} per {per}" if per else title)


def column_flag(title: object, meaning: str) -> str:
    """What to type to say what a column means."""
    return f"--column {shlex.quote(' '.join(f'{title}={meaning}'.split())[:100])}"


def mark_of(cell: Any) -> int | None:
    """1 for a yes and 0 for a no, however they are written."""
    if not isinstance(cell, str):
        return MARKS.get(cell) if isinstance(cell, int | float) else None
    try:
        return MARKS.get(float(cell.replace(",", ".")))
    except ValueError:
        return MARKS.get(cell.casefold())


def header_score(cells: Iterable[object]) -> tuple[int, int] | None:
    """How much a row looks like the header, if it could be. Titles may name a price too."""
    filled = [cell for cell in cells if cell != ""]
    titles = set(map(read_title, filled))
    prices = [title for title in titles if title.meaning in (*PRICES, "bid")]
    if len(filled) < 2 or not prices:
        return None
    named = {title.meaning for title in titles} & {"goods", "bidder"}
    is_usual = any(title.is_usual for title in prices)
    if not (is_usual or named or len(filled) > 2):
        return None  # "Total, 12" may open any file.
    return 2 * len(named) + is_usual, len(filled)


def priceless_score(cells: Iterable[object]) -> tuple[int, int] | None:
    """`header_score` for a header of bidders and goods whose price has a title that is not known."""
    filled = [cell for cell in cells if cell != ""]
    is_header = {read_title(cell).meaning for cell in filled} >= {"goods", "bidder"}
    return (0, len(filled)) if is_header and len(filled) > 2 else None


def find_header(rows: Sequence[Row], score_of: Score) -> tuple[tuple[int, int], int] | None:
    """The best header's score, and its place among the first rows."""
    scored = [(score, -at) for at, (_, cells) in enumerate(rows) if (score := score_of(cells))]
    if not scored:
        return None
    score, at = max(scored)
    return score, -at


def columns_of(
    titles: Sequence[Any], place: str, rows: Sequence[Row], options: ReadOptions
) -> Columns:
    """`rows` are those below the header. They settle what a title alone leaves open."""
    titles = titles[: max(column + 1 for column, title in enumerate(titles) if title != "")]
    told = told_meanings(titles, place, options)
    per = {n: unit for n, title in enumerate(titles) if (unit := _take_unit(title, n, rows))}
    read = [_title(title, per.get(column)) for column, title in enumerate(titles)]

    def cells(column: int) -> list[Any]:
        return [row[column] for _, row in rows if column < len(row)]

    meanings = [told.get(column, title.meaning) for column, title in enumerate(read)]
    free = [column for column in range(len(titles)) if column not in told]
    _settle_goods(meanings, read, free, cells)
    _settle_prices(meanings, read, free, cells)
    spread = [column for column, meaning in told.items() if meaning == "goods"]
    numbered = [] if "goods" in meanings else numbered_goods(titles, told)
    if _hold_names(map(cells, numbered)):
        spread = numbered
        meanings = ["goods" if n in spread else meaning for n, meaning in enumerate(meanings)]
    ranks = [2 if column in told else int(title.is_usual) for column, title in enumerate(read)]
    for column in (column for column, meaning in enumerate(meanings) if meaning == "name"):
        meanings[column], ranks[column] = "bidder", -1
    known: dict[str, int] = {}
    for column in sorted(range(len(titles)), key=lambda column: -ranks[column]):
        if (meaning := meanings[column]) is None:
            continue
        first = known.setdefault(meaning, column)
        if first == column or meaning in _REPEATABLE or column in spread:
            continue
        if ranks[first] == ranks[column] and meaning not in ("id", "bidder"):
            raise InputError(
                f"{place}: both {titles[first]!r} and {titles[column]!r} could be the {meaning}; "
                f"give {column_flag(titles[first], meaning)} or {column_flag(titles[column], meaning)}"
            )
        meanings[column] = "ignore" if first in told or meaning == "id" else None
    if not (prices := [known[meaning] for meaning in PRICES if meaning in known]):
        others = [title for title, meaning in zip(titles, meanings, strict=True) if meaning is None]
        other = others[0] if len(others) == 1 else "TITLE"
        flag = column_flag(other, "price")
        if re.search(r"(?i)per|/|each|unit|TITLE", str(other)):
            flag += f" if it is for the whole bid, or else {column_flag(other, 'unit-price')}"
        raise InputError(f"{place}: no column is known to be the price; name it, as with {flag}")
    known["price"] = min(prices, key=lambda column: column not in told)
    if known.get("row-price", known["price"]) != known["price"]:
        meanings[known.pop("row-price")] = "ignore" if known["price"] in told else None
    seen: dict[Any, int] = {}
    for column, title in enumerate(titles):
        if meanings[column] in (None, "good"):
            if title != "" and seen.setdefault(title, column) != column:
                raise InputError(f"{place}: two columns are called {title!r:.40}")
            if "goods" not in known:  # A first column with no title is an index.
                meanings[column] = "ignore" if (column, title) == (0, "") else "good"
    if "goods" not in known and "good" not in meanings:
        raise InputError(f"{place}: there is no 'goods' column, nor a column for each good")
    return Columns(titles, meanings, known, frozenset(told), per)


def _take_unit(title: object, column: int, rows: Sequence[Row]) -> str | None:
    """If every figure in a column is for one unit, as in "$70/acre", take that off them."""
    if read_title(title).meaning not in ("price", "bid", "reserve"):
        return None
    found = []
    for _, cells in rows:
        if column < len(cells) and cells[column] not in ("", None):
            if not (match := _PER_UNIT.fullmatch(str(cells[column]))):
                return None
            found.append((cells, match[1], match[2] or "unit"))
    if len({_title(title, unit).per for _, _, unit in found}) != 1:
        return None
    for cells, figure, _ in found:
        cells[column] = figure
    return found[0][2]


def numbered_goods(titles: Sequence[Any], told: Collection[int]) -> list[int]:
    """The columns such as "Item 1" and "Item 2", if there are several and the user has not said."""
    found = {n: m[1] for n, title in enumerate(titles) if (m := _NUMBERED.fullmatch(str(title)))}
    nouns = {n: read_title(noun) for n, noun in found.items() if n not in told}
    columns = [
        column
        for column, noun in nouns.items()
        if noun.meaning == "goods" and not noun.words & {"package", "bundle", "combination"}
    ]
    return columns if len(columns) > 1 else []


def _hold_names(columns: Iterable[list[Any]]) -> bool:
    """Whether they hold words, and neither marks nor what may be numbers of units."""
    filled = {str(cell) for cells in columns for cell in cells if cell not in ("", None)}
    return len(filled) > 1 and all(mark_of(x) is None and re.search(r"[^\W\d]", x) for x in filled)


def loose_title(title: object) -> str:
    return " ".join(str(title).casefold().split())


def told_meanings(titles: Sequence[Any], place: str, options: ReadOptions) -> dict[int, str]:
    told: dict[int, str] = {}
    for wanted, meaning in (options.get("columns") or {}).items():
        if (meaning := re.sub("[ _]", "-", loose_title(meaning))) not in MEANINGS:
            raise InputError(f"{place}: {unknown('meaning of a column', meaning, MEANINGS)}")
        found = [column for column, title in enumerate(titles) if title == wanted]
        found = found or [
            n for n, title in enumerate(titles) if loose_title(title) == loose_title(wanted)
        ]
        if not found:
            raise InputError(f"{place}: {unknown('column', str(wanted), map(str, titles))}")
        told |= dict.fromkeys(found, meaning)
    return told


def _settle_goods(
    meanings: list[str | None],
    titles: list[Title],
    free: list[int],
    cells: Callable[[int], list[Any]],
) -> None:
    """Choose the column that lists goods, if one does. If none does, "Room" may be a good."""

    def holds_marks(column: int, *, or_counts: bool) -> bool:
        marks = [mark_of(cell) for cell in cells(column)]
        if or_counts and marks.count(0) > 0 and meanings.count(None) > 0:
            return all(str(cell).isdigit() or mark_of(cell) is not None for cell in cells(column))
        return bool(marks) and None not in marks

    listing = [column for column in free if meanings[column] == "goods"]
    usual = [column for column in listing if titles[column].is_usual]
    for column in listing:  # "Lot (A)" and "Lot (B)" are goods, not lists of them.
        if usual != [column] and holds_marks(column, or_counts=True):
            meanings[column] = None
    listing = [column for column in listing if meanings[column] == "goods"]
    packages = [column for column in listing if titles[column].words & {"package", "bundle"}]
    if len(packages) == 1 < len(listing):  # The package's name, beside what it holds.
        is_named = all(str(cell).isalnum() for cell in cells(packages[0]))
        if is_named or not titles[packages[0]].is_usual:
            meanings[packages[0]] = "id"
    if len(listing) == 2 and not packages:  # A lot's number and its name.
        pairs = set(zip(*(map(str, cells(column)) for column in listing), strict=False))
        if len(pairs) == len(dict(pairs)) == len({name for _, name in pairs}):
            meanings[listing[0 if usual == listing[1:] else 1]] = "ignore"
    if "goods" not in meanings:
        for column in free:
            may_be_good = meanings[column] in ("bidder", "size", "notes", "price", "group")
            is_only = meanings[column] == "price" and meanings.count("price") == 1
            is_needed = titles[column].is_usual or (is_only and "bid" not in meanings)
            if may_be_good and not is_needed and holds_marks(column, or_counts=False):
                meanings[column] = None


def _settle_prices(
    meanings: list[str | None],
    titles: list[Title],
    free: list[int],
    cells: Callable[[int], list[Any]],
) -> None:
    """A column called "Bid" is the price, unless it numbers the bids and another column is."""
    prices = [column for column, meaning in enumerate(meanings) if meaning in PRICES]
    for column in (column for column in free if meanings[column] == "bid"):
        texts = [str(cell) for cell in cells(column) if cell != ""] if prices else []
        if all(text.isdecimal() and len(text) < 20 for text in texts):
            numbers = [int(text) for text in texts]
            is_id = max(numbers, default=0) - min(numbers, default=0) <= len(numbers)
        else:
            is_id = all(text[0].isalpha() and " " not in text for text in texts)
        is_id |= "number" in titles[column].words
        is_id |= any("price" in titles[n].words and meanings[n] == "price" for n in prices)
        meanings[column] = "id" if prices and is_id else "price"
