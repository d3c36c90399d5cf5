"""Find, then prove: point 2 in section 3.1 of Qiao and colleagues."""

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Trying
from bidboard.blackboard.report import Outcome
from bidboard.market.checks import truth, within


@attrs.define(kw_only=True, eq=False, slots=False)
class TwoPhase(Trying):
    """`two-phase` plays finders until their gains level off, and then searches.

    It takes the search that closes the most weight per second. `trial` and `hand_over` are false by
    default.

    Attributes:
        patience: The least seconds for which each finder may find nothing, and each search is tried.
    """

    trial: bool = attrs.field(default=False, validator=truth)
    hand_over: bool = attrs.field(default=False, validator=truth)
    patience: float = attrs.field(default=0.02, validator=within(0))

    def choose(self, view: View) -> Choice:
        for name in view.of_kind("find"):
            stats = view.roles[name]
            productive = stats.seconds - stats.seconds_since_gain
            if name in view.ready and stats.seconds_since_gain < max(self.patience, productive):
                return self._choice(
                    view,
                    name,
                    "allocations still improve",
                    {"gain per second": stats.gain_per_second},
                )
        searches = view.of_kind("search") or view.ready
        rates = {name: view.roles[name].closed_per_second for name in searches}
        untried = [n for n in searches if view.roles[n].seconds < self.patience and n in view.ready]
        role = untried[0] if untried else max(rates, key=lambda name: rates[name])
        return self._choice(view, role, "the gains have levelled off", rates)

    def learn(self, outcome: Outcome) -> None:
        pass
