"""Bidder agents bid for bundles of devices; solver agents clear the market on a shared tree.

The names below are the public API; docs/api.md describes them. Each is imported when it is first
used, so that `bidboard --help` and pool workers start fast.
"""

import importlib
from typing import TYPE_CHECKING, Any

from bidboard import _clone, _registration

if TYPE_CHECKING:
    from bidboard import policies as policies
    from bidboard import roles as roles
    from bidboard.agents.bidders.agent import Agent as Agent
    from bidboard.agents.bidders.strategy import Award as Award
    from bidboard.agents.bidders.strategy import Bidder as Bidder
    from bidboard.agents.bidders.strategy import Want as Want
    from bidboard.agents.bidders.strategy import Win as Win
    from bidboard.agents.bound import Bound as Bound
    from bidboard.agents.bound import bound as bound
    from bidboard.agents.bound import bound_async as bound_async
    from bidboard.agents.policies.contract import Choice as Choice
    from bidboard.agents.policies.contract import Policy as Policy
    from bidboard.agents.policies.contract import View as View
    from bidboard.agents.roles.contract import Features as Features
    from bidboard.agents.roles.contract import Job as Job
    from bidboard.agents.roles.contract import Role as Role
    from bidboard.agents.roles.contract import Turn as Turn
    from bidboard.agents.runtime.blocking import Interrupted as Interrupted
    from bidboard.agents.solve import SolveOptions as SolveOptions
    from bidboard.agents.solve import solve as solve
    from bidboard.agents.solve import solve_async as solve_async
    from bidboard.agents.solving.result import Result as Result
    from bidboard.agents.solving.result import RoleTotals as RoleTotals
    from bidboard.agents.solving.result import Winner as Winner
    from bidboard.agents.team.settings import TeamSettings as TeamSettings
    from bidboard.blackboard.events.recording import Recording as Recording
    from bidboard.blackboard.events.recording import read_recording as read_recording
    from bidboard.blackboard.events.round import Round as Round
    from bidboard.blackboard.events.stream import Event as Event
    from bidboard.blackboard.report import Branch as Branch
    from bidboard.blackboard.report import Outcome as Outcome
    from bidboard.blackboard.report import Report as Report
    from bidboard.blackboard.stats import RoleStats as RoleStats
    from bidboard.market.allocation import Allocation as Allocation
    from bidboard.market.auction import Auction as Auction
    from bidboard.market.bids.bid import Bid as Bid
    from bidboard.market.errors import AuditError as AuditError
    from bidboard.market.errors import InputError as InputError
    from bidboard.market.errors import InputWarning as InputWarning
    from bidboard.market.files.door import convert as convert
    from bidboard.market.files.door import read as read
    from bidboard.market.files.door import write as write
    from bidboard.market.generators.generate import generate as generate
    from bidboard.market.jit.meter import Meter as Meter
    from bidboard.market.problem import Problem as Problem
    from bidboard.market.world.settings import Devices as Devices
    from bidboard.market.world.settings import Goal as Goal
    from bidboard.market.world.settings import People as People
    from bidboard.market.world.settings import Phase as Phase
    from bidboard.market.world.settings import Room as Room
    from bidboard.scenarios.live.scene import Scene as Scene
    from bidboard.scenarios.loading import load_scenario as load_scenario
    from bidboard.scenarios.rounds import BidderTotals as BidderTotals
    from bidboard.scenarios.rounds import Run as Run
    from bidboard.scenarios.run import RunOptions as RunOptions
    from bidboard.scenarios.run import run as run
    from bidboard.scenarios.run import run_async as run_async
    from bidboard.scenarios.scenario import Faults as Faults
    from bidboard.scenarios.scenario import Mail as Mail
    from bidboard.scenarios.scenario import Scenario as Scenario
    from bidboard.scenarios.simulation import Simulation as Simulation
    from bidboard.scenarios.studies.study import Study as Study
    from bidboard.scenarios.studies.study import study as study
    from bidboard.viewer.demo import demo as demo
    from bidboard.viewer.demo import demo_async as demo_async

__version__ = "0.3.0"

_HOMES = {
    "agents.bidders.agent": ("Agent",),
    "agents.bidders.strategy": ("Award", "Bidder", "Want", "Win"),
    "agents.bound": ("Bound", "bound", "bound_async"),
    "agents.policies.contract": ("Choice", "Features", "Policy", "View"),
    "agents.roles.contract": ("Job", "Role", "Turn"),
    "agents.runtime.blocking": ("Interrupted",),
    "agents.solve": ("SolveOptions", "solve", "solve_async"),
    "agents.solving.result": ("Result", "RoleTotals", "Winner"),
    "agents.team.settings": ("TeamSettings",),
    "blackboard.events.recording": ("Recording", "read_recording"),
    "blackboard.events.round": ("Round",),
    "blackboard.events.stream": ("Event",),
    "blackboard.report": ("Branch", "Outcome", "Report"),
    "blackboard.stats": ("RoleStats",),
    "market.allocation": ("Allocation",),
    "market.auction": ("Auction",),
    "market.bids.bid": ("Bid",),
    "market.errors": ("AuditError", "InputError", "InputWarning"),
    "market.files.door": ("convert", "read", "write"),
    "market.generators.generate": ("generate",),
    "market.jit.meter": ("Meter",),
    "market.problem": ("Problem",),
    "market.world.settings": ("Devices", "Goal", "People", "Phase", "Room"),
    "scenarios.live.scene": ("Scene",),
    "scenarios.loading": ("load_scenario",),
    "scenarios.rounds": ("BidderTotals", "Run"),
    "scenarios.run": ("RunOptions", "run", "run_async"),
    "scenarios.scenario": ("Faults", "Mail", "Scenario"),
    "scenarios.simulation": ("Simulation",),
    "scenarios.studies.study": ("Study", "study"),
    "viewer.demo": ("demo", "demo_async"),
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_MODULES)

_clone.find_subpackages_beside()
_registration.register_with_gymnasium()


def __getattr__(name: str) -> Any:
    if name in ("policies", "roles"):
        return importlib.import_module(f"bidboard.{name}")
    if name not in _MODULES:
        raise AttributeError(f"module 'bidboard' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"bidboard.{_MODULES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "policies", "roles", "__version__"]
