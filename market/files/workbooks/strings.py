"""The text in a workbook's XML, as a spreadsheet shows it."""

import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, iterparse

import attrs

# One UTF-16 unit, or two that make one character. An underscore is itself written as _x005F_.
_ESCAPE = re.compile(
    r"_x([Dd][89ABab][0-9A-Fa-f]{2})__x([Dd][C-Fc-f][0-9A-Fa-f]{2})_"
    r"|_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_"
)
_LINE_END = re.compile(r"\r{0,2}\n|\r")


@attrs.frozen
class RichText:
    """Runs of text, each with whether it is struck through, or None if it has the cell's font."""

    runs: list[tuple[str, bool | None]]

    def __str__(self) -> str:
        return _plain_line_ends("".join(text for text, _ in self.runs))

    def unstruck(self, is_cell_struck: bool) -> str:
        struck = (True, None) if is_cell_struck else (True,)
        return str(RichText([run for run in self.runs if run[1] not in struck]))


def unescaped(text: str) -> str:
    """With characters for escapes such as _x000D_, and the line ends that CSV is given."""
    return _plain_line_ends(_decoded(text))


def text_in(string: Element) -> str | RichText:
    """Of a shared string, an inline one or a comment, without its guides to pronunciation."""
    runs: list[tuple[str, bool | None]] = []
    for child in string:
        if (tag := local_name(child.tag)) == "t":
            runs.append((_decoded(child.text or ""), None))
        elif tag == "r":
            runs.append((_decoded(child.findtext("{*}t", "")), _is_struck(child)))
    text = RichText(runs)
    return str(text) if all(is_struck is None for _, is_struck in runs) else text


def elements(xml: IO[bytes], name: str) -> Iterator[Element]:
    """Those of this name, in any namespace. Each is emptied when the next is asked for."""
    for _, element in iterparse(xml):
        if local_name(element.tag) == name:
            yield element
            element.clear()


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def is_true(attribute: str) -> bool:
    return attribute.strip() in ("1", "true")


def _is_struck(run: Element) -> bool | None:
    if (font := run.find("{*}rPr")) is None:
        return None
    strike = font.find("{*}strike")
    return strike is not None and strike.get("val", "1").strip() not in ("0", "false")


def _decoded(text: str) -> str:
    if "_x" not in text:
        return text
    return _ESCAPE.sub(lambda m: bytes.fromhex("".join(m.groups(""))).decode("utf-16-be"), text)


def _plain_line_ends(text: str) -> str:
    return _LINE_END.sub("\n", text) if "\r" in text else text
