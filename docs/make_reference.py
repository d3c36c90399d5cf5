"""Writes the reference pages from docstrings: those named as arguments, or else all of them.

The pages are Markdown and are committed, so that they read as well in the repository as on the
site. Each starts with a title and a comment that lists its sections, one to a line:

    bidboard.View
    A person: bidboard.market.world.views.Person name room

A line has a heading, unless the name is public; a module, class or function; and for a class,
perhaps the only methods and properties to show, or `-` for none. A command's module gives a table
of its flags, and `-` leaves out those that it shares with others.
"""

import argparse
import functools
import inspect
import pkgutil
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

FOLDER = Path(__file__).parent / "reference"
_HEAD = re.compile(r".*?<!--[^\n]*\n(.*?)-->\n", re.DOTALL)
_TABLE = re.compile(r"^([A-Z]\w+):\n((?: {4}.*\n?)+)", re.MULTILINE)
_ROW = re.compile(r"^ {4}(\S.*?):(?: |$)(.*(?:\n {5,}.*)*)", re.MULTILINE)
_TITLES = {"Args": "argument", "Attributes": "attribute"}
_NEVER_BUILT = ("bidboard.View", "bidboard.RoleStats", "bidboard.Outcome")  # By users, that is.
_PROPERTIES = (property, functools.cached_property)


def written(page: str) -> str:
    """The whole text of a page, given a text that starts as it does."""
    head = _HEAD.match(page)
    if head is None:
        raise ValueError(
            "a reference page starts with a title and a comment that lists its sections"
        )
    blocks = [block for line in head[1].splitlines() for block in _section(line) if block]
    return "\n".join([head[0], *(block.strip("\n") + "\n" for block in blocks)])


def _section(line: str) -> Iterator[str]:
    heading, _, rest = line.rpartition(": ")
    path, *members = rest.split()
    subject = pkgutil.resolve_name(path)
    yield "## " + (heading or f"`{path.rpartition('.')[2]}`")
    if inspect.isfunction(subject) and not heading:
        yield f"`{_call(path, subject)}`"
    yield _prose(subject, with_defaults=path not in _NEVER_BUILT)
    if hasattr(subject, "add_arguments"):
        yield from _flags(subject, shared=not members)
    elif inspect.isclass(subject):
        yield from _members(subject, members)


def _members(owner: type, chosen: Sequence[str]) -> Iterator[str]:
    for name in chosen or vars(owner):
        if name.startswith("_") or name == "-":
            continue
        found = inspect.getattr_static(owner, name)
        if isinstance(found, _PROPERTIES):
            use = name
        elif inspect.isfunction(found) or isinstance(found, classmethod | staticmethod):
            found = getattr(owner, name)
            use = _call(name, found)
        elif chosen:
            raise ValueError(f"{owner.__name__}.{name} is neither a method nor a property")
        else:
            continue
        if chosen or found.__doc__:
            prose = _prose(found)
            yield f"**`{use}`**" + f": {prose}" * bool(prose)


def _prose(subject: Any, with_defaults: bool = True) -> str:
    """The docstring, with each of its sections of `name: meaning` lines as a table."""
    defaults = _defaults(subject) if with_defaults else {}

    def table(section: re.Match[str]) -> str:
        kind, rows = section[1], []
        for names, meaning in _ROW.findall(section[2]):
            listed = [name.strip("`") for name in names.split(", ")]
            known = [defaults[name] for name in listed if name in defaults and kind in _TITLES]
            rows.append((_code(listed), _code(known) if len(known) == len(listed) else "", meaning))
        return _table((_TITLES.get(kind, kind.lower()), "default", "meaning"), rows)

    return _TABLE.sub(table, inspect.getdoc(subject) or "")


def _defaults(subject: Any) -> Mapping[str, str]:
    """The defaults of a class's or a function's arguments, where they are short to write."""
    try:
        values = {name: one.default for name, one in inspect.signature(subject).parameters.items()}
    except (TypeError, ValueError):  # A module or a property has no signature.
        return {}
    texts = {name: _literal(value) for name, value in values.items() if value is not attrs.NOTHING}
    return {name: text for name, text in texts.items() if text}


def _literal(value: object) -> str:
    plain = value is None or isinstance(value, str | int | float | tuple | dict)
    text = repr(float(f"{value:.6g}") if isinstance(value, float) else value).replace("'", '"')
    return text if plain and len(text) <= 40 and "<" not in text else ""


def _call(name: str, function: Any) -> str:
    """How to call it. The types are left to the prose, since many of their names are private."""
    words: list[str] = []
    for one in inspect.signature(function).parameters.values():
        if one.kind is one.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = "*" * (one.kind is one.VAR_POSITIONAL) + "**" * (one.kind is one.VAR_KEYWORD)
        default = "" if one.default is one.empty else f"={_literal(one.default) or '...'}"
        if one.name != "self":
            words.append(stars + one.name + default)
    return "await " * inspect.iscoroutinefunction(function) + f"{name}({', '.join(words)})"


def _flags(command: Any, shared: bool) -> Iterator[str]:
    """A table for each group of flags. Those in named groups are `shared` among the commands."""
    parser = argparse.ArgumentParser(add_help=False)
    command.add_arguments(parser)
    positional, optional, *groups = parser._action_groups
    yield _flag_table([*positional._group_actions, *optional._group_actions])
    for group in groups if shared else ():
        yield from (f"### {str(group.title).capitalize()}", _flag_table(group._group_actions))
    if groups and not shared:
        titles = [str(group.title) for group in groups]
        links = (f"[{title}](#{re.sub(',? ', '-', title)})" for title in titles)
        yield f"It also takes the flags for {' and '.join(links)}."


def _flag_table(actions: Iterable[argparse.Action]) -> str:
    rows = []
    for action in actions:
        value = "" if action.nargs == 0 else action.metavar or action.dest.upper()
        if action.choices:
            value = "|".join(action.choices)
        use = f"{', '.join(action.option_strings)} {value}".strip()
        if action.help != argparse.SUPPRESS:
            rows.append((_code([use]), (action.help or "").replace("%%", "%")))
    return _table(("argument", "meaning"), rows)


def _code(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table, without the columns that have nothing in them."""
    columns = [
        [title, "---", *(" ".join(cell.split()).replace("|", r"\|") for cell in cells)]
        for title, *cells in zip(titles, *rows, strict=True)
        if any(cells)
    ]
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*columns, strict=True))


if __name__ == "__main__":
    for file in map(Path, sys.argv[1:] or sorted(FOLDER.glob("*.md"))):
        file.write_text(written(file.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
