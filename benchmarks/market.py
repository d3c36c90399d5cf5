"""The living market: deadlines at full size, warm starts, the period, and scale."""

import itertools
import statistics
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import bidboard
from benchmarks.common import heading, row
from benchmarks.scale import megabytes

SIZES: list[tuple[str, dict[str, float]]] = [
    ("100,000 bids, 1 s", {}),
    ("20,000 bids, 0.1 s", {"people.alternatives": 200, "period": 0.1}),
]
MEMORY_ROUNDS = (100, 1000, 2500, 5000, 7500, 10_000)


class _Effort(NamedTuple):
    """How long, and how many, the runs are."""

    length: float
    seeds: int

    def run(self, scenario: str, rounds: float, **options: Any) -> bidboard.Run:
        """`rounds` is their number at full length."""
        return bidboard.run(scenario, rounds=max(round(rounds * self.length), 1), **options)


def _memory(effort: _Effort) -> None:
    heading("rounds of smart-building", "resident (MB)", "peak (MB)")

    def sample(event: bidboard.Event) -> None:
        if event.kind == "round" and event.data["round"] + 1 in MEMORY_ROUNDS:
            row(f"{event.data['round'] + 1:,}", megabytes(peak=False), megabytes(peak=True))

    effort.run("smart-building", 10_000, observers=[sample])


def _forks(effort: _Effort) -> None:
    heading("scenario", "rounds", "playing (s)", "forking (s)", "ratio")
    rounds = max(round(40 * effort.length), 1)
    for name in "conference", "smart-building":
        times = []
        for _ in range(5):
            began = time.perf_counter()
            with bidboard.Simulation(name, rounds=rounds) as sim:
                list(sim)
                played = time.perf_counter()
                with sim.fork():
                    times.append((played - began, time.perf_counter() - played))
        playing, forking = map(statistics.median, zip(*times, strict=True))
        row(name, rounds, playing, forking, forking / playing)


def _deadlines(effort: _Effort) -> None:
    heading(
        "rush-hour",
        "seed",
        "mean bids",
        "longest round (s)",
        "periods met",
        f"revenue over a {3 * effort.length:g} s solve: mean",
        "least",
    )
    for (name, overrides), seed in itertools.product(SIZES, range(effort.seeds)):
        rounds, shares = _beside_long_solves(effort, overrides, seed)
        row(
            name,
            seed,
            f"{statistics.mean(one.bids for one in rounds):,.0f}",
            max(one.seconds for one in rounds),
            f"{sum(not one.missed_deadline for one in rounds)} of {len(rounds)}",
            f"{statistics.mean(shares):.2%}",
            f"{min(shares):.2%}",
        )


def _beside_long_solves(
    effort: _Effort, overrides: Mapping[str, float], seed: int
) -> tuple[Sequence[bidboard.Round], list[float]]:
    """A run's rounds, and every tenth one's revenue over that of a long solve from nothing."""
    with tempfile.TemporaryDirectory() as folder:
        rounds = effort.run(
            "rush-hour", 100, overrides=overrides, seed=seed, dump_auctions=folder
        ).rounds
        shares = []
        for one, path in zip(rounds[::10], sorted(Path(folder).iterdir())[::10], strict=True):
            long = bidboard.solve(path, time_limit=3 * effort.length)
            if max(one.revenue, long.revenue) > min(one.upper_bound, long.upper_bound) * (1 + 1e-6):
                raise AssertionError(
                    f"round {one.round}: one solve's bound is below the other's revenue"
                )
            shares.append(one.revenue / long.revenue)
    return rounds, shares


def _warm_starts(effort: _Effort) -> None:
    heading("rush-hour, 20,000 bids", "start", "revenue", "welfare", "mean gap", "hand-overs")
    for period, warm in itertools.product((0.03, 0.1), (False, True)):
        overrides = {"people.alternatives": 200, "period": period, "warm_start": warm}
        s = effort.run("rush-hour", 60, clock="simulated", overrides=overrides).summary
        figures = f"{s['revenue']:,.1f}", f"{s['welfare']:,.1f}", f"{s['gap']:.2%}", s["handovers"]
        row(f"period {period:g} s", "warm" if warm else "cold", *figures)


def _periods(effort: _Effort) -> None:
    heading(
        "smart-building, period (s)",
        "welfare per second",
        "devices held but not needed",
        "changes of devices per second",
    )
    for period in (0.1, 0.3, 1.0, 3.0, 10.0):
        overrides = {"period": period, "bidders": {"truthful": 1}}
        s = effort.run("smart-building", 120 / period, overrides=overrides).summary
        seconds = s["duration"]
        row(period, s["welfare"] / seconds, s["stale_devices"], s["handovers"] / seconds)


def _crowd(effort: _Effort) -> None:
    heading("smart-building, simulated", "mean bids", "wall seconds for 100 rounds")
    began = time.perf_counter()
    summary = effort.run("smart-building", 100, overrides={"people.count": 1000}).summary
    row("1,000 bidders", f"{summary['bids']:,.0f}", time.perf_counter() - began)


def _campus(effort: _Effort) -> None:
    heading("campus", "seed", "mean bids", "proved within the period", "median (s)", "longest (s)")
    for clock, seed in itertools.product(("wall", "simulated"), range(effort.seeds)):
        rounds = effort.run("campus", 50, clock=clock, seed=seed).rounds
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
    "forks": _forks,
    "crowd": _crowd,
    "campus": _campus,
}


def market(
    parts: Annotated[Sequence[str], f"of {', '.join(PARTS)}; by default all", {"metavar": "PART"}],
    *,
    length: Annotated[float, "scales every number of rounds"] = 1.0,
    seeds: Annotated[int, "runs of rush-hour and campus"] = 1,
) -> None:
    for part in parts or PARTS:
        PARTS[part](_Effort(length, seeds))
        print()
