"""A search job that keeps nothing, so that any worker of a cluster can run it."""

import attrs
import numpy as np

from bidboard.agents.roles.search.searcher import Searcher, SearchTask
from bidboard.blackboard.checks.certificate import certified
from bidboard.blackboard.report import Branch, Report
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem


def search_once(problem: Problem, meter: Meter, searcher: Searcher, task: SearchTask) -> Report:
    """Search a node for one job, and hand back all that is left of it."""
    report = searcher.run(problem, meter, attrs.evolve(task, give=0, start=None, starts=False))
    if report.branches == ():
        return report
    kept, *given = report.branches or [Branch()]
    rest = [
        attrs.evolve(
            part,
            accepted=np.append(kept.accepted, part.accepted),
            rejected=np.append(kept.rejected, part.rejected),
            one_of=None if len(part.accepted) else kept.one_of,
            counts=(*kept.counts, *part.counts),
        )
        for part in searcher.hand_back(starts=False).branches or ()
    ]
    # A certificate vouches for one branching, and these may be many.
    return attrs.evolve(certified(report, ()), branches=[*rest, *given], keep=False)
