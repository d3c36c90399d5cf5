"""Sets of similar bids, on whose number of winners a search can branch.

To reject one of many similar bids hardly lowers a bound, since the next takes its place. To allow at
most two of them, or to demand at least three, does. There are two sorts of set.

- Twins ask for the same quantities of the same goods.
- A good is lumpy if many bids ask for it in a few sizes that lie far apart, such as 3, 12 and 40
  units. Each size then has a set: the bids for that much or more. Where bids come in all small sizes,
  some bid can fill what others leave, and such sets do not repay their rows.

Each set adds two rows to the relaxation, for the most and for the least. The search treats the claim
"at least k of this set win" like a bid that it accepts or rejects, and numbers claims after the bids.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.report import Branch, Count
from bidboard.market.arrays import NO_BIDS, Floats, Ints, Longs, offsets
from bidboard.market.jit import by_reference
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import MultiUnit, Units, askers
from bidboard.market.problem import lists_of, numbers, union

MOST_SIZES = 8
LUMPY = 1.5  # The largest size is over this many times the number of sizes.
FEWEST_TWINS = 3  # In a set of them, and on average in one size of a good.
MOST_MEMBERS = 50_000  # In all the sets by size.


@by_reference
class Claims(NamedTuple):
    """The claims of each set are `first[set]` to `first[set + 1]`, for 1 winner, 2 winners and so on.

    The limits of its two rows are the most winners and minus the least. `opened` has those of the node.
    """

    first: Longs
    set_of: Ints
    opened: Floats
    wanted: Floats  # Room to work out those of a node below it.


def claims_for(sizes: Longs) -> Claims:
    opened = np.zeros(2 * len(sizes))
    set_of = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    return Claims(offsets(sizes), set_of, opened, opened.copy())


def similar_bids(problem: MultiUnit, meter: Meter) -> list[Ints]:
    """The sets of one board's problem. The list is empty unless they hold most of its bids."""
    distinct = {bids.tobytes(): bids for bids in (*_by_size(problem), *_twins(problem))}
    meter.spend(150_000 + 60 * len(problem.goods) + 3000 * len(distinct))
    sets = list(distinct.values())
    return sets if 2 * len(union(problem, NO_BIDS, *sets)) > len(problem.prices) else []


class Sets:
    """Some sets of a board's `n_bids` bids. `names` are the numbers of their claims."""

    def __init__(self, sets: list[Ints], n_bids: int) -> None:
        self._numbers = {bids.tobytes(): number for number, bids in enumerate(sets)}
        self._sets, self._n_bids, self._members = sets, n_bids, lists_of(sets)
        self._sizes = np.diff(self._members.starts)
        self.claims = claims_for(self._sizes)
        self.names = n_bids + np.arange(len(self._members.bids), dtype=np.int32)

    def with_rows(self, units: Units, names: Ints) -> Units:
        """`units` has the bids `names`. A new row's supply is its set's size, and only a scale."""
        if not self._sets:
            return units
        places = np.full(self._n_bids, -1, np.int32)
        places[names] = np.arange(len(names))
        bids = places[self._members.bids]
        kept = np.flatnonzero(bids >= 0)
        kept = kept[np.argsort(bids[kept], kind="stable")]
        rows = len(units.supply) + 2 * self.claims.set_of[kept, None] + np.arange(2)
        ends = np.repeat(units.starts[bids[kept] + 1], 2)
        return Units(
            units.prices,
            offsets(np.diff(units.starts) + 2 * np.bincount(bids[kept], minlength=len(names))),
            np.insert(units.goods, ends, rows.ravel()),
            np.insert(units.quantities, ends, np.tile([1.0, -1.0], len(kept))),
            np.append(units.supply, np.repeat(self._sizes, 2)),
        )

    def open(self, counts: Sequence[Count]) -> None:
        """Begin at a node. A count of any other set is ignored, so the search covers more."""
        limits = self.claims.opened.reshape(-1, 2)
        limits[:, 0], limits[:, 1] = self._sizes, 0.0
        for bids, least, most in counts:
            if (number := self._numbers.get(bids.tobytes())) is not None:
                limits[number] = np.minimum(limits[number], (most, -least))

    def with_claims(self, witness: Witness) -> Witness:
        """It also holds the claims that are true of it."""
        held = np.bincount(self.claims.set_of, witness.holds[self._members.bids], len(self._sets))
        true = self.names - self._n_bids < (self.claims.first[:-1] + held)[self.claims.set_of]
        return attrs.evolve(witness, bids=np.append(witness.bids, self.names[true]))

    def as_counts(self, branch: Branch) -> Branch:
        """The branch for the board, which knows nothing of claims."""
        counts = [Count(bids, k, len(bids)) for bids, k in self._claims_in(branch.accepted)]
        counts += [Count(bids, 0, k - 1) for bids, k in self._claims_in(branch.rejected)]
        accepted, rejected = self.bids_in(branch.accepted), self.bids_in(branch.rejected)
        return attrs.evolve(branch, accepted=accepted, rejected=rejected, counts=counts)

    def bids_in(self, names: Ints) -> Ints:
        return names[names < self._n_bids]

    def _claims_in(self, names: Ints) -> Iterator[tuple[Ints, int]]:
        for claim in (names[names >= self._n_bids] - self._n_bids).tolist():
            number = self.claims.set_of[claim]
            yield self._sets[number], claim - int(self.claims.first[number]) + 1


def _by_size(problem: MultiUnit) -> list[Ints]:
    """The sets of the lumpy goods, unless they would have too many members."""
    edges = np.flatnonzero(problem.supply[problem.goods] > 1)
    edges = edges[np.lexsort((problem.quantities[edges], problem.goods[edges]))]
    goods, quantities = problem.goods[edges], problem.quantities[edges]
    firsts = np.flatnonzero(np.diff(goods, prepend=-1) | (np.diff(quantities, prepend=0) != 0))
    ends, bids = np.searchsorted(goods, goods[firsts], "right"), askers(problem)[edges]
    n_sizes, n_bids = (np.bincount(counted)[goods[firsts]] for counted in (goods[firsts], goods))
    few = (n_sizes > 1) & (n_sizes <= MOST_SIZES) & (n_bids >= FEWEST_TWINS * n_sizes)
    lumpy = few & (quantities[ends - 1] > LUMPY * n_sizes)
    firsts, ends = firsts[lumpy], ends[lumpy]
    if (ends - firsts).sum() > MOST_MEMBERS:
        return []
    return [np.sort(bids[a:b]) for a, b in zip(firsts, ends, strict=True) if b - a > 1]


def _twins(problem: MultiUnit) -> list[Ints]:
    """By a hash, since any set makes a sound branching. Twins that want a single unit are no set."""
    weights = np.random.default_rng(0).random(problem.n_goods)[problem.goods]
    keys = np.add.reduceat(weights * np.sqrt(problem.quantities + weights), problem.starts[:-1])
    shared = problem.supply[problem.goods] >= 2 * problem.quantities
    bids = numbers(np.logical_and.reduceat(shared, problem.starts[:-1]))
    bids = bids[np.argsort(keys[bids], kind="stable")]
    _, firsts, sizes = np.unique(keys[bids], return_index=True, return_counts=True)
    many = sizes >= FEWEST_TWINS
    return [
        bids[first : first + size] for first, size in zip(firsts[many], sizes[many], strict=True)
    ]
