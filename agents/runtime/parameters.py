"""A policy's or a role's parameters as text, as in `exp3(rate=2, discount=0.8)`."""

import ast
import functools
import inspect
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from bidboard.agents.runtime.plugins import name_of, split_call
from bidboard.market.errors import InputError, unknown

_WORDS = {"true": True, "false": False, "inf": math.inf, "-inf": -math.inf, "nan": math.nan}


def parse_parameters(what: str, name: str) -> dict[str, Any]:
    """Values are Python's literals. A bare word is text, but for TOML's true, false, inf and nan."""
    bare, text = split_call(name)
    try:
        call = ast.parse(f"call{text or '()'}", mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            values = {
                keyword.arg: _value(keyword.value) for keyword in call.keywords if keyword.arg
            }
            if len(values) == len(call.keywords):
                return values
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(
        f"the {what} {name_of(name)!r:.80} must name each parameter once, with a plain value, "
        f"as in {name_of(bare):.40}(name=0.5, other='text')"
    )


def _value(node: ast.expr) -> Any:
    if (text := ast.unparse(node)) in _WORDS or isinstance(node, ast.Name):
        return _WORDS.get(text, text)
    return ast.literal_eval(node)


def call_text(name: str, parameters: Mapping[str, Any]) -> str:
    values = {k: v.item() if isinstance(v, np.generic) else v for k, v in parameters.items()}
    return f"{name}({', '.join(f'{k}={v!r}' for k, v in values.items())})" if values else name


def with_parameters(what: str, name: str, find: Callable[[str], Any]) -> Callable[[], Any]:
    """What `find` gives for the bare name, with the parameters that follow it in brackets."""
    bare, text = split_call(name)
    if meant := re.fullmatch(r"(.*\.py:\w+|[\w-]+)[:, ] *(\w+ *=.*)", bare):
        raise InputError(f"parameters go in brackets, so type {meant[1]}({meant[2]})")
    return bound_to(what, find(bare), parse_parameters(what, name), bare) if text else find(bare)


def by_name(given: Any, package: str, built_in: Mapping[str, str]) -> Any:
    """A built-in class or object as its name, so that each way to give it is the same team."""
    partial = isinstance(given, functools.partial) and not given.args
    maker, keywords = (given.func, given.keywords) if partial else (given, {})
    kind = maker if isinstance(maker, type) else type(maker)
    home = f"{kind.__module__}.{kind.__qualname__}"
    if (
        name := next((n for n, path in built_in.items() if home == f"{package}.{path}"), None)
    ) is None:
        return given
    if maker is not kind and attrs.has(kind):
        values = ((field, getattr(maker, field.name)) for field in attrs.fields(kind) if field.init)
        keywords = {field.name: value for field, value in values if value != field.default}
    return call_text(name, keywords)


def changed(what: str, given: Any, parameters: Mapping[str, Any]) -> Any:
    """A name or a class, with these parameters on top of its own."""
    if not isinstance(given, str):
        return bound_to(what, given, parameters, given) if parameters else given
    return call_text(split_call(given)[0], {**parse_parameters(what, given), **parameters})


def bound_to(
    what: str, maker: Any, parameters: Mapping[str, Any], name: object
) -> Callable[[], Any]:
    if not callable(maker):
        raise InputError(
            f"the {what} {name_of(name)} is an object; give its class to set parameters"
        )
    accepted = inspect.signature(maker).parameters
    if all(one.kind is not one.VAR_KEYWORD for one in accepted.values()):
        for key in (key for key in parameters if key not in accepted):
            raise InputError(f"the {what} {name_of(name)}: {unknown('parameter', key, accepted)}")
    return functools.partial(maker, **parameters)
