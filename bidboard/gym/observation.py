"""From a policy's view to numbers, and from an action to a role. Trained weights rely on both."""

import math

import numpy as np

from bidboard.agents.policies.contract import View
from bidboard.market.arrays import Singles

GENERAL, PER_ROLE = 6, 5


def observe(view: View) -> Singles:
    """Turn a policy's `View` into an observation of `Roles-v0`: an array of numbers from 0 to 1.

    A policy that uses it should list the environment's roles in its attribute `required_roles`, so
    that it is never given others.

    The first six are about the agent's present part.

    Positions:
        0: Always 1.
        1: The share of pairs of bids that conflict.
        2: log₁₀(1 + bids alive) / 6.
        3: The gap.
        4: The weight of the tree that is closed.
        5: The share of the part's time that is used.

    Then come five for each role, in the order of the actions.

    Offsets:
        0: Whether the role has work.
        1: Whether it is the agent's present role.
        2: Its share of the team's time.
        3: Its `closed_per_second`, r, as r / (1 + r).
        4: Its `gap_per_second`, in the same way.
    """
    total = sum(stats.seconds for stats in view.roles.values()) or 1.0
    time_used = view.elapsed / (view.elapsed + max(view.time_left, 1e-9))
    numbers = [
        1.0,
        view.features.conflict,
        math.log10(view.alive + 1) / 6,
        view.gap,
        view.closed,
        time_used,
    ]
    for name, stats in view.roles.items():
        closing, narrowing = stats.closed_per_second, stats.gap_per_second
        numbers += (
            name in view.ready,
            name == view.role,
            stats.seconds / total,
            closing / (closing + 1),
            narrowing / (narrowing + 1),
        )
    return np.array(numbers, np.float32).clip(0, 1)


def role_for(view: View, action: int) -> str:
    """The name of an action's role; or, if that has no work, of the next in the list that has."""
    names = tuple(view.roles)
    return next(name for name in names[action:] + names[:action] if name in view.ready)
