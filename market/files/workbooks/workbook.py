"""Reads a workbook: one sheet of bids, as CSV is read, and the rules on the others."""

import re
from typing import Any

import attrs

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError, unknown, warn
from bidboard.market.files.table.columns import (
    NO_HEADER,
    Row,
    Score,
    columns_of,
    find_header,
    header_score,
)
from bidboard.market.files.table.grid import TOTAL, is_total, read_grid
from bidboard.market.files.table.table import Table
from bidboard.market.files.words.titles import LIMITING, read_title
from bidboard.market.files.workbooks.book import Book
from bidboard.market.files.workbooks.listings import (
    OF_BIDS,
    Listing,
    is_only_a_listing,
    listing_header,
    read_listing,
)
from bidboard.market.files.workbooks.looks import (
    check_values,
    for_titles,
    meanings_of,
    restore_goods,
    rows_that_count,
)
from bidboard.market.files.workbooks.merges import unmerge
from bidboard.market.files.workbooks.notes import check_notes, check_packages
from bidboard.market.files.workbooks.sheet import Sheet

_SUM = re.compile(r"(?i)=(?:SUM|SUBTOTAL)\(")


def sheet_rows(name: str, data: bytes, score: Score, header: str) -> list[Row]:
    """The rows of the one sheet that has the `header`, from there on."""
    book = Book(name, data)
    found = {
        title: at for title, at in _headers(book, score).items() if not book.tops[title].is_hidden
    }
    if not found:
        raise InputError(f"{name}: no sheet has {header}")
    if len(found) > 1:
        raise InputError(
            f"{name}: the sheets {', '.join(map(repr, found))} all hold one table; keep one"
        )
    title, top = found.popitem()
    sheet = book.sheet(title)
    rows = sheet.rows[unmerge(sheet, top) :]
    titles = rows[0][1]
    needed = {n for n in range(len(titles)) if score(titles[:n] + titles[n + 1 :]) != score(titles)}
    check_values(sheet, rows, needed)
    return rows


def parse_workbook(name: str, data: bytes, options: ReadOptions) -> Auction:
    book = Book(name, data)
    headers = _headers(book, header_score)
    sheet = book.sheet(_sheet_of_bids(book, headers, options))
    top = unmerge(sheet, headers[sheet.title])
    listings, notes = _other_sheets(book, headers, sheet.title, options)
    # What a title means on another sheet is nothing to this one.
    elsewhere = [title for other in book.tops.values() for _, row in other.rows for title in row]
    options = for_titles(options, sheet.rows[top][1], elsewhere)
    auction = _bids(sheet, top, listings, options)
    for listing in listings:
        auction = listing.applied(auction)
    for other in book.tops.values():
        if other.title not in headers:
            check_packages(other, auction.good_names, options)
    for other, rows in notes:
        check_notes(other, rows, options, auction.rules.stated())
    return auction


def _headers(book: Book, score: Score) -> dict[str, int]:
    found = {title: find_header(sheet.rows, score) for title, sheet in book.tops.items()}
    return {title: best[1] for title, best in found.items() if best}


def _sheet_of_bids(book: Book, headers: dict[str, int], options: ReadOptions) -> str:
    if (wanted := options.get("sheet")) is not None:
        if wanted not in book.tops:
            raise InputError(f"{book.name}: {unknown('sheet', wanted, book.tops)}")
        if wanted not in headers:
            raise InputError(f"{book.name}: it lacks {NO_HEADER}")
        return wanted
    if not headers:
        raise InputError(f"{book.name}: no sheet has {NO_HEADER}")
    shown = [title for title in headers if not book.tops[title].is_hidden]
    if not shown:
        titles = ", ".join(map(repr, headers))
        raise InputError(
            f"{book.name}: only hidden sheets hold bids: {titles}; choose one with --sheet"
        )
    # A list of lots may have a value for each, which looks like a price.
    lists = [title for title in shown if is_only_a_listing(book.tops[title], options)]
    found = [title for title in shown if title not in lists]
    is_named = all(read_title(title).meaning for title in lists) or any(map(OF_BIDS.search, found))
    found = found if found and is_named else shown
    if len(found) > 1:
        titles = ", ".join(map(repr, found))
        raise InputError(f"{book.name}: the sheets {titles} all hold bids; choose one with --sheet")
    return found[0]


