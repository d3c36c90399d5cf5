"""The HTML of a report. Every name reaches it as text, and no table is ever wider than the page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape, unescape
from importlib import resources

from bidboard.scenarios.studies.report.statistics import Estimate, difference
from bidboard.scenarios.studies.report.words import interval, number

MOST_COLUMNS, MOST_LETTERS = 8, 105  # A table with more goes on below.
NARROW, NARROW_LETTERS = 3, 36  # On a phone, a table with more columns or letters becomes cards.
# A word is not broken, since it may be a name such as exploration=0.5. One that is long has a row of
# its card to itself, and only one that is too long for a phone may be broken.
LONG_WORD, TOO_LONG = 12, 38


def document(title: str, parts: Iterable[str]) -> str:
    style = (resources.files(__package__) / "style.css").read_text("utf-8")
    head = (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>'
        f'<meta name="viewport" content="width=device-width"><style>{style}</style>'
    )
    return "\n".join([head, tag("h1", title), *parts, "</html>\n"])


def tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def folded(summary: str, parts: Iterable[str]) -> str:
    return f"<details>{tag('summary', summary)}{''.join(parts)}</details>"


def table(rows: Iterable[Mapping[str, object]], text: Sequence[str] = ()) -> str:
    """The first key names the row. Columns that are empty are left out; those in `text` are prose."""
    rows = list(rows)
    titles = {
        title: None for row in rows for title in row if any(_filled(r.get(title)) for r in rows)
    }
    if len(titles) < 2:
        return ""
    first, *others = titles
    count = -(-len(others) // MOST_COLUMNS)
    while True:
        each = -(-len(others) // count)
        parts = [others[start : start + each] for start in range(0, len(others), each)]
        if each == 1 or all(_letters(rows, [first, *part]) <= MOST_LETTERS for part in parts):
            return "".join(_table(rows, first, columns, text) for columns in parts)
        count += 1


def _letters(rows: Sequence[Mapping[str, object]], titles: Sequence[str]) -> int:
    """How wide the columns must be, for no word to be broken."""
    cells = ([title, *(_content(row.get(title)) for row in rows)] for title in titles)
    widths = (_longest_word(unescape(re.sub("<.*?>", " ", " ".join(own)))) for own in cells)
    return sum(min(width, TOO_LONG) + 2 for width in widths)


def _filled(cell: object) -> bool:
    return cell is not None and cell != ""


def _table(
    rows: Sequence[Mapping[str, object]], first: str, columns: Sequence[str], text: Sequence[str]
) -> str:
    def cell(name: str, title: str, content: object) -> str:
        word = max(_longest_word(title), _longest_word(content) if isinstance(content, str) else 0)
        kinds = {
            "text": title in text,
            "whole": (title in text and len(str(content)) > 24) or word > LONG_WORD,
            "breaks": word > TOO_LONG,
        }
        marks = f' class="{" ".join(kind for kind in kinds if kinds[kind])}"' * any(kinds.values())
        marks += f' data-title="{escape(title)}"' * (name == "td")
        return f"<{name}{marks}>{_content(content)}</{name}>"

    head = "".join(cell("th", title, title) for title in (first, *columns))
    body = "".join(
        f"<tr>{cell('th', first, row.get(first))}"
        f"{''.join(cell('td', title, row.get(title)) for title in columns)}</tr>\n"
        for row in rows
    )
    names = min(1 + max(_longest_word(str(row.get(first))) for row in rows), 2 * LONG_WORD)
    letters = _letters(rows, [first, *columns])
    wide = ' class="wide"' * (len(columns) > NARROW or letters > NARROW_LETTERS or bool(text))
    return f'<table{wide} style="--names: {names}ch"><thead><tr>{head}</thead><tbody>{body}</table>'


def _longest_word(text: str) -> int:
    return max(map(len, text.split(" ")), default=0)


def _content(cell: object) -> str:
    if isinstance(cell, Estimate):
        close = 0 < cell.high - cell.low < 0.03 * abs(cell.mean) or 99 < cell.mean < 100
        digits = 5 if close else 4 if abs(cell.mean) >= 10 else 3
        ends = interval(cell, digits) if difference(cell.low, cell.high) else ""
        return number(cell.mean, digits) + (tag("small", ends) if ends else "")
    if isinstance(cell, float):
        return number(cell)
    return "" if cell is None else escape(str(cell))
