"""The shapes of a package in words. Whether a text means what its shape suggests is not said here."""

import re

from bidboard.market.bids.rule_table import LOT_NOUNS

MAX_RANGE = 10_000
_IN_WORDS = "one two three four five six seven eight nine ten eleven twelve"
NUMBERS = {word: number for number, word in enumerate(_IN_WORDS.split(), 1)}
ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_NUMBER = rf"[0-9]{{1,12}}|{'|'.join(NUMBERS)}"
_LOT = rf"(?:{LOT_NOUNS.replace(' ', '|')})"
_LABEL = r"(?:[0-9]{1,9}[a-z]?|[a-z][0-9]{0,9})"
_NOUN = r"([^\W\d_]{2,30})(?: nos?\.?| numbers?)?(?: #?|#)"
_TO = r"(?: ?(?:[-\u2010-\u2015~]|\.\.\.?) ?| (?:to|through|thru|bis) )"
_JOINER = r"(?:,? (?:and|plus|with|w/|und|et) | ?[,&+|/\n] ?(?:and |& )?)"
_EVERY = (
    rf"(?:{_LOT}|unit|package|bundle|farm|property|properties|estate|site|land|ranch|portfolio|"
    "contract|project|scope|offering|auction|thing|of them|of the above)s?"
)

LABEL = _pattern(_LABEL)  # 7, 7a, B, B12
# Also display-1: no word of prose.
CODE = _pattern(r"[^\W\d_]|(?![0-9]+x$|x[0-9]+$)[\w.#-]*[0-9][\w.#-]*")
LOT_PREFIX = _pattern(
    rf"^(?:({_LOT})s?(?: nos?\.?| numbers?)?(?: #?|#|(?=[0-9]))|#|nos?\. ?)(?={_LABEL}\b)"
)
LABELLED = _pattern(rf"{_NOUN}({_LABEL})")  # Room 7
SERIES = _pattern(
    rf"{_NOUN}({_LABEL}(?:{_TO}{_LABEL})?(?:(?:{_JOINER}|; ?){_LABEL}(?:{_TO}{_LABEL})?)*)"
)  # Rooms 1, 2 & 4-6
JOINER = _pattern(f"({_JOINER})")
_INITIALS = re.compile(r"\b[A-Z]{1,2}&[A-Z]{1,2}\b")
CHOICE = _pattern(r",? \(?(?:or|and/or|xor|oder|ou) ")
PADDING = _pattern(
    r"^(?:and|&|both|only|just|either|the) | \(?(?:only|together|combined|inclusive|incl\.?)\)?$"
)
EVERYTHING = _pattern(
    rf"(?:the |as a )?(?P<word>all|both|whole|entire|entirety|everything|alle|(?:full|complete)(?= ))"
    rf"(?: of)?(?: the)?(?: (?P<count>{_NUMBER}))?(?: {_EVERY}| (?P<noun>[^\W\d_]+s))?"
    r"(?: together| combined)?(?: ?\((?P<listed>(?!but|exc|less|minus|without|bar )[^()]+)\))?"
    r"(?:,? \(?(?:but|except|except for|excluding|excl\.?|less|minus|without|bar) (?P<but>[^()]+)\)?)?\.?"
)
PERHAPS_EVERYTHING = _pattern(
    r"(?:the )?(?:whole|entire) .*|all .*s|full|complete|combined|total|\*"
)
VAGUE = _pattern(
    rf"(?:any|either|up to|at most|at least|(?:{_NUMBER}) (?:out )?of)(?: (?:{_NUMBER}|{_EVERY}|of)\b.*)?"
    rf"|(?:the )?(?:rest|remainder|remaining)(?: {_EVERY})?|(?:{_NUMBER}) of {_LABEL}\b.*"
    r"|none|n/a|tb[acd]|ditto|same|as above|no bid|[-?\u2013\u2014\"]+|#(?:n/a|[a-z/0]+[!?])"
)
DATE = _pattern(
    r"[0-9]{1,2}[-. ]+(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:-[0-9]+)?"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-[0-9]+|[0-9]{1,2}/[0-9]{1,2}/[0-9]{4}"
    r"|[0-9]{4}-[0-9]{2}-[0-9]{2}"
)
# Each with whether it is a count even if its good is named nowhere else.
_COUNTS = (
    (_pattern(rf"(?P<count>{_NUMBER})(?: ?[x\u00d7*] | ?\u00d7| \w+ of )(?P<good>.+)"), True),
    (_pattern(r"(?P<good>.+?)(?: \(?[x\u00d7*] ?|\u00d7)(?P<count>[0-9]{1,12})\)?"), True),
    (_pattern(r"(?P<good>.+?) \(?(?P<count>[0-9]{1,12}) ?(?:x|units?|pcs)\)?"), True),
    (_pattern(rf"(?P<count>{_NUMBER})(?:[x*]| of | |(?<=[0-9]))(?P<good>[^\d\s].*)"), False),
    (_pattern(r"(?P<good>.*\D)(?:\*|: ?| ?= ?)(?P<count>[0-9]{1,12})"), False),
    (_pattern(r"(?P<good>.+?) ?[(\[](?P<count>[0-9]{1,12})[)\]]"), False),
)
_RANGE = _pattern(
    rf"(?P<stem>[^\W\d_]{{0,30}}[ -]?)(?P<low>[0-9]{{1,9}}){_TO}(?P=stem)?(?P<high>[0-9]{{1,9}})"
)
_LETTER_RANGE = _pattern(
    rf"(?P<stem>(?:[^\W\d_]{{2,30}} )?)(?P<low>[a-z]){_TO}(?P=stem)?(?P<high>[a-z])"
)


def number_of(text: str) -> int:
    return NUMBERS.get(text.casefold()) or (int(text) if text.isdecimal() else 0)


def joined_in(text: str) -> list[str]:
    """Its parts, with the joiner between each two. Among words, R&D is one part."""
    marked = JOINER.split(text)
    if "&" not in marked[1::2]:
        return marked
    if all(CODE.fullmatch(part) or LABELLED.fullmatch(part) for part in marked[::2]):
        return marked
    hidden = _INITIALS.sub(lambda initials: initials[0].replace("&", "\0"), text)
    return [part.replace("\0", "&") for part in JOINER.split(hidden)]


def count_in(text: str) -> tuple[str, int, bool] | None:
    """The good, its count, and whether the shape leaves no doubt that it is a count."""
    for pattern, is_plain in _COUNTS:
        if found := pattern.fullmatch(text):
            return found["good"].strip(), number_of(found["count"]), is_plain
    return None


def range_in(text: str) -> list[str] | None:
    """The names from one end of a range to the other. There are none in "2-1", or in too many."""
    if len(ends := re.split(_TO, text)) == 2 and set(ends) <= set(ROMAN):
        return [*ROMAN[ROMAN.index(ends[0]) : ROMAN.index(ends[1]) + 1]] * (ends[0] != ends[1])
    if found := _RANGE.fullmatch(text):
        low, high = int(found["low"]), int(found["high"])
        width = len(found["low"]) if found["low"].startswith("0") else 0
        numbers = range(low, high + 1) if 0 < high - low < MAX_RANGE else ()
        return [f"{found['stem']}{number:0{width}}" for number in numbers]
    found = _LETTER_RANGE.fullmatch(text)
    if found and found["low"].isupper() == found["high"].isupper():
        low, high = ord(found["low"]), ord(found["high"])
        letters = range(low, high + 1) if 0 < high - low < 26 else ()
        return [found["stem"] + chr(letter) for letter in letters]
    return None
