"""CSV, with commas, semicolons, tabs or bars between the cells."""

import contextlib
import csv
import io
import itertools
import re
import warnings
from collections.abc import Iterator

import attrs

from bidboard.market.auction import Auction
from bidboard.market.bids.bid import MAX_BIDS
from bidboard.market.bids.options import ReadOptions
from bidboard.market.bids.rule_table import BIDDER_LIMITS, GOOD_LIMITS
from bidboard.market.errors import InputError, warn
from bidboard.market.files.disk import GIVE_ENCODING, MAX_TABLE_BYTES, MIB, check_size, decode
from bidboard.market.files.table.columns import (
    HEADER_WITHIN,
    Columns,
    Row,
    Score,
    columns_of,
    find_header,
    header_score,
    priceless_score,
)
from bidboard.market.files.table.grid import read_grid, tidy
from bidboard.market.files.table.table import Table
from bidboard.market.files.text.cats import is_cats
from bidboard.market.files.words.apostrophes import unguarded
from bidboard.market.files.words.spelling import AS_WRITTEN

OWN_WORD = re.compile(r"[\w.-]*")  # A name that bidboard writes alone with no semicolon after it.
OWN_EXTRAS = (
    *("quantity", "group", "dummies", "status", "bid reserve"),
    *(rule.title for rule in (BIDDER_LIMITS | GOOD_LIMITS).values()),
)
# The first title of a file with guards within its names. In any other, such as those of earlier
# releases, an apostrophe within a name belongs to it.
GUARDED_TITLE = b'"bidder"'
_OWN_HEADER = re.compile(
    rb"(?:bidder|%b),(?:total )?(?:price|cost),goods%b\n"
    % (GUARDED_TITLE, "".join(f"(?:,{title})?" for title in OWN_EXTRAS).encode())
)


def _layout(text: bytes, score: Score) -> tuple[str, int] | None:
    """The delimiter under which the top of the file has the best header, and that header's line."""
    if score is header_score and _OWN_HEADER.match(text):
        return ",", 1
    numbered = enumerate(io.BytesIO(text[:MIB]), 1)
    lines = list(itertools.islice(((n, s) for n, s in numbered if s.strip()), HEADER_WITHIN))
    found = []
    for delimiter in ",;\t|":
        rows: list[Row] = [
            (
                number,
                [cell.strip(' "\n') for cell in line.decode(errors="replace").split(delimiter)],
            )
            for number, line in lines
            if not line.startswith(b"%")
        ]
        if (header := find_header(rows, score)) and not _is_comment(text, rows[header[1] :]):
            found.append((header[0], delimiter, rows[header[1]][0]))
    return max(found, key=lambda layout: layout[0])[1:] if found else None


def _is_comment(text: bytes, rows: list[Row]) -> bool:
    """Whether the first row, such as "# price, goods", only explains a CATS or Lau-Goh file."""
    is_alone = any(len(cells) == 1 for _, cells in rows[1:2])
    return rows[0][1][0].startswith("#") and (is_alone or is_cats(text))


def csv_rows(
    name: str, text: bytes, score: Score, remedy: str = GIVE_ENCODING
) -> tuple[str, list[Row]] | None:
    """The delimiter, and the rows from the header on. `remedy` is for an unknown encoding."""
    if (layout := _layout(text, score)) is None:
        return None
    check_size(name, len(text), MAX_TABLE_BYTES)
    delimiter, first = layout
    body = decode(name, text, remedy).split("\n", first - 1)[-1]
    rows = list(_rows(name, body, delimiter, first))
    if not find_header(rows[:1], score):
        raise InputError(f"{name}:{first}: the quotes in the header do not pair up")
    return delimiter, rows


