"""Finds the names that may be packages after all, though they have no shape that is understood."""

import collections
import re
from collections.abc import Collection

from bidboard.market.files.packages import phrases
from bidboard.market.files.packages.packages import Packages
from bidboard.market.files.packages.phrases import CODE, JOINER, LABEL, LABELLED
from bidboard.market.files.words.spelling import singulars, word_set

_WORDS = re.compile(r"[^\W_]+(?:[-.'_][^\W_]+)*")
_SEAMS = re.compile(r"[\s._:-]+|(?<=\d)(?=[^\W\d_])|(?<=[a-z])(?=[A-Z])")
_WHOLES = word_set(
    "package combination combo bundle farm estate property total combined lots tracts parcels both"
)
# A name made of these alone is no one good, whatever the others are called.
_ONLY_WHOLES = word_set(
    "the a of lot lots set full whole entire complete all together package combination combo bundle "
    "combined paket gesamt gesamtpaket alles tout todo"
)
_AMOUNTS = word_set("pair couple dozen several both half")
# A text with one of these is the name of a place or a thing, whatever other names share the word.
_OF_NAMES = word_set(
    "north south east west upper lower main big small large old new front back left right the of "
    "field farm meadow pasture wood woods house hall room lab wing floor street road"
)
_MEASURES = word_set("khz mhz ghz gb tb kw mw mm cm inch")  # 700 MHz
_MOST_WORDS = 12


def suspected(words: Packages, listed: Collection[str], has_lists: bool) -> list[str]:
    """Those of `words.names` that hold other goods' names, and stand in no list."""
    if len(words.known) < 2:
        return []
    is_labelled = 2 * sum(bool(LABEL.fullmatch(str(key))) for key in words.known) >= len(
        words.known
    )
    has_points = any(re.fullmatch(r"(\d+)\.(\1|0)", name) for name in words.names)  # 1.1, 2.0
    return [
        name
        for name in words.names
        if name not in listed
        and (
            phrases.PERHAPS_EVERYTHING.fullmatch(name)
            or (_ONLY_WHOLES.issuperset(name.casefold().split()) and not LABELLED.fullmatch(name))
            or (is_labelled and _is_odd_among_labels(words, name))
            or _is_some_of_a_good(words, name)
            or (not has_points and _is_strung_together(words, name, has_lists))
        )
    ]


def _is_odd_among_labels(words: Packages, name: str) -> bool:
    """Beside lots 1 and 2: "1 if 2 fails", "Farm", or the "01-Mar" that a sheet made of 1-3."""
    parts = _WORDS.findall(name)
    if _WHOLES.intersection(map(str.casefold, parts)) or phrases.DATE.fullmatch(name):
        return True
    parts = [str(phrases.number_of(part) or part) for part in parts]
    others = (part for part in parts if words.find(part) not in (None, words.find(name)))
    return not LABELLED.fullmatch(name) and any(map(LABEL.fullmatch, others))


def _is_some_of_a_good(words: Packages, name: str) -> bool:
    """As "a pair of seats" beside "seat", or "East and West wings" beside "East wing"."""
    *first, last = name.split() or [name]
    stems = singulars(last)
    if not first or _AMOUNTS.intersection(map(str.casefold, first)):
        return len(last) > 3 and any(map(words.find, stems + [last] * bool(first)))
    head, *others = JOINER.split(name)
    return bool(others) and any(words.find(f"{head} {noun}") for noun in (last, *stems))


def _is_strung_together(words: Packages, name: str, has_lists: bool) -> bool:
    """Whether it is two or more other goods of one kind, as in "A1B2", "1.2" or "CS 1 MA 2"."""
    parts = [part for part in _SEAMS.split(name) if part]
    if not 1 < len(parts) <= _MOST_WORDS or (has_lists and not re.search(r"\d", name)):
        return False
    found: dict[int, list[str]] = {0: []}  # The goods that the first so many parts make up.
    for end in range(1, len(parts) + 1):
        for start in [start for start in found if end - start < len(parts)]:
            if good := words.find(" ".join(parts[start:end])):
                found[end] = [*found[start], good]
    goods = found.get(len(parts), [])
    return len(set(goods)) == len(goods) > 1 and len({good[0].isdecimal() for good in goods}) == 1


def digit_runs(pieces: Collection[str]) -> list[str]:
    """Beside lots 1, 2 and 3 and no others, 12 and 123 may be packages."""
    digits = "".join(sorted(piece for piece in pieces if len(piece) == 1))
    longer = [piece for piece in pieces if len(piece) > 1]
    are_runs = all(list(piece) == sorted(set(piece).intersection(digits)) for piece in longer)
    return longer if are_runs and "123456789".startswith(digits) else []


def spaced_lists(pieces: Collection[str]) -> list[str]:
    """In a file with no other way to list goods, "desk lamp" may be two if another has "lamp"."""
    names = {piece: piece.casefold().split() for piece in pieces if not JOINER.search(piece)}
    uses = collections.Counter(word for words in names.values() for word in set(words))

    def may_be_a_list(name: str, words: list[str]) -> bool:
        if any(word in alone for word in words) or all(map(CODE.fullmatch, words)):
            return True
        is_prose = name == name.capitalize() or not _OF_NAMES.isdisjoint(words)
        is_prose |= words[0].isdecimal() and words[1] in _MEASURES
        return not is_prose and any(uses[word] > 1 for word in words)

    alone = {words[0] for words in names.values() if len(words) == 1}
    return [
        name
        for name, words in names.items()
        if len(words) > 1 and not LABELLED.fullmatch(name) and may_be_a_list(name, words)
    ]
