"""What runs inside a pool worker."""

import gc
import importlib
import os
from collections.abc import Callable
from multiprocessing.shared_memory import SharedMemory
from typing import Any

from bidboard.agents.runtime.workers.shared import Handle, views
from bidboard.market.jit import load_kernels
from bidboard.market.jit.meter import new_meter

_attached: dict[str, SharedMemory] = {}


def load(modules: tuple[str, ...]) -> None:
    for module in modules:
        importlib.import_module(module)
    load_kernels()


def prepare(modules: tuple[str, ...]) -> None:
    load(modules)
    gc.freeze()  # loky collects garbage next. Walking numba's objects would delay the first job.


def run(
    function: Callable[..., Any], handle: Handle, budget: int, args: tuple[Any, ...]
) -> tuple[Any, int, int]:
    """Run one job. Returns its report, the work that it counted, and this process's id."""
    if handle.name not in _attached:
        while _attached:
            _attached.popitem()[1].close()
        _attached[handle.name] = SharedMemory(handle.name)
    subject, stop = views(_attached[handle.name], handle)
    meter = new_meter(stop=stop)._replace(budget=budget)
    load_kernels()
    return function(subject, meter, *args), int(meter.used[0]), os.getpid()
