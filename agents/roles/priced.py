"""For finders that need good prices. On a board without any, they first work some out."""

from bidboard.agents.roles.ad3.job import bound_node
from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.favoured import CoreInput, guess_for_a_finder
from bidboard.agents.roles.patience import PatientRole
from bidboard.blackboard.tree import Subproblem


class PricedFinder(PatientRole):
    def first_guess(self, features: Features) -> float:
        return guess_for_a_finder(features)

    def ready(self, turn: Turn) -> bool:
        board = turn.board
        prices_coming = board.prices is None and "ad3" in board.tree.root.tightened_by
        return not prices_coming and super().ready(turn)

    def job(self, turn: Turn) -> Job:
        board = turn.board
        if (known := CoreInput.of(board)) is None:
            args = (
                0,
                Subproblem(),
                board.alive,
                board.cutoff,
                board.start_for(board.tree.root, turn.role),
            )
            return Job(bound_node, args, board.tree.root)
        return self.priced_job(turn, known)

    def priced_job(self, turn: Turn, known: CoreInput) -> Job:
        raise NotImplementedError
