"""Agents share their coolings, and the allocations that those end in, through the board."""

from bidboard.agents.roles.contract import Features, Job, Turn
from bidboard.agents.roles.favoured import FEW_WINNERS, CoreInput
from bidboard.agents.roles.priced import PricedFinder
from bidboard.agents.roles.swap.population import Population
from bidboard.agents.roles.swap.run import Run
from bidboard.blackboard.report import Outcome


class Swap(PricedFinder):
    """`swap` is a finder that anneals on the graph of conflicts between bids.

    It suits large auctions, and those in which good prices say little. The board merges what it finds
    with the incumbent. Agents that play it share a population of six allocations, and go on with each
    other's runs of annealing.
    """

    trusted = True
    _run: Run | None = None

    def first_guess(self, features: Features) -> float:
        # Among few winners, the finders that search a whole core are quicker.
        few = features.goods < FEW_WINNERS * features.bundle_size
        return (0.1 + 2e-5 * features.bids) * (4 if few else 1)

    def ready(self, turn: Turn) -> bool:
        population = turn.board.notes.get(Population)
        return not (population and population.laying_out) and super().ready(turn)

    def _priced_job(self, turn: Turn, known: CoreInput) -> Job:
        self._run = turn.board.notes.setdefault(Population, Population()).next_run(turn, known)
        return Job(self._run.advance, (known,), turn.board.tree.root)

    def job_finished(self, turn: Turn, outcome: Outcome | None) -> None:
        run, self._run = self._run, None
        if run is not None:
            turn.board.notes[Population].take_back(run, lost=outcome is None)
