"""Tells one name typed in two ways from two names, and says how a name is written out."""

import math
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

import numpy as np

from bidboard.market.errors import warn

# Marks between digits (1.1), at the start (-1) or of other kinds (C++) tell names apart.
_MARKS = r"[\s.,'\u2019_\u2010-\u2014-]+"
_LOOSE = re.compile(
    rf"(?<=[^\W\d_]){_MARKS}(?=[^\W_])|(?<=\d){_MARKS}(?=[^\W\d_])|(?<=\w)[\s.,]+$|^0+(?=\d+$)"
)
_LEGAL_FORM = re.compile(
    r"^the |[\u0300-\u036f]|"
    r"(?:[ ,]+(?:co|company|corp|corporation|inc|ltd|limited|llc|plc|gmbh)\.?){1,3}$"
)
_MARKUP = re.compile(r"\x1b\[[\d;]*m|</?(?:b|i|u|em|strong|span)>|&nbsp;|^\*\*(.+)\*\*$")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
AS_WRITTEN = "give --exact-names to take every name as written"

Meaning = TypeVar("Meaning")


def folded(text: str) -> str:
    """In lower case, and without full-width letters."""
    return (text if text.isascii() else text.translate(_FULL_WIDTH)).casefold()


def spelling(name: Hashable) -> Hashable:
    """What the ways of typing a name have in common."""
    if not isinstance(name, str):
        return str(name) if isinstance(name, int | float) else name
    return _LOOSE.sub("", " ".join(_MARKUP.sub(r"\1", folded(name)).replace("&", " and ").split()))


def firm_of(name: Hashable) -> Hashable:
    """Its spelling without accents or a legal form. Two firms may well share it."""
    return spelling(_LEGAL_FORM.sub("", unicodedata.normalize("NFD", str(name).casefold())))


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def by_word(words: Mapping[Meaning, str]) -> dict[str, Meaning]:
    """From the words for each meaning, the meaning of each word."""
    return {word: meaning for meaning, listed in words.items() for word in listed.split()}


def singulars(word: str) -> list[str]:
    """What the word may be the plural of, the likeliest first."""
    if not word.endswith(("s", "S")) or word.lower().endswith("ss"):
        return []
    if word.endswith("ies"):
        return [word[:-3] + "y", word[:-1]]
    return [word[:-2], word[:-1]] if word.endswith(("xes", "ches", "shes", "sses")) else [word[:-1]]


def respellings(
    place: str,
    what: str,
    names: Iterable[Hashable],
    spell: Callable[[Hashable], Hashable] = spelling,
) -> dict[Hashable, Hashable]:
    """For each name that is an earlier one typed otherwise, that earlier one."""
    first: dict[Hashable, Hashable] = {}
    twins = {
        name: earlier
        for name in dict.fromkeys(names)
        if name is not None and (earlier := first.setdefault(spell(name), name)) is not name
    }
    for name, earlier in list(twins.items())[:1]:
        more = f", and likewise {len(twins) - 1} more" if len(twins) > 1 else ""
        warn(f"{place}: {name!r:.40} is read as the {what} {earlier!r:.40}{more}")
    return twins


def plain_name(name: Hashable) -> str | int | float:
    """A name as JSON can hold it."""
    value = name.item() if isinstance(name, np.generic) else name
    is_plain = isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    is_plain &= not isinstance(value, bool)
    return value if is_plain and isinstance(value, str | int | float) else str(value)
