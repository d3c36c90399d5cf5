"""Show how an auction file is understood, without solving it."""

import argparse
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from bidboard.cli.common import SCREEN, add_json, add_reading, answer, printable, table
from bidboard.market.bids.rule_table import RULES
from bidboard.market.money import money

if TYPE_CHECKING:
    from bidboard.market.files.summary import Summary

MOST_NAMES = 12
_INDENT = 14
_BIDDER_WIDTH = 18


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an auction file, gzipped or not")
    add_reading(parser)
    add_json(parser)


def execute(file: str, as_json: bool, **options: Any) -> None:
    from bidboard.market.files.door import read_with_format
    from bidboard.market.files.summary import Summary

    answer(lambda: Summary(*read_with_format(file, **options)), describe, as_json)


def describe(summary: "Summary") -> str:
    found = summary.to_dict(MOST_NAMES)
    rules, counts = found["rules"], summary.counts()
    sale = "a sale: the highest revenue wins"
    tender = "a tender: every good is bought, at the least cost"
    groups = f"{found['xor_groups']:,}; at most one bid of each wins"
    facts = {
        "format": found["format"],
        "auction": tender if rules["tender"] else sale,
        "bids": f"{found['n_bids']:,}",
        "bidders": f"{found['n_bidders']:,}: {_listed(found['bidders'], found['n_bidders'])}",
        "goods": f"{found['n_goods']:,}: {_listed(found['goods'], found['n_goods'])}",
        "XOR groups": groups if found["xor_groups"] else "none",
        "supply": "1 of each good",
    }
    for rule, count in counts.items():
        label = rule.replace("max", "most").replace("_", " ")
        if isinstance(stated := rules[rule], dict):
            prefix = "bid " * (RULES[rule].scope == "bid")
            limits = (f"{prefix}{name} = {limit:.15g}" for name, limit in stated.items())
            facts[label] = _listed(limits, count)
        else:
            facts[label] = f"bid{'s' * (len(stated) > 1)} {_listed(stated, count)}"
    if 0 < counts.get("supply", 0) < found["n_goods"]:
        facts["supply"] += "; 1 of each other good"
    lines = [
        textwrap.fill(
            printable(text.removesuffix(": ")),
            SCREEN[0],
            initial_indent=label.ljust(_INDENT),
            subsequent_indent=" " * _INDENT,
        )
        for label, text in facts.items()
    ]
    return "\n".join([*lines, *_bids(found)])


def _listed(names: Iterable[object], count: int) -> str:
    texts = [_cut(str(name), 60) for name in names]
    more = [f"and {count - len(texts):,} more"] * (count > len(texts))
    return ("; " if any("," in text for text in texts) else ", ").join(texts + more)


def _cut(text: str, width: int) -> str:
    text = printable(text)
    return text if len(text) <= width else f"{text[: width - 3]}..."


def _bids(found: dict[str, Any]) -> list[str]:
    bids = found["first_bids"]
    rows = [("bid", "bidder", "XOR", "cost" if found["rules"]["tender"] else "price")]
    goods = ["goods"]
    for bid in bids:
        groups = _cut(",".join(map(str, bid["xor_groups"])), 9)
        bidder = _cut(str(bid["bidder"]), _BIDDER_WIDTH)
        rows.append((bid["index"], bidder, groups, money(bid["price"])))
        units = zip(bid["goods"], bid["quantities"], strict=True)
        goods.append("; ".join(f"{n}x {good}" if n > 1 else str(good) for good, n in units))
    lines = table(rows, left=3).splitlines()
    room = SCREEN[0] - len(lines[0]) - 2
    lines = [
        f"{line}  {_cut(text, room)}".rstrip() for line, text in zip(lines, goods, strict=True)
    ]
    more = found["n_bids"] - len(bids)
    return ["", *lines, *[f"... and {more:,} more"] * (more > 0)] if bids else []
