"""Names a function or class by its file, and finds it again."""

import functools
import importlib
import inspect
import os
import sys
from types import ModuleType
from typing import Any

from bidboard.agents.runtime.plugins import is_users_module, load_script, name_of
from bidboard.market.errors import InputError

# A saved file may name the classes in these modules, and no other code of ours or of Python's.
_OURS = tuple(
    f"bidboard.{name}"
    for name in (
        *("agents.auctioneer.mechanisms", "agents.bidders", "agents.policies", "agents.roles"),
        *("agents.team.member", "blackboard.report", "blackboard.stats", "blackboard.tuning"),
        *("gym.interfaces", "gym.trained", "market.world.settings"),
    )
)
_EMPTIES = {kind.__name__: kind for kind in (int, float, list, dict, set)}  # For a `defaultdict`.


class Nameless(InputError):
    """The error that something cannot be written as data and names."""


def name(code: Any) -> tuple[str, str, str]:
    """Its file, module and name. Ours have no file."""
    module, own = sys.modules.get(code.__module__), code.__qualname__
    if _EMPTIES.get(own) is code or (inspect.isclass(code) and code.__module__.startswith(_OURS)):
        return "", code.__module__, own
    file = str(getattr(module, "__file__", ""))
    if is_users_module(code.__module__) and file.endswith(".py") and _within(module, own) is code:
        return os.path.abspath(file), code.__module__, own
    raise Nameless(f"{name_of(code)} is no class or function at the top of a Python file")


def find(file: str, module: str, own: str) -> Any:
    if module == "builtins" and own in _EMPTIES:
        return _EMPTIES[own]
    if not file and module.startswith(_OURS):
        found = _within(importlib.import_module(module), own)
        fits = inspect.isclass(found) and found.__module__ == module
    else:
        home = _module(file, module)
        found = _within(home, own)
        fits = getattr(found, "__module__", None) == home.__name__
    if not fits:
        raise InputError(f"{file or module} defines no {own!r:.60}")
    return found


def _module(file: str, name: str) -> ModuleType:
    """The program that is running is not run a second time."""
    if not (file.endswith(".py") and is_users_module(name)):
        raise InputError(f"{name!r:.60} is no plug-in")
    for known in map(sys.modules.get, (name, "__main__")):
        path = getattr(known, "__file__", None)
        if known and path and os.path.abspath(path) == file and not name.startswith("_bidboard_"):
            return known
    return importlib.import_module(name) if "." in name else load_script(file)


def _within(module: object, name: str) -> Any:
    return functools.reduce(lambda owner, part: getattr(owner, part, None), name.split("."), module)
