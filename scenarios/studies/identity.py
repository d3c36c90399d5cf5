"""What tells a study that a plug-in, or bidboard itself, is no longer what it was."""

import ast
import contextlib
import functools
import hashlib
import inspect
import os
import sys
import types
from collections.abc import Iterator, Mapping
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from bidboard.agents.runtime.plugins import is_users_module, read_script
from bidboard.market.settings import plain

FIRST_RELEASE = "0.1.0"  # Its rows do not say who made them.
_DEEPEST = 100


@functools.cache
def release() -> str:
    """The version, and a digest of the code that runs, which may change under one version."""
    digest = hashlib.sha256()
    for layer in "market", "blackboard", "agents", "scenarios":
        for path in sorted(Path(str(resources.files(f"bidboard.{layer}"))).rglob("*.py")):
            digest.update(b"" if path.parent.name == "report" else path.read_bytes())
    return f"{metadata.version('bidboard')}+{digest.hexdigest()[:7]}"


def identity(given: Any, within: tuple[int, ...] = ()) -> Any:
    """The same in every process, unless a plug-in's source, arguments or state have changed.

    What cannot be looked into stands as the name of its type. `repeats` finds what this misses.
    """
    try:
        return _identity(given, within) if len(within) < _DEEPEST else type(given).__name__
    except Exception:  # A user's object may raise anything when it is asked about itself.
        return type(given).__name__


def _identity(given: Any, within: tuple[int, ...]) -> Any:
    if given is None or isinstance(given, str | int | float | os.PathLike):
        return plain(given)
    if id(given) in within:
        return "itself"
    inner = functools.partial(identity, within=(*within, id(given)))
    if isinstance(given, Mapping):
        return [[inner(key), inner(value)] for key, value in given.items()]
    if isinstance(given, list | tuple):
        return [inner(item) for item in given]
    if isinstance(given, set | frozenset):
        return sorted((inner(item) for item in given), key=repr)
    if isinstance(given, bytes):
        return hashlib.sha256(given).hexdigest()
    if isinstance(given, types.CodeType):
        return inner([given.co_code, given.co_consts, given.co_names])
    if isinstance(given, types.ModuleType):
        return _source_digest(given.__name__)
    if isinstance(given, functools.partial):
        return inner([given.func, given.args, given.keywords])
    if inspect.ismethod(given):
        return inner([given.__func__, given.__self__])
    is_code, state = inspect.isclass(given) or inspect.isroutine(given), None
    with contextlib.suppress(TypeError, ValueError):  # It cannot be pickled, or a cell is empty.
        cells = [cell.cell_contents for cell in getattr(given, "__closure__", None) or ()]
        state = cells if is_code else given.__reduce_ex__(2)[1:3]
    code = given if is_code else type(given)
    source = _source_digest(module := getattr(code, "__module__", None))
    if source is None:
        source = inner(_definition(code)) if is_code else inner(code)
    return [getattr(code, "__qualname__", module), source, inner(state)]


def _source_digest(name: str | None) -> str | None:
    """None for a notebook's code, and a script's: its file also holds the plan, which may grow."""
    file = str(getattr(sys.modules.get(name or ""), "__file__", ""))
    if name == "__main__":
        return None
    if not (is_users_module(name or "") and file.endswith(".py")):
        return str(name)
    root = Path(file).parents[str(name).count(".") + file.endswith("__init__.py")]
    return hashlib.sha256(read_script(file)).hexdigest() + imports_digest(file, root)


def imports_digest(file: str, root: Path | None = None) -> str:
    """Of the files in `root`, by default its own folder, that a file imports, however indirectly."""
    root, found, unread = root or Path(file).parent, {Path(file): b""}, [Path(file)]
    if {"site-packages", "dist-packages"} & set(root.parts):
        return ""
    while unread:
        for path in _imported(unread.pop(), root):
            if path not in found and path.is_file():
                found[path] = read_script(path)
                unread.append(path)
    return hashlib.sha256(b"".join(found.values())).hexdigest()[:20] if len(found) > 1 else ""


def _imported(file: Path, root: Path) -> Iterator[Path]:
    """Every file that its import statements might mean."""
    try:
        nodes = list(ast.walk(ast.parse(read_script(file))))
    except (SyntaxError, ValueError):
        return
    for node in (node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)):
        level, package = getattr(node, "level", 0), getattr(node, "module", None) or ""
        for alias in node.names:
            path = file.parent.joinpath(*[".."] * (level - 1)) if level else root
            for part in filter(None, f"{package}.{alias.name}".split(".")):
                path = Path(os.path.normpath(path / part))
                yield from (path.with_name(f"{part}.py"), path / "__init__.py")


def _definition(code: Any) -> list[Any]:
    """A class's members, or a function's instructions with the defaults and globals that they use."""
    if inspect.isclass(code):
        members = (
            (name, _function_of(member))
            for name, member in vars(code).items()
            if not name.startswith("__") or name.endswith(("init__", "call__"))
        )
        return [code.__bases__, dict(members)]
    if not inspect.isfunction(code):
        return [code.__wrapped__]  # As `lru_cache` and `njit` keep it.
    used = {n: code.__globals__[n] for n in _names(code.__code__) if n in code.__globals__}
    return [code.__code__, code.__defaults__, code.__kwdefaults__, used]


def _function_of(member: Any) -> Any:
    if isinstance(member, functools.cached_property):
        return member.func
    return getattr(member, "fget", getattr(member, "__func__", member))


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
