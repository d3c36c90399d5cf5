"""The options that settle what a file leaves open."""

from collections.abc import Mapping
from typing import Any, Literal, cast

from bidboard.market.bids.rule_table import RULES
from bidboard.market.bids.rules import RuleOptions
from bidboard.market.errors import InputError


class ReadOptions(RuleOptions, total=False):
    """The keyword arguments that say how to read a file.

    `read`, `convert`, `solve` and `bound` take them, and also take the [rules](auctions.md#rules),
    which amend those in the file. On the command line each is a flag, such as `--encoding cp1251`.
    You seldom need one until a refusal names it.

    Args:
        xor: Let each bidder win at most one bid.
        encoding: The encoding of a file that is not Unicode, such as "cp1251" or "gbk". Without it,
            a table or JSON is read as Windows-1252 with a warning, or is refused if it does not
            look like that.
        decimal: The decimal mark of the prices, "." or ",". It is needed when no price shows
            whether `1,234` is a fraction.
        separator: The mark between the goods that one cell lists.
        sheet: The name of the workbook's sheet that holds the bids. It is needed when several
            sheets hold bids, or only a hidden one does.
        columns: What the columns of a table mean, by their titles, as in
            `{"Firma": "bidder", "Floor": "ignore"}`. The flag is `--column Firma=bidder`.
        exact_names: Take every name as it is written: read none as a package in words, or as
            another spelling of a name.
        hidden: Whether to "read" or "skip" what a workbook hides or filters out.
        struck: Whether to "read" or "skip" what a workbook strikes through.
        layout: The layout of a text file that is not a table or JSON: "cats", "sats", or one of the
            [layouts of bare numbers](#layouts-of-bare-numbers).
        problem: Which problem to read from a file that holds several. Give its number, from 1, or
            its name from a line such as `problem WEING1.DAT`.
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
