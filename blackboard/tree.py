"""The top of the search tree. Only the trio thread touches it.

Invariants:
- The leaves cover every allocation that beats the incumbent. A leaf is open, leased, or
  apart: split into parts, which have trees of their own.
- No node's bound is above its parent's.
- The leaves' weights and `closed_weight` add up to the root's first weight, 1.
- A closed node is dropped at once, and so is a parent that has no child left.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from bidboard.blackboard.report import Branch, Count
from bidboard.market.arrays import NO_BIDS, Flags, Ints
from bidboard.market.problem import Problem, compatible


@attrs.frozen(eq=False)
class Subproblem:
    """A node as a plain value: all the decisions on the way to it. See `Branch`."""

    accepted: Ints = NO_BIDS
    rejected: Ints = NO_BIDS
    one_of: Ints | None = None
    bound: float = math.inf
    counts: tuple[Count, ...] = ()


def candidates(problem: Problem, alive: Ints, subproblem: Subproblem) -> Flags:
    """Flags the bids that may still join a node's accepted bids."""
    flags = np.zeros(len(problem.prices), np.bool_)
    flags[alive] = True
    flags[subproblem.rejected] = False
    compatible(problem, flags, subproblem.accepted)
    return flags


@attrs.define(eq=False, repr=False)
class Node:
    """A set of allocations: those that follow from accepting some bids and rejecting others.

    Attributes:
        number: The node's number, as policies and events know it.
        bound: The most that an allocation in it can earn.
        depth: How many levels it lies below the root.
        weight: For a leaf, the share of the whole tree that is still open in it.
        closed: Whether it is known to hold nothing better than the incumbent.
        children: The nodes into which it has been split, and that are not closed.
        holder: The agent that leases it, or None.
        role: The role in which that agent leases it.
        tightened_by: The names of the methods that have bounded it, or are doing so. A tightener
            marks a node with `node.tightened_by |= {"mine"}`, so that no other agent bounds it in the
            same way. A role may change nothing else of a node.
    """

    tree: "Tree"
    number: int
    parent: "Node | None"
    accepted: Ints
    rejected: Ints
    one_of: Ints | None
    counts: tuple[Count, ...]
    bound: float
    weight: float
    depth: int
    children: list["Node"] = attrs.Factory(list)
    closed: bool = False
    holder: int | None = None
    role: str = ""
    tightened_by: frozenset[str] = frozenset()

    def path(self) -> Iterator["Node"]:
        """This node, then its ancestors up to the root."""
        node: Node | None = self
        while node is not None:
            yield node
            node = node.parent

    def leaves(self) -> Iterator["Node"]:
        """The leaves at or below this node."""
        return (node for node in self.subtree() if not node.children)

    def subtree(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            node = pending.pop()
            pending.extend(node.children)
            yield node

    def subproblem(self) -> Subproblem:
        """The node as a plain value for a job, with all its `accepted` and `rejected` bids."""
        accepted, rejected = [NO_BIDS], [NO_BIDS]
        one_of, counts = None, list[Count]()
        for node in self.path():
            counts += node.counts
            if len(node.accepted):
                accepted.append(node.accepted)
            if len(node.rejected):
                rejected.append(node.rejected)
            # A later acceptance may have met the demand, so it lifts it.
            if one_of is None and len(accepted) == 1:
                one_of = node.one_of
        taken = np.concatenate(accepted)
        if one_of is not None and len(taken) and np.isin(taken, one_of).any():
            one_of = None  # An earlier acceptance has met it.
        return Subproblem(taken, np.concatenate(rejected), one_of, self.bound, tuple(counts))


class Tree:
    """The top of a search tree. Its leaves cover every allocation that could beat the incumbent.

    A leaf is **open** if any agent may take it, and **leased** while one is searching it.

    Attributes:
        root: The root node.
        leased: The leaves that agents hold. Iterate over it.
        closed_weight: The weight that is closed, from 0 to 1.
    """

    def __init__(
        self,
        top: Subproblem,
        depth: int = 0,
        announce: Callable[[str, Node], None] = lambda kind, node: None,
    ) -> None:
        self.role: str | None = None  # The role whose trial it is, if it is one's.
        self.racer: int | None = None  # The agent whose race it is, if it is one's.
        self.seconds = 0.0  # The length of the search jobs that it has had.
        self.stands_for = 1.0  # For a side tree, its node's first weight in the board's tree.
        self.suspended: dict[Node, Any] = {}  # The search that waits at a leaf, until one takes it.
        self._announce = announce  # It hears of every split and closure.
        self._numbers = itertools.count()
        self._open: dict[Node, None] = {}
        self._by_bound: list[tuple[float, int, Node]] = []
        self._cutoff = -math.inf
        self.leased: dict[Node, None] = {}
        self.apart: dict[Node, None] = {}
        self._held_bound: float | None = None  # The highest in those two, if it is known.
        self.size = 0
        self.closed_weight = 0.0
        self.just_closed = 0.0  # Like `closed_weight`, but the board resets it for each job.
        self.root = self._add(None, top, top.bound, 1.0, depth)

    @property
    def closed(self) -> bool:
        return self.root.closed

    @property
    def n_open(self) -> int:
        """How many leaves are open."""
        return len(self._open)

    @property
    def bound(self) -> float:
        """The highest bound of any leaf."""
        best = self.best_open()
        if self._held_bound is None:
            held = [node.bound for node in (*self.leased, *self.apart)]
            self._held_bound = max(held, default=-math.inf)
        return self._held_bound if best is None else max(best.bound, self._held_bound)

    def beside(self, node: Node, top: Subproblem) -> "Tree":
        """A side tree, whose root has the node's number. No two other nodes share a number."""
        tree = Tree(top, node.depth)
        tree.root.number, tree._numbers = node.number, self._numbers
        tree.prune(self._cutoff)
        return tree

    def hand_over_to(self, rival: "Tree") -> None:
        """Whoever hears of this tree hears of the rival in its place."""
        self._announce, rival._announce = rival._announce, self._announce
        rival._announce("restart", rival.root)
        for node in rival.root.subtree():
            if node.children:
                rival._announce("split", node)

    def is_open(self, node: Node) -> bool:
        """Whether a node is an open leaf."""
        return node in self._open

    def open_nodes(self) -> Iterator[Node]:
        return iter(self._open)

    def best_open(self) -> Node | None:
        """The open leaf with the highest bound, and the newest of those in a tie; or None."""
        while self._by_bound:
            key, _, node = self._by_bound[0]
            if node in self._open and node.bound == -key:
                return node
            heapq.heappop(self._by_bound)
        return None

    def newest_open(self) -> Node | None:
        return next(reversed(self._open), None)

    def lease(self, node: Node, agent: int, role: str) -> None:
        del self._open[node]
        self.suspended.pop(node, None)
        self._hold(node, self.leased)
        node.holder, node.role = agent, role

    def release(self, node: Node) -> None:
        """Put a leased leaf back, whole."""
        if node in self.leased:
            self._forget_leaf(node)
            self._reopen(node)

    def set_apart(self, leaf: Node) -> None:
        """No agent may take this leaf. Its parts' bounds will close it."""
        self._forget_leaf(leaf)
        self._hold(leaf, self.apart)

    def shrink(self, leaf: Node, share: float) -> None:
        """Count a share of a leaf's weight as closed."""
        gone = leaf.weight * min(max(share, 0.0), 1.0)
        leaf.weight -= gone
        self._count_closed(gone)

    def split(self, leaf: Node, branches: Sequence[Branch]) -> list[Node]:
        """Replace a leaf by open children. Those that cannot beat the incumbent come back closed."""
        if not branches:
            self.close(leaf)
            return []
        self._forget_leaf(leaf)
        shares = [max(branch.share, 1e-300) for branch in branches]
        total = sum(shares)
        children = [
            self._add(leaf, b, min(b.bound, leaf.bound), leaf.weight * s / total, leaf.depth + 1)
            for b, s in zip(branches, shares, strict=True)
        ]
        self._announce("split", leaf)
        for child in children:
            if child.bound <= self._cutoff:
                self.close(child)
        return children

    def tighten(self, node: Node, bound: float) -> list[tuple[Node, float]]:
        """Lower the bound of a node and its descendants. Returns changed leaves and old bounds."""
        changed = []
        pending = [node] if not node.closed else []
        while pending:
            below = pending.pop()
            if below.bound > bound:
                if not below.children:
                    changed.append((below, below.bound))
                    self._lose_bound(below)
                below.bound = bound
                pending.extend(below.children)
                if below in self._open:
                    self._reopen(below)
        if bound <= self._cutoff:
            self.close(node)
        return changed

    def prune(self, cutoff: float) -> int:
        """Close every leaf whose bound is at most `cutoff`, now and from now on. Returns how many."""
        self._cutoff = cutoff
        leaves = (*self._open, *self.leased, *self.apart)
        beaten = [leaf for leaf in leaves if leaf.bound <= cutoff]
        for leaf in beaten:
            self.close(leaf)
        return len(beaten)

    def clear(self, node: Node) -> None:
        """Forget the branchings below a node, and keep their bound. Leases below it lapse."""
        if node.children:
            self._announce("restart", node)
            leaves = list(node.leaves())
            bound, closed = max(leaf.bound for leaf in leaves), self.closed_weight
            weight = 1.0 if node is self.root else sum(leaf.weight for leaf in leaves)
            for child in node.children:
                self._drop(child)
            node.children, node.bound, node.weight = [], bound, weight
            self.closed_weight = 0.0 if node is self.root else closed
            self._reopen(node)

    def reset(self, bound: float) -> None:
        """Start again from a new root with this bound, even if the tree is closed."""
        self._announce("restart", self.root)
        if not self.closed:
            self._drop(self.root)
        self._by_bound, self.closed_weight, self.just_closed = [], 0.0, 0.0
        numbers, self._numbers = self._numbers, itertools.count()
        self.root = self._add(None, Subproblem(), bound, 1.0, 0)
        self._numbers = numbers
        self.prune(self._cutoff)

    def close(self, node: Node) -> None:
        if node.closed:
            return
        while node.parent is not None and len(node.parent.children) == 1:
            node = node.parent
        self._announce("close", node)
        if node.parent is not None:
            node.parent.children.remove(node)
        self._drop(node)

    def _drop(self, node: Node) -> None:
        for below in list(node.subtree()):
            if not below.children:
                self._count_closed(below.weight)
                self._forget_leaf(below)
            below.closed = True
            below.children = []
            self.size -= 1

    def _add(
        self,
        parent: Node | None,
        part: Branch | Subproblem,
        bound: float,
        weight: float,
        depth: int,
    ) -> Node:
        decisions = part.accepted, part.rejected, part.one_of, part.counts
        node = Node(self, next(self._numbers), parent, *decisions, bound, weight, depth)
        if parent is not None:
            parent.children.append(node)
        self.size += 1
        self._reopen(node)
        return node

    def _reopen(self, node: Node) -> None:
        self._open[node] = None
        heapq.heappush(self._by_bound, (-node.bound, -node.number, node))
        if len(self._by_bound) > 2 * len(self._open) + 64:  # Mostly stale entries.
            self._by_bound = [(-leaf.bound, -leaf.number, leaf) for leaf in self._open]
            heapq.heapify(self._by_bound)

    def _hold(self, leaf: Node, among: dict[Node, None]) -> None:
        among[leaf] = None
        if self._held_bound is not None:
            self._held_bound = max(self._held_bound, leaf.bound)

    def _lose_bound(self, leaf: Node) -> None:
        if leaf.bound == self._held_bound:
            self._held_bound = None

    def _forget_leaf(self, leaf: Node) -> None:
        self._lose_bound(leaf)
        self._open.pop(leaf, None)
        self.leased.pop(leaf, None)
        self.apart.pop(leaf, None)
        self.suspended.pop(leaf, None)
        leaf.holder = None

    def _count_closed(self, weight: float) -> None:
        self.closed_weight += weight
        self.just_closed += weight
