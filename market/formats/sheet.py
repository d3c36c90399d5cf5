"""A text file of bids, one to a row, and the checks that every such format makes."""

import re
import warnings

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.auction import MAX_GOODS, MAX_PRICE, Auction
from bidboard.market.errors import InputError, InputWarning
from bidboard.market.formats.scan import scan

_WORD = re.compile(rb"[^\x00-\x20,#%]+")
_NUMBER = re.compile(rb"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def line_at(text: bytes, place: int) -> int:
    return text.count(b"\n", 0, place) + 1


class Sheet:
    """The rows of numbers in a file, from `offset` on. Errors name the file and the line."""

    def __init__(self, name: str, text: bytes, offset: int) -> None:
        self._name, self._text = name, text
        self.rows = scan(text, offset)
        self.lengths: Longs = np.diff(self.rows.starts)
        values = self.rows.values
        for word in np.flatnonzero(np.isnan(values)).tolist():
            written = self._word(word)
            if not _NUMBER.fullmatch(written):
                raise self.error_at(word, f"{self.quoted(word)} is not a number")
            values[word] = float(written)

    def quoted(self, word: int) -> str:
        return repr(self._word(word)[:40].decode(errors="replace"))

    def error_at(self, word: int, cause: str) -> InputError:
        return InputError(f"{self._place(word)}: {cause}")

    def error_in(self, row: int, cause: str) -> InputError:
        return self.error_at(self.rows.starts[row], cause)

    def prices(self, column: int) -> Floats:
        words = self.rows.starts[:-1] + column
        data = np.frombuffer(self._text, np.uint8)
        if b"," in self._text:
            # A comma parts goods. Next to a price it is a decimal comma, or a thousands mark.
            for word in words[self.lengths > column + 1].tolist():
                after = self.rows.places[word + 1]
                if data[after - 1] == ord(",") and data[after - 2] > ord(" "):
                    raise self.error_at(word, "the price has a comma in it; write it as 1234.5")
        prices: Floats = self.rows.values[words]
        for row in np.flatnonzero(~(np.abs(prices) <= MAX_PRICE))[:1]:
            raise self.error_in(row, f"the price {self.quoted(words[row])} is too large")
        return prices

    def bundles(self, column: int) -> tuple[Longs, Ints, Longs]:
        """The goods from `column` on in each row: starts, goods, and each good's word."""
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
        """`written` are the bundles' starts as they were in the file."""
        if declared is not None and declared != auction.n_bids:
            self._warn(
                f"{self._name}: the header says {declared} bids and the file holds {len(auction)}"
            )
        sizes = np.diff(auction.starts)
        for odd, what in (
            (sizes == 0, "names no goods, and cannot win"),
            (sizes < np.diff(written), "names a good twice, which counts once"),
            (auction.prices < 0, "has a negative price, and cannot win"),
        ):
            if len(rows := np.flatnonzero(odd)):
                more = f" ({len(rows)} bids in all)" if len(rows) > 1 else ""
                self._warn(f"{self._place(self.rows.starts[rows[0]])}: the bid {what}{more}")
        if auction.n_bids and not auction.prices.any():
            self._warn(f"{self._name}: every price is zero")

    def _warn(self, message: str) -> None:
        warnings.warn(message, InputWarning, stacklevel=5)

    def _word(self, word: int) -> bytes:
        match = _WORD.match(self._text, int(self.rows.places[word]))
        return match[0] if match else b""

    def _place(self, word: int) -> str:
        return f"{self._name}:{line_at(self._text, int(self.rows.places[word]))}"
