"""Agents share their coolings, and the allocations that those end in, through the board."""

from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.favoured import FEW_WINNERS, CoreInput
from bidboard.agents.roles.priced import PricedFinder
from bidboard.agents.roles.swap.population import Population
from bidboard.agents.roles.swap.run import Run

NOTE = "swap population"


class Swap(PricedFinder):
    _run: Run | None = None

    def first_guess(self, features: Features) -> float:
        """Among few winners, the finders that search a whole core are quicker."""
        few = features.goods < FEW_WINNERS * features.bundle_size
        return (0.1 + 2e-5 * features.bids) * (4 if few else 1)

    def ready(self, turn: Turn) -> bool:
        self.leave(turn)
        population = turn.board.notes.get(NOTE)
        return not (population and population.laying_out) and super().ready(turn)

    def priced_job(self, turn: Turn, known: CoreInput) -> Job:
        self._run = turn.board.notes.setdefault(NOTE, Population()).next_run(turn, known)
        return Job(self._run.advance, (known,), turn.board.tree.root)

    def leave(self, turn: Turn) -> None:
        run, self._run = self._run, None
        if run is not None and NOTE in turn.board.notes:
            turn.board.notes[NOTE].take_back(run)
