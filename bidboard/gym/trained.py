"""Puts what was learnt in an environment to use as a policy."""

import numbers
from collections.abc import Callable

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.team.settings import Roles, TeamSettings
from bidboard.blackboard.report import Outcome
from bidboard.gym.interfaces import FullInterface
from bidboard.market.arrays import Flags, Singles
from bidboard.market.errors import InputError


class Trained:
    """A policy that acts as it was trained to in `Roles-v1` or `team_env`, and carries its roles.

    Pass it as `policy` to `solve`, `run` or a study. For a command such as `bidboard rank`, name a
    function that returns one. It gets its own roles by default, and any others raise `InputError`.

    Args:
        act: A function that takes an observation and a mask of booleans, and returns an action.
        roles: The roles of the environment, as in `env.unwrapped.roles`.
    """

    def __init__(self, act: Callable[[Singles, Flags], int], roles: Roles) -> None:
        if not callable(act):
            raise InputError(
                f"act must be a function of an observation and a mask, not {act!r:.60}"
            )
        if roles is None:
            raise InputError("roles must list the roles that the policy was trained with")
        self._act, self.required_roles = act, roles
        self._interface = FullInterface(tuple(dict(TeamSettings(roles=roles).lineup())))

    def choose(self, view: View) -> Choice:
        interface = self._interface
        mask = interface.mask(view)
        action = self._act(interface.observe(view), mask.copy())
        if not isinstance(action, numbers.Integral) and getattr(action, "shape", None) != ():
            raise TypeError(f"act must return a whole number, not {action!r:.60}")
        if not 0 <= (action := int(action)) < len(mask):
            raise ValueError(f"the action must be from 0 to {len(mask) - 1}, not {action}")
        return interface.choice(view, interface.allowed(mask, action), "as it was trained to")

    def learn(self, outcome: Outcome) -> None:
        pass
