"""Checks that a scenario's capacities suit its goals, its payments and its team.

These wait until all settings are in, so that the order in which they are changed does not matter.
"""

from collections.abc import Mapping

from bidboard.agents.auctioneer.mechanisms import AUCTION
from bidboard.agents.team.cast import Cast
from bidboard.market.errors import InputError
from bidboard.market.world.settings import placed_in
from bidboard.scenarios.scenario import Scenario


def check_goals(scenario: Scenario) -> None:
    capacity = dict(scenario.devices.capacity)
    for one in (one for room in scenario.rooms for one in placed_in(room) if one.capacity):
        capacity[one.kind] = max(capacity.get(one.kind, 1), one.capacity or 1)
    for goal in scenario.goals:
        for kind, units in goal.units.items():
            if units > capacity.get(kind, 1):
                raise InputError(
                    f"goal {goal.name!r} takes {units:,} units of a {kind}, which has "
                    f"{capacity.get(kind, 1):,}; raise devices.capacity.{kind}, "
                    f"or lower goals.{goal.name}.units.{kind}"
                )


def shared_in(scenario: Scenario, own: Mapping[str, int] | None = None) -> list[tuple[str, int]]:
    """The kinds and single devices that have several units."""
    kinds = {f"each {kind}": units for kind, units in scenario.devices.capacity.items()}
    placed = (one for room in scenario.rooms for one in placed_in(room))
    kinds |= {one.name or f"a {one.kind}": one.capacity for one in placed if one.capacity}
    return [(name, units) for name, units in {**kinds, **(own or {})}.items() if units > 1]


def prepare_sharing(scenario: Scenario, own: Mapping[str, int] | None = None) -> None:
    """Refuse what cannot clear shared devices, and load the roles that can.

    `own` has the capacities of single devices, by name.
    """
    shared = shared_in(scenario, own)
    if not shared or scenario.mechanism != AUCTION:
        return
    cause = "{} has a capacity of {:,}".format(*shared[0])
    if scenario.payments == "critical":
        raise InputError(
            f"{cause}, and the payments 'critical' cannot price a shared device; "
            "set payments to 'bid', 'vcg' or 'core'"
        )
    try:
        Cast(scenario.team).check("multi-unit")
    except InputError as error:
        raise InputError(f"{cause}, and {error}") from None
