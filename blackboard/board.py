"""The blackboard: the one owner of the tree, the incumbent, good prices and role statistics.

Only the trio thread calls it, so it has no locks. Arrays that it hands out are replaced, never
changed, so a job on another thread may hold on to them.
"""

import heapq
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from bidboard.blackboard.checks.doubt import Doubt, Refutation
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.credit import Before, Credit, Judge
from bidboard.blackboard.knowledge import Knowledge
from bidboard.blackboard.merge import merged
from bidboard.blackboard.report import Branch, Outcome, Report
from bidboard.blackboard.side_trees import Ending, SideTrees
from bidboard.blackboard.tolerance import beats_of, price_step
from bidboard.blackboard.tree import Node, Subproblem, Tree
from bidboard.blackboard.tuning import DEFAULT, Tuning
from bidboard.market.errors import AuditError
from bidboard.market.problem import Problem, as_winners, ratio_bound

MAX_NODES = 100_000
MAX_STARTS = 48


class Board(Knowledge):
    """The shared state of one part, which a role reads as `turn.board`.

    Every bid here has goods and a positive price. A role may change only `notes` and a node's
    `tightened_by`. All else changes through its reports.

    When [news is late](../network.md#late-news), the incumbent, the good prices, what follows from
    those, and `stats` are as the agent has heard of them.

    Attributes:
        problem: The part's bids, as a `Problem`.
        winners: The bids of the incumbent, the best allocation so far.
        revenue: What they earn.
        to_beat: That revenue, or more if the other parts leave no use for so little.
        step: An amount of which all prices are multiples, or 0.
        cutoff: The bound at or below which a node holds nothing better than `to_beat`.
        prices: The good prices with the lowest bound so far, or None.
        price_bound: The bound that those prices give.
        priced: Whether a role has called its prices final.
        alive: The bids that those prices have not ruled out of every better allocation.
        reduced: The reduced price of each alive bid: its price less those of its goods.
        stats: The `RoleStats` of each role that has had a job here, by name.
        late: Whether news is late, so that the agent may never hear what others have found.
        tuning: The team's tuning.
        notes: A dict for whatever the roles' objects share. A class of your own is a key that no
            other role will use. A job's function must not touch it.
    """

    late = False

    def __init__(
        self,
        problem: Problem,
        witness: Witness | None = None,
        bound: float = math.inf,
        tuning: Tuning = DEFAULT,
    ) -> None:
        """With a witness, the first change that wrongly cuts it off raises `AuditError`."""
        super().__init__(problem, price_step(problem.prices), tuning)
        self._witness = witness
        self.doubt = Doubt()
        self.refutations: list[Refutation] = []  # False claims, until `Parts` takes them.
        self.warm = False  # Whether it began from a similar auction's answer.
        self.credit: Credit  # That of the last job.
        self.notes: dict[Hashable, Any] = {}
        self.emit: Callable[..., None] | None = None  # It hears of every split, closure and race.
        self.spare_starts = 0  # Open nodes that keep their warm starts, besides the newest few.
        self._starts: dict[tuple[Node, str], object] = {}
        self._first_bound = ratio_bound(problem, self.alive)
        top = Subproblem(bound=min(bound, self._first_bound))
        self.trees = SideTrees(Tree(top, announce=self._announce_node), self._announce_race)
        self.tree.prune(self.cutoff)
        self._judge = Judge(self._first_bound)
        self._audit()

    @property
    def tree(self) -> Tree:
        """The top of the search tree."""
        return self.trees.main

    @property
    def bound(self) -> float:
        """The most that any allocation can earn."""
        return max(self.to_beat, self.tree.bound)

    @property
    def optimal(self) -> bool:
        return self.tree.closed

    @property
    def full(self) -> bool:
        """Whether the tree has 100,000 nodes, so that searches should hand no more back."""
        return self.tree.size >= MAX_NODES

    def start_for(self, node: Node, role: str) -> Any:
        """The warm start that `role` left at this node or its nearest ancestor, or None."""
        keys = ((above, role) for above in node.path())
        return next((self._starts[key] for key in keys if key in self._starts), None)

    def number_of(self, node: Node | None) -> int | None:
        """The node's number in events. One in a side tree below the root goes by that tree's node."""
        if node is None:
            return None
        beside = None if self.trees.is_whole(node.tree) else self.trees.node_of(node.tree)
        return node.number if beside is None else self.number_of(beside)

    def levels_to_certify(self, node: Node) -> int:
        """For how many levels, from this node down, the board checks [certificates](../proofs.md)."""
        return self.doubt.top_levels(self) - node.depth

    @property
    def alarmed(self) -> bool:
        """Whether a node was closed suspiciously fast, so certificates must come level by level."""
        return self.doubt.alarmed

    def witness_in(self, node: Node) -> Witness | None:
        """In an audit, the witness if it lies in the node, so that a job can check its own steps."""
        witness = self._witness
        return witness if witness and witness.beats(self.to_beat) and witness.within(node) else None

    def raise_floor(self, revenue: float) -> None:
        """From now on, look only for allocations that earn more than this one would."""
        if revenue > self.to_beat:
            self._prune(revenue)
            self._settle()

    def aim_above(self, amount: float) -> bool:
        """The same for an amount that may lie between two revenues. True if that changes anything."""
        floor = math.floor(amount / self.step) * self.step if self.step else amount
        if raised := beats_of(floor, self.to_beat, self.step):
            self.raise_floor(floor)
        return raised

    def set_apart(self, node: Node, branches: Sequence[Branch]) -> list[Node]:
        """Replace all below a node by these branches, as leaves that are split into parts.

        A single branch stands for the node itself. Some leaves may come back closed.
        """
        self.trees.adopt(node.tree)
        self.tree.clear(node)
        leaves = self.tree.split(node, branches) if len(branches) > 1 else [node]
        for leaf in leaves:
            if not leaf.closed:
                self.tree.set_apart(leaf)
        self._settle()
        return leaves

    def bound_node(self, node: Node, bound: float) -> None:
        """Take a bound that the board's own parts add up to."""
        if bound < node.bound:
            self.tree.tighten(node, bound)
            self._settle()

    def start_again(self) -> None:
        """Keep only what the board worked out itself."""
        self.doubt.forget()
        self.trees.end_all()
        self.tree.reset(min(self._first_bound, self.price_bound))

    def abandon(self) -> None:
        """End every lease and race. The board says nothing true after this."""
        self.emit = self._witness = None
        self.doubt.forget()
        self.trees.end_all()
        self.tree.close(self.tree.root)

    def drop_warm_state(self) -> None:
        """No role will work here again."""
        self.notes, self._starts = {}, {}
        self.trees.end_all()
        self.tree.suspended.clear()

    def offer_prices(self, prices: ArrayLike) -> float:
        """Bound the problem by good prices, and keep the best. Returns the share of gap removed."""
        if not self._keep_prices(prices):
            return 0.0
        removed = self._tighten(self.tree.root, self.price_bound)
        self._fix_by_reduced_price()
        self._audit()
        return removed

    def post(
        self,
        agent: int,
        role: str,
        node: Node | None,
        report: Report,
        seconds: float,
        leased: bool = False,
        trial: bool = False,
    ) -> tuple[Outcome, Node | None]:
        """Apply a job's report. Returns what came of it, and the node that the agent now leases.

        With `leased`, it is credited as a search of its node even if the lease has lapsed since.
        Otherwise the share of that node which it closed would pass for a share of a whole proof.
        """
        leased = leased or (node is not None and node.holder == agent)
        tree = node.tree if node is not None and self.trees.is_whole(node.tree) else self.tree
        if node is not None and (leased or node.tree.role == role):
            node.tree.seconds += seconds
        # A trial is credited as it goes, and a race only when it closes its node.
        credited = node.tree if node is not None and node.tree.role == role else tree
        credited.just_closed = 0.0
        bound = min(tree.bound, self.tree.bound) if leased else tree.bound
        before = Before(tree, bound, self.to_beat, leased)
        was_open, number = node is not None and not node.closed, self.number_of(node)
        gain, gap_gained = self._post_allocation(report)
        gap_removed = 0.0 if report.prices is None else self.offer_prices(report.prices)
        self.priced |= report.priced
        lease = None
        if node is not None and self._believes(agent, role, node, report, seconds):
            gap_removed += self._tighten(node, report.bound)
            self._keep_start(node, role, report.start)
            if node.holder == agent:
                lease = self._post_search(agent, role, node, report)
        if gain:
            self.trees.end_race(agent, "solve")
        self._settle()
        pruned = was_open and node is not None and node.closed
        closed = credited.just_closed * credited.stands_for
        self.credit = self._judge.credit(role, report, seconds, closed, before, self.to_beat)
        outcome = Outcome(
            role=role,
            seconds=seconds,
            depth=None if node is None else node.depth,
            closed=closed,
            gap_removed=1 - (1 - gap_gained) * (1 - min(gap_removed, 1.0)),
            tightened=gap_removed > 0,
            gain=gain and gain / self.revenue,
            nodes=report.nodes,
            prunes=max(report.prunes, int(pruned)),
            node=number,
            trial=trial,
        )
        outcome = self._count(outcome, self.credit, self.optimal)
        self.trees.adopt_if_due(tree, self.tuning.take_over)
        return outcome, None if lease is None or lease.closed else lease

    def hand_back(self, agent: int, role: str, node: Node, report: Report | None) -> None:
        """End a lease between jobs. Without a report, the node goes back whole."""
        if report is not None:
            self._post_allocation(report)  # The branches may leave it out.
            if node.holder == agent and self._believes(agent, role, node, report, 0.0):
                self._post_search(agent, role, node, report)
        node.tree.release(node)
        self._settle()

    def restart(self, tree: Tree) -> None:
        """Forget a tree's branchings, unless one has made parts. Leases in it lapse."""
        if not tree.apart:
            tree.clear(tree.root)
            self.trees.settle()

    def _believes(self, agent: int, role: str, node: Node, report: Report, seconds: float) -> bool:
        """Whether the node is still open, and what the report says of it passes every check."""
        if node.closed:
            return False
        leased, witness = node.holder == agent, self.witness_in(node)
        if witness is not None and (flaw := witness.flaw_in(report, node, leased)):
            raise AuditError(flaw)
        if leased and self.doubt.sends_back(self, role, node, report):
            node.tree.release(node)
            return False
        if refutation := self.doubt.of_report(self, role, node, report, leased, seconds):
            self._start_again(refutation)
        return refutation is None

    def _prune(self, to_beat: float) -> None:
        super()._prune(to_beat)
        for tree in self.trees:
            tree.prune(self.cutoff)
        self._audit()

    def _settle(self) -> None:
        self.trees.settle()
        self._audit()
        if refutation := self.doubt.of_tree(self, self.tree):
            self._start_again(refutation)

    def _audit(self) -> None:
        witness = self._witness
        at_stake = witness is not None and witness.beats(self.to_beat)
        for tree in filter(self.trees.is_whole, self.trees) if at_stake else ():
            if witness and (flaw := witness.flaw_on(tree, self.alive)):
                raise AuditError(flaw)

    def _start_again(self, refutation: Refutation) -> None:
        """Earlier claims may be false too."""
        self.refutations.append(refutation)
        self.start_again()
        if refutation.witness is not None:
            self.offer(refutation.witness.bids)

    def _post_allocation(self, report: Report) -> tuple[float, float]:
        """The revenue gained, and its share of the gap."""
        if (winners := report.winners) is None:
            return 0.0, 0.0
        if report.merge:
            winners = merged(self.problem, self.winners, as_winners(self.problem, winners))
        gap = self.bound - self.revenue
        gain = self.offer(winners)
        return gain, gain and gain / max(gap, gain)

    def _post_search(self, agent: int, role: str, node: Node, report: Report) -> Node | None:
        tree, kept = node.tree, node
        tree.shrink(node, report.closed)
        if report.branches is not None:
            children = tree.split(node, report.branches)
            for child, branch in zip(children, report.branches, strict=True):
                self._keep_start(child, role, branch.start)
            if not (report.keep and children) or children[0].closed:
                return None
            kept = children[0]
            tree.lease(kept, agent, role)
        if report.keep:
            return kept
        tree.release(node)
        return None

    def _tighten(self, node: Node, bound: float) -> float:
        changed = node.tree.tighten(node, bound)
        if not self.trees.is_whole(node.tree):
            return 0.0
        floor = max(bound, self.to_beat)
        return sum(leaf.weight * (old - floor) / (old - self.to_beat) for leaf, old in changed)

    def _fix_by_reduced_price(self) -> None:
        super()._fix_by_reduced_price()
        if self.reduced is not None and not len(self.alive):
            self.tree.close(self.tree.root)

    def _keep_start(self, node: Node, role: str, start: object) -> None:
        if start is None or node.closed:
            return
        self._starts[node, role] = start
        if len(self._starts) > MAX_STARTS + 1.25 * self.spare_starts:
            live = [key for key in self._starts if not key[0].closed]
            waiting = [key for key in live[:-MAX_STARTS] if key[0].tree.is_open(key[0])]
            next_up = heapq.nlargest(self.spare_starts, waiting, key=lambda key: key[0].bound)
            self._starts = {key: self._starts[key] for key in (*next_up, *live[-MAX_STARTS:])}

    def _announce_node(self, kind: str, node: Node) -> None:
        if self.emit is not None:
            if kind == "split":
                children = [
                    {"node": child.number, "bound": child.bound, "weight": child.weight}
                    for child in node.children
                ]
                self.emit(kind, node=node.number, children=children)
            else:
                self.emit(kind, node=node.number)

    def _announce_race(self, race: Tree, ending: Ending) -> None:
        if self.emit is not None and (node := self.trees.node_of(race)):
            self.emit("race", agent=race.racer, ending=ending, nested=node.tree.racer is not None)
