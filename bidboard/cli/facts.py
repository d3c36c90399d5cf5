"""Lays out what `inspect` has found."""

import textwrap
from collections.abc import Iterable, Mapping

from bidboard.cli.common import SCREEN, printable

_INDENT = 14


def labelled(facts: Mapping[str, str]) -> list[str]:
    return [
        textwrap.fill(
            printable(text.removesuffix(": ")),
            SCREEN[0],
            initial_indent=label.ljust(_INDENT),
            subsequent_indent=" " * _INDENT,
        )
        for label, text in facts.items()
    ]


def listed(names: Iterable[object], count: int) -> str:
    texts = [cut(str(name), 60) for name in names]
    more = [f"and {count - len(texts):,} more"] * (count > len(texts))
    return ("; " if any("," in text for text in texts) else ", ").join(texts + more)


def cut(text: str, width: int) -> str:
    text = printable(text)
    return text if len(text) <= width else f"{text[: width - 3]}..."
