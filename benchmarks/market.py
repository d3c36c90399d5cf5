"""The living market: deadlines at full size, warm starts, the period, and scale."""

import argparse
import itertools
import statistics
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import bidboard
from benchmarks.common import heading, row
from benchmarks.scale import megabytes

SIZES: list[tuple[str, dict[str, float], float]] = [
    ("100,000 bids, 1 s", {}, 0.995),
    ("20,000 bids, 0.1 s", {"people.alternatives": 200, "period": 0.1}, 0.985),
]
CLOCKS: tuple[Literal["wall", "simulated"], ...] = ("wall", "simulated")
MEMORY_ROUNDS = (100, 1000, 2500, 5000, 7500, 10_000)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all"
    )
    parser.add_argument("--length", type=float, default=1.0, help="scales every number of rounds")
    parser.add_argument("--seeds", type=int, default=1, help="runs of rush-hour and campus")


def run(arguments: argparse.Namespace) -> None:
    for part in arguments.parts or PARTS:
        PARTS[part](arguments)
        print()


def _rounds(arguments: argparse.Namespace, full: float) -> int:
    return max(round(full * float(arguments.length)), 1)


def _memory(arguments: argparse.Namespace) -> None:
    heading("rounds of smart-building", "resident (MB)", "peak (MB)")

    def sample(event: bidboard.Event) -> None:
        if event.kind == "round" and event.data["round"] + 1 in MEMORY_ROUNDS:
            row(f"{event.data['round'] + 1:,}", megabytes(peak=False), megabytes(peak=True))

    bidboard.run("smart-building", rounds=_rounds(arguments, 10_000), observers=[sample])


def _deadlines(arguments: argparse.Namespace) -> None:
    heading(
        "rush-hour",
        "seed",
        "mean bids",
        "longest round (s)",
        "periods met",
        "and at the target",
        "revenue over a 10 s solve: mean",
        "least",
    )
    for (name, overrides, target), seed in itertools.product(SIZES, range(arguments.seeds)):
        rounds, shares = _beside_long_solves(arguments, overrides, seed)
        met = [share for one, share in zip(rounds, shares, strict=True) if not one.missed_deadline]
        row(
            f"{name}, target {target:.1%}",
            seed,
            f"{statistics.mean(one.bids for one in rounds):,.0f}",
            max(one.seconds for one in rounds),
            f"{len(met)} of {len(rounds)}",
            sum(share >= target for share in met),
            f"{statistics.mean(shares):.2%}",
            f"{min(shares):.2%}",
        )


def _beside_long_solves(
    arguments: argparse.Namespace, overrides: Mapping[str, float], seed: int
) -> tuple[Sequence[bidboard.Round], list[float]]:
    """A run's rounds, and each one's revenue over that of a cold solve of 10 s."""
    with tempfile.TemporaryDirectory() as folder:
        rounds = bidboard.run(
            "rush-hour",
            overrides=overrides,
            seed=seed,
            dump_auctions=folder,
            rounds=_rounds(arguments, 100),
        ).rounds
        shares = []
        for one, path in zip(rounds, sorted(Path(folder).iterdir()), strict=True):
            long = bidboard.solve(path, time_limit=10 * arguments.length)
            if max(one.revenue, long.revenue) > min(one.upper_bound, long.upper_bound) * (1 + 1e-6):
                raise AssertionError(
                    f"round {one.round}: one solve's bound is below the other's revenue"
                )
            shares.append(one.revenue / long.revenue)
    return rounds, shares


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


def _campus(arguments: argparse.Namespace) -> None:
    heading("campus", "seed", "mean bids", "proved within the period", "median (s)", "longest (s)")
    for clock, seed in itertools.product(CLOCKS, range(arguments.seeds)):
        rounds = bidboard.run(
            "campus", clock=clock, seed=seed, rounds=_rounds(arguments, 40)
        ).rounds
        proved = sum(one.status == "optimal" and not one.missed_deadline for one in rounds)
        seconds = [one.seconds for one in rounds]
        bids = f"{statistics.mean(one.bids for one in rounds):,.0f}"
        row(
            clock,
            seed,
            bids,
            f"{proved} of {len(rounds)}",
            statistics.median(seconds),
            max(seconds),
        )


# Memory goes first, since its figure is the process's peak.
PARTS = {
    "memory": _memory,
    "deadlines": _deadlines,
    "warm": _warm_starts,
    "periods": _periods,
    "crowd": _crowd,
    "campus": _campus,
}
