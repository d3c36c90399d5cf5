"""Cheapest bound first: point 1 in section 3.1 of Qiao and colleagues."""

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Trying
from bidboard.blackboard.report import Outcome
from bidboard.market.checks import truth, within

BY_COST = ("trv", "clique", "lp")


@attrs.define(kw_only=True, eq=False, slots=False)
class Cascade(Trying):
    """`cascade` starts with the cheapest bound, and moves on if its turn ends with no proof.

    After `greedy`, the order is `trv`, `clique`, `lp`, and then any other search. After the last it
    starts again, with turns twice as long. `trial` and `hand_over` are false by default.

    Attributes:
        turn: The seconds of each first turn.
    """

    trial: bool = attrs.field(default=False, validator=truth)
    hand_over: bool = attrs.field(default=False, validator=truth)
    turn: float = attrs.field(default=0.004, validator=within(1e-6))
    _step: int = attrs.field(default=0, init=False, repr=False)
    _spent: float = attrs.field(default=0.0, init=False, repr=False)

    def choose(self, view: View) -> Choice:
        searches = sorted(view.of_kind("search"), key=lambda name: [*BY_COST, name].index(name))
        if "greedy" in view.ready or not searches:
            return self._choice(
                view,
                "greedy" if "greedy" in view.ready else view.ready[0],
                "something to prune against",
                {},
            )
        if view.revenue == 0 or view.elapsed * view.speed < self._spent:  # A new board.
            self._step, self._spent = 0, 0.0
        allowed = self.turn * 2 ** (self._step // len(searches))
        if self._spent >= allowed:
            self._step, self._spent = self._step + 1, 0.0
        figures = {"seconds allowed": allowed, "closed": view.closed}
        for skipped in range(len(searches)):
            role = searches[(self._step + skipped) % len(searches)]
            if role in view.ready:
                break
        return self._choice(view, role, "the cheapest bound that has not had its turn", figures)

    def learn(self, outcome: Outcome) -> None:
        self._spent += outcome.seconds
