"""Tells a sheet that lists lots or bidders from other sheets, by its title and its header."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from bidboard.market.files.words.spelling import word_set
from bidboard.market.files.words.titles import FLAGS, LIMITING, PRICES, read_title
from bidboard.market.files.workbooks.looks import meanings_of
from bidboard.market.files.workbooks.sheet import Sheet
from bidboard.market.read_options import ReadOptions
from bidboard.market.rule_table import BIDDER_LIMITS, GOOD_LIMITS, RULE_OF_COLUMN

# For each kind of listing, the rule that a column of each meaning states.
LISTED = {
    kind: {meaning: rule for meaning, rule in RULE_OF_COLUMN.items() if rule in limits}
    for kind, limits in (("goods", GOOD_LIMITS), ("bidder", BIDDER_LIMITS))
}
LISTED["goods"]["quantity"] = "supply"
OF_BIDS = re.compile(r"(?i)\b(?:bids?|offers?|round)\b")  # In a sheet's title.
_OPENING = word_set("starting start opening upset")
_PLACES = word_set("seat place spot")
# In a table of bids these may be goods or prices. Beside a lot or a bidder they limit it.
_ALLOWANCES = _PLACES | word_set("copy count enrolment enrollment point token endowment balance")


class Header(NamedTuple):
    """The header of a sheet that lists lots or bidders."""

    top: int  # Its place among the sheet's rows.
    kind: str  # "goods" or "bidder".
    key: int  # The column of their names.


def listed_meanings(sheet: Sheet, titles: Sequence[Any], options: ReadOptions) -> list[str | None]:
    """On a sheet called "Reserves", an amount is a reserve."""
    meanings, titled = meanings_of(titles, options), read_title(sheet.title).meaning
    if titled in LIMITING and titled not in meanings:
        return [
            titled if meaning in ("price", "bid", "quantity") else meaning for meaning in meanings
        ]
    if titled == "goods" and "supply" not in meanings:
        return [
            meaning or ("supply" if is_places(title) else None)
            for title, meaning in zip(titles, meanings, strict=True)
        ]
    return meanings


def is_places(title: object) -> bool:
    """Whether it counts places: those of a course that bids share, or of a hall sold whole."""
    words = read_title(title).words - {"no", "number", "of", "total"}
    return bool(words) and words <= _PLACES


def ruling_columns(titles: Sequence[Any], meanings: Sequence[str | None]) -> list[int]:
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
        meanings = listed_meanings(sheet, titles, options)
        kinds = [kind for kind in LISTED if kind in meanings]
        by_rule = [kind for kind in LISTED if LISTED[kind].keys() & set(meanings)]
        named = [column for column, meaning in enumerate(meanings) if meaning in ("name", "id")]
        if len(kinds) == 2:  # Bids or winners, unless one column only says whose a lot is.
            kinds = [kind for kind in kinds if kind == titled and by_rule == [kind]]
        elif not kinds and named and len(by_rule) == 1:
            return Header(top, by_rule[0], named[0])
        is_priced = not set(PRICES).isdisjoint(meanings)
        ruling = [n for n in ruling_columns(titles, meanings) if meanings[n] not in PRICES]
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
