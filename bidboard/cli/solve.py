"""Find the winners of an auction."""

import argparse
from typing import TYPE_CHECKING

import bidboard
from bidboard.cli.common import (
    CLEARING,
    READING,
    SCREEN,
    TEAM,
    add_clearing,
    add_file,
    add_json,
    add_team,
    answer,
    given,
    live_display,
    table,
)

if TYPE_CHECKING:
    from bidboard.agents.team.result import Result

MOST_WINNERS = 40
MOST_GOODS = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    add = parser.add_argument
    add("--gap", type=float, metavar="G", help="stop within this share of the bound, such as 0.01")
    add_team(parser)
    add_clearing(parser)
    add(
        "--presolve",
        action=argparse.BooleanOptionalAction,
        help="(default: on, if a role searches)",
    )
    add("--pool", choices=("auto", "wait", "off"), help="when AD3 jobs go to other processes")
    add("--latency", type=float, metavar="S", help="between each agent and the board")
    add("--scheduler", metavar="ADDRESS", help="run solver jobs on this Dask cluster")
    add("--csv", metavar="PATH", help="write the winners to a CSV file")
    add(
        "--witness",
        metavar="PATH",
        help="audit every step against these winners, as --json prints them",
    )
    add_json(parser)


def execute(arguments: argparse.Namespace) -> None:
    names = "time_limit", "gap", "presolve", "pool", "latency", "scheduler"

    def call() -> "Result":
        options = given(arguments, *TEAM, *CLEARING, *READING, *names)
        if arguments.witness is not None:
            from bidboard.market.formats.winners import read_winners

            options["witness"] = read_winners(arguments.witness)
        with live_display() as observers:
            return bidboard.solve(arguments.file, observers=observers, **options)

    def export(result: "Result") -> None:
        if arguments.csv is not None:
            result.write_csv(arguments.csv)

    answer(call, describe, arguments.json, export)


def describe(result: "Result") -> str:
    summary = (
        f"{result.status}: revenue {result.revenue:.10g}, bound {result.upper_bound:.10g}, "
        f"gap {result.gap:.3%}\n"
        f"{result.seconds:.3g} s, {result.nodes:,} nodes, {result.switches} role switches"
    )
    if result.payments is not None:
        summary += f"\npayments {sum(result.payments.values()):.10g} in all"
        summary += "" if result.payments_proved else ", which rest on unproved solves"
    text = "\n\n".join(part for part in (summary, _roles(result), _winners(result)) if part)
    lines = sum(len(line) // SCREEN[0] + 1 for line in text.splitlines())
    return f"{text}\n\n{summary}" if lines >= SCREEN[1] - 2 else text  # Or it scrolls out of sight.


def _roles(result: "Result") -> str:
    rows = [
        (name, r.jobs, r.pool_jobs, f"{r.seconds:.3f}", r.prunes, r.tightenings, r.improvements)
        for name, r in result.roles.items()
        if r.jobs
    ]
    titles = ("role", "jobs", "on the pool", "seconds", "prunes", "bounds lowered", "improvements")
    return table([titles, *rows]) if rows else ""


def _winners(result: "Result") -> str:
    winners = result.winners
    rows: list[tuple[object, ...]] = [("bid", "bidder", "goods", "price", "pays")]
    for winner in winners[:MOST_WINNERS]:
        names = [str(good) for good in winner.goods[:MOST_GOODS]]
        goods = ("; " if any(" " in name for name in names) else " ").join(names)
        goods += f" ... ({len(winner.goods)})" if len(winner.goods) > MOST_GOODS else ""
        rows.append(
            (
                winner.index,
                winner.bidder,
                goods,
                f"{winner.price:.10g}",
                f"{winner.payment or 0:.10g}",
            )
        )
    if result.payments is None:
        rows = [row[:-1] for row in rows]
    more = len(winners) - MOST_WINNERS
    rest = f"\n... and {more:,} more winners; --json lists them all" if more > 0 else ""
    return table(rows, left=3) + rest if winners else "no winners"
