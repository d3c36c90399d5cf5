"""Keeps a slow or distant agent from holding up a faster one.

An agent **lags** behind another if a short job takes it over 1.5 times as long, with its journey. A role
that has no work only because a laggard's job has its node, or its shared state, still counts as ready for
the faster agent. If that agent's policy chooses it, the agent runs the laggard's job again as a
**backup**, as MapReduce does with stragglers. The first report to come back counts. The laggard then
hands back what it holds, and the faster agent chooses its next job before any other does.

A job depends only on what it was given, so it is computed once, and the backup only changes when it ends.
Nothing is cut off and no work is lost.
"""

from collections.abc import Iterable

import attrs

from bidboard.agents.runtime.clocks.clock import Signal
from bidboard.agents.runtime.executor import Done
from bidboard.agents.runtime.hosts import Host, Trip

LAG = 1.5


def lags(host: Host, behind: Host, work: float) -> bool:
    return host.takes(work) > LAG * behind.takes(work)


@attrs.define(eq=False)
class Running:
    """An agent's job, while it is under way.

    Attributes:
        role: None, for a look for parts.
        shared: Whether any search may be waiting for it. It has a node of the board's tree, or it works
            on a root, where several roles share one relaxation.
        lost: Its seconds, if its agent has crashed.
        over: If it has a backup, a signal. It fires at the job's end, and again once the faster agent
            has its pick.
    """

    agent: int
    role: str | None
    trip: Trip
    shared: bool = False
    lost: float = 0.0
    over: Signal | None = None

    def seconds_of(self, done: Done) -> float:
        """How long its agent worked on it, which a backup may have cut short."""
        trip = self.trip
        if trip.backup is None:
            return done.seconds / trip.host.speed
        return max(trip.end(done.seconds) - trip.began - 2 * trip.host.latency, 0.0)

    def blocks(self, name: str, kind: str) -> bool:
        return name == self.role or (self.shared and kind == "search")


def laggards(jobs: Iterable[Running], behind: Host, work: float) -> list[Running]:
    """The jobs that are worth a backup, with that of the slowest agent first."""
    late = (job for job in jobs if job.over is None and lags(job.trip.host, behind, work))
    return sorted(late, key=lambda job: -job.trip.host.takes(work))
