"""What each role has done on a board, and how long it would need for a proof."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Protocol

import attrs

from bidboard.blackboard.estimates import Estimate
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.tuning import DEFAULT

DEEPEST = 16  # Jobs at greater depths count as this deep.
_UNTRIED = Estimate()


class Weighted(Protocol):
    """A node, as a role or a policy sees it."""

    @property
    def depth(self) -> int: ...
    @property
    def weight(self) -> float: ...


@attrs.frozen
class RoleStats:
    """What one role has done on one board, over the jobs of all agents. It is a frozen snapshot.

    A search's progress is measured in **weight**. The root of the search tree weighs 1, and a node's
    weight is split among its children by their expected sizes. The defaults below are the values for
    a role that has had no job.

    Attributes:
        jobs: How many jobs it has had.
        seconds: Their total length, at speed 1.
        nodes: How many nodes they visited.
        prunes: How many subtrees they cut off.
        improvements: How many of them raised the revenue.
        closed: The weight that they closed.
        gap_closed: The sum of their outcomes' `gap_removed`.
        seconds_since_gain: The length of its jobs since the last that raised the revenue.
        by_depth: A `RoleStats` for each depth at which it has had a job, by the depth of the job's
            node. Depths over 16 count as 16.
        seconds_to_proof: The board's estimate of how long one agent in this role would still need for
            a proof. It is comparable between roles of all kinds, and always finite.
        proof_doubt: How unsure that estimate is: about the standard deviation of its logarithm.
        gap_rate: How fast the role is closing the gap, by better allocations or lower bounds: the
            fall in the gap's logarithm per second.
        gap_doubt: How unsure `gap_rate` is, on the same scale as `proof_doubt`. It goes only by how
            many jobs have closed some of the gap, and is not calibrated.
    """

    jobs: int = 0
    seconds: float = 0.0
    nodes: int = 0
    prunes: int = 0
    improvements: int = 0
    closed: float = 0.0
    gap_closed: float = 0.0
    seconds_since_gain: float = 0.0
    by_depth: Mapping[int, "RoleStats"] = MappingProxyType({})
    _recent_seconds: float = attrs.field(default=0.0, repr=False)
    _recent_closed: float = attrs.field(default=0.0, repr=False)
    _recent_gap: float = attrs.field(default=0.0, repr=False)
    _recent_gain: float = attrs.field(default=0.0, repr=False)
    seconds_to_proof: float = _UNTRIED.seconds_to_proof
    proof_doubt: float = _UNTRIED.proof_doubt
    gap_rate: float = _UNTRIED.gap_rate
    gap_doubt: float = _UNTRIED.gap_doubt

    def __deepcopy__(self, memo: object) -> "RoleStats":
        return self  # It never changes.

    @property
    def closed_per_second(self) -> float:
        """The weight closed per second. In this rate and the next two, recent jobs count most.

        It flatters a search that closes its easy branches first, which `seconds_to_proof` allows for.
        """
        return self._rate(self._recent_closed)

    @property
    def gap_per_second(self) -> float:
        """The share of the gap removed per second."""
        return self._rate(self._recent_gap)

    @property
    def gain_per_second(self) -> float:
        """The relative growth of the revenue per second."""
        return self._rate(self._recent_gain)

    def seconds_to_close(self, node: Weighted) -> float:
        """How long the role would need for a node of the view, at its pace near that node's depth.

        A job counts half as much for each level between its node and this one, and old jobs count
        less than new ones. The answer is infinite for a role that has closed nothing.
        """
        seconds = closed = 0.0
        for depth, seen in self.by_depth.items():
            likeness = 0.5 ** abs(depth - min(node.depth, DEEPEST))
            seconds += likeness * seen._recent_seconds
            closed += likeness * seen._recent_closed
        return node.weight * seconds / closed if closed else math.inf

    def after(
        self, outcome: Outcome, estimate: Estimate = _UNTRIED, fade: float = DEFAULT.fade
    ) -> "RoleStats":
        """These statistics with one more job."""
        by_depth = self.by_depth
        if outcome.depth is not None:
            depth = min(outcome.depth, DEEPEST)
            at_depth = by_depth.get(depth, NO_JOBS)._add(outcome, NO_JOBS.by_depth, estimate, fade)
            by_depth = MappingProxyType({**by_depth, depth: at_depth})
        return self._add(outcome, by_depth, estimate, fade)

    def _rate(self, amount: float) -> float:
        return amount / self._recent_seconds if self._recent_seconds else 0.0

    def _add(
        self, outcome: Outcome, by_depth: Mapping[int, "RoleStats"], estimate: Estimate, fade: float
    ) -> "RoleStats":
        return RoleStats(
            self.jobs + 1,
            self.seconds + outcome.seconds,
            self.nodes + outcome.nodes,
            self.prunes + outcome.prunes,
            self.improvements + (outcome.gain > 0),
            self.closed + outcome.closed,
            self.gap_closed + outcome.gap_removed,
            0.0 if outcome.gain > 0 else self.seconds_since_gain + outcome.seconds,
            by_depth,
            self._recent_seconds * fade + outcome.seconds,
            self._recent_closed * fade + outcome.closed,
            self._recent_gap * fade + outcome.gap_removed,
            self._recent_gain * fade + outcome.gain,
            *estimate,
        )


NO_JOBS = RoleStats()
