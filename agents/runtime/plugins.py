"""Finds a policy or any other plug-in by name: a built-in one, or `file.py:Name` from a user's file."""

import contextlib
import copy
import functools
import hashlib
import inspect
import os
import pkgutil
import re
import sys
import traceback
import types
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, cast

import cloudpickle

from bidboard.market.errors import InputError, unknown
from bidboard.market.outputs import note_input

# The source of scripts by their path, in a worker that may not have the files.
SHIPPED: dict[str, bytes] = {}


FAULTS = (Exception, SystemExit)  # A call of `sys.exit` in a role, policy or bidder is a fault too.
_NOT_THE_USERS = {"bidboard", "trio", "outcome", *sys.stdlib_module_names}
_CALL = re.compile(r"((?:.*\.py:)?[\w-]+) *(\((?!.*\.py:\w+$).*)", re.DOTALL)


def split_call(name: str) -> tuple[str, str]:
    """`mine.py:Name(a=1)` as `mine.py:Name` and `(a=1)`. Most names have no second part."""
    call = _CALL.fullmatch(name) if "(" in name else None
    return (call[1], call[2]) if call else (name, "")


def is_plugin(name: object) -> bool:
    return file_of(name).endswith(".py")


def file_of(name: object) -> str:
    return split_call(name)[0].rpartition(":")[0] if isinstance(name, str) else ""


def split_names(text: str, move: Callable[[str], object] = str) -> list[str]:
    """The names in a list such as "lp,mine.py:Mine". `move` says where a plug-in's file would be.

    A comma may also be part of a path, as in "lp,Drive, North/mine.py:Mine". It is if there is such a
    file, or else if it comes after a slash.
    """
    names: list[str] = []
    pieces: list[str] = []
    for piece in _outside_brackets(text.split(",")):
        pieces.append(piece)
        if is_plugin(piece.strip()):
            joined = [",".join(pieces[first:]).strip() for first in range(len(pieces))]
            files = [str(move(file_of(name))) for name in joined]
            firsts = [n for n, file in enumerate(files) if file in SHIPPED or os.path.isfile(file)]
            firsts += [n for n, one in enumerate(pieces) if "/" in one or "\\" in one]
            first = firsts[0] if firsts else len(pieces) - 1
            names, pieces = [*names, *pieces[:first], joined[first]], []
    return [name.strip() for name in names + pieces]


def _outside_brackets(pieces: list[str]) -> list[str]:
    """The pieces between commas, with those joined again that a role's parameters had parted."""
    joined: list[str] = []
    for piece in pieces:
        inside = joined and joined[-1].count("(") > joined[-1].count(")")
        joined.append(f"{joined.pop()},{piece}" if inside else piece)
    return joined if joined[-1].count("(") <= joined[-1].count(")") else pieces


def relocated(text: str, move: Callable[[str], object]) -> str:
    """The text with the file of each plug-in moved. Roles may be listed in one string."""
    if ".py:" not in text:
        return text
    names = split_names(text, move)
    return ",".join(
        f"{move(file_of(n))}{n[len(file_of(n)) :]}" if is_plugin(n) else n for n in names
    )


def name_of(given: object) -> str:
    """The short name of a plug-in."""
    if isinstance(given, str):
        return given[len(file_of(given)) + 1 :] if is_plugin(given) else given
    if isinstance(given, functools.partial):
        return name_of(given.func)
    if inspect.ismethod(given):
        return name_of(given.__self__)
    return str(getattr(given, "__name__", type(given).__name__))


def distinct_names(makers: Iterable[object]) -> list[str]:
    """Their short names. Where two different ones have the same, the later is numbered."""
    namesakes: defaultdict[str, list[object]] = defaultdict(list)
    names = []
    for maker in makers:
        alike = namesakes[name := name_of(maker)]
        if maker not in alike:
            alike.append(maker)
        place = alike.index(maker)
        names.append(f"{name} ({place + 1})" if place else name)
    return names


def find(what: str, name: str, package: str, built_in: Mapping[str, str]) -> Callable[..., Any]:
    """`built_in` maps names to `module.Attribute` within the package."""
    if name not in built_in:
        return cast(Callable[..., Any], plugin(what, name, built_in))
    module, _, attribute = built_in[name].rpartition(".")
    return cast(Callable[..., Any], pkgutil.resolve_name(f"{package}.{module}:{attribute}"))


def plugin(what: str, given: Any, built_in: Iterable[str] = ()) -> Any:
    """What `file.py:Name` stands for. Anything but text is returned as it is."""
    if not isinstance(given, str):
        return given
    path, attribute = (file_of(given), name_of(given)) if is_plugin(given) else (given, "")
    if not path.endswith(".py"):
        file, _, name = given.rpartition(":")
        if built_in and not file:
            raise unknown(what, given, built_in)
        example = f"{file or 'mine'}.py:{name}"
        raise InputError(
            f"the {what} {given!r:.60} must be a file and a name in it, such as {example:.80}"
        )
    if not attribute and not Path(path).is_file():
        raise InputError(
            f"{path}: there is no such file; a {what} of your own is given as {path}:Name"
        )
    module = load_script(path)
    names = vars(module)
    public = [key for key, value in names.items() if callable(value) and key[0] != "_"]
    if not attribute:
        own = [key for key in public if getattr(names[key], "__module__", "") == module.__name__]
        if what != "bidder":
            own = [key for key in own if is_async(names[key]) == (what in ("script", "agent"))]
        choices = " or ".join(f"{path}:{key}" for key in own[-3:] or ["Name"])
        raise InputError(f"say which {what} in {path} you mean, as in {choices}")
    if attribute not in names:
        raise InputError(f"{path}: {unknown(what, attribute, public)}")
    if not callable(names[attribute]):
        raise InputError(f"{path}: {attribute} must be a class or function that makes a {what}")
    return names[attribute]


