"""Decides whether a text such as "1-3", "A & B" or "2 seats" is one good's name or a package.

The evidence is the rest of the file. "A & B" is a package beside bids for A and B, and "R&D lab" is
a name because nothing else is called R or D lab. Between the two lies doubt, which is reported.
"""

import collections
import re
from collections.abc import Collection, Hashable, Iterable
from typing import TypeAlias

from bidboard.market.files.packages import phrases
from bidboard.market.files.packages.phrases import CODE, JOINER, LABEL, LABELLED, LOT_PREFIX
from bidboard.market.files.words.spelling import singulars, spelling

Package: TypeAlias = list[tuple[str, int]]  # Goods, each with its units.

_PLAIN = re.compile(r"\d+|[^\W\d_]|[^\W\d_]{2,}[-_]?\d+|[^\W\d_]\d+")
_MOST_PARTS = 4  # Of a name that holds joiners itself, as "R&D lab" has two.


class Packages:
    """What each piece of a file's lists means. A piece is what its separators leave whole.

    Attributes:
        read: The pieces that are not simply names.
        doubts: The pieces that may be names or packages, each with the mark that would part it.
        vague: The pieces that leave open which goods are meant.
        names: The other pieces, but for plain ones such as 7, B or room7.
        known: The goods, by their spelling.
    """

    def __init__(
        self,
        pieces: Collection[str],
        listed: Collection[str],
        names: Iterable[Hashable],
        *,
        has_lists: bool,
        has_supply: bool,
        is_parted: bool,
    ) -> None:
        """`listed` pieces stand in a list, which speaks for their being names; `names` surely are.

        With `is_parted`, the user has said what parts goods, so a space or a plus does not.
        """
        self.read: dict[str, Package] = {}
        self.doubts: dict[str, str] = {}
        self.vague: list[str] = []
        self.names: list[str] = []
        self._listed, self._has_lists = listed, has_lists
        self._has_supply, self._is_parted = has_supply, is_parted
        sure = [str(name) for name in names]
        odd = [piece for piece in pieces if not _PLAIN.fullmatch(piece)]
        nouns = {m[1].casefold() for p in (*pieces, *sure) if (m := LOT_PREFIX.match(p)) and m[1]}
        self._has_one_noun = len(nouns) <= 1
        self.known: dict[Hashable, str] = {}
        if not odd:
            return
        for name in (*sure, *filter(_PLAIN.fullmatch, pieces)):
            self._learn(name)
        self._n_labels = sum(bool(LABEL.fullmatch(str(key))) for key in self.known)
        odd = sorted(set(odd).difference(sure))
        self._ranges = {
            piece: span for piece in odd if (span := phrases.range_in(piece)) is not None
        }
        self._has_dashed_names = not all(self._ranges.values())
        self._uses = collections.Counter(part for piece in odd for part in self._parts(piece))
        self._runs = [piece for piece in odd if piece.isalpha() and piece.isupper()]
        self.names = [
            piece for piece in sorted(odd, key=self._complexity) if not self._settle(piece)
        ]

    def spell(self, name: Hashable) -> Hashable:
        """Its spelling, by which "Lot 1" is "1" unless there is a "Block 1" as well."""
        is_prefixed = self._has_one_noun and isinstance(name, str)
        return spelling(LOT_PREFIX.sub("", str(name)) if is_prefixed else name)

    def find(self, name: str) -> str | None:
        return self.known.get(self.spell(name))

    def _learn(self, name: str) -> str:
        return self.known.setdefault(self.spell(name), name)

    def _complexity(self, piece: str) -> tuple[int, bool, int, str]:
        """Simple pieces are settled first, as they are the evidence for the others."""
        is_compound = piece in self._ranges or phrases.count_in(piece) is not None
        return len(JOINER.findall(piece)), is_compound, piece.count(" "), f"{len(piece):9}{piece}"

    def _parts(self, piece: str) -> set[Hashable]:
        """The goods that it would name if it were a package, to see which other pieces share."""
        parts: set[Hashable] = set()
        for text in phrases.joined_in(phrases.CHOICE.sub(",", piece))[::2]:
            counted = phrases.count_in(text)
            for name in phrases.range_in(text) or [counted[0] if counted else text]:
                parts.add(self.spell((singulars(name) or [name])[0] if counted else name))
        return parts

    def _is_shared(self, name: str) -> bool:
        return max(self._uses[self.spell(text)] for text in (name, *singulars(name))) > 1

    def _settle(self, piece: str) -> bool:
        """Whether it is anything but a name."""
        bare = phrases.PADDING.sub("", piece)
        listed, n_choices = phrases.CHOICE.subn(",", bare)
        choices = JOINER.split(listed)[::2] if n_choices else []
        if phrases.VAGUE.fullmatch(piece) or any(
            self.find(text) or LABEL.fullmatch(text) or self._is_shared(text) for text in choices
        ):
            self.vague.append(piece)
            return True
        package = (
            self._joined(bare, piece) or self._single(bare, piece) or self._spaced(bare, piece)
        )
        if package is None and bare != piece and (name := self.find(bare)):
            package = [(name, 1)]
        if package is None:
            if piece not in self.doubts:
                self._learn(piece)
            return piece in self.doubts
        self.doubts.pop(piece, None)
        self.read[piece] = [(self._learn(name), units) for name, units in package]
        return True

    def _single(self, text: str, piece: str) -> Package | None:
        """A part of a piece, if it is a range, a count or letters run together."""
        return self._range(text, piece) or self._count(text) or self._run(text, piece)

    def _joined(self, text: str, piece: str) -> Package | None:
        marked = phrases.joined_in(text)
        marks = {mark.strip() for mark in marked[1::2]}
        if not marks or not all(marked[::2]) or (self._is_parted and marks == {"+"}):
            return None
        package: Package = []
        unknown: list[str] = []
        start = 0
        while start < len(marked):
            for end in range(min(len(marked), start + 2 * _MOST_PARTS - 1), start, -2):
                part = "".join(marked[start:end])
                if part != text and (name := self.find(part)):
                    package.append((name, 1))
                    break
            else:
                found = self._like(marked[0], part) or self._single(part, piece)
                found = found or (self._words(part) if " " in part else None)
                package += found or [(part, 1)]
                unknown += [] if found else [part]
            start = end + 1
        is_spaced = all(" " in mark or "," in mark or "+" in mark for mark in marked[1::2])
        parts = marked[::2]
        is_coded = all(CODE.fullmatch(part) or LABELLED.fullmatch(part) for part in parts)
        has_evidence = len(unknown) < len(package) or any(map(self._is_shared, unknown))
        if not unknown and (is_coded or piece not in self._listed or marks == {","}):
            return package
        if any(map(self._is_other_name, unknown)):
            self.doubts[piece] = ""
            return None
        if is_coded and "/" not in marks:
            is_numeric = all(part.isdecimal() for part in unknown)
            if is_numeric or (is_spaced and (has_evidence or self._n_labels)):
                return package
        if len(unknown) < len(package) and marks == {"+"} and not self._has_lists:
            return package
        if len(unknown) < len(package) or (has_evidence and piece not in self._listed):
            self.doubts[piece] = min(marks) if len(marks) == 1 else ""
        return None

    def _is_other_name(self, part: str) -> bool:
        """Whether it may be a known good under another name, as T1 or "Package 1" beside 1."""
        number = re.fullmatch(r"\D+(\d+)", part)
        return bool(number and self.find(number[1])) and not self._is_shared(part)

    def _like(self, first: str, part: str) -> Package | None:
        """The 2 of "T1 & 2" is T2."""
        name = part.isdecimal() and self.find(first.rstrip("0123456789") + part)
        return [(name, 1)] if name else None

    def _range(self, text: str, piece: str) -> Package | None:
        labels = re.split(" ?- ?", text)
        if len(labels) > 2 and all(LABEL.fullmatch(x) and self.find(x) for x in labels):
            is_alike = len({label.isdecimal() for label in labels}) == 1
            return [(label, 1) for label in labels] if is_alike else None
        if not (span := phrases.range_in(text)):
            if span is not None and len(set(labels)) == 2 and all(map(self.find, labels)):
                self.doubts[piece] = ""  # 3-1
            return None
        n_known = sum(self.find(name) is not None for name in span)
        is_numeric = span[0][-1].isdecimal()
        is_said = is_numeric and bool(re.search(r" t|\.\.", text) or LOT_PREFIX.match(text))
        is_likely = 2 * n_known + is_numeric >= len(span) + (not is_numeric) and n_known > 0
        if (is_said or is_likely) and not self._has_dashed_names:
            return [(name, 1) for name in span]
        is_alone = not (self._has_dashed_names or any(x in self._listed for x in self._ranges))
        if n_known or (is_alone and any(map(self._is_shared, span))):
            self.doubts[piece] = ""
        return None

    def _count(self, text: str) -> Package | None:
        if (counted := phrases.count_in(text)) is None:
            return None
        good, units, is_plain = counted
        forms = [good, *singulars(good)]
        name = next(filter(None, map(self.find, [*forms, good + "s"])), None)
        leads = not text.startswith(good)
        is_tight, is_bare = text == f"{units}{good}", leads and not is_plain and len(forms) == 1
        if (is_tight and name is None) or (is_bare and self.find(str(units))):
            return None  # 2A is two of A only beside A, and not beside a lot 2.
        if name is None and not is_plain:  # "700 MHz" and "Hall (2)" are names.
            is_plural = len(forms) > 1 and good.islower()
            if leads and not (is_plural or (units == 1 and self._is_shared(good))):
                return None
            if not (self._has_supply or (self._is_shared(good) and not text.endswith((")", "]")))):
                return None
        return [(name or good, units)] if units else None

    def _run(self, text: str, piece: str) -> Package | None:
        """AB, beside A and B. After Z a spreadsheet counts on with AA and AB."""
        if not (1 < len(text) <= 26 and text.isalpha() and (text.isupper() or text.islower())):
            return None
        if text in phrases.ROMAN and not self.find("A"):
            return None
        found = [self.find(letter) == letter for letter in text]
        if all(found) and len(set(text)) == len(text) and not self.find("AA"):
            if piece not in self._listed:
                return [(letter, 1) for letter in text]
            self.doubts[piece] = ""
        elif text.islower() and all(map(self.find, text)) and len(text) == len(set(text)) < 4:
            self.doubts[piece] = ""
        elif list(text) == sorted(text) and piece not in self._listed and not self.find("Z"):
            if any(found):
                is_near = any(self.find(chr(ord(text[-1]) - back)) for back in range(4))
            else:
                letters = set("".join(self._runs))
                is_near = "A" in letters and ord(max(letters)) - ord("A") < len(letters)
                is_near = is_near and any(
                    run != text and set(run) & set(text) for run in self._runs
                )
            if is_near:
                self.doubts[piece] = ""
        return None

    def _words(self, text: str) -> Package | None:
        """Goods with spaces between them, if all are known or are codes."""
        words = text.split()
        if all(self.find(word) for word in words) or all(word.isdecimal() for word in words):
            return None if self._is_parted else [(word, 1) for word in words]
        return None

    def _spaced(self, text: str, piece: str) -> Package | None:
        words = text.split()
        if len(words) < 2 or self._is_parted or piece in self._listed or JOINER.search(text):
            return None
        is_coded = all(map(CODE.fullmatch, words))
        if is_coded and not self._has_lists and any(map(self.find, words)):
            return [(word, 1) for word in words]
        if (package := self._words(text)) and self._has_lists and not is_coded:
            self.doubts[piece] = ""
            return None
        return package
