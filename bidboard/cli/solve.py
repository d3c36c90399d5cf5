"""Find the winners of an auction."""

from __future__ import annotations  # Looking up a public name would load the solver.

import argparse
import math
from collections.abc import Hashable, Sequence
from typing import Any

import bidboard
from bidboard.cli.common import (
    SCREEN,
    add_clearing,
    add_file,
    add_json,
    add_tables,
    add_team,
    add_ties,
    answer,
    live_display,
    overrides,
    printable,
    table,
    tables_to_files,
)
from bidboard.market.money import money, money_column, tidied

MOST_WINNERS = 40
MOST_GOODS = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    add = parser.add_argument
    add("--gap", type=float, metavar="G", help="stop within this share of the bound, such as 0.01")
    add_ties(parser)
    add("--next-best", type=int, metavar="N", help="also list the N next best allocations")
    add_team(parser)
    add_clearing(parser)
    add(
        "--presolve",
        action=argparse.BooleanOptionalAction,
        help="simplify the auction first (default: on, if a role searches)",
    )
    add("--pool", choices=("auto", "wait", "off"), help="when AD3 jobs go to other processes")
    add(
        "--latency",
        type=float,
        metavar="S",
        help="the seconds of delay between each agent and the board",
    )
    add(
        "--tuning",
        action="append",
        metavar="KEY=VALUE",
        help="set a number of the team's tuning, such as longest_job=0.01",
    )
    add("--scheduler", metavar="ADDRESS", help="run solver jobs on this Dask cluster")
    add("--csv", metavar="PATH", help="write the winners to a CSV file")
    add_tables(parser, "jobs,switches")
    add(
        "--witness",
        metavar="PATH",
        help="audit every step against these winners, as --json prints them",
    )
    add_json(parser)


def execute(file: str, as_json: bool, csv: str | None = None, **options: Any) -> None:
    def call() -> bidboard.Result:
        if "tuning" in options:
            options["tuning"] = overrides(options["tuning"], "--tuning")
        if "witness" in options:
            from bidboard.market.files.json.winners import read_winners

            options["witness"] = read_winners(options["witness"])
        with live_display() as observers:
            return bidboard.solve(file, observers=observers, **tables_to_files(options))

    answer(call, describe, as_json, csv)


def describe(result: bidboard.Result) -> str:
    if result.status == "infeasible":
        return f"infeasible: {printable(str(result.cause))}"
    winners = result.winners
    summary = (
        f"{result.status}: {_totals(result)}\n"
        f"{result.seconds:.3g} s, {result.nodes:,} nodes, {result.switches} role switches"
    )
    if result.handed:
        summary += f", {result.handed:,} subtrees handed from one search to another"
    if result.tied:
        summary += "\ntie: another allocation is as good, and the one with the earliest bids wins"
    if result.payments:
        summary += f"\npayments {money(_paid(winners))} in all"
        summary += "" if result.payments_proved else ", which rest on unproved solves"
    won = _winners(result, winners), _bidders(result, winners)
    parts = summary, _roles(result), *won, _runners_up(result)
    text = "\n\n".join(part for part in parts if part)
    lines = sum(len(line) // SCREEN[0] + 1 for line in text.splitlines())
    return f"{text}\n\n{summary}" if lines >= SCREEN[1] - 2 else text  # Or it scrolls out of sight.


def _totals(result: bidboard.Result) -> str:
    if result.lower_bound is None:
        return f"revenue {money(result.revenue)}, bound {money(result.upper_bound)}, gap {result.gap:.3%}"
    if result.cost is None:
        return f"no way to buy every lot was found; none costs under {money(result.lower_bound)}"
    return f"cost {money(result.cost)}, bound {money(result.lower_bound)}, gap {result.gap:.3%}"


def _runners_up(result: bidboard.Result) -> str:
    if not result.next_best:
        return "no other allocation is listed" if result.next_best is not None else ""
    best, total = set(result.allocation.winners), "revenue" if result.cost is None else "cost"
    rows: list[tuple[object, ...]] = [("next best", "bids in", "bids out", total)]
    for rank, other in enumerate(result.next_best, 2):
        changes = (sorted(set(other.winners) - best), sorted(best - set(other.winners)))
        listed = (_some([str(bid) for bid in bids], " ") or "-" for bids in changes)
        rows.append((rank, *listed, money(other.revenue)))
    return table(rows, left=3)


def _some(names: list[str], separator: str) -> str:
    return separator.join(names[:MOST_GOODS]) + f" ... ({len(names)})" * (len(names) > MOST_GOODS)


def _roles(result: bidboard.Result) -> str:
    rows = [
        (name, r.jobs, r.pool_jobs, f"{r.seconds:.3f}", r.prunes, r.tightenings, r.improvements)
        for name, r in result.roles.items()
        if r.jobs
    ]
    titles = ("role", "jobs", "on the pool", "seconds", "prunes", "bounds lowered", "improvements")
    return table([titles, *rows]) if rows else ""


def _winners(result: bidboard.Result, winners: Sequence[bidboard.Winner]) -> str:
    from bidboard.agents.solving.result import with_quantities

    rows: list[tuple[object, ...]] = []
    for winner in winners[:MOST_WINNERS]:
        names = with_quantities(winner.goods, winner.quantities)
        goods = _some(names, "; " if any(" " in name for name in names[:MOST_GOODS]) else " ")
        rows.append((winner.index, winner.bidder, goods))
    rows = _with_amounts(result, ("bid", "bidder", "goods"), rows, [[one] for one in winners])
    more = len(winners) - MOST_WINNERS
    rest = f"\n... and {more:,} more winners; --json lists them all" if more > 0 else ""
    return table(rows, left=3) + rest if winners else "no winners"


def _bidders(result: bidboard.Result, winners: Sequence[bidboard.Winner]) -> str:
    """Each bidder's totals, if one of them has won several bids."""
    wins: dict[Hashable, list[bidboard.Winner]] = {}
    for winner in winners:
        wins.setdefault(winner.bidder, []).append(winner)
    if len(wins) == len(winners):
        return ""
    rows: list[tuple[object, ...]] = [(bidder, len(won)) for bidder, won in wins.items()]
    rows = _with_amounts(result, ("in all", "wins"), rows[:MOST_WINNERS], list(wins.values()))
    more = len(wins) - MOST_WINNERS
    return table(rows) + f"\n... and {more:,} more bidders" * (more > 0)


def _with_amounts(
    result: bidboard.Result,
    titles: tuple[str, ...],
    rows: list[tuple[object, ...]],
    wins: list[list[bidboard.Winner]],
) -> list[tuple[object, ...]]:
    """The titles and the rows. Each row gains the price of its `wins`, and their payment if known."""
    wins = wins[: len(rows)]
    words = ("price", "pays") if result.cost is None else ("cost", "is paid")
    columns = [money_column(math.fsum(one.price for one in won) for won in wins)]
    if result.payments is not None:
        columns.append(money_column(map(_paid, wins)))
    filled = [(*row, *amounts) for row, *amounts in zip(rows, *columns, strict=True)]
    return [(*titles, *words[: len(columns)]), *filled]


def _paid(wins: Sequence[bidboard.Winner]) -> float:
    """Their total payment. Each was worked out from a price, and has that price's rounding error."""
    scale = 4 * math.fsum(abs(one.price) for one in wins)
    return tidied(math.fsum(one.payment or 0 for one in wins), scale)