def _other_sheets(
    book: Book, headers: dict[str, int], chosen: str, options: ReadOptions
) -> tuple[list[Listing], list[tuple[Sheet, list[Row]]]]:
    """The listings, and the rows that belong to no table."""

    def titles(title: str) -> list[Any]:
        return book.tops[title].rows[headers[title]][1]

    listings, notes = [], []
    for title, sheet in book.tops.items():
        if title == chosen or (title in headers and titles(title) == titles(chosen)):
            continue
        if title in headers and not is_only_a_listing(sheet, options):
            # Other bids, which the user has passed over or hidden. They may bring new rules.
            new = set(map(str, titles(title))) - set(map(str, titles(chosen)))
            if not sheet.is_hidden and any(read_title(t).meaning in LIMITING for t in new):
                notes.append((sheet, sheet.rows))
        elif (header := listing_header(sheet, options)) is None:
            notes.append((sheet, sheet.rows))
        elif listing := read_listing(book.sheet(title), header, options):
            notes.append((sheet, sheet.rows[: header.top]))
            listings.append(listing)
    return listings, notes


def _bids(sheet: Sheet, top: int, listings: list[Listing], options: ReadOptions) -> Auction:
    (line, titles), *rows = sheet.rows[top:]
    rows = _without_total(sheet, titles, rows, options)
    rows = rows_that_count(sheet, (line, titles), rows, options)
    check_values(sheet, [(line, titles)], set(range(len(titles))))
    if not any(titles):
        raise InputError(f"{sheet.locate(line)}: every column is left out")
    titles = [sheet.shown.get((line, n), str(title)) for n, title in enumerate(titles)]
    columns = columns_of(titles, sheet.locate(line), rows, options)
    check_values(sheet, rows, set(range(len(titles))) - set(columns.all(None, "notes", "ignore")))
    goods = [name for listing in listings if listing.kind == "goods" for name in listing.names]
    for column in columns.all("goods"):
        restore_goods(sheet, rows, column, goods)
    for column in columns.all("bidder", "group"):  # Names are text, as they are in CSV.
        for _, cells in rows:
            if isinstance(cells[column], int):
                cells[column] = str(cells[column])
    # How the rows are read depends on which rules there are.
    stated: Any = {rule: by for listing in listings for rule, by in listing.rules.items()}
    supply = stated.pop("supply", None)
    options = stated | {option: value for option, value in options.items() if value is not None}
    table = Table(sheet.book, columns, rows, sheet.locate, options, goods=goods, supply=supply)
    return read_grid(attrs.evolve(table, above=sheet.rows[:top], point_is_usual=False))


def _without_total(
    sheet: Sheet, titles: list[Any], rows: list[Row], options: ReadOptions
) -> list[Row]:
    """A total cannot be checked later, if it was never calculated or some rows are left out."""
    if len(rows) < 2 or not any(TOTAL.fullmatch(str(cell)) for cell in rows[-1][1]):
        return rows
    line, cells = rows[-1]
    is_sum = any(_SUM.match(str(cell)) for cell in cells)
    if not is_sum and (sheet.hidden_rows or sheet.struck):
        meanings = meanings_of(titles, options)
        shown = [row for row in rows if row[0] not in sheet.hidden_rows]
        is_sum = any(
            is_total([row for row in some if column < len(row[1])], column, options)
            for column in range(len(cells))[: len(meanings)]
            for some in (rows, [*shown[:-1], rows[-1]])
            if meanings[column] in ("price", "bid")
        )
    if is_sum:
        warn(f"{sheet.locate(line)}: the row of totals is skipped")
    return rows[:-1] if is_sum else rows
