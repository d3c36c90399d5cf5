"""What the roles expect of themselves on one board, before they have been tried there."""

import math
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType

import attrs

from bidboard.agents.roles.contract import Features, Role
from bidboard.agents.runtime.plugins import FAULTS, described


class Guesses:
    """One board's guesses. Roles guess again once reduced prices have ruled out half of the bids."""

    def __init__(self) -> None:
        self._seconds: Mapping[str, float] = {}
        self._alive = math.inf

    def of(
        self,
        roles: Iterable[tuple[str, Role]],
        features: Features,
        alive: int,
        failed: Callable[[str, str], None],
    ) -> Mapping[str, float]:
        """`failed` is told of a role whose guess is left out, and why."""
        if 2 * alive <= self._alive:
            features, seconds = attrs.evolve(features, bids=alive), {}
            for name, role in roles:
                try:
                    if (guess := role.first_guess(features)) is not None:
                        seconds[name] = _checked(guess)
                except FAULTS as error:
                    failed(
                        name, f"role {name}'s guess raised {described(error)}, so it is left out"
                    )
            self._seconds, self._alive = MappingProxyType(seconds), alive
        return self._seconds


def _checked(seconds: float) -> float:
    if not seconds >= 0:
        raise ValueError(f"a guess must be 0 seconds or more, not {seconds}")
    return min(float(seconds), 1e30)
