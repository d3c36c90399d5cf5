"""The living market: deadlines at full size, warm starts, the period, and scale."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import bidboard
from benchmarks.common import heading, row
from benchmarks.scale import peak_megabytes

SIZES = {"100,000 bids, 1 s": {}, "20,000 bids, 0.1 s": {"people.alternatives": 200, "period": 0.1}}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all"
    )
    parser.add_argument("--length", type=float, default=1.0, help="scales every number of rounds")
    parser.add_argument("--sample", type=int, default=5, help="rounds that get a 10 s solve")


def run(arguments: argparse.Namespace) -> None:
    for part in arguments.parts or PARTS:
        PARTS[part](arguments)
        print()


def _rounds(arguments: argparse.Namespace, full: float) -> int:
    return max(round(full * float(arguments.length)), 1)


def _memory(arguments: argparse.Namespace) -> None:
    heading("rounds of smart-building", "peak memory (MB)")

    def sample(event: bidboard.Event) -> None:
        if event.kind == "round" and event.data["round"] + 1 in (100, 1000, 5000, 10_000):
            row(f"{event.data['round'] + 1:,}", peak_megabytes())

    bidboard.run("smart-building", rounds=_rounds(arguments, 10_000), observers=[sample])


def _deadlines(arguments: argparse.Namespace) -> None:
    heading(
        "rush-hour",
        "mean bids",
        "periods met",
        "longest round (s)",
        "revenue over a 10 s solve: mean",
        "least",
        "over its own bound: mean of all rounds",
    )
    for name, overrides in SIZES.items():
        with tempfile.TemporaryDirectory() as folder:
            rounds = bidboard.run(
                "rush-hour",
                overrides=overrides,
                dump_auctions=folder,
                rounds=_rounds(arguments, 100),
            ).rounds
            files = sorted(Path(folder).iterdir())
            picks = range(0, len(rounds), max(len(rounds) // arguments.sample, 1))
            shares = [
                rounds[k].revenue
                / bidboard.solve(files[k], time_limit=10 * arguments.length).revenue
                for k in picks
            ]
        met = f"{sum(not one.missed_deadline for one in rounds)} of {len(rounds)}"
        bids = f"{statistics.mean(one.bids for one in rounds):,.0f}"
        longest = max(one.seconds for one in rounds)
        row(
            name,
            bids,
            met,
            longest,
            f"{statistics.mean(shares):.2%}",
            f"{min(shares):.2%}",
            f"{1 - statistics.mean(one.gap for one in rounds):.2%}",
        )


def _warm_starts(arguments: argparse.Namespace) -> None:
    heading("rush-hour, 20,000 bids", "start", "revenue", "welfare", "mean gap", "hand-overs")
    for period in (0.03, 0.1):
        for warm in (False, True):
            overrides = {"people.alternatives": 200, "period": period, "warm_start": warm}
            s = bidboard.run(
                "rush-hour", clock="simulated", overrides=overrides, rounds=_rounds(arguments, 60)
            ).summary
            figures = (
                f"{s['revenue']:,.1f}",
                f"{s['welfare']:,.1f}",
                f"{s['gap']:.2%}",
                s["handovers"],
            )
            row(f"period {period:g} s", "warm" if warm else "cold", *figures)


def _periods(arguments: argparse.Namespace) -> None:
    heading(
        "smart-building, period (s)",
        "welfare per second",
        "devices held but not needed",
        "hand-overs per second",
    )
    for period in (0.1, 0.3, 1.0, 3.0, 10.0):
        overrides = {"period": period, "bidders": {"truthful": 1}}
        s = bidboard.run(
            "smart-building", overrides=overrides, rounds=_rounds(arguments, 120 / period)
        ).summary
        row(
            period, s["welfare"] / s["duration"], s["stale_devices"], s["handovers"] / s["duration"]
        )


def _crowd(arguments: argparse.Namespace) -> None:
    heading("smart-building, simulated", "mean bids", "wall seconds for 100 rounds")
    began = time.perf_counter()
    summary = bidboard.run(
        "smart-building", overrides={"people.count": 1000}, rounds=_rounds(arguments, 100)
    ).summary
    row("1,000 bidders", f"{summary['bids']:,.0f}", time.perf_counter() - began)


# Memory goes first, since its figure is the process's peak.
PARTS = {
    "memory": _memory,
    "deadlines": _deadlines,
    "warm": _warm_starts,
    "periods": _periods,
    "crowd": _crowd,
}
