"""Lets `import bidboard` work in the root of a clone, whatever is installed.

Python looks in the working folder first, and so takes the clone's folder `bidboard` for the package.
But four of its subpackages lie beside that folder, and only an install puts them inside it.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from os.path import dirname, isdir, join
from types import ModuleType

_HERE = dirname(__file__)
_BESIDE = ("bidboard.market", "bidboard.blackboard", "bidboard.agents", "bidboard.scenarios")


class _Finder:
    """An import finder for the subpackages that lie beside the package's folder."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [dirname(_HERE)]) if name in _BESIDE else None


def find_subpackages_beside() -> None:
    if not isdir(join(_HERE, "market")):
        sys.meta_path.insert(0, _Finder())
