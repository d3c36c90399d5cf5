"""The fixed teams of Qiao and colleagues."""

from bidboard.agents.policies.contract import Choice, View
from bidboard.blackboard.report import Outcome


class Fixed:
    """`fixed` deals the listed roles out to the agents in turn, and no agent ever switches."""

    def choose(self, view: View) -> Choice:
        return Choice(view.lineup[view.agent % len(view.lineup)], "dealt at the start")

    def learn(self, outcome: Outcome) -> None:
        pass
