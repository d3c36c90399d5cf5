"""Nagging episodes, after Yang, Segre and Codenotti.

A nagger searches a node again, in a tree of its own, while the node's master searches on. The
nagger's tree has leases like any other, so naggers can be nagged in turn.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Literal

import attrs

from bidboard.blackboard.tree import Node, Tree

Ending = Literal["abort", "prune", "solve"]


@attrs.define(eq=False)
class Race:
    """`engine` names the searching role whose bound the nagger uses."""

    agent: int
    master: int | None
    nagpoint: Node
    engine: str
    tree: Tree
    ending: Ending | None = None


class Races:
    """The races under way on one board."""

    def __init__(self, announce: Callable[[Race], None]) -> None:
        self._announce = announce
        self._running: list[Race] = []
        self.endings: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Race]:
        return iter(list(self._running))

    def begin(
        self, agent: int, master: int | None, nagpoint: Node, engine: str, cutoff: float
    ) -> Race:
        race = Race(agent, master, nagpoint, engine, Tree(nagpoint.subproblem(), nagpoint.depth))
        race.tree.prune(cutoff)
        self._running.append(race)
        return race

    def end(self, agent: int, ending: Ending) -> None:
        """End the agent's race, if it is in one, and those that nag it."""
        for race in self:
            if race.agent == agent:
                self._finish(race, ending)
        self.settle()

    def settle(self) -> None:
        """Prune where a nagger finished first, and abort where a master did."""
        while race := next((r for r in self._running if r.nagpoint.closed or r.tree.closed), None):
            if race.nagpoint.closed:
                self._finish(race, "abort")
            else:
                race.nagpoint.tree.close(race.nagpoint)
                self._finish(race, "prune")

    def _finish(self, race: Race, ending: Ending) -> None:
        # Those who nag this race go first: its tree is about to be dropped, not searched.
        for nagger in self:
            if nagger.nagpoint.tree is race.tree and nagger.ending is None:
                self._finish(nagger, "abort")
        self._running.remove(race)
        race.tree.close(race.tree.root)
        race.ending = ending
        self.endings[ending] += 1
        self._announce(race)
