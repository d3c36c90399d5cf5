"""Finds a sheet that lists lots or bidders, reads its rules, and applies them to the bids."""

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.bids.rule_table import BIDDER_LIMITS, GOOD_LIMITS, RULE_OF_COLUMN, RULES
from bidboard.market.errors import InputError
from bidboard.market.files.packages.phrases import LOT_PREFIX
from bidboard.market.files.table.columns import Columns, told_meanings
from bidboard.market.files.table.extras import check_remarks
from bidboard.market.files.table.grid import TOTAL
from bidboard.market.files.table.statuses import MAY_NOT, MUST, read_statuses
from bidboard.market.files.table.table import Table, is_unstated, read_count
from bidboard.market.files.words.prices import read_prices
from bidboard.market.files.words.spelling import spelling, word_set
from bidboard.market.files.words.titles import FLAGS, LIMITING, PRICES, read_title, units_of
from bidboard.market.files.workbooks.looks import (
    check_values,
    for_titles,
    is_read,
    meanings_of,
    rows_that_count,
)
from bidboard.market.files.workbooks.merges import unmerge
from bidboard.market.files.workbooks.sheet import Sheet

# For each kind of listing, the rule that a column of each meaning states.
_LISTED = {
    kind: {meaning: rule for meaning, rule in RULE_OF_COLUMN.items() if rule in limits}
    for kind, limits in (("goods", GOOD_LIMITS), ("bidder", BIDDER_LIMITS))
}
_LISTED["goods"]["quantity"] = "supply"
OF_BIDS = re.compile(r"(?i)\b(?:bids?|offers?|round)\b")  # In a sheet's title.
_OPENING = word_set("starting start opening upset")
_PLACES = word_set("seat place spot")
# In a table of bids these may be goods or prices. Beside a lot or a bidder they limit it.
_ALLOWANCES = _PLACES | word_set("copy count enrolment enrollment point token endowment balance")
_BARRING = {"goods": "supply", "bidder": "max_wins"}


class Header(NamedTuple):
    """The header of a sheet that lists lots or bidders."""

    top: int  # Its place among the sheet's rows.
    kind: str  # "goods" or "bidder".
    key: int  # The column of their names.


def _listed_meanings(sheet: Sheet, titles: Sequence[Any], options: ReadOptions) -> list[str | None]:
    """On a sheet called "Reserves", an amount is a reserve."""
    meanings, titled = meanings_of(titles, options), read_title(sheet.title).meaning
    if titled in LIMITING and titled not in meanings:
        return [
            titled if meaning in ("price", "bid", "quantity") else meaning for meaning in meanings
        ]
    if titled == "goods" and "supply" not in meanings:
        return [
            meaning or ("supply" if _is_places(title) else None)
            for title, meaning in zip(titles, meanings, strict=True)
        ]
    return meanings


def _is_places(title: object) -> bool:
    """Whether it counts places: those of a course that bids share, or of a hall sold whole."""
    words = read_title(title).words - {"no", "number", "of", "total"}
    return bool(words) and words <= _PLACES


def _ruling_columns(titles: Sequence[Any], meanings: Sequence[str | None]) -> list[int]:
    """Those that state a rule, or may."""
    has_reserve = not {"reserve", "unit-reserve"}.isdisjoint(meanings)

    def is_ruling(title: object, meaning: str | None) -> bool:
        words = read_title(title).words
        may_be_reserve = not has_reserve and not words & {"date", "time"}
        if meaning in (None, "price") and words & _ALLOWANCES:
            return True
        if meaning is None:
            return read_title(title).looks_like_a_rule or (
                may_be_reserve and bool(words & _OPENING)
            )
        is_price = may_be_reserve and meaning in PRICES and "price" in words
        return is_price or meaning in (*LIMITING, *FLAGS, "quantity", "group")

    return [column for column, title in enumerate(titles) if is_ruling(title, meanings[column])]


