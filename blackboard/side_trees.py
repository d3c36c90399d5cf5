"""A side tree is a second search of a node, which leaves the node's own branching alone.

It covers the same allocations as its node. So its allocations and bounds count at once, and whichever
of the two closes first ends the other. It has leases like any tree, and may have side trees itself.
There are two sorts. A **race** belongs to one agent, the nagger of Yang, Segre and Codenotti, and
ends when that agent leaves. A **trial** belongs to a role, and follows these rules.

- A trial is on the root, unless the policy chooses a node. All agents that try the same role on the
  same node share its side tree.
- A search that loses its agent is suspended, and goes on later where it was. A role's jobs start
  short and grow with the time that it has had, so a first trial is cheap.
- The first trial on a board takes the board's own tree, if no search has begun there.
- Another trial on the root is **adopted** once it has had 1.5 times as much time as the board's tree
  (the tuning parameter `take_over`). It becomes the board's tree, and the old one becomes a side
  tree. Observers see a `restart` event, and then the new tree's `split` events.
- Only the board's tree is split into parts and shown in events. Tighteners, naggers and agents that
  are pinned to a role work there.
- When a policy that has asked for trials chooses a search without one, all searches go on in the
  board's tree. If the chosen role has a trial on the root, that is adopted first.
- A trial below the root is never adopted, but what it closes counts in its role's statistics. The
  board keeps the latest 16 such trials.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Literal

from bidboard.blackboard.tree import Node, Subproblem, Tree

Ending = Literal["abort", "prune", "solve"]

MOST_INNER_TRIALS = 16  # Each may hold a suspended search, so the oldest idle one makes room.


class SideTrees:
    """One board's tree, which is `main`, and those beside it. `endings` counts how races ended."""

    def __init__(self, main: Tree, announce: Callable[[Tree, Ending], None]) -> None:
        self.main = main
        self.endings: Counter[str] = Counter()
        self._first_bound, self._announce = main.root.bound, announce
        self._nodes: dict[Tree, Node] = {}  # The node of each side tree, oldest first.

    def __iter__(self) -> Iterator[Tree]:
        return iter((self.main, *self._nodes))

    @property
    def unused(self) -> bool:
        """No search has begun in the board's tree, so the first trial may have that one."""
        return self.main.role is None and not (self.main.seconds or self.main.leased)

    def is_whole(self, tree: Tree) -> bool:
        """Whether it is the board's tree or a trial on its root, so that to close it is a proof."""
        return tree is self.main or (tree.racer is None and self._nodes.get(tree) is self.main.root)

    def node_of(self, tree: Tree) -> Node | None:
        """The node that a side tree searches, until it has ended."""
        return self._nodes.get(tree)

    def trial(self, role: str, node: Node | None = None) -> Tree:
        """The role's tree for a node, by default the root.

        That is the board's tree if it is the role's own, or if no search has begun there.
        """
        main, node = self.main, node or self.main.root
        if main.closed or (main.role == role and (node is main.root or main.is_open(node))):
            return main
        for tree, beside in self._nodes.items():
            if beside is node and tree.role == role:
                return tree
        if self.unused and node is main.root:
            return main
        inner = [tree for tree in self._nodes if tree.role and not self.is_whole(tree)]
        for tree in [tree for tree in inner[: 1 - MOST_INNER_TRIALS] if not tree.leased]:
            self._end(tree, "abort")
        tree = self._begin(node)
        tree.role = role
        return tree

    def race(self, agent: int, node: Node) -> Tree:
        tree = self._begin(node)
        tree.racer = agent
        return tree

    def end_race(self, agent: int, ending: Ending) -> None:
        for tree in [tree for tree in self._nodes if tree.racer == agent]:
            self._end(tree, ending)

    def end_all(self) -> None:
        """Their leases lapse, and what they have closed counts for nothing."""
        while self._nodes:
            self._end(next(iter(self._nodes)), "abort")
        self.main.role, self.main.seconds = None, 0.0

    def settle(self) -> None:
        """Give each node its side trees' bounds, and end those of which either side has closed."""
        while self._nodes:
            for tree, node in self._nodes.items():
                if node.closed or tree.closed:
                    self._finish(tree, node)
                    break
                if (bound := tree.bound) < node.bound:
                    node.tree.tighten(node, bound)
                    if node.closed:
                        break
            else:
                return

    def adopt_if_due(self, tree: Tree, take_over: float) -> None:
        """A trial on the root is adopted once it has had `take_over` times the tree's seconds."""
        main, begun = self.main, tree.root.children or tree.leased
        due = tree.seconds > take_over * main.seconds and self.is_whole(tree)
        if due and begun and not (main.apart or main.closed):
            self.adopt(tree)

    def share(self, role: str) -> None:
        """The trials are over. All searches go on in this role's tree, or else in the board's."""
        if not self.main.apart:
            seconds = max(tree.seconds for tree in self)
            trials = (t for t in self if t.role == role and t.seconds and self.is_whole(t))
            self.adopt(next(trials, self.main))
            self.main.seconds = seconds
        self.main.role = None

    def adopt(self, tree: Tree) -> None:
        """Make a whole tree the board's. The old one must have no parts.

        It becomes a trial if it is one role's. A shared one ends, since no trial could go on in it.
        """
        if (old := self.main) is tree:
            return
        del self._nodes[tree]
        self._nodes[old] = old.root
        for trial in [trial for trial in self._nodes if self.is_whole(trial)]:
            self._nodes[trial] = tree.root
        self.main = tree
        old.hand_over_to(tree)
        self.settle()
        if old.role is None and old in self._nodes:
            self._end(old, "abort")

    def _begin(self, node: Node) -> Tree:
        """At the root it inherits no search's bound, so the weight that it closes is its own doing."""
        top = Subproblem(bound=self._first_bound) if node is self.main.root else node.subproblem()
        tree = self.main.beside(node, top)
        if node is not self.main.root:
            tree.stands_for = node.tree.stands_for * sum(leaf.weight for leaf in node.leaves())
        self._nodes[tree] = node
        return tree

    def _finish(self, tree: Tree, node: Node) -> None:
        ending: Ending = "abort" if node.closed else "prune"
        node.tree.close(node)
        self._end(tree, ending)

    def _end(self, tree: Tree, ending: Ending) -> None:
        # Its own side trees go first: it is about to be dropped, not searched.
        for inner in [inner for inner, node in self._nodes.items() if node.tree is tree]:
            self._end(inner, "abort")
        if tree.racer is not None:
            self.endings[ending] += 1
            self._announce(tree, ending)
        del self._nodes[tree]
        tree.close(tree.root)
