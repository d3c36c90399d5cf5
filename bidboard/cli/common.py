"""Options and output that several commands share."""

import argparse
import contextlib
import json
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import bidboard
from bidboard.cli.rule_flags import add_rules
from bidboard.market.errors import InputError

if TYPE_CHECKING:
    from bidboard.blackboard.events.stream import Observer


Answer = TypeVar("Answer")  # A result, which has `to_dict`.

SCREEN = 80, 24  # The columns and lines that every terminal has.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", dest="as_json", action="store_true", help="print one JSON object")


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an auction file, gzipped or not")
    parser.add_argument("--time-limit", type=float, metavar="S", help="answer within S seconds")
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add("--xor", action="store_true", help="each bidder wins at most one bid")
    add(
        "--encoding",
        metavar="NAME",
        help="the text's encoding, such as cp1251 (default: recognised)",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="the prices' decimal mark: . or ,")
    add("--separator", metavar="MARK", help="the mark between the goods that one cell lists")
    add("--sheet", metavar="NAME", help="the workbook's sheet that holds the bids")
    meaning = "what a column holds, such as Firma=bidder or Floor=ignore"
    add("--column", dest="columns", action="append", metavar="TITLE=MEANING", help=meaning)
    add(
        "--exact-names",
        action="store_true",
        help="take each name as it is written, and guess no packages or spellings",
    )
    add(
        "--hidden",
        choices=("read", "skip"),
        help="what to do with hidden or filtered rows of a workbook",
    )
    add("--struck", choices=("read", "skip"), help="what to do with rows that are struck through")
    add(
        "--layout",
        metavar="NAME",
        help="the layout of a text file, such as lau-goh (default: recognised)",
    )
    add("--problem", metavar="N", help="which of the file's problems, counted from 1")
    add_rules(parser)


def add_team(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--agents",
        type=_agents,
        metavar="N",
        help="how many solver agents there are, or a list such as '[{speed=0.25}, {count=3}]'",
    )
    add(
        "--policy",
        metavar="NAME",
        help="how agents choose roles: adaptive (the default), 'ucb(exploration=0.8)' or file.py:Name",
    )
    add("--roles", metavar="A,B,...", help="the roles that agents may take")
    add(
        "--news-delay", type=float, metavar="S", help="the seconds until an agent hears of a result"
    )
    add("--news-loss", type=float, metavar="SHARE", help="the share of such news that is lost")
    add("--seed", type=int, metavar="N", help="the seed of all random choices (default: 0)")
    add("--record", metavar="PATH", help="write every event to a file")


def _agents(text: str) -> Any:
    """A number, or a list of tables in JSON or TOML."""
    with contextlib.suppress(ValueError):
        return int(text)
    from bidboard.scenarios.toml_settings import parse_value

    for parse in json.loads, parse_value:
        with contextlib.suppress(ValueError, RecursionError):
            if isinstance(value := parse(text), list | dict):
                return value
    example = """'[{speed=0.25}, {policy="ucb"}]'"""
    fault = "this list is not valid TOML or JSON" if "[" in text else "invalid int value"
    raise argparse.ArgumentTypeError(
        f"{fault}: {text!r}; give a number, or a list such as {example}"
    )


def add_clearing(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--clock", choices=("wall", "simulated"), help="real time, or repeatable counted time")
    add_payments(parser)


def add_tables(parser: argparse.ArgumentParser, names: str) -> None:
    add = parser.add_argument
    add("--tables", metavar="LIST", help=f"the tables to write, of {names}")
    add("--tables-out", metavar="DIR", help="the folder for those, as CSV files (default: tables)")


def tables_to_files(options: dict[str, Any]) -> dict[str, Any]:
    """A command's tables would be lost in memory."""
    return {"tables_out": "tables", **options} if options.get("tables") else options


def add_ties(parser: argparse.ArgumentParser) -> None:
    rule = "which of equally good allocations wins (default: earliest, for up to 200 bids)"
    parser.add_argument("--ties", choices=("earliest", "any"), help=rule)


def add_payments(parser: argparse.ArgumentParser) -> None:
    rules = "what winners pay: bid, critical, vcg, core, or file.py:Name"
    parser.add_argument("--payments", metavar="RULE", help=rules)


def add_overrides(parser: argparse.ArgumentParser) -> None:
    change = "change a scenario's setting, such as people.count=50"
    parser.add_argument("--set", dest="changes", action="append", metavar="KEY=VALUE", help=change)


def answer(
    call: Callable[[], Answer],
    describe: Callable[[Answer], str],
    as_json: bool,
    csv: str | None = None,
) -> Answer:
    """Print the result of a call; after Ctrl-C, its best so far. Then write it to the file `csv`."""
    from bidboard.market.outputs import sparing_inputs

    def show(result: Any) -> None:
        text = json.dumps(result.to_dict(), allow_nan=False) if as_json else describe(result)
        encoding = sys.stdout.encoding or "utf-8"  # It may lack the letters of a user's names.
        print(text.encode(encoding, "backslashreplace").decode(encoding))
        if csv is not None:
            result.write_csv(csv)

    try:
        # A user's script, policy or bidder may print, and must not spoil the JSON.
        with (
            contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout),
            sparing_inputs(csv, passes_on=True),
        ):
            result = call()
    except bidboard.Interrupted as interrupted:
        show(interrupted.result)
        raise
    show(result)
    return result


@contextlib.contextmanager
def live_display() -> Iterator[list["Observer"]]:
    """The observers that draw progress, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield []
        return
    from bidboard.cli.display import Display

    display = Display()
    try:
        yield [display]
    finally:
        display.live.stop()


def printable(text: str) -> str:
    """A name from a file must not break the line, or steer the terminal."""
    return _CONTROLS.sub(lambda control: repr(control[0])[1:-1], text)


def wrapped(text: str, indent: str = "") -> str:
    """A paragraph that fits the screen. Lines after the first start with `indent`."""
    return textwrap.fill(
        printable(text), SCREEN[0], subsequent_indent=indent, break_on_hyphens=False
    )


def table(rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """Aligned columns; the first `left` of them to the left. They close up if that makes them fit."""
    texts = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    tight = sum(widths) + len(widths) - 1
    gap = " " if tight <= SCREEN[0] < tight + len(widths) - 1 else "  "
    return "\n".join(
        gap.join(
            cell.ljust(width) if place < left else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in texts
    )


def overrides(settings: Iterable[str], flag: str = "--set") -> dict[str, Any]:
    from bidboard.scenarios.toml_settings import parse_value

    changes = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {setting!r}")
        changes[key.strip()] = parse_value(value.strip())
    return changes
