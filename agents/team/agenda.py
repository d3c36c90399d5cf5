"""Which part an agent should go to next. It says nothing of roles: that is the policy's job."""

from collections.abc import Iterator

import numpy as np

from bidboard.blackboard.parts.part import Part
from bidboard.market.arrays import Longs

SECONDS_PER_BID = 2e-5  # What a part counts as having had, before its first job.


def urgency(part: Part, agents: int) -> float:
    """The gap that is open for the time spent on it.

    It is far less if others are there already, or if the part is out of the best allocation's way.
    """
    to_beat = part.revenue if part.board is None else max(part.revenue, part.board.to_beat)
    gap = max(part.bound - to_beat, 1e-12 * part.bound)
    crowd = (1 + agents) * (1 + part.discrepancy)
    return gap / (part.seconds + SECONDS_PER_BID * len(part.bids)) / crowd**3


class Agenda:
    """The parts that have work. `bids` is their size in all."""

    def __init__(self) -> None:
        self.bids = 0
        self._places: dict[Part, int] = {}
        self._parts: list[Part] = []
        self._urgency = np.zeros(16)
        self._renewals = 0
        self._renewed = np.zeros(16, np.int64)  # Each part's last, by its number.
        self._passed: dict[int, Longs] = {}  # By agent: the renewal at which it found no work.

    def __contains__(self, part: Part) -> bool:
        return part in self._places

    def __iter__(self) -> Iterator[Part]:
        return iter(self._parts)

    def by_urgency(self) -> list[Part]:
        order = np.argsort(-self._urgency[: len(self._parts)], kind="stable")
        return [self._parts[place] for place in order.tolist()]

    def passed_over(self, agent: int, part: Part) -> bool:
        place, passed = self._places[part], self._passed.get(agent)
        return passed is not None and bool(passed[place] == self._renewed[place])

    def put(self, part: Part, urgency: float) -> None:
        if part not in self._places:
            if len(self._parts) == len(self._urgency):
                size = 2 * len(self._parts)
                self._urgency = np.resize(self._urgency, size)
                self._renewed = np.resize(self._renewed, size)
                self._passed = {agent: np.resize(f, size) for agent, f in self._passed.items()}
            self._places[part] = len(self._parts)
            self._parts.append(part)
            self.bids += len(part.bids)
            self.renew(part)
        self._urgency[self._places[part]] = urgency

    def remove(self, part: Part) -> None:
        if (place := self._places.pop(part, None)) is None:
            return
        self.bids -= len(part.bids)
        if (last := self._parts.pop()) is not part:
            self._parts[place], self._places[last] = last, place
            for values in (self._urgency, self._renewed, *self._passed.values()):
                values[place] = values[len(self._parts)]

    def best(self, agent: int) -> tuple[Part, float] | None:
        """The most urgent part that the agent has not passed over, and its urgency."""
        values = self._urgency[: len(self._parts)]
        if agent in self._passed:
            passed = self._passed[agent][: len(values)] == self._renewed[: len(values)]
            values = np.where(passed, -1.0, values)
        if not len(values) or values[place := int(values.argmax())] < 0:
            return None
        return self._parts[place], float(values[place])

    def pass_over(self, agent: int, part: Part) -> None:
        """The agent has no work there until the part is renewed."""
        if (place := self._places.get(part)) is not None:
            if agent not in self._passed:
                self._passed[agent] = np.zeros(len(self._urgency), np.int64)
            self._passed[agent][place] = self._renewed[place]

    def renew(self, part: Part | None = None) -> None:
        """One part has changed; or the team has, so that any may have work."""
        if part is None:
            self._passed.clear()
        elif part in self._places:
            self._renewals += 1
            self._renewed[self._places[part]] = self._renewals
