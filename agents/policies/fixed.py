"""The fixed teams of Qiao and colleagues."""

from bidboard.agents.policies.contract import Choice, View
from bidboard.blackboard.report import Outcome


class Fixed:
    """The policy under which roles are dealt out in turn, and never change."""

    def choose(self, view: View) -> Choice:
        return Choice(view.lineup[view.agent % len(view.lineup)], "dealt at the start")

    def learn(self, outcome: Outcome) -> None:
        pass
