"""Copies a user's objects as `deepcopy` does, and also the variables that their functions close over."""

import contextlib
import copy
import io
import pickle
from types import CellType, CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple, TypeVar

Value = TypeVar("Value")


def copy_of(value: Value) -> Value:
    """It raises if something cannot be copied. Global variables stay shared."""
    shared: list[Any] = []
    _Copier(file := io.BytesIO(), shared).dump(value)
    reader = _Reader(io.BytesIO(file.getvalue()))
    reader.shared = shared
    copied: Value = reader.load()
    return copied


class _Shared(NamedTuple):
    """A mark on what the copy is to share."""

    value: Any


class _Copier(pickle.Pickler):
    """A pickler whose code stays where it is, in the list `shared`."""

    def __init__(self, file: io.BytesIO, shared: list[Any]) -> None:
        super().__init__(file)
        self._shared, self._memo = shared, dict[int, Any]()

    def persistent_id(self, obj: Any) -> int | None:
        if isinstance(obj, _Shared):
            obj = obj.value
        elif isinstance(obj, FunctionType):
            if _has_state(obj):
                return None
        elif not isinstance(obj, type | ModuleType | CodeType | MappingProxyType):
            if not hasattr(type(obj), "__deepcopy__"):
                return None
            if not type(obj).__module__.startswith("bidboard."):  # Ours never change, or are runs.
                obj = copy.deepcopy(obj, self._memo)
        self._shared.append(obj)
        return len(self._shared) - 1

    def reducer_override(self, obj: Any) -> Any:
        """The state follows the object, since it may refer to that."""
        if isinstance(obj, FunctionType):
            state = obj.__defaults__, obj.__kwdefaults__, obj.__dict__
            return _function, (_Shared(obj), obj.__closure__), state, None, None, _fill_function
        if isinstance(obj, CellType):
            contents = None
            with contextlib.suppress(ValueError):  # Its variable has no value yet.
                contents = [obj.cell_contents]
            return CellType, (), contents, None, None, _fill_cell
        return NotImplemented


class _Reader(pickle.Unpickler):
    """The reader of what a `_Copier` has just written."""

    shared: list[Any]

    def persistent_load(self, pid: int) -> Any:
        return self.shared[pid]


def _has_state(function: FunctionType) -> bool:
    nested = "<locals>" in function.__qualname__ or function.__name__ == "<lambda>"
    return nested and bool(function.__closure__ or function.__defaults__ or function.__kwdefaults__)


def _function(like: FunctionType, cells: tuple[CellType, ...] | None) -> FunctionType:
    made = FunctionType(like.__code__, like.__globals__, like.__name__, None, cells)
    made.__qualname__, made.__doc__, made.__module__ = (
        like.__qualname__,
        like.__doc__,
        like.__module__,
    )
    return made


def _fill_function(function: FunctionType, state: tuple[Any, Any, Any]) -> None:
    function.__defaults__, function.__kwdefaults__, function.__dict__ = state


def _fill_cell(cell: CellType, contents: list[Any]) -> None:
    [cell.cell_contents] = contents