def parse_csv(name: str, text: bytes, options: ReadOptions) -> Auction | None:
    """None if the text has no header of bids."""
    found = csv_rows(name, text, header_score)
    if found is None and not is_cats(text):
        found = csv_rows(name, text, priceless_score)
    if found is None:
        return None
    delimiter, ((first, titles), *rows) = found
    if text.startswith(GUARDED_TITLE) and _OWN_HEADER.match(text):
        rows = [(line, [unguarded(cell) for cell in cells]) for line, cells in rows]
    columns = columns_of(titles, f"{name}:{first}", rows, options)
    _check_whole(name, columns, rows, text.endswith(b"\n"))
    _join_spilled_goods(name, columns, rows, delimiter, options.get("separator") or delimiter)
    top = enumerate(itertools.islice(io.BytesIO(text), first - 1), 1)
    above = [(number, [line.decode(errors="replace")]) for number, line in top]

    def read(exact: bool) -> Auction:
        how: ReadOptions = {**options, "exact_names": exact}
        table = Table(name, columns, rows, lambda line: f"{name}:{line}", how, above=above)
        return read_grid(attrs.evolve(table, point_is_usual=delimiter == ","))

    if options.get("exact_names") or not _is_own(text, rows):
        return read(bool(options.get("exact_names")))
    auction = worded = read(exact=True)
    closed = any(cells[2].endswith(";") for _, cells in rows)
    if not closed and not all(str(good).isdecimal() for good in auction.good_names):
        # pandas may write the same, but for a list's closing semicolon.
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            worded = read(exact=False)
        if len(worded.goods) > len(auction.goods):
            warn(f"{name}: some goods are read as packages in words; if they are not, {AS_WRITTEN}")
            return worded
    return auction


def _is_own(text: bytes, rows: list[Row]) -> bool:
    """Whether bidboard could have written it."""
    try:
        return bool(_OWN_HEADER.match(text)) and all(
            (cells[1] == "" or repr(float(cells[1])) == cells[1])
            and (";" in cells[2] or OWN_WORD.fullmatch(cells[2]))
            for _, cells in rows
        )
    except (ValueError, IndexError):
        return False


def _rows(name: str, body: str, delimiter: str, first: int) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    line, count = first, 0
    try:
        for cells in reader:
            tidied = [cell if cell in "01" else tidy(cell) for cell in cells]
            if any(tidied):
                if (count := count + 1) > MAX_BIDS + 1:
                    raise InputError(f"{name}:{line}: the rows pass the limit of {MAX_BIDS:,}")
                yield line, tidied
            line = first + reader.line_num
    except csv.Error as error:
        is_open = "end of data" in str(error)
        cause = "a quote is never closed; is the file cut off?" if is_open else f"bad CSV: {error}"
        raise InputError(f"{name}:{line}: {cause}") from None


def _check_whole(name: str, columns: Columns, rows: list[Row], ends_in_newline: bool) -> None:
    """Refuse a row that stops before a cell that matters, and a last row that looks cut."""
    known, width = columns.known, len(columns.titles)
    needed = 1 + max(
        known["price"], *([known["goods"]] if "goods" in known else columns.all("good"))
    )
    for line, cells in rows:
        is_open = line == rows[-1][0] and not ends_in_newline
        if len(cells) < (width if is_open else needed):
            cause = f"the row has {len(cells)} of the header's {width} cells; is it cut off?"
            raise InputError(f"{name}:{line}: {cause}")
    if len(rows) > 1 and not ends_in_newline:
        *earlier, last = ["".join(cells[width - 1 : width]) for _, cells in rows]
        if width == needed and last[-1:] in ";|," and all(c[-1:] not in ";|," for c in earlier):
            raise InputError(f"{name}:{rows[-1][0]}: the last cell is unfinished; is it cut off?")


def _join_spilled_goods(
    name: str, columns: Columns, rows: list[Row], delimiter: str, separator: str
) -> None:
    """A list of goods in the last column may lack its quotes, unless 4,5 could be one price."""
    last, warned = len(columns.titles) - 1, False
    if columns.known.get("goods") != last:
        return
    for line, cells in rows:
        if any(cells[last + 1 :]) and not (delimiter == "," and cells[last][:1].isdigit()):
            cells[last:] = [separator.join(cells[last:])]
            if not warned:
                warn(f"{name}:{line}: cells beyond the header's last are read as more goods")
                warned = True
