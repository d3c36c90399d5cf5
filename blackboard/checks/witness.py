"""A witness is a known allocation. While it beats the incumbent, no step may cut it off."""

import math

import attrs
import numpy as np

from bidboard.blackboard.report import Branch, Report
from bidboard.blackboard.tolerance import beats_of, price_step, slack
from bidboard.blackboard.tree import Node, Tree
from bidboard.market.arrays import Flags, Ints
from bidboard.market.problem import Problem


@attrs.frozen(eq=False)
class Witness:
    """A known allocation, which an audit follows.

    `holds` flags its `bids` among all those of one problem, whose price step is `step`.
    """

    bids: Ints
    holds: Flags
    revenue: float
    step: float

    @staticmethod
    def of(problem: Problem, bids: Ints) -> "Witness":
        holds = np.zeros(len(problem.prices), np.bool_)
        holds[bids] = True
        revenue = math.fsum(problem.prices[bids].tolist())
        return Witness(bids, holds, revenue, price_step(problem.prices))

    @property
    def least(self) -> float:
        """The lowest bound that is true of it, up to rounding."""
        return self.revenue - slack(self.revenue, self.step)

    def beats(self, revenue: float) -> bool:
        """This does not go by the cutoff, since that may be what is wrong."""
        return beats_of(self.revenue, revenue, self.step)

    def among(self, names: Ints) -> "Witness | None":
        """The same in the problem of the bids `names`, if all of its bids are among them."""
        holds = self.holds[names]
        bids = np.flatnonzero(holds).astype(np.int32)
        return attrs.evolve(self, bids=bids, holds=holds) if len(bids) == len(self.bids) else None

    def within(self, node: Node) -> bool:
        return all(self._meets(above) for above in node.path())

    def flaw_in(self, report: Report, node: Node, leased: bool) -> str | None:
        """How a report cuts it off, if it does. Branches count only for a `leased` node."""
        if not self.within(node):
            return None
        if report.bound < self.least:
            return self._under("the node", report.bound)
        if report.branches is None or not leased:
            return None
        bounds = [branch.bound for branch in report.branches if self._meets(branch)]
        if not bounds:
            deed = "no branch holds" if report.branches else "it closed a node that holds"
            return f"{deed} an allocation that earns {self.revenue:.15g}"
        return self._under("a branch", min(bounds)) if min(bounds) < self.least else None

    def flaw_on(self, tree: Tree, alive: Ints) -> str | None:
        """How a board has lost it, if it has."""
        if len(gone := np.setdiff1d(self.bids, alive, assume_unique=True)):
            return f"reduced prices ruled out bid {gone[0]}, which it holds"
        pending, lowest = [] if tree.closed else [tree.root], None
        while pending:
            node = pending.pop()
            if node.bound < self.least:
                lowest = self._under(f"node {node.number}", node.bound)
            elif not node.children:
                return None
            else:
                pending += filter(self._meets, node.children)
        return lowest or f"no open node is left for an allocation that earns {self.revenue:.15g}"

    def _meets(self, decisions: Node | Branch) -> bool:
        return bool(
            self.holds[decisions.accepted].all()
            and not self.holds[decisions.rejected].any()
            and (decisions.one_of is None or self.holds[decisions.one_of].any())
            and all(c.least <= self.holds[c.bids].sum() <= c.most for c in decisions.counts)
        )

    def _under(self, what: str, bound: float) -> str:
        return (
            f"{what} is bounded by {bound:.15g}, "
            f"and holds an allocation that earns {self.revenue:.15g}"
        )
