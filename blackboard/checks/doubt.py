"""The board's doubt: what it checks before it believes a bound, a split or a close.

- A report with a certificate stands only if the board gets the same bound from it.
- A hasty close without one is sent back, and from then on roles are asked to certify more.
- Against any other at the top of the tree, the board looks for a counterexample.
- Before a tree that rests on any role's word stays closed, it looks once more, in the whole problem.

Checks take a small share of the team's time, and more where a claim is suspicious: it comes from a
user's role, or it is hasty. Work is counted in nanoseconds, as on a `Meter`.
"""

import math
from collections.abc import Sequence
from typing import Protocol

import attrs

from bidboard.blackboard.checks.certificate import CertifiedReport, are_cliques, certified_bound
from bidboard.blackboard.checks.counterexample import best_found
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.report import Branch, Report
from bidboard.blackboard.stats import NO_JOBS, RoleStats
from bidboard.blackboard.tolerance import SLACK
from bidboard.blackboard.tree import Node, Subproblem, Tree
from bidboard.market.arrays import Floats, Ints
from bidboard.market.problem import Demand, Problem

SHARE = 0.005  # Of a job's time, or at the end of the team's.
LONGEST = 30e6
SUSPICION = 3e6  # The work that a suspicious claim earns,
SUSPICIONS = 16  # this many times on one board.
FEW_NODES = 10  # A close is hasty if its role has visited fewer nodes than this in all,
WIDE_GAP = 0.02  # and this share of the node's bound was left to close.
LEVEL_SECONDS = 0.1  # The top gains a level each time that the team's time doubles from this.
MORE_LEVELS = 3  # It is this much deeper after a hasty close, and for a user's role.


class Facts(Protocol):
    """What the board knows without any role's word, and who has done what. See `Board`."""

    problem: Problem
    alive: Ints
    reduced: Floats | None
    revenue: float
    cutoff: float
    stats: dict[str, RoleStats]


@attrs.frozen(eq=False)
class Refutation:
    """One of `roles` made a false claim, which `witness` shows if there is one."""

    roles: Sequence[str]
    cause: str
    witness: Witness | None = None


