"""Show how an auction file or a trace is understood, without running anything."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bidboard.cli.common import SCREEN, add_json, add_reading, answer, table
from bidboard.cli.facts import cut, labelled, listed
from bidboard.market.bids.rule_table import RULES
from bidboard.market.errors import InputError
from bidboard.market.money import money

if TYPE_CHECKING:
    from bidboard.market.files.summary import Summary

MOST_NAMES = 12
_BIDDER_WIDTH = 18


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    kinds = "an auction file, gzipped or not, or a trace; with --set, any file is read as a trace"
    add("file", metavar="FILE", help=kinds)
    add(
        "--scenario",
        metavar="SCENARIO",
        help="read the file as a trace, in this scenario's building",
    )
    change = "give a trace an option, such as trace.leave_after=5"
    add("--set", dest="changes", action="append", metavar="KEY=VALUE", help=change)
    add_reading(parser)
    add_json(parser)


def execute(
    file: str, as_json: bool, scenario: str = "", changes: Sequence[str] = (), **options: Any
) -> None:
    from bidboard.cli import inspect_trace
    from bidboard.market.files.door import read_with_format
    from bidboard.market.files.summary import Summary
    from bidboard.market.files.traces.columns import looks_like_a_trace

    if not (scenario or changes):
        try:
            answer(lambda: Summary(*read_with_format(file, **options)), describe, as_json)
            return
        except InputError:
            if not looks_like_a_trace(file):
                raise
    answer(lambda: inspect_trace.read(file, scenario, changes), inspect_trace.describe, as_json)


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
        "bidders": f"{found['n_bidders']:,}: {listed(found['bidders'], found['n_bidders'])}",
        "goods": f"{found['n_goods']:,}: {listed(found['goods'], found['n_goods'])}",
        "XOR groups": groups if found["xor_groups"] else "none",
        "supply": "1 of each good",
    }
    for rule, count in counts.items():
        label = rule.replace("max", "most").replace("_", " ")
        if isinstance(stated := rules[rule], dict):
            prefix = "bid " * (RULES[rule].scope == "bid")
            limits = (f"{prefix}{name} = {limit:.15g}" for name, limit in stated.items())
            facts[label] = listed(limits, count)
        else:
            facts[label] = f"bid{'s' * (len(stated) > 1)} {listed(stated, count)}"
    if 0 < counts.get("supply", 0) < found["n_goods"]:
        facts["supply"] += "; 1 of each other good"
    return "\n".join([*labelled(facts), *_bids(found)])


def _bids(found: dict[str, Any]) -> list[str]:
    bids = found["first_bids"]
    rows = [("bid", "bidder", "XOR", "cost" if found["rules"]["tender"] else "price")]
    goods = ["goods"]
    for bid in bids:
        groups = cut(",".join(map(str, bid["xor_groups"])), 9)
        bidder = cut(str(bid["bidder"]), _BIDDER_WIDTH)
        rows.append((bid["index"], bidder, groups, money(bid["price"])))
        units = zip(bid["goods"], bid["quantities"], strict=True)
        goods.append("; ".join(f"{n}x {good}" if n > 1 else str(good) for good, n in units))
    lines = table(rows, left=3).splitlines()
    room = SCREEN[0] - len(lines[0]) - 2
    lines = [f"{line}  {cut(text, room)}".rstrip() for line, text in zip(lines, goods, strict=True)]
    more = found["n_bids"] - len(bids)
    return ["", *lines, *[f"... and {more:,} more"] * (more > 0)] if bids else []
