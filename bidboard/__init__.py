"""Bidder agents bid for bundles of devices; solver agents clear the market on a shared tree.

The names below are the public API; docs/api.md describes them. Each is imported when it is first
used, so that `bidboard --help` and pool workers start fast.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bidboard.agents.policy import Choice as Choice
    from bidboard.agents.policy import Features as Features
    from bidboard.agents.policy import Policy as Policy
    from bidboard.agents.policy import View as View
    from bidboard.agents.result import Result as Result
    from bidboard.agents.result import RoleTotals as RoleTotals
    from bidboard.agents.result import Winner as Winner
    from bidboard.agents.role import Role as Role
    from bidboard.agents.role import Turn as Turn
    from bidboard.agents.runtime.executor import Job as Job
    from bidboard.agents.runtime.meter import Meter as Meter
    from bidboard.blackboard.events import Event as Event
    from bidboard.blackboard.problem import Problem as Problem
    from bidboard.blackboard.report import Branch as Branch
    from bidboard.blackboard.report import Outcome as Outcome
    from bidboard.blackboard.report import Report as Report
    from bidboard.blackboard.stats import RoleStats as RoleStats
    from bidboard.market.allocation import Allocation as Allocation
    from bidboard.market.auction import Auction as Auction
    from bidboard.market.auction import Bid as Bid
    from bidboard.market.errors import InputError as InputError
    from bidboard.market.errors import InputWarning as InputWarning
    from bidboard.market.formats.files import read as read
    from bidboard.market.formats.files import write as write
    from bidboard.scenarios.bound import Bound as Bound
    from bidboard.scenarios.bound import bound as bound
    from bidboard.scenarios.bound import bound_async as bound_async
    from bidboard.scenarios.running import Interrupted as Interrupted
    from bidboard.scenarios.solve import solve as solve
    from bidboard.scenarios.solve import solve_async as solve_async

__version__ = "0.1.0"

_HOMES = {
    "market.auction": ("Auction", "Bid"),
    "market.allocation": ("Allocation",),
    "market.errors": ("InputError", "InputWarning"),
    "market.formats.files": ("read", "write"),
    "blackboard.events": ("Event",),
    "blackboard.problem": ("Problem",),
    "blackboard.report": ("Branch", "Outcome", "Report"),
    "blackboard.stats": ("RoleStats",),
    "agents.policy": ("Choice", "Features", "Policy", "View"),
    "agents.result": ("Result", "RoleTotals", "Winner"),
    "agents.role": ("Role", "Turn"),
    "agents.runtime.executor": ("Job",),
    "agents.runtime.meter": ("Meter",),
    "scenarios.bound": ("Bound", "bound", "bound_async"),
    "scenarios.running": ("Interrupted",),
    "scenarios.solve": ("solve", "solve_async"),
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'bidboard' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"bidboard.{_MODULES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
