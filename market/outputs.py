"""No output may overwrite an input, or another output, of the same command or call.

For example, `bidboard solve bids.csv --csv bids.csv` is refused before any work, and so is
converting a file in place. The inputs include plug-ins and any scenario that another extends. A
link, or another spelling of the path, makes no difference. bidboard does not know of a data file
that a plug-in opens by itself, so that file is not protected.

If a write fails, for example on a full disk, a command prints one line and exits with status 2.
What is left depends on the output:

- `generate -o` and `--csv` write the file whole or not at all, so an old file stays. The path of
  `--csv` is checked before the work begins, and the file is written after the answer is printed.
- With `--dump-auctions`, the run goes on and writes no more auctions.
- With `--record`, the run goes on, and the recording can be read up to its last whole event. If a
  file is already at `PATH`, the recording goes to `PATH.partial` and replaces it only when whole.
- With `--tables-out`, the run goes on, and keeps the rest of that table in memory.
- With `study --out`, the study stops. Run it again, and it goes on from the runs that were saved.
- If standard output fails, the command still writes its files. A closed pipe, as after `head`, is
  not an error.

In Python, a recording or a dump that fails part-way is logged as an error on the `bidboard` logger,
and the call returns its result.
"""

import contextlib
import contextvars
import os
import stat
import sys
from collections.abc import Hashable, Iterable, Iterator
from pathlib import Path

import attrs

from bidboard.market.errors import InputError

FilePath = str | os.PathLike[str]


@attrs.define
class _Call:
    """The files that one call will write, and those that it has read."""

    outputs: list[FilePath]
    inputs: list[FilePath] = attrs.Factory(list)
    passes_on: bool = False


_call: contextvars.ContextVar[_Call | None] = contextvars.ContextVar("call", default=None)


def note_input(path: FilePath) -> None:
    if (call := _call.get()) is not None:
        call.inputs.append(path)


@contextlib.contextmanager
def sparing_inputs(*outputs: FilePath | None, passes_on: bool = False) -> Iterator[list[FilePath]]:
    """Leaving the block raises an `InputError` if a file that was read in it is one of `outputs`.

    A call loads all that it needs inside the block. Every reader of a file reports it to
    `note_input`, so the files that a scenario or a plan refers to count too.

    `solve --csv` writes its file after `bidboard.solve` has returned, which is too late to refuse.
    So its block `passes_on` the outputs to the first block inside it, which checks them as its own.
    """
    call = _Call([path for path in outputs if path is not None], passes_on=passes_on)
    if (outer := _call.get()) is not None and outer.passes_on:
        call.outputs, call.inputs = outer.outputs + call.outputs, list(outer.inputs)
        outer.passes_on = False
    token = _call.set(call)
    try:
        yield call.inputs
    finally:
        _call.reset(token)
    if not passes_on:
        _check(call.outputs, call.inputs)


def _check(outputs: list[FilePath], inputs: Iterable[FilePath]) -> None:
    written: dict[Hashable, FilePath] = {}
    for path in outputs:
        if (file := _identity(path)) in written:
            raise InputError(f"{path}: two outputs would go to this file; give each its own")
        if file is not None:
            written[file] = path
    if any(os.path.realpath(path).endswith(".py") for path in outputs):
        inputs = [*inputs, *_imported_files()]
    for path in inputs if written else ():
        if (output := written.get(_identity(path))) is not None:
            named = "an input" if os.fspath(output) == os.fspath(path) else f"the input {path}"
            raise InputError(
                f"{output}: this is {named}, and would be overwritten; write elsewhere"
            )


def _identity(path: FilePath) -> Hashable:
    """The same for every spelling of a file, and every link to it. None for a pipe or a device."""
    try:
        status = os.stat(Path(path))  # Which drops a slash at the end, as the writers do.
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    if not stat.S_ISREG(status.st_mode):
        return None
    # Some network drives number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def _imported_files() -> Iterator[str]:
    for module in list(sys.modules.values()):
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str):
            yield file
