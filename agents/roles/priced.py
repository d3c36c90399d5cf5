"""For finders that need good prices. On a board without any, they first work some out."""

from bidboard.agents.roles.contract import Features, Job, ModelName, Turn, model_name
from bidboard.agents.roles.engines import engine
from bidboard.agents.roles.favoured import CoreInput, guess_for_a_finder
from bidboard.agents.roles.patience import PatientRole
from bidboard.blackboard.tree import Subproblem


class PricedFinder(PatientRole):
    """A finder that keeps to the bids that the board's prices favour."""

    def compile_for(self, model: ModelName) -> None:
        engine("prices", model)

    def first_guess(self, features: Features) -> float:
        return guess_for_a_finder(features)

    def ready(self, turn: Turn) -> bool:
        board = turn.board
        prices_coming = board.prices is None and board.tree.root.tightened_by and not board.late
        return not prices_coming and super().ready(turn)

    def claim(self, turn: Turn) -> Job:
        board = turn.board
        if (known := CoreInput.of(board)) is not None:
            return self._priced_job(turn, known)
        args = (0, Subproblem(), board.alive, board.cutoff, None)
        return Job(engine("prices", model_name(board.problem)), args, board.tree.root)

    def _priced_job(self, turn: Turn, known: CoreInput) -> Job:
        raise NotImplementedError
