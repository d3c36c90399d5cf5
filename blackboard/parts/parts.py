"""The whole tree: choices on each part's board, and splits between the boards.

A choice is worth the best of its children, and a split the sum of its parts, as in CABOB and
AND/OR branch and bound. Only the trio thread touches it.

Invariants:
- No allocation of a part's bids earns more than its bound, within `tolerance_at` that bound. That
  holds whatever floor its board had, so a wrong floor can cost time and never an allocation.
- A part's price step is a multiple of its owner's, so it is exact wherever its owner is.
- A part has fewer bids than the owner of any split that holds it. So news goes up in order of size.
- Only the root, and parts that an open split holds, have boards.
"""

import functools
import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from bidboard.blackboard.board import Board
from bidboard.blackboard.checks.doubt import Refutation
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.parts.memory import Memory
from bidboard.blackboard.parts.part import Division, Part, Piece, Split
from bidboard.blackboard.tolerance import ROUNDING, slack, tolerance_at
from bidboard.blackboard.tree import Node
from bidboard.blackboard.tuning import DEFAULT, Tuning
from bidboard.market.arrays import NO_BIDS, Floats, Ints, segments, sums_by
from bidboard.market.errors import InputError
from bidboard.market.multiunit import MultiUnit, as_multi_unit, demanded, with_units
from bidboard.market.problem import Problem, all_bids, as_winners, numbers, restrict


