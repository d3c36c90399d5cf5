r"""Windows paths in double quotes, where TOML takes \U for a broken escape and \t for a tab."""

import re
from collections.abc import Iterator

from bidboard.market.errors import InputError

BACKSLASH_ADVICE = (
    "in double quotes a backslash starts an escape; write a Windows path in single quotes, "
    r"as 'C:\data\bids.csv', or with forward slashes"
)
_TOKEN = re.compile(
    r"#[^\n]*+|'''.*?'{3,5}|'[^'\n]*+'"
    r'|"""(?P<long>(?:[^"\\]|\\.|"(?!""))*+)"{3,5}|"(?P<short>(?:[^"\\\n]|\\[^\n])*+)"?',
    re.DOTALL,
)
_CONTROL_ESCAPE = re.compile(r"\\[btnfrex]")
_SOUND_ESCAPE = re.compile(r'\\(?:[btnfr"\\]|u[0-9A-Fa-f]{4}|U00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4})')
# It starts with a drive, a dot or a server, or it ends in a file's ending or a plug-in's name.
_PATH = re.compile(r"^(?:[A-Za-z]:|\.\.?|\\)[\\/]|\.[A-Za-z*]\w{0,4}$|\\.\w*\.py:")
_CONTROL = re.compile("[\b\t\n\f\r\x1b]")


def has_stray_backslash(line: str) -> bool:
    """Whether a backslash may be why TOML refuses this line."""
    strings = [text for _, text in _double_quoted(line)]
    return (
        "\\" in _TOKEN.sub("", line)
        or any("\\" in _SOUND_ESCAPE.sub("", text) for text in strings)
        or any(_PATH.search(text) and "\\" in text.replace("\\\\", "") for text in strings)
    )


def garbled_paths(toml: str) -> Iterator[tuple[int, str]]:
    """The line and the text of each likely path in which sound TOML sees a control character."""
    for start, text in _double_quoted(toml):
        if _CONTROL_ESCAPE.search(text.replace("\\\\", "")) and _PATH.search(text):
            yield toml.count("\n", 0, start) + 1, text


def path_advice(path: str) -> str:
    """What to add when a file is not found, if its path shows what an escape has left of it."""
    control = _CONTROL.search(path)
    return f"; the path holds {control[0]!r}: {BACKSLASH_ADVICE}" if control else ""


def unreadable(path: str, error: OSError) -> InputError:
    shown = _CONTROL.sub(lambda control: repr(control[0])[1:-1], path)
    return InputError(f"{shown}: cannot read it: {error.strerror or error}{path_advice(path)}")


def _double_quoted(toml: str) -> Iterator[tuple[int, str]]:
    for token in _TOKEN.finditer(toml):
        if text := token["long"] or token["short"]:
            yield token.start(), text
