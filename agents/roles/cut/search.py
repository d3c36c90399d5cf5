"""The work on one node: solve its relaxation, cut while that pays, and then branch on a bid."""

import math
from typing import Any, cast

import attrs
import numpy as np

from bidboard.agents.roles.ad3.job import Progress, bound_node
from bidboard.agents.roles.ad3.relax import Point
from bidboard.agents.roles.cut.relaxation import Relaxation, Rows
from bidboard.agents.roles.cut.separate import fractional
from bidboard.agents.roles.local.packing import pack
from bidboard.blackboard.checks.certificate import Certificate, CertifiedReport, Pricing
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.report import Branch, Report
from bidboard.blackboard.tolerance import ROUNDING, cutoff_of
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.errors import AuditError
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, demand_counts, numbers, restrict
from bidboard.market.rounding import LAST_PLACES, as_bound_of

# Cutting ends once so many rounds have together closed less than this share of the gap.
AT_ROOT, BELOW = (5, 0.03), (1, 0.15)
PLUNGE = 0.5  # It goes on with a child while the node has this share of the root's gap.


@attrs.frozen(eq=False)
class Top:
    """What the root leaves to every node: its rows and basis, and prices that rule bids out."""

    rows: Rows
    basis: Any
    pricing: Pricing
    bound: float
    reduced: Floats


@attrs.frozen(kw_only=True, eq=False)
class Task:
    """What a job of branch and cut knows of the board."""

    node: Subproblem
    fresh: bool  # Or else it is the last job's node.
    alive: Ints
    revenue: float
    step: float
    prices: Floats | None
    priced: bool
    top: Top | None
    witness: Witness | None


class Cutter:
    """One relaxation and its cuts, from node to node. `top` is set once it has finished a root."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.top: Top | None = None
        self.least_work = 0.0  # Of its next job, which cannot be stopped before that.
        self._rng = rng
        self._progress: Progress | None = None
        self._priced = False
        self._relaxation: Relaxation | None = None
        self.bounds: list[float] = []  # After each round of cuts at the present node.

    @property
    def nbytes(self) -> int:
        return 0 if self._relaxation is None else 200 * len(self._relaxation.rows.problem.goods)

    def run(self, problem: Problem, meter: Meter, task: Task) -> Report:
        if self._relaxation is None and not (task.top or task.priced or self._priced):
            return self._price(problem, meter, task)
        if self._relaxation is None:
            self._relaxation = self._first_relaxation(problem, meter, task)
        if task.fresh:
            self.bounds = []
        report = self._work(self._relaxation, problem, meter, task)
        self.least_work = self._relaxation.simplex.least_work
        return report

    def _price(self, problem: Problem, meter: Meter, task: Task) -> Report:
        """AD3 gets near the root's prices far sooner than pivots do."""
        if self._progress is None and task.prices is not None:
            self._progress = Progress(-1, Point(task.prices), 0.0, False)
        cutoff = cutoff_of(task.revenue, task.step)
        report = bound_node(problem, meter, 0, Subproblem(), task.alive, cutoff, self._progress)
        self._progress, self._priced = cast(Progress, report.start), report.priced
        return attrs.evolve(report, keep=True, start=None, nodes=0)

    def _first_relaxation(self, problem: Problem, meter: Meter, task: Task) -> Relaxation:
        if task.top is None:
            prices = np.zeros(problem.n_goods) if task.prices is None else task.prices
            return Relaxation(Rows.of(problem, task.alive, prices, meter))
        relaxation = Relaxation(task.top.rows)
        relaxation.simplex.basis = task.top.basis
        return relaxation

    def _work(self, relaxation: Relaxation, problem: Problem, meter: Meter, task: Task) -> Report:
        names, simplex, node = relaxation.rows.names, relaxation.simplex, task.node
        accepted, free, earlier = _bids_of(problem, names, task)
        if accepted.sum() < len(set(node.accepted.tolist())):  # The board has ruled one out.
            return CertifiedReport(branches=(), nodes=1, certificate=())
        if demand_counts(problem, names[accepted]).max() > 1:  # A user's branches may conflict.
            return Report(branches=(), nodes=1)
        simplex.restrict(accepted, free)
        simplex.pivot(meter)
        while not simplex.solved and not meter.exhausted:
            simplex.pivot(meter)
        worth, reduced = relaxation.reduced_prices(meter)
        terms = np.append(reduced[accepted], reduced[free & (reduced > 0)])
        bound, pricing = math.fsum([worth, *terms.tolist()]), relaxation.pricing(problem.n_goods)
        bound = as_bound_of(bound) + LAST_PLACES * max(worth - bound, 0.0)  # For what cancelled.
        scores = np.where(simplex.values > 1e-6, simplex.values, -1.0)
        scores += 1e-3 * reduced / relaxation.rows.problem.prices.max()
        winners = pack(problem, meter, names[free], scores[free], names[accepted])
        cutoff = cutoff_of(
            max(task.revenue, math.fsum(problem.prices[winners].tolist())), task.step
        )
        at_root = not len(node.accepted) and not len(node.rejected)
        report = CertifiedReport(
            winners=winners, bound=bound, keep=True, certificate=(*earlier, pricing)
        )
        if not free.any():
            return attrs.evolve(report, bound=math.inf, branches=(), nodes=1)
        if bound <= cutoff:
            return attrs.evolve(report, branches=(), nodes=1)
        if not simplex.solved:
            return report
        if at_root and pricing.halves is None:
            prices = np.zeros(problem.n_goods)
            prices[pricing.goods] = pricing.prices
            report = attrs.evolve(report, prices=prices, priced=True)
        self.bounds.append(bound)
        cutting = self._cuts_pay(AT_ROOT if at_root else BELOW, cutoff)
        if cutting and relaxation.add_cuts(reduced, self._rng, meter):
            _audit(relaxation.rows, task.witness)
            return report
        if at_root:
            self.top = Top(relaxation.rows, simplex.basis, pricing, bound, reduced)
        bid = [names[_branching_bid(relaxation, free, reduced)]]
        plunging = task.top is None or bound - cutoff > PLUNGE * (task.top.bound - cutoff)
        branches = Branch(accepted=bid, bound=bound), Branch(rejected=bid, bound=bound)
        return attrs.evolve(report, branches=branches, keep=plunging, nodes=1)

    def _cuts_pay(self, rule: tuple[int, float], cutoff: float) -> bool:
        (rounds, share), bounds = rule, self.bounds
        if len(bounds) <= rounds:
            return True
        return bounds[-1 - rounds] - bounds[-1] > share * (bounds[-1 - rounds] - cutoff)


