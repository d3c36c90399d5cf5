r"""Scenario and study files are TOML. A line that TOML refuses is mended if it has one clear
meaning.

So `period = 2,5`, `latencies = [0,5; 1]`, `True`, curly quotes and a capitalised title on the first
line are all understood, and settings may be in any letter case. But `[0,5]` is two numbers, as TOML
says, and `2,500` is refused.

The file may be in UTF-8, UTF-16 or Windows-1252. For another code page, start it with a line such
as `# coding: cp1251`.

Write a Windows path in single quotes, as `'C:\data\bids.csv'`, or with forward slashes. In double
quotes, TOML takes a backslash as the start of an escape. So `"C:\Users\me\bids.csv"` is refused,
with that advice. `"C:\temp\new.csv"` is valid TOML for a text with a tab and a line break in it,
and is read as that, with a warning.
"""

import itertools
import os
import re
import tomllib
from collections.abc import Iterator
from typing import Any

from bidboard.market.errors import InputError, warn
from bidboard.market.files.disk import (
    BACKSLASH_ADVICE,
    MAX_NESTING,
    MAX_SETTINGS_BYTES,
    as_text,
    decode,
    read_bytes,
    too_deep,
)

_MOST_MENDED = 200
_PLACE = re.compile(r"(.*) \(at line (\d+), column \d+\)", re.DOTALL)
# tomllib's memory grows with the square of a dotted key's length.
_LONG_KEY = re.compile(
    rf"""\.(?:[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.){{{MAX_NESTING}}}"""
)
_CODING = re.compile(rb"#[-* ]*(?:en)?coding[:=] *([-\w.]+)")
_SETTING = re.compile(r"([^=#]++=\s*+)([^#]*+)(.*)")
_FRACTION = re.compile(r"[-+]?\d+,\d+")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_NUMBER_LIST = re.compile(r"\[[-+\d.,;\s]*\]")
_TITLE = re.compile(r"[^\W\d_a-z][^=\[\]]*")
_TOKEN = re.compile(
    r"#[^\n]*+|'''.*?'{3,5}|'[^'\n]*+'"
    r'|"""(?P<long>(?:[^"\\]|\\.|"(?!""))*+)"{3,5}|"(?P<short>(?:[^"\\\n]|\\[^\n])*+)"?',
    re.DOTALL,
)
_CONTROL_ESCAPE = re.compile(r"\\[btnfrex]")
_SOUND_ESCAPE = re.compile(r'\\(?:[btnfr"\\]|u[0-9A-Fa-f]{4}|U00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4})')
# It starts with a drive, a dot or a server, or it ends in a file's ending or a plug-in's name.
_PATH = re.compile(r"^(?:[A-Za-z]:|\.\.?|\\)[\\/]|\.[A-Za-z*]\w{0,4}$|\\.\w*\.py:")


def load_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    name = os.fspath(path)
    remedy = "save it as UTF-8, or name its code page in a first line such as # coding: cp1251"
    text = decode(name, _text(name), remedy)
    if _LONG_KEY.search(text):
        raise too_deep(name)
    lines, n_mended = text.split("\n"), 0
    while True:
        try:
            table = tomllib.loads("\n".join(lines) + "\n")
        except tomllib.TOMLDecodeError as error:
            if not (place := _PLACE.fullmatch(str(error))):
                raise InputError(f"{name}:{len(lines)}: {error}; is the file cut off?") from None
            number = min(int(place[2]), len(lines))
            mended = _mended(f"{name}:{number}", lines, number - 1)
            if mended is None or (n_mended := n_mended + 1) > _MOST_MENDED:
                cause = BACKSLASH_ADVICE if _has_stray_backslash(lines[number - 1]) else place[1]
                raise InputError(f"{name}:{number}: {cause}") from None
            lines[number - 1] = mended
        except RecursionError:
            raise too_deep(name) from None
        except ValueError:
            raise InputError(f"{name}: a number has thousands of digits") from None
        else:
            _check_values(name, table, 1)
            # Such a text may be a title, or a path that is never opened, so it is not refused.
            for number, written in itertools.islice(_garbled_paths("\n".join(lines)), 1):
                cause = f'"{written:.80}" is read with a control character in it'
                warn(f"{name}:{number}: {cause}: {BACKSLASH_ADVICE}")
            return table


def toml_lines(path: str | os.PathLike[str]) -> list[str]:
    """For finding the line of a key."""
    return _text(os.fspath(path)).decode(errors="replace").split("\n")


def _text(name: str) -> bytes:
    data = read_bytes(name, MAX_SETTINGS_BYTES)
    declared = _CODING.match(data)
    return as_text(name, data, declared[1].decode() if declared else None)


def _mended(place: str, lines: list[str], index: int) -> str | None:
    line = lines[index]
    if _TITLE.fullmatch(line.strip()) and not "".join(lines[:index]).strip():
        warn(f"{place}: {line.strip()!r:.40} is skipped as a title; start it with #")
        return ""
    if not (setting := _SETTING.fullmatch(line)):
        return None
    value = setting[2].strip()
    is_list = _NUMBER_LIST.fullmatch(value) and ";" in value
    numbers = [part.strip() for part in value[1:-1].split(";")] if is_list else [value]
    for number in filter(_THOUSANDS.fullmatch, numbers):
        both = f"{number.replace(',', '.')} or {number.replace(',', '')}"
        raise InputError(f"{place}: {number} may be {both}; write the one that you mean")
    numbers = [n.replace(",", ".") if _FRACTION.fullmatch(n) else n for n in numbers]
    if is_list:
        mended = value if any("," in n for n in numbers) else f"[{', '.join(numbers)}]"
    elif value.lower() in ("true", "false"):
        mended = value.lower()
    elif re.fullmatch('[“„][^"“”„]*[”“]', value):
        mended = f'"{value[1:-1]}"'
    else:
        mended = numbers[0]
    return None if mended == value else f"{setting[1]}{mended} {setting[3]}"


def _check_values(name: str, value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > MAX_NESTING:
            raise too_deep(name)
        for item in value.values() if isinstance(value, dict) else value:
            _check_values(name, item, depth + 1)
    elif isinstance(value, int) and value.bit_length() > 128:
        raise InputError(f"{name}: a whole number is too large")
    elif isinstance(value, str) and "\0" in value:
        raise InputError(f"{name}: a text holds a NUL character")


def _has_stray_backslash(line: str) -> bool:
    """Whether a backslash may be why TOML refuses this line."""
    strings = [text for _, text in _double_quoted(line)]
    return (
        "\\" in _TOKEN.sub("", line)
        or any("\\" in _SOUND_ESCAPE.sub("", text) for text in strings)
        or any(_PATH.search(text) and "\\" in text.replace("\\\\", "") for text in strings)
    )


def _garbled_paths(toml: str) -> Iterator[tuple[int, str]]:
    """The line and the text of each likely path in which sound TOML sees a control character."""
    for start, text in _double_quoted(toml):
        if _CONTROL_ESCAPE.search(text.replace("\\\\", "")) and _PATH.search(text):
            yield toml.count("\n", 0, start) + 1, text


def _double_quoted(toml: str) -> Iterator[tuple[int, str]]:
    for token in _TOKEN.finditer(toml):
        if text := token["long"] or token["short"]:
            yield token.start(), text
