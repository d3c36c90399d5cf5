"""The flags that state an auction's rules. Each is stored as the `RuleOptions` key of its rule."""

import argparse
import re
from typing import Any

_LIMITS = {
    "supply": ("--supply", "[GOOD=]N", "how many units there are"),
    "reserves": ("--reserve", "[GOOD=]PRICE", "the reserve price of one unit"),
    "budgets": ("--budget", "[BIDDER=]AMOUNT", "the most that a bidder's winning bids add up to"),
    "max_lots": ("--max-lots", "[BIDDER=]N", "the most units that a bidder wins"),
    "max_wins": ("--max-wins", "[BIDDER=]N", "the most bids that a bidder wins"),
}
RULES = ("tender", *_LIMITS, "must_win", "may_not_win")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)


def add_rules(parser: argparse.ArgumentParser) -> None:
    usage = "Repeat a flag for each name. Without a name it is for all the rest; 'none' lifts it."
    add = parser.add_argument_group("rules, over those in the file", usage).add_argument
    buying = "prices are costs: buy every good at the least cost"
    add("--tender", action=argparse.BooleanOptionalAction, help=buying)
    for rule, (flag, form, meaning) in _LIMITS.items():
        add(flag, dest=rule, action=_Limit, metavar=form, help=meaning)
    add("--must-win", action="append", type=int, metavar="N", help="bid N, counted from 0, wins")
    add("--may-not-win", action="append", type=int, metavar="N", help="bid N loses")


class _Limit(argparse.Action):
    """A flag that collects NAME=NUMBER in a dict. A name may itself hold "="."""

    def __call__(self, parser: Any, namespace: Any, text: Any, flag: str | None = None) -> None:
        name, equals, written = (part.strip() for part in text.rpartition("="))
        if (equals and not name) or not (_NUMBER.fullmatch(written) or written.lower() == "none"):
            form = f"{self.metavar}, with a number that has no unit and no comma"
            raise argparse.ArgumentError(self, f"expected {form}, not {text!r:.60}")
        limit = None if written.lower() == "none" else float(written)
        limits = getattr(namespace, self.dest) or {}
        if limits.setdefault(name or None, limit) != limit:
            whose = f"{name!r:.40}" if name else "all"
            raise argparse.ArgumentError(self, f"it gives two values for {whose}; keep one")
        setattr(namespace, self.dest, limits)
