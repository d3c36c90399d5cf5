"""Shows each of one agent's searching roles its own tree, if the agent's policy wants that."""

from collections.abc import Callable
from typing import TypeVar

from bidboard.agents.roles.contract import Role, Turn
from bidboard.blackboard.tree import Node

Answer = TypeVar("Answer")


class OwnTrees:
    """For one visit. `wanted` is set once for each job, so that `ready` and `claim` agree."""

    def __init__(self, turn: Turn) -> None:
        self.wanted = False
        self._turn = turn
        self._guests: set[str] = set()  # Searches that work only on what others have branched.
        self._parked: dict[str, Node] = {}

    def ask(
        self, name: str, role: Role, question: Callable[[Turn], Answer], starting: bool = False
    ) -> Answer:
        """The role sees its own tree as the board's, and no lease but its own."""
        turn, board = self._turn, self._turn.board
        if role.kind != "search" or not self.wanted or name in self._guests:
            return question(turn)
        board.tree, lease = board.trials.tree_for(name, starting), turn.lease
        if aside := name != turn.role:
            turn.lease = self._held(name)
        try:
            return question(turn)
        finally:
            board.tree, turn.lease = board.trials.shared, lease if aside else turn.lease

    def is_ready(self, name: str, role: Role, users: bool) -> bool:
        """A user's search that declines a whole root may be waiting for another role's branches."""
        if self.ask(name, role, role.ready):
            return True
        board = self._turn.board
        if not (users and self.wanted and role.kind == "search") or name in self._guests:
            return False
        own = board.trials.tree_for(name, starting=False)
        if own is board.tree or not own.is_open(own.root) or not role.ready(self._turn):
            return False
        self._guests.add(name)
        return True

    def park(self, role: Role) -> bool:
        """A role with no `leave` would lose its work at each switch, so it keeps its lease."""
        turn, node = self._turn, self._turn.lease
        silent = getattr(role.leave, "__func__", None) is Role.leave
        if not (self.wanted and silent and node is not None and node.tree.role == turn.role):
            return False
        self._parked[turn.role], turn.lease, turn.role = node, None, ""
        return True

    def resume(self, name: str) -> None:
        self._turn.lease = self._turn.lease or self._held(name)
        self._parked.pop(name, None)

    def release(self) -> bool:
        """Put the parked nodes back, whole. True if there were any."""
        held = [node for name in self._parked if (node := self._held(name))]
        self._parked.clear()
        for node in held:
            node.tree.release(node)
        return bool(held)

    def _held(self, name: str) -> Node | None:
        node = self._parked.get(name)
        return node if node is not None and node.holder == self._turn.agent else None
