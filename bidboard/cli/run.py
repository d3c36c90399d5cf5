"""Run a scenario: people bid for devices, and the team clears the market every period."""

import argparse
import os
from collections.abc import Callable, Sequence
from typing import Any

import bidboard
from bidboard.cli.common import (
    SCREEN,
    add_clearing,
    add_json,
    add_overrides,
    add_tables,
    add_team,
    answer,
    live_display,
    overrides,
    table,
    tables_to_files,
)
from bidboard.market.errors import InputError
from bidboard.market.money import money


def _amount(value: float) -> str:
    """A market's amounts are drawn at random, so their digits past the cents say nothing."""
    return money(round(value, 2), cents=True)


LOSSES = (
    "A surplus can be negative, since a winner pays for the whole round even if its\n"
    "person walks away. The payments vcg, or a shorter period, make such losses less."
)
MOST_ROUNDS = 40
# The fields of a round that are shown, each with the way to write it.
_COLUMNS: dict[str, Callable[[Any], str]] = {
    "round": str,
    "people": str,
    "bids": "{:,}".format,
    "winners": str,
    "revenue": _amount,
    "gap": "{:.2%}".format,
    "paid": _amount,
    "welfare": _amount,
    "seconds": "{:.3f}".format,
    "switches": str,
}
_SPARE_COLUMNS = ("switches", "people", "bids", "winners")  # They make way for large amounts.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "scenario",
        metavar="SCENARIO",
        help="smart-building, conference, outage, rush-hour, campus, lightning-talks, "
        "edge-computing, open-day, or a .toml or .py file",
    )
    add("--rounds", type=int, metavar="N", help="how many rounds to play")
    add_overrides(parser)
    add_team(parser)
    add_clearing(parser)
    add(
        "--mechanism",
        metavar="NAME",
        help="auction, first-come, item-by-item, posted-price or file.py:Name",
    )
    add("--dump-auctions", metavar="DIR", help="write each round's auction as a CATS or JSON file")
    add("--csv", metavar="PATH", help="write the rounds as CSV")
    add_tables(parser, "people,devices,bids,jobs,switches")
    add_json(parser)
    explain = "say which roles led and why, and play the same seed with fixed teams to compare"
    add("--explain", action="store_true", help=explain)


def _check_writable(path: str) -> None:
    """Better now than after a long run."""
    import tempfile

    if os.path.isdir(path):
        raise InputError(f"{path}: cannot write it: it is a folder")
    if not os.path.exists(path) or os.path.isfile(path):
        try:
            tempfile.TemporaryFile(dir=os.path.dirname(path) or ".").close()
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from None


def execute(
    as_json: bool, explain: bool, csv: str = "", changes: Sequence[str] = (), **options: Any
) -> None:
    if csv:
        _check_writable(csv)
    options = tables_to_files(options) | {"overrides": overrides(changes)}

    def play(*own: Callable[["bidboard.Event"], None]) -> "bidboard.Run":
        with live_display() as observers:
            return bidboard.run(observers=[*observers, *own], **options)

    if not explain:
        answer(play, describe, as_json, csv or None)
        return
    from bidboard.cli.explain import Explanation

    if as_json:
        raise InputError("--explain prints sentences, so it does not go with --json")
    options["wait_for_observers"] = True
    explanation = Explanation(options["scenario"], options)
    run = answer(lambda: play(explanation), explanation.describe, as_json, csv or None)
    for paragraph in explanation.sequel(run):
        print(f"\n{paragraph}", flush=True)


def _rounds(run: "bidboard.Run") -> str:
    columns = {
        title: [title, *(write(getattr(one, title)) for one in run.rounds)]
        for title, write in _COLUMNS.items()
    }
    for cells in columns.values() if len(run.rounds) > MOST_ROUNDS else ():
        cells[1 + MOST_ROUNDS // 2 : -MOST_ROUNDS // 2] = ["..." if cells[0] == "round" else ""]
    for title in _SPARE_COLUMNS:
        if len(table(zip(*columns.values(), strict=True)).partition("\n")[0]) > SCREEN[0]:
            del columns[title]
    return table(zip(*columns.values(), strict=True), left=0)


def describe(run: "bidboard.Run") -> str:
    s = run.summary
    lines = [
        f"{run.scenario}: {s['rounds']} rounds on the {run.clock} clock, seed {run.seed}"
        + (", interrupted" if run.interrupted else ""),
        f"welfare {_amount(s['welfare'])}, revenue {_amount(s['revenue'])}, paid {_amount(s['paid'])}",
        f"{s['proved']} rounds proved optimal, mean gap {s['gap']:.2%}"
        + " to a rough bound" * any(one.status == "feasible" for one in run.rounds),
        f"{s['missed_deadlines']} deadlines missed, {s['switches']} role switches",
        f"devices {s['device_use']:.0%} in use, {s['stale_devices']:.1f} held but not needed, "
        f"{s['handovers']} hand-overs",
        f"{s['waiting']:.1f} goals waiting, for {s['waiting_time']:.1f} s; "
        f"fairness {s['fairness']:.2f}",
    ]
    for name in run.rounds[0].measures if run.rounds else ():
        lines.append(
            f"{name} " + ("has no value" if s[name] is None else f"{s[name]:,.6g} on average")
        )
    if s["pool_jobs"]:
        lines.append(f"{s['pool_jobs']:,} jobs ran on the process pool")
    if s["unproved_payments"]:
        lines.append(f"the payments of {s['unproved_payments']} rounds rest on unproved solves")
    return "\n\n".join([_rounds(run), *_by_strategy(run), "\n".join(lines)])


def _by_strategy(run: "bidboard.Run") -> list[str]:
    """A table, if there are strategies to compare."""
    rows: list[tuple[object, ...]] = []
    for name in dict.fromkeys(one.strategy for one in run.bidders):
        group = [one for one in run.bidders if one.strategy == name]
        welfare, paid = sum(one.welfare for one in group), sum(one.paid for one in group)
        rows.append((name, len(group), *(_amount(x) for x in (welfare, paid, welfare - paid))))
    titles = "strategy", "bidders", "welfare", "paid", "surplus"
    if len(rows) < 2:
        return []
    lost = any(str(row[-1]).startswith("-") for row in rows)
    return [table([titles, *rows], left=1) + f"\n{LOSSES}" * lost]
