"""One agent against two, and the share of two agents' time that is spent outside kernels."""

# A search's size varies from run to run, so the ratio can pass 2.

import contextlib
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import bidboard
from benchmarks.common import Paths, Repeats, cases, heading, row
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
