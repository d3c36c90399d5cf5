"""The cascade of Qiao and colleagues: the cheap TRV bound at every node, and LP at chosen ones."""

from collections import Counter

import bidboard
from bidboard.roles import Lp, Search, Trv


class Cascade(Search):
    """Solves the relaxation at the depths where that has closed a node for each `worth` of work."""

    def __init__(self, worth=2e6):
        self.worth, self.closed, self.work = worth, Counter(), Counter()

    def bound(self, problem, node, meter):
        cheap, depth = Trv.bound(problem, node, meter), len(node.accepted)
        if cheap <= node.cutoff or self.work[depth] > self.worth * (1 + self.closed[depth]):
            return cheap
        before = meter.used[0]
        dear = Lp.bound(problem, node, meter)
        self.work[depth] += meter.used[0] - before
        self.closed[depth] += dear <= node.cutoff
        return min(cheap, dear)


auction = bidboard.generate("L3", goods=40, bids=150, seed=1)
for name, role in ("the cascade", Cascade), ("TRV alone", Trv):
    result = bidboard.solve(auction, roles=[role], policy="fixed", agents=1, clock="simulated")
    print(f"{name}: {result.status} at {result.revenue:.0f}, after {result.nodes} nodes")
