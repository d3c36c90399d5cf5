"""What each version of the environment shows of a view, and what its actions mean."""

from collections.abc import Callable
from typing import ClassVar

import attrs
import numpy as np

from bidboard.agents.policies.adaptive import Adaptive
from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.places import PLACES, choice_at
from bidboard.agents.policies.success import options
from bidboard.blackboard.stats import NO_JOBS
from bidboard.gym import observation, overview
from bidboard.market.arrays import Flags, Singles


@attrs.frozen
class Interface:
    """That of `Roles-v0`, in which an action is a role.

    Attributes:
        roles: Their names, of which one agent may have only some.
        own_trees, hand_over: Whether all searches work on trial, and whether they hand subtrees over.
    """

    places: ClassVar[tuple[str, ...]] = PLACES[:1]

    roles: tuple[str, ...]
    own_trees: bool = False
    hand_over: bool = True

    @property
    def actions(self) -> int:
        return len(self.roles) * len(self.places)

    @property
    def size(self) -> int:
        return observation.GENERAL + observation.PER_ROLE * len(self.roles)

    def observe(self, view: View) -> Singles:
        return self._with_every_role(observation.observe, view)

    def mask(self, view: View) -> Flags:
        return np.array([name in view.ready for name in self.roles])

    def stand_in(self) -> Adaptive:
        return Adaptive(trial=self.own_trees, hand_over=self.hand_over)

    def allowed(self, mask: Flags, action: int) -> int:
        """The action itself; or else its role at the first place; or else the next that is allowed."""
        if mask[action]:
            return action
        first = action - action % len(self.places)
        return (first + int(np.roll(mask, -first).argmax())) % len(mask)

    def choice(self, view: View, action: int, reason: str) -> Choice:
        role, place = divmod(action, len(self.places))
        choice = choice_at(view, self.roles[role], self.places[place], reason, self.hand_over)
        assert choice is not None, "the mask allows it"
        return choice

    def _with_every_role(self, observe: Callable[[View], Singles], view: View) -> Singles:
        if tuple(view.roles) == self.roles:
            return observe(view)
        roles = {name: view.roles.get(name, NO_JOBS) for name in self.roles}
        return observe(attrs.evolve(view, roles=roles))


class FullInterface(Interface):
    """That of `Roles-v1`, in which an action is a role at a place."""

    places = PLACES

    @property
    def size(self) -> int:
        return overview.GENERAL + overview.PER_ROLE * len(self.roles)

    def observe(self, view: View) -> Singles:
        return self._with_every_role(overview.overview, view)

    def mask(self, view: View) -> Flags:
        mask, by_kind = np.zeros((len(self.roles), len(PLACES)), bool), dict[str, list[bool]]()
        for name in options(view):
            if (kind := view.kinds[name]) not in by_kind:
                by_kind[kind] = [
                    choice_at(view, name, one, "", False) is not None for one in PLACES
                ]
            mask[self.roles.index(name)] = by_kind[kind]
        return mask.ravel()

    def stand_in(self) -> Adaptive:
        return Adaptive()
