"""The baseline for every other policy."""

from bidboard.agents.policies.contract import Choice, View
from bidboard.blackboard.report import Outcome


class Random:
    """`random` takes any role that has work, each with the same chance."""

    def choose(self, view: View) -> Choice:
        role = view.ready[view.rng.integers(len(view.ready))]
        return Choice(role, "drawn at random", {"roles with work": len(view.ready)})

    def learn(self, outcome: Outcome) -> None:
        pass
