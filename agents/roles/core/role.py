"""A role for each way of searching the core."""

from typing import Any

import attrs
import numpy as np

from bidboard.agents.roles.contract import Features, Job, ModelName, Turn, model_name
from bidboard.agents.roles.engines import BOTH_MODELS, engine
from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.priced import PricedFinder
from bidboard.blackboard.report import Report
from bidboard.market.checks import truth
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem

MANY_GOODS = 1200  # With more priced goods, even a core is too large to search whole.
WHOLE = ("exact", "walks")  # The methods that do, with single units.


class _CoreFinder(PricedFinder):
    """A finder that gives equal work to each of its methods that suits the board."""

    auction_models = BOTH_MODELS
    _playing: dict[str, Any] | None = None
    _work: dict[str, int]

    def compile_for(self, model: ModelName) -> None:
        for name in "prices", *self._methods(model):
            engine(name, model)

    def ready(self, turn: Turn) -> bool:
        return bool(self._suitable(turn)) and super().ready(turn)

    def _methods(self, model: ModelName) -> tuple[str, ...]:
        raise NotImplementedError

    def _suitable(self, turn: Turn) -> tuple[str, ...]:
        prices, model = turn.board.prices, model_name(turn.board.problem)
        if model == "single-unit" and prices is not None and np.count_nonzero(prices) > MANY_GOODS:
            return tuple(name for name in self._methods(model) if name not in WHOLE)
        return self._methods(model)

    def _priced_job(self, turn: Turn, known: CoreInput) -> Job:
        if self._playing is None:
            # Jobs draw from the methods' generator, and only one runs at a time.
            rng, model = turn.rng.spawn(1)[0], model_name(turn.board.problem)
            self._playing = {name: engine(name, model)(rng) for name in self._methods(model)}
            self._work = dict.fromkeys(self._playing, 0)
        name = min(self._suitable(turn), key=self._work.__getitem__)
        return Job(self._run, (name, self._playing[name], known), turn.board.tree.root)

    def _run(
        self, problem: Problem, meter: Meter, name: str, method: Any, known: CoreInput
    ) -> Report:
        report: Report = method.run(problem, meter, known)
        self._work[name] += int(meter.used[0])
        return report


@attrs.define(kw_only=True, eq=False, slots=False)
class Core(_CoreFinder):
    """`core` is a finder that frees a neighbourhood of the incumbent, and solves it exactly.

    It uses only the bids of the core, and the board merges what it finds with the incumbent. With
    several units, it frees some neighbouring winners and searches the bids that then fit.

    Attributes:
        mixed: Whether, with single units, it takes turns at that and at the methods of `exact` and
            `tabu`.
    """

    trusted = True

    mixed: bool = attrs.field(default=True, validator=truth)

    def _methods(self, model: ModelName) -> tuple[str, ...]:
        return (*WHOLE * (self.mixed and model == "single-unit"), "neighbourhoods")


class Exact(_CoreFinder):
    """`exact` is a finder that solves the whole core exactly, and then a larger one.

    A proof on a core bounds the whole auction only as far as reduced prices rule out the other bids.
    It has no work if over 1,200 goods have a price.
    """

    auction_models = ("single-unit",)
    trusted = True

    def _methods(self, model: ModelName) -> tuple[str, ...]:
        return ("exact",)


class Tabu(_CoreFinder):
    """`tabu` is a finder that takes noisy tabu walks through the core.

    With single units, it has no work if over 1,200 goods have a price. With several, it walks by
    swaps through 40 to 80 bids, and may oversell goods for a fine. That suits many units of a few
    goods.
    """

    trusted = True

    def first_guess(self, features: Features) -> float:
        # With single units it gets going sooner than the exact methods.
        return (1.0 if features.multi_unit else 0.7) * super().first_guess(features)

    def _methods(self, model: ModelName) -> tuple[str, ...]:
        return ("walks",)
