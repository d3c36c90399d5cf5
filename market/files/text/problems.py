"""Picks one problem from a file of several. Their lines keep their numbers."""

import re

from bidboard.market.errors import InputError, unknown

_HEADING = re.compile(
    rb"(?mi)^[ \t]*+problem[ \t]++(\S++)[ \t]*+(?://[^\n]*+)?(?=(?:\s|\+)++\d++[ \t;]++\d)"
)
# Comments, rules of pluses, and the name and verdict that follow a problem.
_REMARK = re.compile(rb"(?mi)//[^\n]*+|^[ \t]*+(?:\+\+[^\n]*+|(?:\S+\.dat|\[?ok\]?|eof)[ \t]*+$)")
_PREFACE_BYTES = 20_000


def has_headings(text: bytes) -> bool:
    """Whether problems follow lines such as "problem WEING1.DAT", as in mknap2."""
    top = text[:_PREFACE_BYTES]
    return b"problem" in top.lower() and bool(_HEADING.search(top))


def under_heading(name: str, text: bytes, wanted: int | str | None) -> bytes:
    headings = list(_HEADING.finditer(text))
    titles = [heading[1].decode(errors="replace") for heading in headings]
    chosen = problem_number(name, len(titles), wanted, titles)
    start = headings[chosen].end()
    end = headings[chosen + 1].start() if chosen + 1 < len(headings) else len(text)
    return b"\n" * text.count(b"\n", 0, start) + text[start:end]


def without_remarks(text: bytes) -> bytes:
    # Looking for one byte is many times quicker, and most files have neither.
    has_some = any(mark in text and 2 * mark in text for mark in (b"/", b"+"))
    has_some = has_some or text[-100:].rstrip()[-1:].lower() in b"tkf]"
    return _REMARK.sub(b"", text) if has_some else text


def problem_number(
    name: str, n_problems: int, wanted: int | str | None, titles: list[str] | None = None
) -> int:
    """From 0. The user counts from 1, or gives a title, with or without its ending."""
    if wanted is None and n_problems == 1:
        return 0
    text = str(wanted)
    for forms in ([t.upper() for t in titles or ()], [t.upper()[:-4] for t in titles or ()]):
        if wanted is not None and forms.count(text.upper()) == 1:
            return forms.index(text.upper())
    if re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= n_problems:
        return int(text) - 1
    if n_problems == 1:
        raise InputError(f"{name}: it holds one problem; leave out --problem")
    if titles and wanted is not None and not text.isdigit():
        raise InputError(f"{name}: {unknown('problem', text[:60], titles)}")
    named = f", or a name such as {titles[0]:.40}" if titles else ""
    raise InputError(
        f"{name}: it holds {n_problems} problems; choose one with --problem N, "
        f"where N is 1 to {n_problems}{named}"
    )
