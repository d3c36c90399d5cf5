"""Reads cells that list goods, whether with separators or in words."""

import functools
import re
import shlex
from collections.abc import Callable, Collection, Hashable, Sequence

from bidboard.market.errors import InputError
from bidboard.market.files.packages import phrases
from bidboard.market.files.packages.packages import Package, Packages
from bidboard.market.files.packages.phrases import LABELLED, LOT_PREFIX
from bidboard.market.files.packages.suspects import digit_runs, spaced_lists, suspected
from bidboard.market.files.words.apostrophes import without_first_guard
from bidboard.market.files.words.spelling import AS_WRITTEN, singulars

SEPARATORS = ";|,\n"
_BRACKETED = re.compile(r"\[[^;]*\]|\{[^;]*\}|\([^;()]*\)")
_CODES = re.compile(r"(?:(?:\d+|(?![xX]\d)[^\W\d_]+[-_]?\d+)(?:[ +]+|$))*+")
_JOINING_WORDS = ("and", "&", "+", "plus")
_STRAY_WORDS = re.compile(r"(?i)to|or|but|except|-|\d+x|x\d*(?<!x)|lots?|tracts?")
_LONGEST = 2000  # Of a text that is searched for words.


def split(text: str, separator: str) -> list[str]:
    quotes = ""
    if _BRACKETED.fullmatch(text):  # A list as Python prints it.
        text, quotes = text[1:-1], "'\""
    parts = text.split(None if separator == " " else separator)
    return [without_first_guard(name) for part in parts if (name := part.strip().strip(quotes))]


def separator_of(texts: Collection[str]) -> str | None:
    """The first of ; | and , that is used. A space or a plus may as well be part of a name."""
    joined = "\0".join(texts)
    if used := [mark for mark in SEPARATORS if mark in joined]:
        return used[0]
    used = [mark for mark in "+ " if mark in joined]
    is_coded = used and all(map(_CODES.fullmatch, texts))
    return used[0] if is_coded and (len(used) == 1 or " +" in joined) else None


