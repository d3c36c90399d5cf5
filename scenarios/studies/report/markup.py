"""The HTML of a report. Every name reaches it as text, and no table is ever wider than the page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import resources

from bidboard.scenarios.studies.report.statistics import Estimate, difference
from bidboard.scenarios.studies.report.words import interval, number

MOST_COLUMNS = 8  # Beside the first. A table with more goes on below.
NARROW, NARROW_LETTERS = 3, 21  # On a phone, a table with more columns or digits becomes cards.
LONG_WORD = 10  # Letters. A longer one may be broken, where room is short.
# What stays together: a number, or some letters, with any marks that follow.
_PIECE = re.compile(r"-?\d{1,17}(?:[.,]\d{1,17})*(?:e-?\d+)?[),]*|[^\d(,=_-]{1,14}[(,=_-]?|.")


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
    each = -(-len(others) // -(-len(others) // MOST_COLUMNS))
    parts = (others[start : start + each] for start in range(0, len(others), each))
    return "".join(_table(rows, first, columns, text) for columns in parts)


def _filled(cell: object) -> bool:
    return cell is not None and cell != ""


def _table(
    rows: Sequence[Mapping[str, object]], first: str, columns: Sequence[str], text: Sequence[str]
) -> str:
    def cell(name: str, title: str, content: object) -> str:
        kinds = {
            "text": title in text,
            "whole": title in text and len(str(content)) > 24,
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
    names = min(1 + max(_longest_word(str(row.get(first))) for row in rows), 2 * LONG_WORD + 2)
    texts = ([re.sub("<.*?>", " ", _content(row.get(t))) for row in rows] for t in columns)
    letters = sum(max(map(_longest_word, own)) for own in texts)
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
    return "" if cell is None else _breakable(str(cell))


def _breakable(text: str) -> str:
    """A browser may break a long word at its joints, or in a long run of letters, but in no number."""

    def word(found: re.Match[str]) -> str:
        pieces = _PIECE.findall(found[0]) if len(found[0]) > LONG_WORD else [found[0]]
        return "<wbr>".join(map(escape, pieces))

    return re.sub(r"\S+", word, text)