def _bids_of(problem: Problem, names: Ints, task: Task) -> tuple[Flags, Flags, Certificate]:
    """The accepted and the free among `names`, and the prices that have ruled others out."""
    accepted = np.zeros(len(problem.prices), np.bool_)
    accepted[task.node.accepted] = True
    free, top = candidates(problem, task.alive, task.node), task.top
    if top is None:
        return accepted[names], free[names], ()
    least = cutoff_of(task.revenue, task.step) - top.bound * (1 + ROUNDING)
    free[top.rows.names[top.reduced < least]] = False
    return accepted[names], free[names], (top.pricing,)


def _branching_bid(relaxation: Relaxation, free: Flags, reduced: Floats) -> int:
    """One that is far from whole, and whose goods carry much of the fractional revenue."""
    problem, values = relaxation.rows.problem, relaxation.simplex.values
    bids = fractional(np.where(free, values, 0.0))
    if not len(bids):  # The prices are off by a tolerance. Take the bid that they misjudge most.
        bids = numbers(free)
        return int(bids[np.argmax((np.maximum(reduced, 0.0) - values * reduced)[bids])])
    support, _ = restrict(problem, bids)
    sizes, worth = np.diff(support.starts), support.prices * values[bids]
    by_good = np.bincount(support.goods, np.repeat(worth, sizes))
    rivalry = np.add.reduceat(by_good[support.goods], support.starts[:-1]) - sizes * worth
    return int(bids[np.argmax(rivalry * worth * (1 - values[bids]))])


def _audit(rows: Rows, witness: Witness | None) -> None:
    if witness is not None:
        holds = witness.holds[rows.names]
        if any(cut.counts @ holds[cut.bids] > cut.limit for cut in rows.cuts):
            raise AuditError(f"a cut rules out an allocation that earns {witness.revenue:.15g}")
