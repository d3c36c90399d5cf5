"""The built-in roles. Each is imported, and its kernels are loaded, only if a team may take it."""

import functools
import math
from collections.abc import Callable
from typing import Any

from bidboard.agents.roles.contract import Role
from bidboard.agents.runtime.parameters import by_name, with_parameters
from bidboard.agents.runtime.plugins import find, is_plugin
from bidboard.market.errors import InputError

ROLES = {
    "greedy": "local.greedy.Greedy",
    "ghc": "local.climb.GreedyClimb",
    "bhc": "local.climb.BestClimb",
    "sa": "local.anneal.Anneal",
    "casanova": "local.casanova.Casanova",
    "zurel": "local.zurel.Zurel",
    "core": "core.role.Core",
    "exact": "core.role.Exact",
    "tabu": "core.role.Tabu",
    "swap": "swap.role.Swap",
    "trv": "trv.role.Trv",
    "lp": "lp.role.Lp",
    "lp-reordered": "lp.role.ReorderedLp",
    "lp-plain": "lp.plain.PlainLp",
    "cut": "cut.role.Cut",
    "clique": "clique.role.Clique",
    "ad3": "ad3.role.Ad3",
    "tighten": "lp.tighten.Tighten",
    "sweep": "sweep.role.Sweep",
    "lagrange": "lagrange.role.Lagrange",
    "nag": "nag.Nag",
}
_WEIGHTED = ("greedy", "ghc", "bhc")
MAX_WEIGHTINGS = 1001

# In the order in which the fixed policy deals them out. A user's policy gets the basic roles unless
# it asks for others, and they never change: it may hold a table or trained weights for each.
BASIC_ROLES = ("lp", "core", "clique", "ad3", "greedy", "trv")
DEFAULT_ROLES = (*BASIC_ROLES, "sweep", "exact", "tabu", "ghc", "sa", "swap", "cut", "lagrange")


def role_named(name: str) -> Callable[[], Role]:
    """A built-in role or `file.py:Name`, perhaps with parameters, as in `lp(cuts_after=4)`."""
    return with_parameters("role", name, _role_named)


def role_by_name(role: Any) -> Any:
    return by_name(role, __name__, ROLES)


def _role_named(name: str) -> Callable[..., Role]:
    """`greedy`, `ghc` and `bhc` also come as `ghc:0.5`, for one c, and `ghc-11`, for eleven."""
    if is_plugin(name) or name.endswith(".py") or name in ROLES:
        return find("role", name, __name__, ROLES)
    base, colon, weighting = name.partition(":")
    base, dash, count = (base, "", "") if colon else name.partition("-")
    maker = find("role", base if base in _WEIGHTED else name, __name__, ROLES)
    if colon:
        return functools.partial(maker, weightings=(_weighting(name, weighting),))
    if dash:
        return functools.partial(maker, weightings=_weightings(name, count))
    return maker


def _weighting(name: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"role {name!r}: the weighting after ':' must be a number, 0 or more")
    return value


def _weightings(name: str, text: str) -> tuple[float, ...]:
    count = int(text) if text.isdecimal() and len(text) < 9 else 0
    if not 1 <= count <= MAX_WEIGHTINGS:
        raise InputError(f"role {name!r}: the count after '-' must be from 1 to {MAX_WEIGHTINGS}")
    if count == 1:
        return (0.5,)
    return tuple(sorted((k / (count - 1) for k in range(count)), key=lambda c: abs(c - 0.5)))
