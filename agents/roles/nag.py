"""The nagger of Yang, Segre and Codenotti: it races a master through one node, in another order."""

from collections import Counter
from typing import ClassVar

from bidboard.agents.roles.clique.role import Clique
from bidboard.agents.roles.contract import Job, Kind, Role, Turn
from bidboard.agents.roles.lp.plain import PlainLp
from bidboard.agents.roles.lp.role import Lp
from bidboard.agents.roles.lp.root import PLAIN
from bidboard.agents.roles.search.role import SearchRole
from bidboard.agents.roles.trv.role import Trv
from bidboard.blackboard.races import Race
from bidboard.blackboard.tree import Node

_ENGINES: dict[str, type[SearchRole]] = {"lp": Lp, PLAIN: PlainLp, "trv": Trv, "clique": Clique}
MAX_NAGGERS = 3  # For one master. Further naggers nag those.


class Nag(Role):
    """The nagpoint is drawn uniformly from the master's path. The nagger uses the master's bound."""

    kind: ClassVar[Kind] = "race"

    def __init__(self) -> None:
        self._engines = {name: make() for name, make in _ENGINES.items()}
        self._race: Race | None = None
        self._engine = "trv"
        self._shuffle = 0

    def ready(self, turn: Turn) -> bool:
        return self._racing() or bool(self._masters(turn))

    def claim(self, turn: Turn) -> Job:
        if self._race is None or not self._racing():
            masters = self._masters(turn)
            master, self._engine = masters[turn.rng.integers(len(masters))]
            path = list(master.path())
            nagpoint = path[turn.rng.integers(len(path))]
            self._race = turn.board.races.begin(
                turn.agent, master.holder, nagpoint, self._engine, turn.board.cutoff
            )
            self._shuffle = int(turn.rng.integers(1, 1 << 62))
        return self._engines[self._engine].search(
            turn, self._race.tree, self._engine, self._shuffle
        )

    def _racing(self) -> bool:
        return self._race is not None and self._race.ending is None

    def _masters(self, turn: Turn) -> list[tuple[Node, str]]:
        """The leased nodes of agents with room for a nagger, and the bound that each is using."""
        races = list(turn.board.races)
        leases = [(n, n.role if n.role in _ENGINES else "trv") for n in turn.board.tree.leased]
        leases += [(node, race.engine) for race in races for node in race.tree.leased]
        naggers = Counter(race.master for race in races)
        return [
            (node, engine)
            for node, engine in leases
            if node.holder != turn.agent and naggers[node.holder] < MAX_NAGGERS
        ]
