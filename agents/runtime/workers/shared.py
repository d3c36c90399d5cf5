"""A named tuple of arrays in shared memory, so that a job sent to a worker need not carry it."""

import os
import tempfile
from multiprocessing.shared_memory import SharedMemory
from typing import Any, NamedTuple

import numpy as np

from bidboard.market.arrays import Longs

_LINE = 64  # Bytes. Each array starts on a cache line, and the first line holds the stop flag.


class _Place(NamedTuple):
    """One array's place in the shared memory."""

    length: int
    dtype: str
    offset: int


class Handle(NamedTuple):
    """What a worker needs to find the tuple. Each field is an array's place, or a plain value.

    The last fields are the tuple's further `attributes`, if it has any.
    """

    name: str
    kind: Any
    fields: tuple[Any, ...]
    attributes: tuple[str, ...]


def views(memory: SharedMemory, handle: Handle) -> tuple[Any, Longs]:
    """The tuple in a block of memory, and the flag that stops jobs on it."""
    fields = _fields_in(memory, handle)
    count = len(fields) - len(handle.attributes)
    made = handle.kind(*fields[:count])
    for name, value in zip(handle.attributes, fields[count:], strict=True):
        setattr(made, name, value)
    return made, np.ndarray(1, np.int64, memory.buf)


def _fields_in(memory: SharedMemory, handle: Handle) -> list[Any]:
    return [
        np.ndarray(f.length, f.dtype, memory.buf, f.offset) if isinstance(f, _Place) else f
        for f in handle.fields
    ]


def _check_room(size: int) -> None:
    """Linux grants more shared memory than it has, and kills the process that then writes to it."""
    if hasattr(os, "posix_fallocate") and os.path.isdir("/dev/shm"):
        with tempfile.TemporaryFile(dir="/dev/shm") as probe:
            os.posix_fallocate(probe.fileno(), 0, size)


class SharedArrays:
    """Shared memory, as its owner holds it. If that is killed, Python's resource tracker frees it."""

    def __init__(self, arrays: tuple[Any, ...]) -> None:
        fields, size, further = [], _LINE, getattr(arrays, "__dict__", {})
        values = (*arrays, *further.values())
        for field in values:
            is_array = isinstance(field, np.ndarray)
            fields.append(_Place(len(field), field.dtype.str, size) if is_array else field)
            size += -(-field.nbytes // _LINE) * _LINE if is_array else 0
        _check_room(size)
        self._memory = SharedMemory(create=True, size=size)
        self.handle = Handle(self._memory.name, type(arrays), tuple(fields), tuple(further))
        for shared, field in zip(_fields_in(self._memory, self.handle), values, strict=True):
            if isinstance(field, np.ndarray):
                shared[:] = field

    def close(self) -> None:
        """Stop the jobs on these arrays, and free the memory once they have let go of it."""
        views(self._memory, self.handle)[1][0] = 1
        self._memory.close()
        self._memory.unlink()
