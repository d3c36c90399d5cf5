"""The nagger of Yang, Segre and Codenotti: it races a master through one node, in another order."""

import copy
from collections import Counter
from typing import ClassVar

import attrs

from bidboard.agents.roles.contract import Job, Kind, Role, Turn
from bidboard.agents.roles.search.role import Search
from bidboard.agents.roles.trv.role import Trv
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.tree import Node, Tree
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False, slots=False)
class Nag(Role):
    """`nag` races another agent, its master, by searching one of its nodes again in another order.

    The node is drawn uniformly from the master's path, unless the policy chooses it. The nagger uses
    the master's search if that is a trusted `Search`, and otherwise `Trv`. The race ends in "solve"
    if the nagger finds a better allocation, in "prune" if it closes the node first, and otherwise in
    "abort".

    Attributes:
        naggers: The most naggers for one master. Further naggers nag those.
    """

    kind: ClassVar[Kind] = "race"
    trusted = interchangeable = True

    naggers: int = attrs.field(default=3, validator=within(1, whole=True))
    _search: Search = attrs.field(factory=Trv, init=False, repr=False)
    _shuffle: int = attrs.field(default=0, init=False, repr=False)

    def ready(self, turn: Turn) -> bool:
        return turn.racing or turn.node is not None or bool(self._masters(turn))

    def claim(self, turn: Turn) -> Job:
        if not turn.racing:
            self._begin(turn)
        return self._search._search(turn, self._shuffle)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        self._search.job_finished(turn, outcome)

    def _begin(self, turn: Turn) -> None:
        notes, races = turn.board.notes, _races(turn)
        if (nagpoint := turn.node) is None:
            masters = self._masters(turn)
            master = masters[turn.rng.integers(len(masters))]
            path = list(master.path())
            nagpoint = path[turn.rng.integers(len(path))]
        else:
            master = next((leaf for leaf in nagpoint.leaves() if leaf.holder is not None), nagpoint)
        model = notes.get(Search, {}).get((master.holder, master.role))
        model = model if model is not None and model.trusted else Trv()
        if type(model) is not type(self._search):
            self._search = copy.copy(model)
        self._shuffle = int(turn.rng.integers(1, 1 << 62))
        turn.race(nagpoint)
        notes[Nag] = {**races, turn.board.tree: master.holder}

    def _masters(self, turn: Turn) -> list[Node]:
        """The leased nodes of the agents that have room for a nagger."""
        races = _races(turn)
        leases = (node for tree in (turn.board.tree, *races) for node in tree.leased)
        naggers = Counter(races.values())
        return [n for n in leases if n.holder != turn.agent and naggers[n.holder] < self.naggers]


def _races(turn: Turn) -> dict[Tree, int | None]:
    """The master of each race that is under way."""
    races = turn.board.notes.get(Nag, {})
    return {tree: master for tree, master in races.items() if not tree.root.closed}
