"""The apostrophes that keep a spreadsheet from running a name in a CSV file as a formula.

A spreadsheet splits rows at the list separator of its region, whatever the file uses, and then
misses the quotes around our cells. So a cell may open after any separator or line break in a name.
"""

import re

_FORMULA_STARTS = "=+-@\t\r"
_BREAKS = r",;\t\n\v\f\r\x1c-\x1e\x85\u2028\u2029"
_DROPPED = r'\s"\0-\x1f\u200b\u200e\u200f\ufeff'  # What a spreadsheet may skip at a cell's start.
_OPENING = rf"(?<![^{_BREAKS}])((?:(?![{_BREAKS}])[{_DROPPED}])*+)"
# A name's own apostrophes there get one more, so that they can be told from a guard.
_FORMULA = rf"(?='*+[{re.escape(_FORMULA_STARTS)}])"
_UNGUARDED = re.compile(_OPENING + _FORMULA)
_GUARDED = re.compile(f"{_OPENING}'{_FORMULA}")
_GUARDED_STARTS = tuple(f"'{start}" for start in _FORMULA_STARTS)


def guarded(text: str) -> str:
    """With an apostrophe wherever a formula could open."""
    return _UNGUARDED.sub(r"\1'", text)


def unguarded(text: str) -> str:
    """The text that `guarded` was given."""
    return _GUARDED.sub(r"\1", text)


def without_first_guard(name: str) -> str:
    """An apostrophe between a name's start and a formula is a guard, whoever wrote the file."""
    return name[1:] if name.startswith(_GUARDED_STARTS) else name
