"""For roles that could go on for ever."""

import math

from bidboard.agents.roles.contract import Job, Role, Turn
from bidboard.blackboard.stats import NO_JOBS


class PatientRole(Role):
    """With a deadline it always has work. Without, it gives up once it has long found nothing."""

    _name = ""

    def ready(self, turn: Turn) -> bool:
        stats = turn.board.stats.get(self._name, NO_JOBS)
        allowed = min(2e-4 * len(turn.board.problem.prices), 2.0)
        productive = stats.seconds - stats.seconds_since_gain
        return turn.time_left < math.inf or stats.seconds_since_gain <= max(allowed, productive)

    def claim(self, turn: Turn) -> Job:
        self._name = turn.role
        return self.job(turn)

    def job(self, turn: Turn) -> Job:
        raise NotImplementedError
