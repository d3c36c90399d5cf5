"""Time and memory as the bids grow, and memory as a solve goes on."""

import json
import sys
import time
from pathlib import Path
from typing import Annotated

import bidboard
from benchmarks.common import Numbers, Paths, cases, heading, in_child, row


def scale(*, goods: int = 10_000, bids: Numbers = (100_000, 300_000, 1_000_000)) -> None:
    """Each size is measured in a new process."""
    heading(
        "bids", "read (s)", "greedy-3 (s)", "team, limit 1.8 s (s)", "its gap", "peak memory (MB)"
    )
    for size in bids:
        for case in cases([], [("L6", goods, size)]):
            row(f"{size:,}", *in_child("benchmarks.scale", case.path))


def memory(paths: Paths, *, limit: Annotated[float, "seconds"] = 600.0) -> None:
    """Peak memory at each tenth of one long solve."""
    for case in cases(paths, [("L3", 512, 2000)]):
        heading("seconds", "peak memory (MB)")
        result = bidboard.solve(case.auction, time_limit=limit, observers=[_Sampler(limit / 10)])
        row(result.seconds, megabytes(peak=True))
        print(
            f"\n{case.name}: {result.status}, revenue {result.revenue:,.1f}, gap {result.gap:.2%}"
        )


class _Sampler:
    """An observer that prints the peak memory at intervals."""

    def __init__(self, interval: float) -> None:
        self._interval = self._due = interval

    def __call__(self, event: bidboard.Event) -> None:
        if event.time >= self._due:
            self._due += self._interval
            row(event.time, megabytes(peak=True))


def megabytes(peak: bool) -> float:
    """Resident memory, at its peak or now. Outside Linux it is always the peak.

    On Linux, getrusage would count the parent's memory from before this program began.
    """
    status = Path("/proc/self/status")
    if status.exists():
        return (
            int(status.read_text().partition("VmHWM:" if peak else "VmRSS:")[2].split()[0]) / 1024
        )
    import resource  # Windows has none.

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _measure(path: str) -> None:
    bidboard.solve(bidboard.Auction.from_bids([]))
    began = time.perf_counter()
    auction = bidboard.read(path)
    reading = time.perf_counter() - began
    greedy = bidboard.solve(auction, roles="greedy")
    team = bidboard.solve(auction, time_limit=1.8)
    print(
        json.dumps([reading, greedy.seconds, team.seconds, f"{team.gap:.2%}", megabytes(peak=True)])
    )


if __name__ == "__main__":
    _measure(sys.argv[1])
