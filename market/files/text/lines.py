"""A text file of bids, one to a row, and the checks that every such format makes."""

import copy
import functools
import re

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.auction import Auction
from bidboard.market.bids.bid import MAX_BIDS, MAX_GOODS, MAX_PRICE
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError, warn
from bidboard.market.files.oddities import warn_of_oddities
from bidboard.market.files.text.scan import scan
from bidboard.market.files.words.prices import read_prices

_WORD = re.compile(rb"[^\x00-\x20,#%]+")
_NUMBER = re.compile(rb"[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?")
_LETTERS = re.compile(rb"[A-Za-z]{1,5}")
_SKIPPED = re.compile(rb"(?:\s++|[%#][^\n]*+)*+")
_TITLE = re.compile(rb"[^-+.\d\n][^\n]*+")
_MOST_TITLES = 20


def line_at(text: bytes, place: int) -> int:
    return text.count(b"\n", 0, place) + 1


def body_start(text: bytes, offset: int = 0) -> int:
    """Where the first word is, after blank lines and comments."""
    match = _SKIPPED.match(text, offset)
    return match.end() if match else offset


def header_start(text: bytes, header: re.Pattern[bytes]) -> int:
    """Where `header` is, if only lines of words are above it; or else, the first word."""
    offset = first = body_start(text)
    for _ in range(_MOST_TITLES):
        if header.match(text, offset):
            return offset
        if not (title := _TITLE.match(text, offset)):
            break
        offset = body_start(text, title.end())
    return first


def check_counts(place: str, n_goods: int, n_bids: int) -> None:
    for count, what, limit in (n_goods, "goods", MAX_GOODS), (n_bids, "bids", MAX_BIDS):
        if count > limit:
            raise InputError(f"{place}: {count:,} {what} are over the limit of {limit:,}")


def _with_points(name: str, text: bytes, offset: int, column: int, decimal: str | None) -> bytes:
    """The text with each price as the scanner reads it, if some have commas in them."""
    start = rb"(?m)^[ \t]*+" + rb"[^\s,%#]++[ \t]++" * column
    comma = re.compile(start + rb"[-+\d.]++,\d[^\s%#]*+[ \t]++[-\w#]")
    if decimal != "," and (text.find(b",", offset) < 0 or not comma.search(text, offset)):
        return text
    found = list(re.compile(start + rb"([^\s%#]++)").finditer(text, offset))
    prices = read_prices(
        [match[1].decode(errors="replace") for match in found],
        lambda row: f"{name}:{line_at(text, found[row].start())}",
        decimal,
        point_is_usual=True,
    )
    pieces, done = [], 0
    for match, price in zip(found, prices, strict=True):
        pieces += [text[done : match.start(1)], repr(price).encode()]
        done = match.end(1)
    return b"".join([*pieces, text[done:]])


@functools.lru_cache(4096)
def _lettered_good(letters: bytes) -> int:
    return functools.reduce(lambda n, letter: 26 * n + letter - ord("@"), letters.upper(), 0) - 1


class BidLines:
    """The rows of numbers in a file, from `offset` on. Errors name the file and the line.

    With `letters`, a good may be written as SATS does: A is 0, Z is 25 and AA is 26. `lettered`
    marks those words.
    """

    def __init__(
        self,
        name: str,
        text: bytes,
        offset: int,
        price_column: int,
        options: ReadOptions,
        *,
        letters: bool = False,
    ) -> None:
        self._source = name, text, offset
        self._options = options
        if text.find(b";", offset) >= 0:
            text = text.replace(b";", b" ")
        text = _with_points(name, text, offset, price_column, options.get("decimal"))
        self._name, self._text, self._price_column = name, text, price_column
        self.rows = scan(text, offset)
        check_counts(name, 0, len(self.rows.ended))
        self.lengths: Longs = np.diff(self.rows.starts)
        values = self.rows.values
        self.lettered = np.zeros(len(values), np.bool_)
        unread = np.flatnonzero(np.isnan(values))
        columns = unread - self.rows.starts[np.searchsorted(self.rows.starts, unread, "right") - 1]
        for word, column in zip(unread.tolist(), columns.tolist(), strict=True):
            written = self._word(word)
            if letters and column > price_column and _LETTERS.fullmatch(written):
                values[word], self.lettered[word] = _lettered_good(written), True
            elif _NUMBER.fullmatch(written):
                values[word] = float(written)
            else:
                raise self.error_at(word, f"{self.quoted(word)} is not a number")

    def with_price_in(self, column: int) -> "BidLines":
        if b"," in self._source[1]:  # It may be the decimal mark of other words now.
            return BidLines(*self._source, column, self._options)
        lines = copy.copy(self)
        lines._price_column = column
        return lines

    def line_of(self, row: int) -> int:
        return line_at(self._text, int(self.rows.places[self.rows.starts[row]]))

    def quoted(self, word: int) -> str:
        return repr(self._word(word)[:40].decode(errors="replace"))

    def error_at(self, word: int, cause: str) -> InputError:
        return InputError(f"{self._place(word)}: {cause}")

    def error_in(self, row: int, cause: str) -> InputError:
        return self.error_at(self.rows.starts[row], cause)

    def prices(self) -> Floats:
        column = self._price_column
        words = self.rows.starts[:-1] + column
        data = np.frombuffer(self._text, np.uint8)
        if len(words) and self._text.find(b",", int(self.rows.places[0])) >= 0:
            # A comma parts goods. Right after a price it may as well be a decimal comma.
            for word in words[self.lengths > column + 1].tolist():
                after = self.rows.places[word + 1]
                if data[after - 1] == ord(",") and data[after - 2] > ord(" "):
                    raise self.error_at(
                        word, "a comma joins the price to the goods; put a space there"
                    )
        prices: Floats = self.rows.values[words]
        for row in np.flatnonzero(~(np.abs(prices) <= MAX_PRICE))[:1]:
            raise self.error_in(row, f"the price {self.quoted(words[row])} is too large")
        return prices

    def bundles(self) -> tuple[Longs, Ints, Longs]:
        """The goods after the price in each row: starts, goods, and each good's word."""
        column = self._price_column + 1
        is_good = np.ones(len(self.rows.values), np.bool_)
        for earlier in range(column):
            is_good[self.rows.starts[:-1] + earlier] = False
        words = np.flatnonzero(is_good)
        values = self.rows.values[words]
        goods = values.clip(-MAX_GOODS, MAX_GOODS).astype(np.int32)
        for edge in np.flatnonzero((goods != values) | (np.abs(goods) == MAX_GOODS))[:1]:
            cause = f"a good must be a whole number below {MAX_GOODS:,}"
            raise self.error_at(words[edge], f"{cause}, not {self.quoted(words[edge])}")
        return offsets(self.lengths - column), goods, words

    def warn_of_oddities(self, auction: Auction, written: Longs, declared: int | None) -> None:
        """`declared` is the header's count of bids."""
        if declared is not None and declared != auction.n_bids:
            warn(f"{self._name}: the header says {declared} bids and the file holds {len(auction)}")
        if self._options.get("tender"):  # Where a price of 0 or less is nothing odd.
            auction = auction.with_rules(tender=True)
        warn_of_oddities(
            self._name, auction, written, lambda bid: self._place(self.rows.starts[bid])
        )

    def _word(self, word: int) -> bytes:
        match = _WORD.match(self._text, int(self.rows.places[word]))
        return match[0] if match else b""

    def _place(self, word: int) -> str:
        return f"{self._name}:{line_at(self._text, int(self.rows.places[word]))}"
