"""A file of bare numbers, which may be in any of several layouts, and one reading of it."""

import functools
import re
from collections.abc import Callable

import attrs
import numpy as np

from bidboard.market.arrays import Flags, Floats
from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError
from bidboard.market.files.text.lines import (
    BidLines,
    body_start,
    check_counts,
    header_start,
    line_at,
)

_HEADER = re.compile(rb"(\d{1,30})[ \t;]+(\d{1,30})[ \t;]*(?:%[^\n]*)?(?:\n|\Z)")
# The number of problems, or a problem's two counts and its optimum.
_OPENING = re.compile(rb"\d++(?:[ \t;]++\d++(?:[ \t;]++[\d.]++)?)?[ \t;]*+(?:%[^\n]*+)?(?:\n|\Z)")
_NUMBER = re.compile(rb"[-+]?\.?\d")


@attrs.frozen
class Reading:
    """What a file holds if it is in one layout.

    Attributes:
        problems: Makes the auction of each problem in the file.
        doubt: Why the user must confirm the layout, even if no other fits.
        is_loose: It fits only at a stretch, and gives way to a layout that fits well.
    """

    problems: list[Callable[[], Auction]]
    doubt: str = ""
    is_loose: bool = False


def fractions(values: Floats) -> Flags:
    marks: Flags = values != np.floor(values)
    return marks


def is_numbers(text: bytes) -> bool:
    return bool(_NUMBER.match(text, header_start(text, _OPENING)))


class Numbers:
    """A file of bare numbers: the two counts of its `header`, if it has one, and then its `lines`."""

    def __init__(self, name: str, text: bytes, options: ReadOptions) -> None:
        self.name, self.text, self.options = name, text, options
        start = header_start(text, _HEADER)
        header = _HEADER.match(text, start)
        if not header:
            start = header_start(text, _OPENING)
        self.place = f"{name}:{line_at(text, start)}"
        self.title = text[:start]
        self.is_titled = start != body_start(text)
        self.header: tuple[int, ...] = (int(header[1]), int(header[2])) if header else ()
        if self.header:
            check_counts(self.place, *self.header)
        self.lines = BidLines(name, text, header.end() if header else start, 0, options)

    @functools.cached_property
    def stream(self) -> Floats:
        """Every number, the header's too, for layouts that break their lines anywhere."""
        values = np.concatenate([self.header, self.lines.rows.values])
        return values.clip(-1e300, 1e300, out=values)

    @functools.cached_property
    def opens_line(self) -> Flags:
        """For each number of the stream, and for its end."""
        opens = np.zeros(len(self.stream) + 1, np.bool_)
        opens[0] = opens[self.lines.rows.starts + len(self.header)] = True
        return opens

    def error_at(self, at: int, cause: str) -> InputError:
        word = min(at, len(self.stream) - 1) - len(self.header)
        return self.lines.error_at(word, cause) if word >= 0 else self.error(cause)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def need(self, end: int) -> None:
        if end > len(self.stream):
            raise self.error_at(end, "the numbers end too soon; is the file cut off?")

    def need_no_more(self, end: int) -> None:
        self.need(end)
        if end < len(self.stream):
            raise self.error_at(end, "there are more numbers than the counts call for")

    def count(self, at: int, what: str, least: int = 1) -> int:
        self.need(at + 1)
        value = self.stream.item(at)
        if not (value >= least and value.is_integer()):
            raise self.error_at(at, f"expected the number of {what}, not {value:g}")
        return int(value)

    def need_opening(self, *widths: int) -> None:
        """So many numbers on the first line, unless the user has named the layout."""
        if not self.options.get("layout") and self.opens_line[1:5].argmax() + 1 not in widths:
            raise self.error("this is not the layout's first line")

    def need_bare_lines(self) -> None:
        """For layouts with a bid on each line."""
        lines = self.lines
        if self.is_titled and not self.header:
            raise self.error("under a title, a line with two counts must come before the bids")
        for row in np.flatnonzero(lines.rows.ended)[:1]:
            raise lines.error_in(row, "the bid ends in '#' as in CATS, but there is no CATS header")