class Lists:
    """The goods in each of a column's texts.

    Attributes:
        names: Each text's pieces, which are its goods unless it is in `packages`.
        packages: The goods and units of each text that is in words.
        everything: The texts that stand for all of the goods, or all but some.
    """

    def __init__(
        self,
        texts: Sequence[str],
        names: Collection[Hashable],
        separator: str | None,
        has_supply: bool,
        place_of: Callable[[str], str],
    ) -> None:
        """`texts` are distinct. `names` are goods that the file or the options name elsewhere."""
        self._place_of, self._given = place_of, separator
        self._separator = separator or separator_of(texts)
        self.names = {text: split(text, self._separator or ";") for text in texts}
        sure = set(map(str, names))
        worded = [text for text in texts if len(text) <= _LONGEST and text not in sure]
        self.everything = {text: m for text in worded if (m := phrases.EVERYTHING.fullmatch(text))}
        pieces = self._pieces(worded)
        distinct = dict.fromkeys(piece for listed in pieces.values() for piece in listed)
        listed_pieces, has_lists = self._listed(pieces), self._separator is not None
        self._words = words = Packages(
            [piece for piece in distinct if len(piece) <= _LONGEST],
            listed_pieces,
            names,
            has_lists=has_lists,
            has_supply=has_supply,
            is_parted=separator is not None,
        )
        self.spell = words.spell
        unread = [piece for piece in distinct if piece not in sure and piece not in words.read]
        suspects = dict.fromkeys(suspected(words, listed_pieces, has_lists), "")
        if not has_lists and not any(len(package) > 1 for package in words.read.values()):
            suspects = dict.fromkeys(spaced_lists(unread), " ") | suspects
            suspects |= dict.fromkeys(digit_runs(unread), "")
        words.doubts |= suspects
        self.packages: dict[str, Package] = {
            text: [
                good
                for piece in listed
                for good in words.read.get(piece) or [(words.find(piece) or piece, 1)]
            ]
            for text, listed in pieces.items()
            if listed is not self.names[text] or not words.read.keys().isdisjoint(listed)
        }
        self._check(pieces, distinct.keys() - sure)
        if self.everything:
            self._fill_in(pieces, names)

    def of(self, text: str) -> Package:
        return self.packages.get(text) or [(name, 1) for name in self.names[text]]

    def _pieces(self, worded: list[str]) -> dict[str, list[str]]:
        """Each text's pieces, with "Rooms 1 & 2" as "Room 1" and "Room 2"."""
        pieces = dict(self.names)
        series = {text: m for text in worded if (m := phrases.SERIES.fullmatch(text))}
        nouns = {m[1].casefold() for text in series if (m := LABELLED.fullmatch(text))}
        for text in series:
            pieces[text] = self._series(text, nouns) or pieces[text]
        for text, found in self.everything.items():
            but = found["but"] or ""
            pieces[text] = self._series(but, nouns) or split(but, self._separator or ";")
        if self._separator == " " == self._given:
            for text, listed in pieces.items():
                if any(word in _JOINING_WORDS or word.endswith(",") for word in listed):
                    pieces[text] = [w.rstrip(",") for w in listed if w not in _JOINING_WORDS]
        return pieces

    def _series(self, text: str, nouns: set[str]) -> list[str] | None:
        """`nouns` are those that single goods have, in lower case."""
        if (found := phrases.SERIES.fullmatch(text)) is None:
            return None
        noun, labels = found[1], phrases.JOINER.split(found[2].replace(";", ","))[::2]
        forms, is_lot = [noun, *singulars(noun)[:1]], bool(LOT_PREFIX.match(text))
        used = [form for form in forms if form.casefold() in nouns]
        stem = forms[-1] if is_lot or not used else used[0]
        is_clear = bool(used) or labels[-1][-1].isdecimal() or " " in found[2]
        is_clear &= ";" not in text or stem != noun
        is_clear &= not any(label in self.names for label in labels)
        is_series = (len(labels) > 1 or stem != noun) and (is_lot or is_clear)
        return [f"{stem} {label}" for label in labels] if is_series else None

    def _listed(self, pieces: dict[str, list[str]]) -> set[str]:
        """A comma is prose too, as in "A, B and C", so only other separators vouch for a piece."""
        if self._separator not in (";", "|", "\n"):
            return set()
        listing = (text for text in pieces if self._separator in text)
        return {piece for text in listing for piece in pieces[text]}

    def _check(self, pieces: dict[str, list[str]], distinct: set[str]) -> None:
        words = self._words

        def place(piece: str) -> str:
            return self._place_of(next(text for text, listed in pieces.items() if piece in listed))

        vague = words.vague + sorted(filter(phrases.EVERYTHING.fullmatch, distinct))
        if self._given == " ":
            vague += sorted(filter(_STRAY_WORDS.fullmatch, distinct))
        for piece in vague[:1]:
            remedy = "write them out, with ';' between them"
            if phrases.CHOICE.search(piece) or piece.lower().startswith(("any", "either", "or")):
                remedy = (
                    "write a row for each choice, and give those rows one name in a 'group' column"
                )
            raise InputError(
                f"{place(piece)}: {piece!r:.40} does not say which goods are meant; {remedy}"
                + ("" if self.packages or self.everything else f". If it is a name, {AS_WRITTEN}")
            )
        if not words.doubts or (self._given is not None and self._given in SEPARATORS):
            return
        doubted = (piece for listed in pieces.values() for piece in listed if piece in words.doubts)
        first, *more = list(dict.fromkeys(doubted))[:4]
        marks = set(words.doubts.values())
        several = "write the name of each as other rows do, with ';' between them,"
        if marks in ({" "}, {"+"}, {"&"}, {"/"}) and self._separator is None and not self.packages:
            mark = marks.pop()
            parts = (part for text in words.doubts for part in split(text, mark))
            is_clean = all(words.find(part) or part.isalpha() for part in parts)
            if is_clean and all(mark not in text or text in words.doubts for text in pieces):
                several = f"give --separator {mark!r}"
        one = (self._separator or ";") if self._given is None else None
        single = f"give --separator {shlex.quote(one)} for one" if one and one in ";|," else None
        raise InputError(
            f"{place(first)}: {first!r:.40} may be one good or several"
            + (f", as may {', '.join(f'{piece!r:.40}' for piece in more)}" if more else "")
            + f"; {several} for several, or {single or AS_WRITTEN}"
        )

    def _fill_in(self, pieces: dict[str, list[str]], names: Collection[Hashable]) -> None:
        """Every good that the file names is one of "all"."""
        goods = {self.spell(name): str(name) for name in names}
        named = (
            good for text in pieces if text not in self.everything for good, _ in self.of(text)
        )
        for name in dict.fromkeys(named):
            goods.setdefault(self.spell(name), name)
        for text, found in list(self.everything.items()):
            stems = tuple(f"{s.casefold()} " for s in singulars(found["noun"] or ""))
            if not goods or (stems and " " in text and text.istitle() and not _of(goods, stems)):
                self.packages.pop(text, None)  # "All Saints" is a name.
                del self.everything[text]
                continue
            chosen = _of(goods, stems) if stems else goods
            but = {self.spell(name) for name, _ in self.packages[text]}
            count = (
                2 if found["word"].lower() == "both" else phrases.number_of(found["count"] or "")
            )
            if listed := found["listed"]:
                place = functools.partial(lambda text, _: self._place_of(text), text)
                package = Lists([listed], goods.values(), None, False, place).of(listed)
                count = len(package) if chosen.keys() >= {self.spell(n) for n, _ in package} else -1
            if not chosen or count not in (0, len(chosen)) or not but < chosen.keys():
                raise InputError(
                    f"{self._place_of(text)}: {text!r:.40} does not fit the {len(goods)} goods that "
                    "the file names; write out those that are meant, with ';' between them"
                )
            self.packages[text] = [(name, 1) for key, name in chosen.items() if key not in but]


def _of(goods: dict[Hashable, str], stems: tuple[str, ...]) -> dict[Hashable, str]:
    return {key: name for key, name in goods.items() if name.casefold().startswith(stems)}