class Doubt:
    """`users_roles` names the roles that are not ours."""

    def __init__(self) -> None:
        self.users_roles: set[str] = set()
        self._believed: dict[str, None] = {}  # The roles on whose word the tree rests.
        self._pending: Refutation | None = None
        self._suspicions = 0
        self._alarmed = False
        self._cliques: Demand | None = None

    def top_levels(self, facts: Facts) -> int:
        """How many levels of the tree should be certified, which costs a job for each node."""
        return int(math.log2(1 + _seconds(facts) / LEVEL_SECONDS)) + MORE_LEVELS * self._alarmed

    def sends_back(self, facts: Facts, role: str, node: Node, report: Report) -> bool:
        """Whether one of our roles must search its leased node again. That happens only once."""
        if self._alarmed or role in self.users_roles or isinstance(report, CertifiedReport):
            return False
        self._alarmed = node.depth < MORE_LEVELS and _is_hasty(facts, role, node, report)
        return self._alarmed

    def of_report(
        self, facts: Facts, role: str, node: Node, report: Report, leased: bool, seconds: float
    ) -> Refutation | None:
        """Asked once the report's allocation and prices are on the board, and before the rest."""
        branches = report.branches if leased else None
        if branches is None and report.bound * (1 + SLACK) >= node.bound:
            return None
        users = role in self.users_roles
        at_top = node.depth < max(self.top_levels(facts) + MORE_LEVELS * users, 1)
        work = 1e9 * SHARE * seconds - _overhead(facts)
        if isinstance(report, CertifiedReport) and (at_top or work > 0):
            cause = self._gap_in_certificate(facts, node, report, branches)
            return None if cause is None else Refutation([role], cause)
        self._believed[role] = None
        if not at_top:
            return None
        if (users or _is_hasty(facts, role, node, report)) and self._suspicions < SUSPICIONS:
            self._suspicions += 1
            work += SUSPICION
        witness = _look(facts, node.subproblem(), work) if work > 0 else None
        if witness is None or (cause := witness.flaw_in(report, node, leased)) is None:
            return None
        refutation = Refutation([role], cause, witness)
        if not users:
            return refutation
        # A user's role may drop an allocation for an equal one elsewhere, so this proves nothing
        # until the whole tree's bound falls below it.
        held = self._pending and self._pending.witness
        if not held or witness.revenue > held.revenue:
            self._pending = refutation
        return None

    def of_tree(self, facts: Facts, tree: Tree) -> Refutation | None:
        """Asked after every change to the tree."""
        pending = self._pending
        if pending and pending.witness and pending.witness.beats(max(facts.revenue, tree.bound)):
            return pending
        if not (tree.closed and self._believed):
            return None
        users = [role for role in self._believed if role in self.users_roles]
        roles, self._believed = users or list(self._believed), {}
        work = 1e9 * SHARE * _seconds(facts) - _overhead(facts) + SUSPICION * bool(users)
        witness = _look(facts, Subproblem(), work)
        if witness is None:
            return None
        cause = f"the tree is closed, and an allocation earns {witness.revenue:.15g}"
        return Refutation(roles, cause, witness)

    def forget(self) -> None:
        """The tree starts again, and rests on nobody's word."""
        self._believed, self._pending = {}, None

    def _gap_in_certificate(
        self, facts: Facts, node: Node, report: CertifiedReport, branches: Sequence[Branch] | None
    ) -> str | None:
        claimed = report.bound
        if branches is not None:
            if branches and not _plainly_cover(branches):
                return "its branches may not cover the node"
            claimed = min(claimed, min((branch.bound for branch in branches), default=-math.inf))
        claimed = max(claimed, facts.cutoff) * (1 + SLACK)
        if claimed >= node.bound:
            return None
        for pricing in report.certificate:
            if pricing.cuts is not None and pricing.cuts is not self._cliques:
                if not are_cliques(facts.problem, pricing.cuts):
                    return "one of its cuts has two bids that can both win"
                self._cliques = pricing.cuts
        shown = certified_bound(
            facts.problem, facts.alive, node.subproblem(), report.certificate, facts.cutoff
        )
        if shown <= claimed:
            return None
        return f"its prices bound node {node.number} by {shown:.15g}, not by {claimed:.10g}"


def _seconds(facts: Facts) -> float:
    return sum(stats.seconds for stats in facts.stats.values())


def _is_hasty(facts: Facts, role: str, node: Node, report: Report) -> bool:
    return (
        (report.bound <= facts.cutoff or (report.branches is not None and not report.branches))
        and facts.stats.get(role, NO_JOBS).nodes + report.nodes < FEW_NODES
        and facts.cutoff < (1 - WIDE_GAP) * node.bound
    )


def _overhead(facts: Facts) -> float:
    """About the least work that any check takes."""
    return 60_000 + 30 * len(facts.alive) + len(facts.problem.goods) / 4


def _look(facts: Facts, node: Subproblem, work: float) -> Witness | None:
    """An allocation in the node that beats the incumbent, if one is found."""
    bids = best_found(facts.problem, facts.alive, facts.reduced, node, min(work, LONGEST))
    if facts.problem.prices[bids].sum() <= facts.revenue:
        return None
    witness = Witness.of(facts.problem, bids)
    return witness if witness.beats(facts.revenue) else None


def _plainly_cover(branches: Sequence[Branch]) -> bool:
    """Whether they are the whole node, or accept and reject one bid."""
    decisions = [(b.accepted.tolist(), b.rejected.tolist(), b.one_of is None) for b in branches]
    bid = decisions[0][0][:1]
    return decisions in ([([], [], True)], [(bid, [], True), ([], bid, True)])
