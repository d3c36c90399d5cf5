"""The parts and nodes that a policy may choose from."""

import functools
from collections.abc import Iterator

from bidboard.agents.policies.contract import Choice, NodeView, PartView
from bidboard.agents.team.solve_run import SolveRun
from bidboard.blackboard.parts.part import Part
from bidboard.blackboard.tree import Node, Tree


class Places:
    """The places on offer at one choice. The lists may be long, so each is made when it is first read."""

    def __init__(self, run: SolveRun, tree: Tree, agent: int) -> None:
        self._run, self._tree, self._agent = run, tree, agent

    @functools.cached_property
    def parts(self) -> tuple[PartView, ...]:
        agents_at = self._run.agents_at
        return tuple(
            PartView(
                part.number, len(part.bids), part.revenue, part.bound, part.seconds, agents_at(part)
            )
            for part in self._run.agenda.by_urgency()
        )

    @functools.cached_property
    def nodes(self) -> tuple[NodeView, ...]:
        ranked = sorted(self._free(), key=lambda n: (n.holder is None, -n.bound, -n.number))
        return tuple(_view(node, node.weight) for node in ranked)

    @functools.cached_property
    def busy_nodes(self) -> tuple[NodeView, ...]:
        weights: dict[Node, float] = {}
        for node in reversed(list(self._tree.root.subtree())):
            weights[node] = sum(map(weights.__getitem__, node.children)) or node.weight
        return tuple(_view(node, weights[node]) for node in dict.fromkeys(self._busy()))

    def freeze(self) -> None:
        """Make the lists now, for a policy that keeps its view, and let go of the board."""
        _ = self.parts, self.nodes, self.busy_nodes
        del self._run, self._tree

    def part_of(self, choice: Choice) -> Part | None:
        if choice.part is None:
            return None
        for part in self._run.agenda:
            if part.number == choice.part:
                return part
        raise LookupError(f"part {choice.part!r} is not the number of one of view.parts")

    def node_of(self, choice: Choice, leases: bool) -> Node | None:
        """If the job `leases` its node, then no other agent may hold that."""
        if choice.node is None:
            return None
        for nodes in self._free(), () if leases else self._busy():
            for node in nodes:
                if node.number == choice.node:
                    return node
        lists = "view.nodes" if leases else "view.nodes or view.busy_nodes"
        raise LookupError(f"node {choice.node!r} is not the number of one of {lists}")

    def _free(self) -> Iterator[Node]:
        yield from (node for node in self._tree.leased if node.holder == self._agent)
        yield from self._tree.open_nodes()

    def _busy(self) -> Iterator[Node]:
        others = (node for node in self._tree.leased if node.holder != self._agent)
        return (above for node in others for above in node.path())


def _view(node: Node, weight: float) -> NodeView:
    return NodeView(
        node.number, node.depth, node.bound, weight, node.holder, bool(node.tightened_by)
    )
