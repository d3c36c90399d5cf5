"""Reads an auction in whichever format its content shows, and writes one."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeAlias, Unpack

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions, read_options, rule_options
from bidboard.market.checks import check_names
from bidboard.market.errors import InputError, unknown
from bidboard.market.files.delimited import parse_csv
from bidboard.market.files.disk import as_text, read_bytes, write_text
from bidboard.market.files.json.auctions import is_json, parse_json
from bidboard.market.files.table.columns import NO_HEADER
from bidboard.market.files.text.cats import is_cats, parse_cats
from bidboard.market.files.text.layouts import (
    LAYOUTS,
    has_headings,
    parse_numbers,
    problem_number,
    without_remarks,
)
from bidboard.market.files.text.lines import body_start, line_at
from bidboard.market.files.text.numbers import is_numbers
from bidboard.market.files.workbooks.archive import SAVE_AS, is_workbook
from bidboard.market.files.writers.cats import format_cats
from bidboard.market.files.writers.named import format_csv, format_json
from bidboard.market.files.writers.programs import format_lp, format_mps
from bidboard.market.outputs import sparing_inputs

Source: TypeAlias = str | os.PathLike[str]
Format: TypeAlias = Literal["cats", "csv", "json", "lp", "mps"]

_CATS = ("cats", "sats")
_WRITERS = {
    "cats": format_cats,
    "csv": format_csv,
    "json": format_json,
    "lp": format_lp,
    "mps": format_mps,
}
_PROGRAM = re.compile(rb"(maximize|minimize|name|rows|\\)\s", re.IGNORECASE)
_MARKUP = re.compile(rb"\s*<[?!a-zA-Z]")  # Many a download called .xls is a web page.


def read(path: Source, **options: Unpack[ReadOptions]) -> Auction:
    """Read a file in any of the formats below, and return an `Auction`.

    The options are the [options for reading](#options-for-reading) and the
    [rules](auctions.md#rules).
    """
    return read_with_format(path, **options)[1]


def read_with_format(path: Source, **options: Unpack[ReadOptions]) -> tuple[str, Auction]:
    check_names("read", options, ReadOptions.__annotations__)
    found, auction = _parse(os.fspath(path), read_options(options))
    if found not in LAYOUTS:
        problem_number(os.fspath(path), 1, options.get("problem"))
    return found, _under_options(auction, options)


def _under_options(auction: Auction, options: ReadOptions) -> Auction:
    if rules := rule_options(options):
        auction = auction.with_rules(**rules)
    auction.check_supply()
    return auction.with_xor() if options.get("xor") else auction


def _parse(name: str, options: ReadOptions) -> tuple[str, Auction]:
    if (layout := options.get("layout")) not in (None, *_CATS, *LAYOUTS):
        raise unknown("layout", str(layout), [*_CATS, *LAYOUTS])
    data = read_bytes(name)
    if is_workbook(data):  # Only then is openpyxl loaded.
        from bidboard.market.files.workbooks.workbook import parse_workbook

        return "xlsx", parse_workbook(name, data, options)
    data = as_text(name, data, options.get("encoding"))
    if (start := body_start(data)) < len(data) and layout:
        return (parse_cats if layout in _CATS else parse_numbers)(name, data, options)
    if is_json(data):
        return "json", parse_json(name, data, options)
    # CSV comes before CATS, since its header or its title may start with "goods" or a number.
    if (auction := parse_csv(name, data, options)) is not None:
        return "csv", auction
    if is_cats(data):
        return parse_cats(name, data, options)
    if is_numbers(data) or has_headings(data) or is_numbers(without_remarks(data)):
        return parse_numbers(name, data, options)
    if start == len(data):
        raise InputError(f"{name}: the file is empty")
    found = data[start : start + 40].partition(b"\n")[0].decode(errors="replace")
    cause = f"expected CATS, lines of numbers, JSON, or {NO_HEADER}, but it starts with {found!r}"
    if _PROGRAM.match(data, start) and re.search(rb"(?i)\nend(ata)?\s*\Z", data[-20:]):
        cause = "bidboard writes LP and MPS for other solvers, and does not read them"
    elif _MARKUP.match(data, start):
        cause = f"this is XML or HTML, which bidboard does not read; if it holds a table, {SAVE_AS}"
    raise InputError(f"{name}:{line_at(data, start)}: {cause}")


def write(auction: Auction, path: Source, *, to: Format | None = None) -> None:
    """Write an auction to a file, keeping the order of the bids, every digit, and XOR groups.

    The format is `to`, or else the ending of the path, or else CATS. A further `.gz` gzips the
    file. If the format cannot hold one of the auction's rules, the writing is refused.

    Format:
        csv: A [table](#tables) with a `goods` column. It keeps quantities and rules. A tender has a
            `cost` column, and each good with a supply or a reserve gets a row at the top. Names are
            kept as text, and one that would not read back is refused, such as a good with `;` in it
            or a name that ends in a space.
        json: [JSON](#json), which keeps names, quantities and every rule.
        lp, mps: An [integer program](#lp-and-mps) for other solvers, with every rule.
        cats: [CATS](#cats-and-sats). Names are lost, and bids that share a dummy good read back as
            one bidder's. The only rules that it holds are a supply of 1, and one win for every
            bidder.
    """
    write_text(path, _writer(path, to)(auction))


def convert(
    source: Auction | Source,
    path: Source,
    *,
    to: Format | None = None,
    **options: Unpack[ReadOptions],
) -> Auction:
    """Read `source` as `read` does, write it to `path` as `write` does, and return the auction."""
    with sparing_inputs(path):
        writer, auction = _writer(path, to), as_auction(source, **options)
    write_text(path, writer(auction))
    return auction


def _writer(path: Source, to: Format | None) -> Callable[[Auction], bytes]:
    if to is not None and to not in _WRITERS:
        raise unknown("format", str(to), _WRITERS)
    suffix = Path(os.fspath(path).lower().removesuffix(".gz")).suffix[1:]
    if to is None and suffix in ("xlsx", "xls", "ods"):
        raise InputError(f"{path}: bidboard writes no workbooks; a spreadsheet opens .csv")
    return _WRITERS.get(to or suffix, format_cats)


def as_auction(source: Auction | Source, **options: Unpack[ReadOptions]) -> Auction:
    if isinstance(source, Auction):
        return _under_options(source, options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an Auction or the path of a file, not {type(source).__name__}")
    return read(source, **options)
