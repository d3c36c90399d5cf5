"""Reads prices as people write them: 1234.5, 1234,5, 1,234.50, 1 234,5 or $12.

One file has one decimal mark. Most prices can be read under only one, which settles the rest.
"""

import numbers
import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from bidboard.market.bids.bid import MAX_PRICE
from bidboard.market.errors import InputError

_CURRENCY = r"[A-Z]{0,2}[$€£¥₹₩₽]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|BRL"
_WITH_CURRENCY = re.compile(rf"([-+]?)({_CURRENCY})? ?(.*?) ?({_CURRENCY})?", re.DOTALL)
_PLAIN = re.compile(r"\d{1,30}\.(?:\d\d?|\d{4,30})", re.ASCII)
_WHOLE_OR_PLAIN = re.compile(rf"{_PLAIN.pattern}|\d{{1,30}}", re.ASCII)
_WITH_A_POINT = re.compile(
    r"[-+]?(?:(?:US|AU?|CA?|NZ|HK|S)?\$|[£¥₹₩])|.*(?:USD|GBP|JPY|CNY|INR|AUD)"
)
_LONGEST = 400


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    groups = r"\d{3}(?:\1\d{3})*" + r"|(?<=,)(?:\d\d,)+\d{3}" * (mark == ".")  # 1,25,000 in India.
    whole = rf"[1-9]\d{{0,2}}([{thousands} '\u2019])(?:{groups})|\d+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_NUMBERS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def read_prices(
    cells: Sequence[object],
    place_of: Callable[[int], str],
    decimal: str | None,
    point_is_usual: bool,
    what: str | Callable[[int], str] = "price",
    *,
    in_dollars: bool = False,
) -> list[float]:
    """With `point_is_usual`, 1.234 is a fraction unless another price shows a decimal comma.

    Dollars and pounds are written with a point, so "$1,234" is no fraction; nor is "1,234" if the
    prices are known to be `in_dollars`. Other numbers are read alike; errors then call them `what`.
    """
    if (plain := _plain(cells, decimal)) is not None:
        return plain
    name = what if callable(what) else lambda _: what
    currencies: set[str] = set()
    readings, settled_by = [], ""
    for row, cell in enumerate(cells):
        reading = _readings(cell, currencies)
        if not reading:
            blank = cell is None or cell == ""
            owner = "bid" if name(row) == "price" else "row"
            cause = f"the {name(row)} {cell!r:.40} is not a number"
            if per := re.search(r"\d ?(?:/ ?|per )([a-z]{2,20})$", str(cell)[-40:]):
                cause += f"; write all of the column's figures per {per[1]}, or all for whole bids"
            cause = f"the {owner} has no {name(row)}" if blank else cause
            raise InputError(f"{place_of(row)}: {cause}")
        if len(currencies) > 1:
            raise InputError(f"{place_of(row)}: the prices mix {' and '.join(sorted(currencies))}")
        if decimal is None and len(reading) == 1:
            decimal, settled_by = next(iter(reading)), f", as in {cell!r:.40}"
        if decimal is not None and decimal not in reading:
            cause = f"the {name(row)} {cell!r:.40} does not have the decimal mark {decimal!r}{settled_by}"
            raise InputError(f"{place_of(row)}: {cause}")
        readings.append(reading)
    prices = [reading[decimal or "."] for reading in readings]
    for row, price in enumerate(prices):
        cell = cells[row]
        if not abs(price) <= MAX_PRICE:
            cause = "is not a number" if price != price else "is too large"
            raise InputError(f"{place_of(row)}: the {name(row)} {cell!r:.40} {cause}")
        in_doubt = decimal is None and price != readings[row][","]
        if in_doubt and not _has_point(str(cell), point_is_usual, in_dollars):
            remedy = "write the one that you mean, with no comma"
            if what == "price" or callable(what):
                remedy = "give the decimal mark with --decimal . or --decimal ,"
            cause = f"the {name(row)} {cell!r:.40} may be {price:g} or {readings[row][',']:g}"
            raise InputError(f"{place_of(row)}: {cause}; {remedy}")
    return prices


def _plain(cells: Sequence[Any], decimal: str | None) -> list[float] | None:
    """The prices at once, if all are numbers, or are texts that leave nothing open."""
    kinds = set(map(type, cells))
    if kinds == {str} and decimal != "," and all(map(_WHOLE_OR_PLAIN.fullmatch, cells)):
        return list(map(float, cells))
    if kinds <= {int, float} and all(abs(cell) <= MAX_PRICE for cell in cells):
        return list(map(float, cells))
    return None


def _has_point(text: str, point_is_usual: bool, in_dollars: bool) -> bool:
    """Whether custom shows the decimal mark of a price such as 1,234 or 1.234 to be the point."""
    if _WITH_A_POINT.match(text) or (in_dollars and text[0].isdecimal()):
        return "," in text or point_is_usual
    if "," in text:
        return point_is_usual and text.startswith(("€", "EUR"))
    return point_is_usual and not re.search("€|EUR", text)


def _readings(cell: object, currencies: set[str]) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it."""
    if not isinstance(cell, str):
        if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
            return {}
        try:
            return dict.fromkeys(_NUMBERS, float(cell))
        except (OverflowError, ValueError):
            return dict.fromkeys(_NUMBERS, float("inf"))
    if _PLAIN.fullmatch(cell):
        return {".": float(cell)}
    text = cell.strip().replace("\u2212", "-")
    if any(unicodedata.category(char) == "No" for char in text[:_LONGEST]):
        return {}  # Normalising would turn 10² into 102.
    parts = _WITH_CURRENCY.fullmatch(unicodedata.normalize("NFKC", text[: _LONGEST + 1]))
    if parts is None or len(text) > _LONGEST:
        return {}
    currencies.update(filter(None, (parts[2], parts[4])))
    text = parts[1] + parts[3]
    return {
        mark: float((text.replace(match[1], "") if match[1] else text).replace(mark, "."))
        for mark, pattern in _NUMBERS.items()
        if (match := pattern.fullmatch(text))
    }