def listing_header(sheet: Sheet, options: ReadOptions) -> Header | None:
    titled, plain = read_title(sheet.title).meaning, []
    for top, (_, titles) in enumerate(sheet.rows):
        if any(isinstance(title, int | float) for title in titles):
            continue
        meanings = _listed_meanings(sheet, titles, options)
        kinds = [kind for kind in _LISTED if kind in meanings]
        by_rule = [kind for kind in _LISTED if _LISTED[kind].keys() & set(meanings)]
        named = [column for column, meaning in enumerate(meanings) if meaning in ("name", "id")]
        if len(kinds) == 2:  # Bids or winners, unless one column only says whose a lot is.
            kinds = [kind for kind in kinds if kind == titled and by_rule == [kind]]
        elif not kinds and named and len(by_rule) == 1:
            return Header(top, by_rule[0], named[0])
        is_priced = not set(PRICES).isdisjoint(meanings)
        ruling = [n for n in _ruling_columns(titles, meanings) if meanings[n] not in PRICES]
        if kinds and (ruling or (is_priced and kinds == [titled])):
            return Header(top, kinds[0], meanings.index(kinds[0]))
        if kinds == ["goods"] == [titled]:  # It still says which lots there are.
            plain.append((titles.count("") + 1 == len(titles), top, meanings.index("goods")))
    return Header(min(plain)[1], "goods", min(plain)[2]) if plain else None


def is_only_a_listing(sheet: Sheet, options: ReadOptions) -> bool:
    """A listing may have something like a price, but it names nothing twice."""
    if (header := listing_header(sheet, options)) is None:
        return False
    names = [str(cells[header.key : header.key + 1]) for _, cells in sheet.rows[header.top + 1 :]]
    is_of_bids = OF_BIDS.search(sheet.title)
    return read_title(sheet.title).meaning in LIMITING or (
        len(set(names)) == len(names) and not is_of_bids
    )


@attrs.frozen
class Listing:
    """A sheet of lots or bidders, with each rule's value for the names in its column `key`."""

    table: Table
    kind: str
    key: int
    rules: dict[str, dict[Hashable, float]]

    @property
    def names(self) -> list[Hashable]:
        return list(dict.fromkeys(self.table.column(self.key)))

    def applied(self, auction: Auction) -> Auction:
        known = auction.good_names if self.kind == "goods" else auction.bidder_names
        numbers = self._numbers(auction, known)
        for rule, values in self.rules.items():
            old = getattr(auction.rules, rule)
            limits = np.full(len(known), np.nan) if old is None else old.copy()
            for name in (name for name in values if name in numbers):
                if not np.isnan(before := limits[numbers[name]]) and before != values[name]:
                    cause = f"{rule} has {values[name]:.15g} for {name!r:.40} here"
                    raise self._refusal(
                        name, f"{cause}, and {before:.15g} elsewhere; make them agree"
                    )
                limits[numbers[name]] = values[name]
            changes: Any = {rule: limits}
            auction = auction.with_rules(**changes)
        self._check_supply(auction)
        return auction

    def _numbers(self, auction: Auction, known: Sequence[Hashable]) -> dict[Hashable, int]:
        """A name that differs between the sheets would lose its rules unseen."""

        def loose(name: Hashable) -> Hashable:
            return spelling(LOT_PREFIX.sub("", str(name)) if self.kind == "goods" else name)

        exact = {str(name): number for number, name in enumerate(known)}
        alike = {} if self.table.is_exact else {loose(name): n for n, name in enumerate(known)}
        found = {name: exact.get(str(name), alike.get(loose(name))) for name in self.names}
        numbers = {name: number for name, number in found.items() if number is not None}
        used = set((auction.goods if self.kind == "goods" else auction.bidders).tolist())
        unlisted = sorted(n for n in used - set(numbers.values()) if n < len(known))
        is_needed = self.kind == "goods" and auction.rules.tender
        for name in (name for name in self.names if found[name] not in used):
            if unlisted and (is_needed or any(name in by for by in self.rules.values())):
                cause = f"{name!r:.40} is in no bid, and the bids' {known[unlisted[0]]!r:.40} is not here"
                raise self._refusal(name, f"{cause}; write them alike, or list both here")
            if is_needed and name not in numbers:
                raise self._refusal(name, f"the bids have no column for {name!r:.40}; add one")
        return numbers

    def _check_supply(self, auction: Auction) -> None:
        """A lot of 500 tonnes, or a hall for 500, may be sold whole."""
        columns, supply = self.table.columns, auction.rules.supply
        if supply is None or auction.quantities is not None or not (supply > 1).any():
            return
        wanted = np.bincount(auction.goods, minlength=len(supply))[: len(supply)]
        is_idle = auction.rules.tender or not (supply < wanted)[supply > 1].any()
        for column in set(columns.all("supply", "quantity")) - columns.told:
            is_size = columns.meanings[column] == "quantity"
            may_be_size = (
                _is_places(columns.titles[column]) or "capacity" in columns.title(column).words
            )
            if is_size or (is_idle and may_be_size):
                cause = "may be a lot's size; give {ignore} if each lot goes whole to one bid, or "
                cause += "{supply} if so many bids can each have one unit"
                raise self.table.doubt(column, cause, 0)

    def _refusal(self, name: Hashable, cause: str) -> InputError:
        return self.table.refusal(self.table.column(self.key).index(name), cause)


