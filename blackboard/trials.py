"""Searching roles on trial race through the root, each in a tree of its own.

So none inherits another's branching, and the weight that one closes is its own doing. Every tree
covers every allocation that beats the incumbent, so any one's bound holds for all, and the first to
close is a proof.

The board's own tree is that of the leader: the role that has had the most time. Everybody else
works there, and it alone is split into parts and shown in events.
"""

from collections.abc import Iterator, Mapping

from bidboard.blackboard.stats import NO_JOBS, RoleStats
from bidboard.blackboard.tree import Tree

TAKE_OVER = 1.5  # Times the leader's seconds.


class Trials:
    def __init__(self, shared: Tree, first_bound: float) -> None:
        self.shared = shared
        self._first_bound = first_bound
        self._rivals: dict[str, Tree] = {}

    def __iter__(self) -> Iterator[Tree]:
        return iter((self.shared, *self._rivals.values()))

    def tree_for(self, role: str, starting: bool) -> Tree:
        """The first role to start leads. Until then, every role is shown the board's tree."""
        if role in self._rivals:
            return self._rivals[role]
        if self.shared.role is None and starting:
            self.shared.role = role
        if self.shared.role in (role, None) or self.shared.closed:
            return self.shared
        tree = self._rivals[role] = self.shared.rival(self._first_bound)
        tree.role = role
        return tree

    def share_bounds(self) -> None:
        for tree in self._rivals.values():
            self._bound_by(tree)

    def change_leader(self, stats: Mapping[str, RoleStats]) -> Tree:
        """If that is due. Returns the leader's tree."""
        for role, tree in list(self._rivals.items()):
            led = stats.get(str(self.shared.role), NO_JOBS).seconds
            due = stats.get(role, NO_JOBS).seconds > TAKE_OVER * led
            begun = tree.root.children or tree.leased
            if due and begun and not (self.shared.apart or self.shared.closed):
                self.lead_with(tree)
        return self.shared

    def lead_with(self, tree: Tree) -> Tree:
        """`tree` is the leader's or a rival's, and the leader's has no parts unless they are one."""
        if (old := self.shared) is not tree:
            self.shared, self._rivals[str(old.role)] = self._rivals.pop(str(tree.role)), old
            old.hand_over_to(tree)
            self._bound_by(old)
        return tree

    def end(self) -> None:
        """Drop the rivals' trees. Their leases lapse."""
        for tree in self._rivals.values():
            tree.close(tree.root)
        self._rivals, self.shared.role = {}, None

    def _bound_by(self, rival: Tree) -> None:
        if (bound := rival.bound) < self.shared.root.bound:
            self.shared.tighten(self.shared.root, bound)
