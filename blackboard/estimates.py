"""After every job, the board estimates how long the job's role would still need for a proof.

That is `RoleStats.seconds_to_proof`. There are two ways to a proof, and the estimate is that of the
shorter.

- **Closing the tree.** The weight that a role has closed is taken to grow as a power of its time. The
  power is measured, since some searches begin with their hardest branches and others with their
  easiest. If the second half of the weight takes far longer than the first did, the estimate grows
  with that delay, however little weight is left.
- **Closing the gap.** A job is credited with the fall in the gap's logarithm that it brought, and the
  gap counts as closed after a fall of 10. Bounds fall steadily, so old falls in the bound are soon
  forgotten. Better allocations come by luck, and count for longer. A search gets no credit for
  allocations, since any search finds some, nor for a bound that the board has already.

A better incumbent shortens every search's estimate, since a tree grows about exponentially with its
gap. So a search that looked hopeless early on is tried again.

A role that achieves nothing in a first job of t seconds is taken to need 100 t, and that grows as its
time to the power 1.5. So its share of a solve falls as the solve gets longer. The numbers 10 and 100
are the tuning parameters `proof_fall` and `untried`.

The estimates are rough. A typical one is off by a factor of two or three, and one in ten by more than
a factor of ten, so they only tell apart roles that differ several times over. The width of
`proof_doubt` was set from such errors, which `python -m benchmarks estimates` measures.
"""

import math
from typing import NamedTuple

from bidboard.blackboard.tuning import DEFAULT, Tuning

FIRST_JOB = 1e-3  # About its seconds.
POWERS = (0.6, 1.5, 2.0)  # The least, the first guess, and the most.


class Estimate(NamedTuple):
    """The figures of `RoleStats` that look ahead."""

    seconds_to_proof: float = DEFAULT.untried * FIRST_JOB
    proof_doubt: float = 2.5
    gap_rate: float = 0.0
    gap_doubt: float = 2.0


class Progress(NamedTuple):
    """What one job did.

    Attributes:
        gained, lowered: The fall in the gap's logarithm by the revenue, and by the bound.
        closed, still_open: Weights of the tree. By default, all that the role has not closed is open.
        nodes: Those that it searched.
    """

    seconds: float
    gained: float = 0.0
    lowered: float = 0.0
    closed: float = 0.0
    still_open: float | None = None
    nodes: int = 0


class Estimator:
    """The running estimate for one role on one board.

    Attributes:
        uncapped: The last estimate, without the limit on how hopeless a search is taken to be.
    """

    def __init__(self, tuning: Tuning = DEFAULT) -> None:
        self._tuning = tuning
        self._seconds = self._first_job = self._closed = 0.0
        self._recent_seconds = self._lowered = self._gained = self._falls = 0.0  # These fade.
        self._nodes = 0
        self.uncapped = math.inf
        self._half_at = math.inf
        self._history = [(0.0, 0.0)]  # Seconds, and the weight closed by then.

    def add(self, job: Progress) -> Estimate:
        seconds = max(job.seconds, 1e-6)
        self._first_job = self._first_job or seconds
        self._seconds += seconds
        self._nodes += job.nodes
        now, rate = self._seconds, self._gap_rate(job, seconds)
        in_vain = self._tuning.untried * now * math.sqrt(now / self._first_job)
        by_gap, by_tree = 1 / (rate / self._tuning.proof_fall + 1 / in_vain), self._by_tree(job)
        left = self.uncapped = min(by_gap, by_tree)
        if self._nodes >= self._tuning.many_nodes and by_tree > by_gap:
            left *= min((by_tree / by_gap) ** 0.15, self._tuning.hopeless)
            self.uncapped = by_tree
        # The further an estimate reaches beyond what was seen, the less sure it is.
        doubt = 1.1 + 0.3 * math.log1p(left / now)
        return Estimate(left, doubt, rate, 2 / math.sqrt(1 + self._falls))

    def _gap_rate(self, job: Progress, seconds: float) -> float:
        kept = 1 - seconds / self._seconds
        self._recent_seconds = kept**3 * self._recent_seconds + seconds
        self._lowered = kept**3 * self._lowered + min(job.lowered, self._tuning.largest_fall)
        self._gained = kept * self._gained + min(job.gained, self._tuning.largest_fall)
        self._falls = kept * self._falls + (job.gained + job.lowered > 0)
        return self._lowered / self._recent_seconds + self._gained / self._seconds

    def _by_tree(self, job: Progress) -> float:
        self._closed += job.closed
        now, closed, history = self._seconds, self._closed, self._history
        still_open = max(1 - closed if job.still_open is None else job.still_open, 0.0)
        while len(history) > 1 and self._tuning.look_back * history[1][0] <= now:
            del history[0]
        then, closed_then = history[0]
        if now > 1.1 * history[-1][0]:
            history.append((now, closed))
        if closed < 1e-100:
            return math.inf
        if closed >= still_open:
            self._half_at = min(self._half_at, now)
        least, power, most = POWERS
        if closed_then > 0:
            power = min(max(math.log(closed / closed_then) / math.log(now / then), least), most)
        overdue = now / (2 * self._half_at) - 1
        return now * max(float((1 + still_open / closed) ** (1 / power)) - 1, overdue)


def fall(before: float, after: float) -> float:
    """Of a gap's logarithm."""
    if not after < before or before <= 0:
        return 0.0
    return math.log(before / after) if after > 0 else math.inf
