"""For roles that could go on for ever."""

import math

import attrs

from bidboard.agents.roles.contract import Role, Turn
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False, slots=False)
class PatientRole(Role):
    """Some finders could go on for ever, so a solve with no deadline needs an end for them.

    They are `sa`, `casanova`, `core`, `exact`, `tabu` and `swap`, and they share this parameter.

    Attributes:
        patience: With no deadline, the finder is done once it has found nothing for half of its time,
            and for this many seconds for each bid, of up to 10,000 bids.
    """

    interchangeable = True

    patience: float = attrs.field(default=2e-4, validator=within(0))

    def ready(self, turn: Turn) -> bool:
        allowed = self.patience * min(len(turn.board.problem.prices), 10_000)
        dry = turn.stats.seconds_since_gain
        return turn.time_left < math.inf or dry <= max(allowed, turn.stats.seconds - dry)
