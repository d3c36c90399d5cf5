"""Decides when the shared relaxation is built, and by whom."""

import attrs

from bidboard.agents.roles.contract import Job, Turn
from bidboard.agents.roles.lp.relaxation import Builder, Relaxation
from bidboard.blackboard.board import Board
from bidboard.blackboard.stats import NO_JOBS
from bidboard.blackboard.tolerance import ROUNDING, beats_of
from bidboard.market.jit.meter import WORK_PER_SECOND

PLAIN = "lp-plain"
SHRUNK = 0.4  # Build it again once only this share of its bids is alive.
EARLY = 0.25  # With less than this closed, the search starts again once cuts have been tried.
CUTS_AFTER = 8.0  # Times the root's own cost, spent in search and expected to be spent still.


@attrs.define(eq=False)
class Root:
    """One per board and `name`, touched only on the trio thread.

    Searches find its relaxation in the board's note of that name.
    """

    name: str
    relaxation: Relaxation | None = None
    builder: Builder | None = None
    agent: int | None = None  # Whose job the builder is in.
    players: dict[str, None] = attrs.Factory(dict)  # The names under which it has been searched.

    @staticmethod
    def of(turn: Turn, name: str = "lp") -> "Root":
        root: Root = turn.board.notes.setdefault(f"{name} root", Root(name))
        if root.agent == turn.agent:
            root.agent = None  # The agent is back, so its job is over.
            # If the job's report was lost, so was an allocation that the builder has pruned against.
            if root.builder and (root.builder.failed or _is_ahead(root.builder, turn.board)):
                root.builder = None
            if root.builder is not None and root.builder.relaxation is not None:
                was_plain = root.relaxation is not None and not root.relaxation.tried_cuts
                root.relaxation, root.builder = root.builder.relaxation, None
                # The first branchings were made blind, and every later node would pay for them.
                if (
                    was_plain
                    and turn.board.tree.role in (None, *root.players)
                    and root.relaxation.tried_cuts
                    and turn.board.tree.closed_weight < EARLY
                ):
                    turn.board.tree.restart()
                    turn.board.races.settle()
                turn.board.notes[name] = root.relaxation
        return root

    def needs_work(self, turn: Turn) -> bool:
        if self.agent is not None or (turn.lease is not None and self.relaxation is not None):
            return False
        if self.relaxation is None or self.builder is not None:
            return True
        shrunk = len(turn.board.alive) + 200 < SHRUNK * len(self.relaxation.names)
        return shrunk or (not self.relaxation.tried_cuts and self._wants_cuts(turn))

    def job(self, turn: Turn) -> Job:
        board = turn.board
        if self.builder is None:
            witness = board.witness_in(board.tree.root)
            cuts, plain = self._wants_cuts(turn), self.name == PLAIN
            self.builder = Builder(board.alive, self.relaxation, cuts, witness, plain)
        self.agent = turn.agent
        return Job(self.builder.run, (board.to_beat, board.step), board.tree.root)

    def _wants_cuts(self, turn: Turn) -> bool:
        if self.name == PLAIN:
            return False
        if self.relaxation is None or self.relaxation.tried_cuts:
            return self.relaxation is not None
        played = [turn.board.stats.get(name, NO_JOBS) for name in self.players]
        seconds, closed = sum(s.seconds for s in played), sum(s.closed for s in played)
        enough = CUTS_AFTER * max(self.relaxation.work / WORK_PER_SECOND, 0.02)
        to_come = 1 - turn.board.tree.closed_weight
        return seconds > enough and to_come * seconds > 3 * enough * closed


def _is_ahead(builder: Builder, board: Board) -> bool:
    """By more than rounding, or by a step, which may be less."""
    revenue, known = builder.revenue, board.to_beat
    return revenue > known * (1 + ROUNDING) or beats_of(revenue, known, board.step)