def read_listing(sheet: Sheet, header: Header, options: ReadOptions) -> Listing | None:
    top, kind, key = header
    top = unmerge(sheet, top)
    line, titles = sheet.rows[top]
    if sheet.is_hidden:
        if not _ruling_columns(titles, _listed_meanings(sheet, titles, options)):
            return None
        if not is_read(
            options, "hidden", f"{sheet.locate(line)}: the sheet is hidden, and has rules"
        ):
            return None
    rows = rows_that_count(sheet, (line, titles), sheet.rows[top + 1 :], options)
    meanings = _listed_meanings(sheet, titles, options)
    rows = [row for row in rows if not TOTAL.fullmatch(str(row[1][key]))]
    ruling = _ruling_columns(titles, meanings)
    check_values(sheet, rows, {key, *ruling})
    for line, cells in rows:
        if cells[key] == "" and any(cells[column] != "" for column in ruling):
            raise sheet.refusal(
                (line, key), "is empty, so the row's rules are nobody's; fill it in"
            )
        shown = sheet.shown.get((line, key), "") if kind == "goods" else ""
        cells[key] = shown.replace(",", "") or str(cells[key])
    known = {meaning: column for column, meaning in enumerate(meanings) if meaning}
    told = told_meanings(titles, sheet.locate(line), for_titles(options, titles))
    columns = Columns(titles, [meaning or "ignore" for meaning in meanings], known, frozenset(told))
    rows = [row for row in rows if row[1][key] != ""]
    table = Table(sheet.book, columns, rows, sheet.locate, options)
    for column in columns.all("notes"):
        check_remarks(table, column)
    return Listing(table, kind, key, _rules_of(table, kind, key, ruling))


def _rules_of(
    table: Table, kind: str, key: int, ruling: list[int]
) -> dict[str, dict[Hashable, float]]:
    names, columns = table.column(key), table.columns
    stated: dict[str, list[tuple[int, Hashable, float]]] = {}
    for column in ruling:
        cells = {row: x for row, x in enumerate(table.column(column)) if not is_unstated(x)}
        if not cells or (meaning := columns.meanings[column]) in FLAGS:
            continue
        if (rule := _LISTED[kind].get(meaning or "")) is None:
            meant = ", ".join(meaning for meaning in _LISTED[kind] if meaning != "quantity")
            cause = (
                "looks like a rule, and its meaning here is not known; give {ignore} if it does "
            )
            cause += f"not matter, or else the same with its meaning, one of: {meant}"
            raise table.doubt(column, cause, min(cells))
        figures = _figures(table, column, cells, counts=RULES[rule].kind == "count")
        stated.setdefault(rule, []).extend((row, names[row], x) for row, x in figures.items())
    rules = {
        rule: table.agreed(found, lambda name: f"the rule for {name!r:.40}")
        for rule, found in stated.items()
    }
    for row, status in read_statuses(table):
        if status == MUST:
            raise table.refusal(row, "only a bid can be made to win; say so in the sheet of bids")
        if status == MAY_NOT:
            rules.setdefault(_BARRING[kind], {})[names[row]] = 0
    return rules


def _figures(table: Table, column: int, cells: dict[int, Any], *, counts: bool) -> dict[int, float]:
    what, rows = str(table.columns.meanings[column]).replace("-", " "), list(cells)
    if counts:
        return {row: read_count(table, row, cell, what) or 0 for row, cell in cells.items()}
    decimal = table.options.get("decimal")
    figures = read_prices([*cells.values()], lambda at: table.place(rows[at]), decimal, False, what)
    if (per := table.columns.title(column).per) not in ("", "unit"):
        sizes = [n for n in table.columns.all("size") if per in units_of(table.columns.titles[n])]
        if not sizes:
            cause = f"{table.named(column)} is per {per}; add a column called {per!r} with sizes"
            raise table.refusal(0, cause)
        sized = [table.column(sizes[0])[row] for row in rows]
        factors = read_prices(sized, lambda at: table.place(rows[at]), decimal, False, "size")
        figures = [figure * factor for figure, factor in zip(figures, factors, strict=True)]
    for row, figure in zip(rows, figures, strict=True):
        if figure < 0:
            raise table.refusal(row, f"the {what} is below 0")
    return dict(zip(rows, figures, strict=True))
