"""The board's doubt: what it checks before it believes a bound, a split or a close.

- A report with a certificate stands only if the board gets the same bound from it.
- A hasty close without one is sent back, and from then on roles are asked to certify more.
- Against any other at the top of the tree, the board looks for a counterexample.
- Before a tree that rests on any role's word stays closed, it looks once more, in the whole problem.

Checks take a small share of the team's time, and more where a claim is suspicious: its role is not
`trusted`, or it is hasty. Work is counted in nanoseconds, as on a `Meter`.
"""

import math
from collections.abc import Sequence
from typing import Protocol

import attrs
import numpy as np

from bidboard.blackboard.checks.certificate import CertifiedReport, are_cliques, certified_bound
from bidboard.blackboard.checks.counterexample import best_found
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.report import Branch, Report
from bidboard.blackboard.stats import NO_JOBS, RoleStats
from bidboard.blackboard.tolerance import SLACK, slack
from bidboard.blackboard.tree import Node, Subproblem, Tree
from bidboard.market.arrays import Floats, Ints
from bidboard.market.errors import InputError
from bidboard.market.problem import Demand, Problem, as_winners
from bidboard.market.rounding import UNIT

SHARE = 0.005  # Of the team's time: for counterexamples on the way, and as much at the end.
LONGEST = 30e6
SUSPICION = 3e6  # The work that a suspicious claim earns,
SUSPICIONS = 16  # this many times on one board.
FEW_NODES = 10  # A close is hasty if its role has visited fewer nodes than this in all,
WIDE_GAP = 0.02  # and this share of the node's bound was left to close.
TOP_LEVELS = 2  # The top of the tree at first.
LEVEL_SECONDS = 0.1  # It gains a level each time that the team's time doubles from this.
MORE_LEVELS = 3  # It is this much deeper after a hasty close, and for an untrusted role.


class Facts(Protocol):
    """What the board knows without any role's word, and who has done what. See `Board`."""

    problem: Problem
    alive: Ints
    reduced: Floats | None
    to_beat: float
    cutoff: float
    step: float
    stats: dict[str, RoleStats]


@attrs.frozen(eq=False)
class Refutation:
    """A false claim by one of `roles`, which `witness` shows if there is one.

    Unless it is `decided`, they all get another try.
    """

    roles: Sequence[str]
    cause: str
    witness: Witness | None = None
    decided: bool = True

    def describe(self) -> str:
        names = ", ".join(self.roles)
        who, them = (f"role {names}", "it") if len(self.roles) == 1 else (f"one of {names}", "them")
        given_up = f"the team gives {them} up, and " if self.decided else ""
        return f"the board refuted {who}: {self.cause}; {given_up}the tree starts again"