class Parts:
    """All the parts of one problem, with their boards.

    Attributes:
        board: The root's, which stays when it is closed.
        memory: Every part but the root.
        emit: If set, is told of every change to a tree, with the part first.
        touched: Parts whose work may have changed. Whoever shares that out empties it.
        refutations: The false claims that any board has caught.
        races: How the races on boards that are gone ended.
    """

    def __init__(
        self, problem: Problem, witness: Witness | None = None, tuning: Tuning = DEFAULT
    ) -> None:
        self.board = Board(problem, witness, tuning=tuning)
        bound, goods = self.board.bound, np.arange(problem.n_goods, dtype=np.int32)
        self.root = Part(0, all_bids(problem), NO_BIDS, 0.0, bound, bound, board=self.board)
        self.root.goods, self.root.n_goods = goods, len(goods)
        self.memory = Memory()
        self.emit: Callable[..., None] | None = None
        self.touched: dict[Part, None] = {self.root: None}
        self.refutations: list[Refutation] = []
        self.races: Counter[str] = Counter()
        self._witness = witness
        self._numbers = itertools.count(1)
        self._open: dict[Part, None] = {}
        self._prices: Floats | None = None  # Each good's last price in any part, or NaN.

    def tell(self, emit: Callable[..., None]) -> None:
        self.emit, self.board.emit = emit, functools.partial(emit, self.root)

    def visit(self, part: Part) -> Board | None:
        """The part's board, with all that the others have learned. None, if that settles it."""
        board = part.board or self._open_board(part)
        if part.revenue > board.revenue + slack(board.revenue, board.step):
            board.offer(np.searchsorted(part.bids, part.winners()).astype(np.int32))
        if part.uses:
            self._settle([part, *self._raise_floors(part)])
        return None if board.optimal else board

    def review(self, part: Part) -> None:
        """The part's board has changed."""
        self._settle([part])
        if part.board is not None and part.uses and (raised := self._raise_floors(part)):
            self._settle(raised)

    def divide(self, part: Part, node: Node, divisions: Sequence[Division]) -> None:
        """Replace all that lies below a node by branches that cover it, each split into parts."""
        board, problem = part.board, self.board.problem
        assert board is not None
        changed = [part]
        leaves = board.set_apart(node, [division.branch for division in divisions])
        splits = []
        for leaf, division in zip(leaves, divisions, strict=True):
            if leaf.closed:
                continue
            sure, left = division.sure, self._left_by(part, division.sure)
            parts = [self._part_for(piece, left, changed) for piece in division.pieces]
            splits.append(Split(part, leaf, sure, math.fsum(problem.prices[sure].tolist()), parts))
        best = max(splits, key=lambda split: split.revenue, default=None)
        for split in splits:
            part.splits.append(split)
            self._announce(split)
            discrepancy = part.discrepancy + (split is not best)
            for place, member in enumerate(split.parts):
                if not member.uses or discrepancy < member.discrepancy:
                    member.discrepancy = discrepancy
                member.uses[split] = place
                self.touched[member] = None
        self._settle(changed)

    def put_away(self, part: Part) -> None:
        """Close a part's board to make room. The part keeps its allocation and its bound."""
        assert part.board is not None
        part.board.raise_floor(part.board.bound)
        self._settle([part])

    def good_prices(self) -> Floats | None:
        """The latest price of each good, on whichever board it was posted."""
        if self._prices is None and not self._open:
            return self.board.prices
        for part in self._open:
            self._keep_prices(part)
        return self.board.prices if self._prices is None else np.nan_to_num(self._prices)

    def race_endings(self) -> Counter[str]:
        boards = (self.board, *(part.board for part in self._open if part.board))
        return sum((board.trees.endings for board in boards), self.races)

    def _left_by(self, part: Part, sure: Ints) -> MultiUnit | None:
        """The root's problem with the supply that is left below a part, unless that is all of it."""
        whole = self.board.problem
        if not isinstance(whole, MultiUnit) or (part.supply is None and not len(sure)):
            return None
        supply = whole.supply.copy()
        if part.supply is not None:
            supply[part.goods] = part.supply
        return as_multi_unit(whole, supply=supply - demanded(whole, sure))

    def _part_for(self, piece: Piece, left: MultiUnit | None, changed: list[Part]) -> Part:
        supply = None if left is None else _supply_for(piece.bids, left, self.board.problem)
        part = self.memory.recall(piece.bids, supply)
        if part is None:
            number, bound = next(self._numbers), max(piece.bound, piece.revenue)
            part = Part(number, piece.bids, piece.winners, piece.revenue, bound, bound, piece.hint)
            part.supply = supply
            self.memory.add(part)
        elif piece.revenue > part.revenue and not part.solved:
            part.best, part.revenue = piece.winners, piece.revenue
            changed.append(part)
        return part

    def _open_board(self, part: Part) -> Board:
        problem, part.goods = restrict(self.board.problem, part.bids)
        if part.supply is not None:
            problem = with_units(problem, as_multi_unit(problem).quantities, part.supply)
        part.n_goods = problem.n_goods
        witness = self._witness and _share_of(self._witness, part, problem)
        board = part.board = Board(problem, witness, part.bound, self.board.tuning)
        board.doubt = part.doubt = part.doubt or board.doubt
        board.warm = self.board.warm
        if self.emit is not None:
            board.emit = functools.partial(self.emit, part)
            if part.openings:
                board.emit("restart", node=0)
        part.openings += 1
        self._open[part] = None
        known = self.board.prices if self._prices is None else self._prices
        if known is not None and not np.isnan(prices := known[part.goods]).any():
            board.offer_prices(prices)
        return board

    def _raise_floors(self, part: Part) -> list[Part]:
        """From the root down, let each part above know what it must earn to matter to any split."""
        above, seen = [part], {part, self.root}
        for member in above:
            for split in member.uses:
                if split.owner not in seen:
                    seen.add(split.owner)
                    above.append(split.owner)
        raised = []
        for member in sorted(above, key=lambda member: -len(member.bids)):
            # One that was cut off once, and is needed after all, is now solved for good.
            if member.board is not None and member.openings == 1:
                floor = member.bound - max(map(_excess, member.uses))
                if floor > member.board.to_beat and member.board.aim_above(floor):
                    raised.append(member)
        return raised

    def _settle(self, changed: Iterable[Part]) -> None:
        pending = {(len(part.bids), part.number): part for part in changed}
        order = sorted(pending)
        while order:
            part = pending.pop(heapq.heappop(order))
            self.touched[part] = None
            affected = self._take_stock(part)
            affected += [split.owner for split, place in part.uses.items() if split.update(place)]
            for other in affected:
                if (key := (len(other.bids), other.number)) not in pending:
                    pending[key] = other
                    heapq.heappush(order, key)

    def _take_stock(self, part: Part) -> list[Part]:
        """Bring a part and its board into line. Returns the other parts that this affects."""
        board = part.board
        unused = not part.uses and part is not self.root
        affected = []
        if board is not None:
            for split in part.splits:
                if split.revenue > part.revenue:
                    part.best, part.revenue = split, split.revenue
            board.raise_floor(part.revenue)
            for split in part.splits:
                tolerance = tolerance_at(split.bound, board.step)
                # Less a little, so that a split of solved parts is not left open by rounding.
                board.bound_node(split.node, split.bound * (1 + max(tolerance - ROUNDING, 0.0)))
            if unused or part.solved:  # Closing the board has it look at what it believed.
                board.raise_floor(board.bound)
            if board.revenue > part.revenue:
                part.best, part.revenue = part.bids[board.winners], board.revenue
            if board.refutations:
                return self._start_again(part, board)
            part.bound = max(min(part.bound, board.bound), part.revenue)
            affected = self._drop_closed_splits(part)
            if board.optimal and part is not self.root:
                self._close_board(part)
        if unused:
            self.memory.set_aside(part)
        return affected

    def _drop_closed_splits(self, part: Part) -> list[Part]:
        """Returns the parts that are now unused."""
        unused = []
        for split in [split for split in part.splits if split.node.closed]:
            part.splits.remove(split)
            if part.best is split:
                part.best = part.winners()
            for member in split.parts:
                del member.uses[split]
                unused += [] if member.uses else [member]
        return unused

    def _close_board(self, part: Part) -> None:
        assert part.board is not None
        self._keep_prices(part)
        self.races.update(part.board.trees.endings)
        part.board, part.goods = None, NO_BIDS
        del self._open[part]

    def _keep_prices(self, part: Part) -> None:
        if part.board is not None and part.board.prices is not None:
            if self._prices is None:
                whole, n_goods = self.board.prices, self.board.problem.n_goods
                self._prices = np.full(n_goods, np.nan) if whole is None else whole.copy()
            self._prices[part.goods] = part.board.prices

    def _start_again(self, refuted: Part, board: Board) -> list[Part]:
        """Any bound may rest on the false claim, so parts keep only their allocations."""
        self.refutations += board.refutations
        board.refutations.clear()
        parts = [self.root, *self.memory]
        allocations: list[Ints] = [part.winners() for part in parts]
        for part, winners in zip(parts, allocations, strict=True):
            part.best, part.bound = winners, max(part.first_bound, part.revenue)
            part.splits, part.uses = [], {}
            self.touched[part] = None
            if part is not self.root:
                if part.board is not None:
                    part.board.abandon()
                    self._close_board(part)
                self.memory.set_aside(part)
        if refuted is not self.root:
            self.board.start_again()
        return [self.root]

    def _announce(self, split: Split) -> None:
        if self.emit is not None:
            parts = [
                {"part": p.number, "bids": len(p.bids), "revenue": p.revenue, "bound": p.bound}
                for p in split.parts
            ]
            self.emit(split.owner, "parts", node=split.node.number, parts=parts)


def _excess(split: Split) -> float:
    """How far its parts' bounds must fall to close its node."""
    board = split.owner.board
    assert board is not None
    return split.bound - board.cutoff / (1 + tolerance_at(board.to_beat, board.step))


def _supply_for(bids: Ints, left: MultiUnit, whole: Problem) -> Floats | None:
    """Units that the bids could not use anyway are left out, so that equal parts look equal."""
    edges = segments(left.starts, bids)
    goods, places = np.unique(left.goods[edges], return_inverse=True)
    full = np.minimum(as_multi_unit(whole).supply[goods], sums_by(places, left.quantities[edges]))
    return np.minimum(left.supply[goods], full) if (left.supply[goods] < full).any() else None


def _share_of(witness: Witness, part: Part, problem: Problem) -> Witness | None:
    """Any share of an allocation is an allocation, unless the part has less supply."""
    try:
        return Witness.of(problem, as_winners(problem, numbers(witness.holds[part.bids])))
    except InputError:
        return None
