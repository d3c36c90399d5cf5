"""Reading, solving and memory as the bids grow. Each size is measured in a new process."""

import argparse
import json
import resource
import sys
import tempfile
import time
from pathlib import Path

import bidboard
from benchmarks.common import generated, heading, in_child, row


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--goods", type=int, default=10_000)
    parser.add_argument("--bids", type=int, nargs="+", default=[100_000, 300_000, 1_000_000])


def run(arguments: argparse.Namespace) -> None:
    heading(
        "bids", "read (s)", "greedy-3 (s)", "team, limit 1.8 s (s)", "its gap", "peak memory (MB)"
    )
    with tempfile.TemporaryDirectory() as scratch:
        for bids in arguments.bids:
            path = generated(Path(scratch), ("L6", arguments.goods, bids))
            row(f"{bids:,}", *in_child("benchmarks.scale", path))


def megabytes(peak: bool) -> float:
    """Resident memory, at its peak or now. Outside Linux it is always the peak.

    On Linux, getrusage would count the parent's memory from before this program began.
    """
    status = Path("/proc/self/status")
    if status.exists():
        return (
            int(status.read_text().partition("VmHWM:" if peak else "VmRSS:")[2].split()[0]) / 1024
        )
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
