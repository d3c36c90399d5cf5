"""Decides when the shared relaxation is built, and by whom."""

import attrs

from bidboard.agents.roles.contract import Job, Turn
from bidboard.agents.roles.lp.branching import PseudoCosts
from bidboard.agents.roles.lp.relaxation import Builder, Relaxation
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.stats import NO_JOBS
from bidboard.market.checks import within
from bidboard.market.jit.meter import WORK_PER_SECOND


@attrs.define(kw_only=True, eq=False, slots=False)
class Upkeep:
    """A role's parameters for when the root's relaxation is built again. `Lp` describes them."""

    _plain = False

    cuts_after: float = attrs.field(default=8.0, validator=within(0))
    restart_below: float = attrs.field(default=0.25, validator=within(0, 1))
    rebuild_at: float = attrs.field(default=0.4, validator=within(0, 1))


@attrs.define(eq=False)
class Root:
    """The relaxation that a board's `plain` searches share, or the others'. Only for the trio thread."""

    plain: bool
    relaxation: Relaxation | None = None
    builder: Builder | None = None
    costs: PseudoCosts = attrs.Factory(PseudoCosts)
    agent: int | None = None  # Whose job the builder is in.
    players: dict[str, None] = attrs.Factory(dict)  # The names under which it has been searched.

    @staticmethod
    def of(turn: Turn, plain: bool = False) -> "Root":
        """A new one goes on the board with its first job."""
        return turn.board.notes.get((Root, plain)) or Root(plain)

    def needs_work(self, turn: Turn, upkeep: Upkeep) -> bool:
        if self.agent is not None or (turn.lease is not None and self.relaxation is not None):
            return False
        if self.relaxation is None or self.builder is not None:
            return True
        shrunk = len(turn.board.alive) + 200 < upkeep.rebuild_at * len(self.relaxation.names)
        return shrunk or (not self.relaxation.tried_cuts and self._wants_cuts(turn, upkeep))

    def job(self, turn: Turn, upkeep: Upkeep) -> Job:
        board = turn.board
        if self.builder is None:
            witness, cuts = board.witness_in(board.tree.root), self._wants_cuts(turn, upkeep)
            self.builder = Builder(board.alive, self.relaxation, cuts, witness, self.plain)
        board.notes[Root, self.plain], self.agent = self, turn.agent
        return Job(self.builder.run, (board.to_beat, board.step), board.tree.root)

    def job_finished(self, turn: Turn, outcome: Outcome | None, upkeep: Upkeep) -> None:
        self.costs.take_back(turn.agent, outcome is not None)
        if self.agent != turn.agent or self.builder is None:
            return
        self.agent = None
        if outcome is None:  # The board may lack an allocation that the builder has pruned against.
            self.builder = None
        elif (built := self.builder.relaxation) is not None:
            first_cuts = built.tried_cuts and self.relaxation and not self.relaxation.tried_cuts
            self.relaxation, self.builder = built, None
            # The first branchings were made blind, and every later node would pay for them.
            if first_cuts and turn.board.tree.closed_weight < upkeep.restart_below:
                turn.restart()

    def _wants_cuts(self, turn: Turn, upkeep: Upkeep) -> bool:
        if self.plain or self.relaxation is None:
            return False
        if self.relaxation.tried_cuts:
            return True
        played = [turn.board.stats.get(name, NO_JOBS) for name in self.players]
        seconds, closed = sum(s.seconds for s in played), sum(s.closed for s in played)
        enough = upkeep.cuts_after * max(self.relaxation.work / WORK_PER_SECOND, 0.02)
        to_come = 1 - turn.board.tree.closed_weight
        return seconds > enough and to_come * seconds > 3 * enough * closed
