"""One solve's search tree, built from its events.

Each part numbers its own nodes, and hangs below the first node that falls into it. The board announces
a change first, and the job or the switch that caused it straight after.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from bidboard.blackboard.tables.columns import Row


@attrs.define(eq=False)
class _Node:
    """A node, with the seconds that each role has spent on it."""

    part: int
    number: int
    parent: "_Node | None" = None
    closed: bool = False
    maker: str | None = None
    children: list["_Node"] = attrs.Factory(list)
    work: defaultdict[str, float] = attrs.Factory(lambda: defaultdict(float))

    def below(self) -> Iterator["_Node"]:
        """Itself and all below it, each before its children."""
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.children)


class Nodes:
    """The tree so far."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[int, int], _Node] = {}
        self._root, self._new = self._node(0, 0), list[_Node]()

    def hear(self, kind: str, part: int, data: Mapping[str, Any]) -> None:
        if kind not in ("split", "parts", "close", "restart", "job", "work", "switch"):
            return
        node = self._node(part, data.get("node") or 0)
        if kind == "split":
            self._new += self._adopt(node, [(part, child["node"]) for child in data["children"]])
        elif kind == "parts":
            self._adopt(node, [(one["part"], 0) for one in data["parts"]])
            for one in data["parts"]:
                self._node(one["part"], 0).closed |= one["bound"] <= one["revenue"]
        elif kind == "close":
            node.closed = True
        elif kind == "restart":
            self._forget_below(node)
        elif role := data["previous" if kind == "switch" else "role"]:
            node.work[role] += data.get("seconds", 0.0)
            while self._new:
                self._new.pop().maker = role

    def rows(self, proved: bool) -> list[Row]:
        self._root.closed |= proved
        self._adopt(self._root, [key for key in self._nodes if key[1] == 0])
        nodes = list(self._root.below())
        totals = {node: sum(node.work.values(), 0.0) for node in nodes}
        for node in reversed(nodes):
            if node.parent is not None:
                totals[node.parent] += totals[node]
        rows = []
        for node in nodes:
            above, work = node.parent, {role: time for role, time in node.work.items() if time}
            node.closed |= above is not None and above.closed
            where = (None, None) if above is None else (above.part, above.number)
            role = max(work, key=work.__getitem__, default=node.maker)
            figures = sum(work.values(), 0.0), totals[node]
            rows.append((node.part, node.number, *where, node.closed, role, *figures))
        return rows

    def _node(self, part: int, number: int) -> _Node:
        """A job may end after its node was forgotten. Its time then counts for the part's root."""
        if (part, 0) not in self._nodes:
            self._nodes[part, 0] = _Node(part, 0)
        return self._nodes.get((part, number)) or self._nodes[part, 0]

    def _adopt(self, parent: _Node, keys: list[tuple[int, int]]) -> list[_Node]:
        top = parent
        while top.parent is not None:
            top = top.parent
        children = [self._nodes.setdefault(key, _Node(*key)) for key in keys]
        children = [child for child in children if child.parent is None and child is not top]
        for child in children:
            child.parent = parent
        parent.children += children
        return children

    def _forget_below(self, top: _Node) -> None:
        """The time spent on those nodes stays with it. A part lives on, and may be adopted again."""
        pending, top.children, top.closed = top.children, [], False
        while pending:
            if (node := pending.pop()).part != top.part:
                node.parent = None
                continue
            pending += node.children
            del self._nodes[node.part, node.number]
            for role, seconds in node.work.items():
                top.work[role] += seconds
