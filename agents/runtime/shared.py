"""A problem in shared memory, so that a job sent to a worker need not carry it."""

import os
import tempfile
from multiprocessing.shared_memory import SharedMemory
from typing import NamedTuple

import numpy as np

from bidboard.blackboard.problem import Problem
from bidboard.market.arrays import Longs


class Handle(NamedTuple):
    """What a worker needs to find the problem."""

    name: str
    n_bids: int
    n_edges: int
    n_goods: int


def views(memory: SharedMemory, handle: Handle) -> tuple[Problem, Longs]:
    """The problem in a block of memory, and the flag that stops jobs on it."""
    n_bids, n_edges = handle.n_bids, handle.n_edges
    stop = np.ndarray(1, np.int64, memory.buf)
    prices = np.ndarray(n_bids, np.float64, memory.buf, 64)
    starts = np.ndarray(n_bids + 1, np.int64, memory.buf, 64 + 8 * n_bids)
    sizes = np.ndarray(n_bids, np.int32, memory.buf, 72 + 16 * n_bids)
    goods = np.ndarray(n_edges, np.int32, memory.buf, 72 + 20 * n_bids)
    return Problem(prices, starts, goods, sizes, handle.n_goods), stop


def _check_room(size: int) -> None:
    """Linux grants more shared memory than it has, and kills the process that then writes to it."""
    if hasattr(os, "posix_fallocate") and os.path.isdir("/dev/shm"):
        with tempfile.TemporaryFile(dir="/dev/shm") as probe:
            os.posix_fallocate(probe.fileno(), 0, size)


class SharedProblem:
    """The owner's side. If the owner is killed, Python's resource tracker frees the memory."""

    def __init__(self, problem: Problem) -> None:
        n_bids, n_edges = len(problem.prices), len(problem.goods)
        size = 72 + 20 * n_bids + 4 * n_edges
        _check_room(size)
        self._memory = SharedMemory(create=True, size=size)
        self.handle = Handle(self._memory.name, n_bids, n_edges, problem.n_goods)
        shared, _ = views(self._memory, self.handle)
        shared.prices[:], shared.starts[:] = problem.prices, problem.starts
        shared.goods[:], shared.sizes[:] = problem.goods, problem.sizes

    def close(self) -> None:
        """Stop the jobs on this problem, and free its memory once they have let go of it."""
        views(self._memory, self.handle)[1][0] = 1
        self._memory.close()
        self._memory.unlink()
