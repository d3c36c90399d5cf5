"""The built-in roles are classes in `bidboard.roles`, and each also has a name.

Wherever roles are listed, a role's parameters may follow its name in brackets, as in
`lp(cuts_after=2)`. In Python you can also pass an object, such as `Lp(cuts_after=2)`, which is copied
for each agent. These roles reach the board only as a role of your own can.

Several finders keep to the **core**, which is the incumbent and the bids with the best reduced
prices. A bid's **reduced price** is its price less the good prices of its goods, whichever role
posted those. `core`, `exact`, `tabu` and `swap` work out prices if there are none.

Only `greedy`, `core`, `tabu`, `lp` and `ad3` have work on a multi-unit part.
"""

from typing import TYPE_CHECKING, Any

from bidboard.agents import roles as _roles
from bidboard.agents.runtime.plugins import find as _find

if TYPE_CHECKING:
    from bidboard.agents.roles.ad3.role import Ad3 as Ad3
    from bidboard.agents.roles.clique.role import Clique as Clique
    from bidboard.agents.roles.core.role import Core as Core
    from bidboard.agents.roles.core.role import Exact as Exact
    from bidboard.agents.roles.core.role import Tabu as Tabu
    from bidboard.agents.roles.cut.role import Cut as Cut
    from bidboard.agents.roles.lagrange.role import Lagrange as Lagrange
    from bidboard.agents.roles.local.anneal import Anneal as Anneal
    from bidboard.agents.roles.local.casanova import Casanova as Casanova
    from bidboard.agents.roles.local.climb import BestClimb as BestClimb
    from bidboard.agents.roles.local.climb import GreedyClimb as GreedyClimb
    from bidboard.agents.roles.local.greedy import Greedy as Greedy
    from bidboard.agents.roles.local.zurel import Zurel as Zurel
    from bidboard.agents.roles.lp.plain import PlainLp as PlainLp
    from bidboard.agents.roles.lp.role import Lp as Lp
    from bidboard.agents.roles.lp.role import ReorderedLp as ReorderedLp
    from bidboard.agents.roles.lp.tighten import Tighten as Tighten
    from bidboard.agents.roles.nag import Nag as Nag
    from bidboard.agents.roles.search.role import Search as Search
    from bidboard.agents.roles.swap.role import Swap as Swap
    from bidboard.agents.roles.sweep.role import Sweep as Sweep
    from bidboard.agents.roles.trv.role import Trv as Trv

_HOMES = {path.rpartition(".")[2]: path for path in (*_roles.ROLES.values(), "search.role.Search")}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    """A role is imported when it is first used, since a solve loads the kernels of all that are."""
    if name not in _HOMES:
        raise AttributeError(f"module 'bidboard.roles' has no attribute {name!r}")
    return _find("role", name, _roles.__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
