"""How a run began, and what was done to it. On the simulated clock, that fixes the whole run."""

import contextlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import attrs

from bidboard.scenarios.copies import copy_of
from bidboard.scenarios.scenario import Scenario

# The settings whose plug-ins may change as a run goes.
_PROGRAMS = (
    *("scripts", "own_agents", "bidders", "strategies", "measures"),
    *("mechanism", "payments", "movement", "valuation", "team"),
)


class Act(NamedTuple):
    """An action that was taken between steps, after so many `rounds`."""

    rounds: int
    at: float
    action: str
    values: Mapping[str, Any]


class Origin:
    """A run's scenario as it was at the start, and the `acts` of whoever stepped it.

    Attributes:
        first: The scenario itself, whose plug-ins are the first run's.
        folder: The one from which the scenario's relative paths start.
        record: The file that the run was recorded in, if any.
    """

    def __init__(self, scenario: Scenario, record: str | os.PathLike[str] | None) -> None:
        self.acts: list[Act] = []
        self.folder, self.record = Path(), None if record is None else Path(record).absolute()
        with contextlib.suppress(OSError):
            self.folder = Path.cwd()
        self.first, self._programs = scenario, {k: getattr(scenario, k) for k in _PROGRAMS}
        self._programs = copied(self._programs)

    def scenario(self) -> Scenario:
        """With programs of its own."""
        return attrs.evolve(self.first, **copied(self._programs))

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled `Run` leaves it behind, since a scenario may hold anything."""
        return type(None), ()


def copied(values: Mapping[str, Any]) -> dict[str, Any]:
    """A value that cannot be copied is shared."""
    with contextlib.suppress(Exception):
        return copy_of(dict(values))  # Together, since they may share a state.
    copies = dict(values)
    for key, value in values.items():
        with contextlib.suppress(Exception):
            copies[key] = copy_of(value)
    return copies
