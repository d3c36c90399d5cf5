"""What the page knows of a subject before any event, above all of a user's own plug-ins."""

import inspect
from typing import Any

import attrs

from bidboard.agents.runtime.plugins import is_users_module
from bidboard.agents.team.cast import may_have_units
from bidboard.market.auction import Auction
from bidboard.scenarios.plugins import Plugins
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.sharing import shared_in
from bidboard.viewer.subject import Subject

LONGEST = 120


def facts(subject: Subject, plugins: Plugins | None) -> dict[str, Any]:
    """Each role's kind, each plug-in's docstring, the user's measures, and if the team has work.

    The roles that are `unable` cannot take the subject's shared goods.
    """
    team = attrs.evolve(subject.team, policy="adaptive")
    roles = {name: make() for name, make in team.role_makers().items()}
    parts: dict[str, Any] = {next(iter(subject.policies)): subject.team.new_policy(), **roles}
    measures, searches = [], subject.payments != "critical"
    if plugins is not None:
        parts |= {next(iter(subject.mechanisms)): plugins.terms.mechanism}
        measures = list(plugins.measures)
        searches = plugins.terms.mechanism is None and plugins.terms.payments != "critical"
    model = "multi-unit" if _has_units(subject.content) else "single-unit"
    return {
        "measures": measures,
        "searches": searches,
        "kinds": {name: role.kind for name, role in roles.items()},
        "unable": [name for name, role in roles.items() if model not in role.auction_models],
        "notes": {name: note for name, part in parts.items() if (note := _first_line(part))},
    }


def _has_units(content: Scenario | Auction) -> bool:
    return bool(shared_in(content)) if isinstance(content, Scenario) else may_have_units(content)


def _first_line(part: Any) -> str:
    part = getattr(part, "__self__", part)
    source = part if inspect.isfunction(part) else type(part)
    if not is_users_module(source.__module__):
        return ""
    return (source.__doc__ or "").strip().partition("\n")[0][:LONGEST]
