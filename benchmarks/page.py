"""Measures the tables of the manual's page of benchmarks again, and writes them into it.

On that page a command stands on a line of its own, and its output follows, up to a closing comment.
"""

import re
import shlex
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from benchmarks.common import heading, row

ROOT = Path(__file__).parent.parent
TABLES = re.compile(
    r"^`python -m benchmarks ([^`\n]+)`\n(.*?)^<!-- end of output -->$", re.MULTILINE | re.DOTALL
)


def page(
    auctions: Annotated[Path, "the folder that the page calls AUCTIONS"],
    *,
    only: Annotated[Sequence[str], "run only the commands that hold one of these texts"] = (),
    beside: Annotated[str, "the interpreter that the page calls PYTHON; or leave that table"] = "",
    file: Path = ROOT / "docs/benchmarks.md",
) -> None:
    """Each table is saved as soon as it is measured."""
    found = [command for command, _ in TABLES.findall(file.read_text("utf-8"))]
    commands = {
        command: [
            beside if word == "PYTHON" else word.replace("AUCTIONS", str(auctions.resolve()))
            for word in shlex.split(command)
        ]
        for command in found
        if (beside or "PYTHON" not in command) and (not only or any(t in command for t in only))
    }
    if not commands:
        raise SystemExit(f"{file} has no such command")
    for command, words in commands.items():
        for word, path in zip(shlex.split(command), words, strict=True):
            if word != path and not Path(path).exists():
                raise SystemExit(f"{path} is missing, and `{command}` needs it")
    heading("command", "minutes")
    for command, words in commands.items():
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", "benchmarks", *words],
            cwd=ROOT,
            stdout=subprocess.PIPE,
            text=True,
        )
        if done.returncode:
            raise SystemExit(f"{done.stdout}\n`{command}` failed, so its table is left as it was")
        output = re.sub(r"(?m)^HighsMip.*\n", "", done.stdout)  # SciPy's HiGHS prints stray lines.
        _write(file, command, output.partition("\n")[2].strip())
        row(command, (time.perf_counter() - began) / 60)


def _write(file: Path, command: str, output: str) -> None:
    text = file.read_text("utf-8")
    start, end = next(table.span(2) for table in TABLES.finditer(text) if table[1] == command)
    file.write_text(f"{text[:start]}\n{output}\n\n{text[end:]}", "utf-8")