class Doubt:
    """One part's checks. `untrusted` names roles, and `alarmed` is set by a hasty close."""

    def __init__(self) -> None:
        self.untrusted: set[str] = set()
        self._believed: dict[str, None] = {}  # The roles on whose word the tree rests.
        self._pending: Refutation | None = None
        # Refuted a proof by several roles. It is kept from them, to see which one cuts it off.
        self._unexplained: Witness | None = None
        self._suspicions, self._spent = 0, 0.0
        self.alarmed = False
        self._cliques: Demand | None = None

    def top_levels(self, facts: Facts) -> int:
        """How many levels of the tree are checked."""
        gained = int(math.log2(1 + _seconds(facts) / LEVEL_SECONDS))
        return TOP_LEVELS + gained + MORE_LEVELS * self.alarmed

    def sends_back(self, facts: Facts, role: str, node: Node, report: Report) -> bool:
        """Whether a trusted role must search its leased node again. That happens only once."""
        if self.alarmed or role in self.untrusted or isinstance(report, CertifiedReport):
            return False
        self.alarmed = node.depth < MORE_LEVELS and _is_hasty(facts, role, node, report)
        return self.alarmed

    def of_report(
        self, facts: Facts, role: str, node: Node, report: Report, leased: bool, seconds: float
    ) -> Refutation | None:
        """Asked once the report's allocation and prices are on the board, and before the rest."""
        branches = report.branches if leased else None
        if branches is None and _with_slack(facts, report.bound) >= node.bound:
            return None
        untrusted = role in self.untrusted
        at_top = node.depth < self.top_levels(facts) + MORE_LEVELS * untrusted
        if isinstance(report, CertifiedReport) and (
            at_top or 1e9 * SHARE * seconds > _overhead(facts)
        ):
            cause = self._gap_in_certificate(facts, node, report, branches)
            return None if cause is None else Refutation([role], cause)
        self._believed[role] = None
        witness = self._still_unexplained(facts)
        if witness is None and at_top:
            suspicious = untrusted or _is_hasty(facts, role, node, report)
            witness = self._look_in(facts, node, seconds, suspicious)
        if witness is None or (cause := witness.flaw_in(report, node, leased)) is None:
            return None
        refutation = Refutation([role], cause, witness)
        if not untrusted:
            return refutation
        # An untrusted role may drop an allocation for an equal one elsewhere, so this proves nothing
        # until the whole tree's bound falls below it.
        held = self._pending and self._pending.witness
        if not held or witness.revenue > held.revenue:
            self._pending = refutation
        return None

    def of_tree(self, facts: Facts, tree: Tree) -> Refutation | None:
        """Asked after every change to the tree."""
        pending = self._pending
        if pending and pending.witness and pending.witness.beats(max(facts.to_beat, tree.bound)):
            return pending
        if not (tree.closed and self._believed):
            return None
        roles, self._believed = list(self._believed), {}
        suspicious = not self.untrusted.isdisjoint(roles)
        work = 1e9 * SHARE * _seconds(facts) - _overhead(facts) + SUSPICION * suspicious
        if (witness := _look(facts, Subproblem(), work)) is None:
            return None
        cause = f"the tree is closed, and an allocation earns {witness.revenue:.15g}"
        if len(roles) == 1 or self._still_unexplained(facts):
            return Refutation(roles, cause, witness)
        self._unexplained = witness
        return Refutation(roles, cause, decided=False)

    def forget(self) -> None:
        """The tree starts again, and rests on nobody's word."""
        self._believed, self._pending = {}, None

    def _still_unexplained(self, facts: Facts) -> Witness | None:
        witness = self._unexplained
        return witness if witness and witness.beats(facts.to_beat) else None

    def _look_in(
        self, facts: Facts, node: Node, seconds: float, suspicious: bool
    ) -> Witness | None:
        """With the work that has been saved up, once that is enough."""
        saved = max(1e9 * SHARE * (_seconds(facts) + seconds) - self._spent, 0.0)
        work = saved - _overhead(facts)
        if suspicious and self._suspicions < SUSPICIONS:
            self._suspicions += 1
            work += SUSPICION
        if work <= 0:
            return None
        self._spent += saved
        return _look(facts, node.subproblem(), work)

    def _gap_in_certificate(
        self, facts: Facts, node: Node, report: CertifiedReport, branches: Sequence[Branch] | None
    ) -> str | None:
        claimed = report.bound
        if branches is not None:
            if branches and not _plainly_cover(branches):
                return "its branches may not cover the node"
            claimed = min(claimed, min((branch.bound for branch in branches), default=-math.inf))
        claimed = _with_slack(facts, max(claimed, facts.cutoff), len(facts.alive))
        if claimed >= node.bound:
            return None
        for pricing in report.certificate:
            if pricing.cuts is not None and pricing.cuts is not self._cliques:
                if not are_cliques(facts.problem, pricing.cuts):
                    return "one of its cuts has two bids that can both win"
                self._cliques = pricing.cuts
        cutoff = _with_slack(facts, facts.cutoff, len(facts.alive))
        shown = certified_bound(
            facts.problem, facts.alive, node.subproblem(), report.certificate, cutoff
        )
        if shown <= claimed:
            return None
        return f"its prices bound node {node.number} by {shown:.15g}, not by {claimed:.15g}"


def _seconds(facts: Facts) -> float:
    return sum(stats.seconds for stats in facts.stats.values())


def _with_slack(facts: Facts, bound: float, n_tied: int = 0) -> float:
    """The most that another sum may make of it. Each tied bid adds its reduced price's rounding."""
    if not 0 < bound < math.inf:
        return bound
    room = slack(bound, facts.step)
    if n_tied and room < SLACK * bound:
        tied = 2 * UNIT * n_tied * float(facts.problem.prices.mean())
        room = min(max(room, tied), SLACK * bound)
    return bound + room


def _is_hasty(facts: Facts, role: str, node: Node, report: Report) -> bool:
    return (
        (report.bound <= facts.cutoff or (report.branches is not None and not report.branches))
        and facts.stats.get(role, NO_JOBS).nodes + report.nodes < FEW_NODES
        and facts.cutoff < (1 - WIDE_GAP) * node.bound
    )


def _overhead(facts: Facts) -> float:
    """About the least work that any check takes."""
    return 150_000 + 30 * len(facts.alive) + len(facts.problem.goods) / 4


def _look(facts: Facts, node: Subproblem, work: float) -> Witness | None:
    """An allocation in the node that beats the incumbent, if one is found."""
    if len(node.accepted) > 1:  # A user's branches may repeat a bid, or accept two that conflict.
        try:
            node = attrs.evolve(node, accepted=as_winners(facts.problem, np.unique(node.accepted)))
        except InputError:
            return None
    bids = best_found(facts.problem, facts.alive, facts.reduced, node, min(work, LONGEST))
    if facts.problem.prices[bids].sum() <= facts.to_beat:
        return None
    witness = Witness.of(facts.problem, bids)
    return witness if witness.beats(facts.to_beat) else None


def _plainly_cover(branches: Sequence[Branch]) -> bool:
    """Whether they accept and reject one bid."""
    decisions = [
        (b.accepted.tolist(), b.rejected.tolist(), b.one_of is None and not b.counts)
        for b in branches
    ]
    bid = decisions[0][0][:1]
    return decisions == [(bid, [], True), ([], bid, True)]
