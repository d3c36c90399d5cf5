"""Exp3, after Auer, Cesa-Bianchi, Freund and Schapire. It assumes nothing about the rewards."""

import math
from collections import defaultdict

import attrs
import numpy as np

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Trying, needs
from bidboard.blackboard.report import Outcome
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False, slots=False)
class Exp3(Trying):
    """`exp3` is a bandit that draws a role by exponential weights.

    A job's reward is the shortest time to a proof of any role, divided by that of the job's role.

    Attributes:
        exploration: The share of the chances that is spread evenly over the roles.
        rate: The factor by which rewards are scaled.
        discount: The share of a reward that is left after each later job.
    """

    exploration: float = attrs.field(default=0.1, validator=within(1e-6, 1))
    rate: float = attrs.field(default=3.0, validator=within(0))
    discount: float = attrs.field(default=0.9, validator=within(0, 1))
    _scores: defaultdict[str, float] = attrs.field(
        factory=lambda: defaultdict(float), init=False, repr=False
    )
    _chances: dict[str, float] = attrs.field(factory=dict, init=False, repr=False)
    _shortest: float = attrs.field(default=0.0, init=False, repr=False)

    def choose(self, view: View) -> Choice:
        needed = needs(view)
        self._shortest = math.exp(min(needed.values()))
        scores = np.array([self._scores[name] for name in needed])
        weights = np.exp(scores - scores.max())
        chances = (1 - self.exploration) * weights / weights.sum() + self.exploration / len(scores)
        self._chances = dict(zip(needed, chances.tolist(), strict=True))
        role = list(needed)[view.rng.choice(len(chances), p=chances)]
        return self._first_trial(view) or self._choice(
            view, role, "drawn with these chances", self._chances
        )

    def learn(self, outcome: Outcome) -> None:
        for name in self._scores:
            self._scores[name] *= self.discount
        reward = self._shortest / max(outcome.seconds_to_proof, self._shortest, 1e-9)
        estimate = reward / self._chances.get(outcome.role, 1.0)
        self._scores[outcome.role] += self.rate * estimate / max(len(self._chances), 1)
