"""One agent's role objects at one board, and the tree and node at which each would work."""

from collections.abc import Callable
from typing import NamedTuple

from bidboard.agents.roles.contract import Role, Turn, seen_from
from bidboard.blackboard.stats import NO_JOBS
from bidboard.blackboard.tree import Node, Tree


class Seat(NamedTuple):
    """A role object in a tree, with the node that it holds there or that the policy has chosen."""

    name: str
    role: Role
    tree: Tree
    lease: Node | None = None
    node: Node | None = None


class Players:
    """The keeper of those objects, and of the searches that they suspend.

    Attributes:
        roles: By name. `make` replaces one that is missing.
        seat: That of the agent's last job, until it leaves the role.
        known: The board as the agent knows it.
    """

    def __init__(self, turn: Turn, roles: dict[str, Role], make: Callable[[str], Role]) -> None:
        self.roles = roles
        self.seat: Seat | None = None
        self._turn, self._board, self._make = turn, turn.board, make
        self.known = turn.board

    @property
    def lease(self) -> Node | None:
        """The node that the agent holds, unless that has lapsed."""
        node = self.seat and self.seat.lease
        return node if node is not None and node.holder == self._turn.agent else None

    @property
    def race(self) -> Tree | None:
        """The tree of the agent's race, while that is under way."""
        tree = self.seat and self.seat.tree
        return tree if tree and tree.racer is not None and not tree.closed else None

    def moves(self, seat: Seat) -> bool:
        """Whether the agent must give up its node or its race to take that seat."""
        return self.lease not in (None, seat.lease) or self.race not in (None, seat.tree)

    def role(self, name: str) -> Role:
        if name not in self.roles:
            self.roles[name] = self._make(name)
        return self.roles[name]

    def turn_at(self, seat: Seat) -> Turn:
        turn, board = self._turn, self.known
        name, _, tree, turn.lease, turn.node = seat
        turn.board = board if tree is board.trees.main else seen_from(board, tree)
        turn.trial, turn.stats = tree.role == name, board.stats.get(name, NO_JOBS)
        return turn

    def seat_for(self, name: str, trial: bool, node: Node | None = None) -> Seat | None:
        """Where the role would work, or None if it is not ready there."""
        role, main = self.role(name), self._board.trees.main
        if role.kind != "search":
            race, lease = (self.race, self.lease) if self.seat else (None, None)
            if race and name == self._turn.role and node in (None, self._board.trees.node_of(race)):
                return self._if_ready(Seat(name, role, race, lease))
            return self._if_ready(Seat(name, role, main, None if race else lease, node))
        if not trial or (main.role == name and node is not None and node is self.lease):
            return self._searching(name, role, main, node)
        tree = self._board.trees.trial(name, node)
        if tree is main:
            return self._searching(name, role, main, node if node and main.is_open(node) else None)
        seat = self._searching(name, role, tree, None)
        if seat is None and node is None and tree.is_open(tree.root) and not tree.suspended:
            # A search that declines a whole root may be waiting for another role's branches.
            return self._searching(name, role, main, None)
        return seat

    def take(self, seat: Seat) -> None:
        """Begin a job there, and so resume any search that was suspended at its lease."""
        tree, node = seat.tree, seat.lease
        if node is not None and tree.suspended.pop(node, None) is not None:
            self.roles[seat.name] = seat.role
            if node.holder is None:
                tree.lease(node, self._turn.agent, seat.name)
        if not seat.role.interchangeable:
            self.release(seat.role)  # This job overwrites what it knew of another node.
        self.seat = seat

    def suspend(self, seat: Seat, node: Node) -> None:
        """An object that is tied to its agent keeps the lease. Any other leaves the node open."""
        if seat.role.interchangeable:
            node.tree.release(node)
            del self.roles[seat.name]
        node.tree.suspended[node] = seat.role

    def release(self, only: Role | None = None) -> bool:
        """Put back, whole, the nodes that suspended searches keep leased. True if there were any."""
        waiting = (item for tree in self._board.trees for item in tree.suspended.items())
        agent = self._turn.agent
        held = [
            node
            for node, role in waiting
            if node.holder == agent and (only is None or only is role)
        ]
        for node in held:
            node.tree.release(node)
        return bool(held)

    def _searching(self, name: str, role: Role, tree: Tree, node: Node | None) -> Seat | None:
        """Another role's lease counts as work, since the agent would hand that node back."""
        lease = self.lease
        if lease is not None and (lease.tree is not tree or node not in (None, lease)):
            lease = None
        if lease is None or lease.role != name:
            for leaf, waiting in tree.suspended.items():
                mine = leaf.role == name and leaf.holder in (None, self._turn.agent)
                if mine and node in (None, leaf):
                    return self._if_ready(Seat(name, waiting, tree, leaf, node))
        return self._if_ready(Seat(name, role, tree, lease, node))

    def _if_ready(self, seat: Seat) -> Seat | None:
        return seat if seat.role.ready(self.turn_at(seat)) else None
