"""Fills the cache of kernels from several processes, since numba compiles on one CPU at a time.

Nothing depends on their success: a kernel that they leave out is compiled when it is loaded.
"""

import collections
import contextlib
import gc
import os
import pkgutil
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from bidboard.market.cpus import usable_cpus
from bidboard.market.jit.progress import progress_bar

Function = Callable[..., Any]

# The largest kernel is a quarter of all the work, so further processes would only take memory.
MOST_PROCESSES = 8
_COMMAND = f"import {__name__}; {__name__}.serve()"


def compile_apart(functions: Sequence[Function]) -> None:
    """Compile these kernels into the cache. One module's go to one process, as they share parts."""
    sizes = _sizes(functions)
    by_module = collections.defaultdict(list)
    for function in functions:
        by_module[function.__module__].append(function)
    waiting = collections.deque(
        sorted(by_module.values(), key=lambda group: -sum(map(sizes.__getitem__, group)))
    )
    done: list[int] = []

    def feed(process: "subprocess.Popen[str]") -> None:
        assert process.stdin is not None and process.stdout is not None
        # Those errors mean that nothing is waiting, that the process died, or that it was closed.
        with contextlib.suppress(IndexError, OSError, ValueError):
            while True:
                for function in waiting.popleft():
                    print(f"{function.__module__}:{function.__name__}", file=process.stdin)
                    if not process.stdout.readline():
                        return
                    done.append(sizes[function])

    count = min(usable_cpus(), len(waiting), MOST_PROCESSES)
    with _processes(count) as processes, progress_bar() as show:
        feeders = [threading.Thread(target=feed, args=(one,), daemon=True) for one in processes]
        for feeder in feeders:
            feeder.start()
        for feeder in feeders:
            while feeder.is_alive():
                show(sum(done) / sum(sizes.values()))
                feeder.join(0.1)


def _sizes(functions: Iterable[Function]) -> dict[Function, int]:
    """The bytecode of each, with that of the parts that it is the first of its module to call."""
    seen: set[tuple[str, Function]] = set()

    def size(function: Function, module: str) -> int:
        if (module, function) in seen:
            return 0
        seen.add((module, function))
        named: Iterable[Any] = map(function.__globals__.get, function.__code__.co_names)
        parts = [part.py_func for part in named if hasattr(part, "py_func")]
        return len(function.__code__.co_code) + sum(size(part, module) for part in parts)

    return {function: size(function, function.__module__) for function in functions}


@contextlib.contextmanager
def _processes(count: int) -> Iterator[list["subprocess.Popen[str]"]]:
    """As many of them as can be started."""
    started: list[subprocess.Popen[str]] = []
    try:
        with contextlib.suppress(OSError):
            while len(started) < count and sys.executable and not hasattr(sys, "frozen"):
                started.append(
                    subprocess.Popen(
                        [sys.executable, "-P", "-c", _COMMAND],
                        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                        stdin=subprocess.PIPE,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.DEVNULL,
                        text=True,
                        bufsize=1,
                    )
                )
        yield started
    finally:
        for process in started:
            with contextlib.suppress(OSError), process:  # This closes its pipes and waits for it.
                process.kill()


def serve() -> None:
    """Compile each kernel that a line of standard input names, and answer with an empty line."""
    names: queue.SimpleQueue[str] = queue.SimpleQueue()

    def work() -> None:
        try:
            while True:
                pkgutil.resolve_name(names.get()).load()
                print(flush=True)
        finally:
            os._exit(1)

    gc.disable()  # Collecting among numba's objects is slow, and this process is short-lived.
    threading.Thread(target=work, daemon=True).start()
    for line in sys.stdin:  # It ends when the parent does, however that happens.
        names.put(line.strip())
    os._exit(0)
