"""The flags that state an auction's rules. Each is stored as the `RuleOptions` key of its rule."""

import argparse
import re
from typing import Any

from bidboard.market.bids.rule_table import RULES

_FLAGGED = {name: rule for name, rule in RULES.items() if rule.flag}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)


def add_rules(parser: argparse.ArgumentParser) -> None:
    usage = "Repeat a flag for each name. Without a name it is for all the rest; 'none' lifts it."
    add = parser.add_argument_group("rules, over those in the file", usage).add_argument
    for name, rule in _FLAGGED.items():
        if rule.kind == "switch":
            add(rule.flag, dest=name, action=argparse.BooleanOptionalAction, help=rule.help)
        elif rule.kind == "positions":
            add(rule.flag, dest=name, action="append", type=int, metavar="N", help=rule.help)
        else:
            add(rule.flag, dest=name, action=_Limit, metavar=rule.form, help=rule.help)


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