def method_of(what: str, given: Any, method: str) -> Callable[..., Any]:
    """A plug-in that is called: a function, or a class or object with this method.

    Each run makes the class, or copies the object, so that none starts from what another left.
    """
    is_class = inspect.isclass(given.func if isinstance(given, functools.partial) else given)
    if is_class or callable(getattr(given, method, None)):
        given = getattr(
            make(what, given if is_class else lambda: copy.deepcopy(given), method), method
        )
    if not callable(given) or is_async(given):
        raise InputError(
            f"a {what} must be a plain function, or a class with the method {method!r}, "
            f"not {given!r:.60}"
        )
    return cast(Callable[..., Any], given)


def is_async(given: Any) -> bool:
    if inspect.isclass(given) or not callable(given):
        return False
    return inspect.iscoroutinefunction(given) or inspect.iscoroutinefunction(type(given).__call__)


class PluginError(InputError):
    """The failure of a plug-in that the work cannot go on without. The cause has the traceback."""


@contextlib.contextmanager
def blaming(what: str, plugin: object) -> Iterator[None]:
    try:
        yield
    except PluginError:
        raise
    except FAULTS as error:
        problem = f"raised {described(error)}"
        if not users_traceback(error):  # It has returned, and we have refused its answer.
            problem = f"gave a wrong answer: {error}"
        raise PluginError(f"the {what} {name_of(plugin)} {problem}") from error


def users_traceback(error: BaseException) -> str:
    """The frames of a user's own code, each on lines of its own."""
    lines = traceback.StackSummary.extract(_users_frames(error)).format()
    return "".join(["\nTraceback (most recent call last):\n", *lines]).rstrip() if lines else ""


def _users_frames(error: BaseException) -> list[tuple[types.FrameType, int]]:
    steps = traceback.walk_tb(error.__traceback__)
    return [step for step in steps if is_users_module(step[0].f_globals.get("__name__", ""))]


def is_users_module(name: str) -> bool:
    return name.partition(".")[0] not in _NOT_THE_USERS


def make(what: str, maker: Callable[[], Any], *methods: str) -> Any:
    """Call a user's class or function, and see that what it makes has the methods."""
    name = name_of(maker)
    try:
        made = maker()
    except FAULTS as error:
        cause = str(error) if isinstance(error, InputError) else repr(error)
        raise InputError(f"the {what} {name} cannot be made: {cause}") from error
    for method in methods:
        if not callable(getattr(made, method, None)):
            raise InputError(f"the {what} {name} has no method {method!r}")
    return made


def maker_of(given: Any) -> Callable[[], Any]:
    """A class or function as it is. One object is copied for each agent, since each learns alone."""
    if callable(given):
        return cast(Callable[[], Any], given)

    def copied() -> Any:
        return copy.deepcopy(given)

    copied.__name__ = f"{given!r:.60}"
    return copied


def described(error: BaseException) -> str:
    """An error, with the line of the user's own code at which it was raised, if there is one."""
    frames = [(frame.f_code.co_filename, line) for frame, line in _users_frames(error)]
    lines = [f"{Path(file).name}:{line}" for file, line in frames if file == frames[0][0]]
    return f"{error!r} at {lines[-1]}" if lines else repr(error)


def read_script(path: str | Path) -> bytes:
    note_input(path)
    try:
        return SHIPPED.get(str(path)) or Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def load_script(path: str | Path) -> types.ModuleType:
    """Run a Python file once, as a module. It may import the files beside it."""
    source = read_script(path)
    place = str(Path(path).resolve())
    name = "_bidboard_script_" + hashlib.sha256(place.encode() + source).hexdigest()[:16]
    if name not in sys.modules:
        module = sys.modules[name] = types.ModuleType(name)
        module.__file__ = place
        folder = str(Path(place).parent)
        sys.path.append(folder)
        try:
            exec(compile(source, place, "exec"), vars(module))
        except Exception as error:
            del sys.modules[name]
            raise InputError(_failure(path, place, error)) from error
        finally:
            sys.path.remove(folder)
        for local in module, *_beside(folder):  # Other processes cannot import them.
            cloudpickle.register_pickle_by_value(local)
    return sys.modules[name]


def _beside(folder: str) -> Iterator[types.ModuleType]:
    """The modules that were imported from the files in a folder."""
    for name, module in list(sys.modules.items()):
        if getattr(module, "__dict__", {}).get("__file__") == str(Path(folder, f"{name}.py")):
            yield module


def _failure(path: str | Path, place: str, error: Exception) -> str:
    if isinstance(error, SyntaxError) and error.filename == place:
        return f"{path}:{error.lineno}: {error.msg}"
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == place]
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return f"{path}{f':{lines[-1]}' if lines else ''}: {cause}"
