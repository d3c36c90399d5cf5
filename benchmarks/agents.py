"""Sizes of team: one agent against two, with the time outside kernels, and thousands against two."""

# A search's size varies from run to run, so the ratio can pass 2.

import contextlib
import itertools
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import bidboard
from benchmarks.common import Limit, Numbers, Paths, Repeats, cases, heading, row
from bidboard.market.jit import _Kernel

SHAPES = [("L3", 130, 650), ("L6", 220, 1200)]


def agents(paths: Paths, *, repeats: Repeats = 3) -> None:
    heading("auction", "one agent (s)", "two agents (s)", "ratio", "outside kernels")
    ratios = []
    for case in cases(paths, SHAPES):
        bidboard.solve(case.auction, time_limit=0.1)
        ones, twos, shares = [], [], []
        for seed in range(repeats):
            ones.append(bidboard.solve(case.auction, agents=1, seed=seed).seconds)
            with _timing_kernels() as spans:
                twos.append(bidboard.solve(case.auction, agents=2, seed=seed).seconds)
            shares.append(1 - sum(spans) / (2 * twos[-1]))
        one, two = statistics.median(ones), statistics.median(twos)
        ratios.append(one / two)
        row(case.name, one, two, one / two, f"{statistics.median(shares):.1%}")
    print(f"\nRatio: geometric mean {statistics.geometric_mean(ratios):.3g}")


def thousands(
    paths: Paths, *, sizes: Numbers = (16, 1024, 4096), limit: Limit = 0.2, repeats: Repeats = 5
) -> None:
    """The time is that of the whole call, with the making of the agents."""
    heading("agents", "revenue over that of two", "longest call (s)")
    subjects = [
        case.auction for case in cases(paths, [("L3", 256, 20_000), ("arbitrary", 256, 1000)])
    ]
    bidboard.solve(subjects[0], time_limit=0.1)
    shares, seconds = ({size: list[float]() for size in (2, *sizes)} for _ in range(2))
    for auction, seed in itertools.product(subjects, range(repeats)):
        revenues = {}
        for size in shares:
            began = time.perf_counter()
            revenues[size] = bidboard.solve(
                auction, agents=size, time_limit=limit, seed=seed
            ).revenue
            seconds[size].append(time.perf_counter() - began)
            shares[size].append(revenues[size] / revenues[2])
    for size in shares:
        row(f"{size:,}", f"{statistics.fmean(shares[size]):.2%}", max(seconds[size]))


@contextlib.contextmanager
def _timing_kernels() -> Iterator[list[float]]:
    """Collects the processor time of every call from Python to a kernel."""
    spans: list[float] = []

    def timed(kernel: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            began = time.thread_time()
            result = kernel(*arguments)
            spans.append(time.thread_time() - began)
            return result

        return call

    with contextlib.ExitStack() as patches:
        for module in [one for name, one in sys.modules.items() if name.startswith("bidboard.")]:
            for name, value in list(vars(module).items()):
                if isinstance(value, _Kernel):
                    patches.enter_context(mock.patch.object(module, name, timed(value)))
        yield spans
