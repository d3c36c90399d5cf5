"""Puts the training environments in Gymnasium's registry, whichever package is imported first.

Gymnasium has read no entry points since 1.0, and importing it would make `import bidboard` slow.
So if it is not there yet, a finder waits for the program to import it.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

ENVIRONMENTS = {
    "bidboard/Roles-v0": "bidboard.gym:RoleEnv",
    "bidboard/Roles-v1": "bidboard.gym.full_env:FullEnv",
}


def register_with_gymnasium() -> None:
    if (gymnasium := sys.modules.get("gymnasium")) is not None:
        _register(gymnasium)
    elif not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


def _register(gymnasium: ModuleType) -> None:
    # A user's own gymnasium.py, or a stand-in for the package, has no registry.
    for name, entry_point in ENVIRONMENTS.items():
        if name not in getattr(gymnasium, "registry", ENVIRONMENTS):
            gymnasium.register(name, entry_point=entry_point)
            # Gymnasium calls all but the highest version out of date, and gives that one for an id
            # with no version. Programs that use v0 must notice neither.
            if not name.endswith("v0"):
                gymnasium.registry[name].version = None


class _Finder:
    """An import finder that watches for Gymnasium.

    It leaves the finding to the others. It stays, since a program may only be asking.
    """

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "gymnasium":
            return None
        # Only later ones: an earlier finder may be a hook like this one, which has just asked us.
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path, target)):
                loader: Any = spec.loader and _Loader(spec)
                spec.loader = loader
                return spec
        return None


class _Loader:
    """A stand-in for the real loader, until the module runs."""

    def __init__(self, spec: ModuleSpec) -> None:
        self._spec = spec
        self._real: Any = spec.loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def exec_module(self, module: ModuleType) -> None:
        module.__loader__ = self._spec.loader = self._real
        self._real.exec_module(module)
        _register(module)
