"""How long a command takes as a whole process, with an empty cache of kernels and with a full one."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from typing import Annotated

import bidboard
from benchmarks.common import Repeats, heading, row


def start(
    commands: Annotated[Sequence[str], "each in quotes"] = ("solve tiny.txt", "run smart-building"),
    *,
    beside: Annotated[str, "an interpreter with another release", {"metavar": "PYTHON"}] = "",
    repeats: Repeats = 9,
) -> None:
    """`tiny.txt` has 40 bids. Two releases take turns."""
    pythons = [sys.executable, *filter(None, [beside])]
    titles = ["", ", other release"][: len(pythons)]
    heading("command", *(f"{run} run (s){own}" for run in ("first", "later") for own in titles))
    for command in commands:
        with tempfile.TemporaryDirectory() as folder:
            bidboard.write(bidboard.generate("L3", goods=20, bids=40), f"{folder}/tiny.txt")
            first, *later = (
                [_seconds(python, command, folder, f"cache{n}") for n, python in enumerate(pythons)]
                for _ in range(1 + repeats)
            )
        row(f"`bidboard {command}`", *first, *map(statistics.median, zip(*later, strict=True)))


def _seconds(python: str, command: str, folder: str, cache: str) -> float:
    environment = {**os.environ, "NUMBA_CACHE_DIR": os.path.join(folder, cache)}
    words, began = [python, "-I", "-m", "bidboard", *command.split()], time.perf_counter()
    subprocess.run(words, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began
