"""Bidder agents bid for bundles of devices; solver agents clear the market on a shared tree.

`__init__.pyi` lists the public API, and docs/api.md describes it. Each name is imported when it is
first used, so that `bidboard --help` and pool workers start fast.
"""

import importlib
import os
import re
from typing import Any

from bidboard import _clone, _registration

__version__ = "0.3.0"

with open(os.path.join(os.path.dirname(__file__), "__init__.pyi"), encoding="utf-8") as _stub:
    _IMPORTS = re.findall(r"^from (bidboard\.\S+) import (\w+)", _stub.read(), re.MULTILINE)
_MODULES = {name: module for module, name in _IMPORTS}
__all__ = sorted(_MODULES)

_clone.find_subpackages_beside()
_registration.register_with_gymnasium()


def __getattr__(name: str) -> Any:
    if name in ("policies", "roles"):
        return importlib.import_module(f"bidboard.{name}")
    if name not in _MODULES:
        raise AttributeError(f"module 'bidboard' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_MODULES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "policies", "roles", "__version__"]
