"""A policy's parameters as text, as in `exp3(rate=2, discount=0.8)`."""

import ast
import functools
import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bidboard.agents.runtime.plugins import name_of, split_call
from bidboard.market.errors import InputError, unknown

_WORDS = {"true": True, "false": False, "inf": math.inf, "-inf": -math.inf, "nan": math.nan}


def parse_parameters(name: str) -> dict[str, Any]:
    """Values are Python's literals. A bare word is text, but for TOML's true, false, inf and nan."""
    bare, text = split_call(name)
    try:
        call = ast.parse(f"policy{text or '()'}", mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            values = {
                keyword.arg: _value(keyword.value) for keyword in call.keywords if keyword.arg
            }
            if len(values) == len(call.keywords):
                return values
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(
        f"the policy {name_of(name)!r:.80} must name each parameter once, with a plain value, "
        f"as in {name_of(bare):.40}(name=0.5, other='text')"
    )


def _value(node: ast.expr) -> Any:
    if (text := ast.unparse(node)) in _WORDS or isinstance(node, ast.Name):
        return _WORDS.get(text, text)
    return ast.literal_eval(node)


def call_text(name: str, parameters: Mapping[str, Any]) -> str:
    values = {k: v.item() if isinstance(v, np.generic) else v for k, v in parameters.items()}
    return f"{name}({', '.join(f'{k}={v!r}' for k, v in values.items())})" if values else name


def with_parameters(maker: Any, parameters: Mapping[str, Any], name: object) -> Callable[[], Any]:
    if not callable(maker):
        raise InputError(
            f"the policy {name_of(name)} is an object; give its class to set parameters"
        )
    accepted = inspect.signature(maker).parameters
    if all(one.kind is not one.VAR_KEYWORD for one in accepted.values()):
        for key in (key for key in parameters if key not in accepted):
            raise InputError(f"the policy {name_of(name)}: {unknown('parameter', key, accepted)}")
    return functools.partial(maker, **parameters)
