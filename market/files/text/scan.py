"""Splits lines of numbers at compiled speed.

A number with at most 15 digits and a small exponent is one exact multiplication or division. The
kernel leaves NaN for any other word, and Python's `float` then reads it or refuses it.
"""

from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Bytes, Flags, Floats, Longs
from bidboard.market.jit import by_reference, inline, kernel

_POWERS = np.array([float(10**k) for k in range(23)])
_NEWLINE, _SPACE, _HASH, _PERCENT, _PLUS, _COMMA, _MINUS, _DOT, _ZERO = b"\n #%+,-.0"
_LOWER_E = ord("e")


@by_reference
class Rows(NamedTuple):
    """The lines that hold words. Row `r` has `values[starts[r]:starts[r + 1]]`."""

    values: Floats
    places: Longs  # Where each word begins in the text.
    starts: Longs
    ended: Flags  # Whether the row ends in "#".


def scan(text: bytes, offset: int) -> Rows:
    """The rows from `offset` on. White space and commas part words; "%" and "#" end a row."""

    data = np.frombuffer(text, np.uint8)
    most_words = _count_words(data, offset)
    most_rows = min(text.count(b"\n") + text.count(b"#"), most_words) + 2
    rows = Rows(
        np.empty(most_words),
        np.empty(most_words, np.int64),
        np.zeros(most_rows, np.int64),
        np.zeros(most_rows, np.bool_),
    )
    n_rows = _scan(data, offset, _POWERS, rows)
    n_words = rows.starts[n_rows]
    return Rows(
        rows.values[:n_words], rows.places[:n_words], rows.starts[: n_rows + 1], rows.ended[:n_rows]
    )


@inline
def _in_word(char: int) -> bool:
    return char > _SPACE and char != _COMMA and char != _HASH and char != _PERCENT


@kernel
def _count_words(data: Bytes, offset: int) -> int:
    count, inside = 0, False
    for char in data[offset:]:
        count += _in_word(char) and not inside
        inside = _in_word(char)
    return count


@inline
def _digits(data: Bytes, position: int, end: int, value: float) -> tuple[float, int]:
    while position < end and 0 <= data[position] - _ZERO <= 9:
        value = 10 * value + (data[position] - _ZERO)
        position += 1
    return value, position


@inline
def _number(data: Bytes, start: int, end: int, powers: Floats) -> float:
    first = start + (data[start] == _MINUS or data[start] == _PLUS)
    value, position = _digits(data, first, end, 0.0)
    n_digits, exponent = position - first, 0.0
    if position < end and data[position] == _DOT:
        value, after = _digits(data, position + 1, end, value)
        n_digits += after - position - 1
        exponent, position = position + 1.0 - after, after
    if position + 1 < end and data[position] | 32 == _LOWER_E and data[end - 1] >= _ZERO:
        sign = data[position + 1]
        written, position = _digits(data, position + 1 + (sign in (_MINUS, _PLUS)), end, 0.0)
        exponent += -written if sign == _MINUS else written
    if position < end or not 0 < n_digits <= 15 or abs(exponent) > 22:
        return np.nan
    value = value * powers[int(exponent)] if exponent >= 0 else value / powers[int(-exponent)]
    return float(-value if data[start] == _MINUS else value)


@kernel
def _scan(data: Bytes, position: int, powers: Floats, rows: Rows) -> int:
    n_rows = n_words = 0
    while position < len(data):
        char = data[position]
        if _in_word(char):
            start = position
            while position < len(data) and _in_word(data[position]):
                position += 1
            rows.values[n_words] = _number(data, start, position, powers)
            rows.places[n_words] = start
            n_words += 1
            continue
        position += 1
        if char == _PERCENT or (char == _HASH and n_words == rows.starts[n_rows]):
            while position < len(data) and data[position] != _NEWLINE:
                position += 1
        elif char in (_NEWLINE, _HASH) and n_words > rows.starts[n_rows]:
            rows.ended[n_rows] = char == _HASH
            n_rows += 1
            rows.starts[n_rows] = n_words
    if n_words > rows.starts[n_rows]:
        n_rows += 1
        rows.starts[n_rows] = n_words
    return n_rows
