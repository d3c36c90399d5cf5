"""The options that settle what a file leaves open."""

from collections.abc import Mapping
from typing import Any, Literal, cast

from bidboard.market.bids.rule_table import RULES
from bidboard.market.bids.rules import RuleOptions
from bidboard.market.errors import InputError


class ReadOptions(RuleOptions, total=False):
    """The keyword arguments of `read`, and of every function that takes an auction file.

    Those of `RuleOptions` amend the file's own rules.

    Attributes:
        xor: Each bidder wins at most one bid.
        encoding: Of a file without a byte-order mark, such as "cp1251" or "gbk".
        decimal: The decimal mark of the prices.
        separator: What parts the goods that one cell lists.
        sheet: The name of the workbook's sheet that holds the bids.
        columns: What columns of a table mean, by their titles, such as {"Firma": "bidder"}.
        exact_names: Every name is taken as it is written: none is a package in words, or another
            name typed in another way.
        hidden: Whether to "read" or "skip" what a workbook hides or filters out.
        struck: The same for what it strikes through.
        layout: Of a text file that is not a table or JSON, such as "lau-goh" or "set-packing".
        problem: Which of a file's problems to read: its number, from 1, or its name.
    """

    xor: bool
    encoding: str | None
    decimal: Literal[".", ","] | None
    separator: str | None
    sheet: str | None
    columns: Mapping[str, str] | None
    exact_names: bool
    hidden: Literal["read", "skip"] | None
    struck: Literal["read", "skip"] | None
    layout: str | None
    problem: int | str | None


def read_options(options: Mapping[str, Any]) -> ReadOptions:
    """Those of a function's options that are for reading, checked."""
    chosen = {key: options[key] for key in ReadOptions.__annotations__ if key in options}
    if chosen.get("decimal") not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {chosen['decimal']!r}")
    for key in "hidden", "struck":
        if chosen.get(key) not in (None, "read", "skip"):
            raise InputError(f"{key} must be 'read' or 'skip', not {chosen[key]!r}")
    for key in "encoding", "separator", "sheet", "layout":
        if (value := chosen.get(key)) is not None and not (isinstance(value, str) and value):
            raise InputError(f"{key} must be some text, not {value!r}")
    if chosen.get("columns") is not None:
        chosen["columns"] = _meanings(chosen["columns"])
    return cast(ReadOptions, chosen)


def _meanings(given: Any) -> dict[Any, str]:
    """From a mapping, or from a list of "TITLE=MEANING" as the command line gives it."""
    if isinstance(given, Mapping):
        return dict(given)
    listed = given if isinstance(given, list | tuple) else [given]
    for entry in listed:
        if not (isinstance(entry, str) and "=" in entry):
            raise InputError(f"a column's meaning is given as TITLE=MEANING, not {entry!r:.60}")
    return dict(entry.rpartition("=")[::2] for entry in listed)


def rule_options(options: Mapping[str, Any]) -> RuleOptions:
    given = (key for key in RULES if options.get(key) is not None)
    return cast(RuleOptions, {key: options[key] for key in given})
