"""`regions` and `arbitrary` of CATS: bundles that grow along the edges of a graph of goods.

A bundle grows by a good with a chance in proportion to the bidder's liking for it, times the weight
of its edges into the bundle. Drawing a member, then one of its edges, and accepting with that
chance does the same in constant time. Likings and the complete graph's weights come from a hash,
so neither needs a table.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Flags, Floats, Ints, Longs
from bidboard.market.generators.draft import Draft, Rng
from bidboard.market.jit import by_reference, helper, inline, kernel
from bidboard.market.jit.rng import RandomState, below, new_random_state, uniform

GROW, JUMP = 0.9, 0.05
DROP_SIDE, ADD_DIAGONAL = 0.1, 0.2
TOP_VALUE, DEVIATION, ADDITIVITY = 100.0, 50.0, 0.2
SUBSTITUTES, BUDGET, RESALE = 5, 1.5, 0.5
LONGEST = 160  # Goods in a bundle. A longer one has a chance of 0.9 ** 160.


@by_reference
class _Grower(NamedTuple):
    """The graph of goods, the scratch arrays and the output of the kernel that grows bundles."""

    random: RandomState
    common: Floats
    neighbours: Ints  # Eight to a good, -1 where there is none. Empty for the complete graph.
    salt: int
    inside: Flags
    bundles: Ints  # One bidder's: the first bundle, then one grown from each of its goods.
    values: Floats
    prices: Floats
    sizes: Longs
    bidders: Longs
    goods: Ints


def regions(goods: int, rng: Rng) -> Callable[[int], Draft]:
    side = int(np.ceil(np.sqrt(goods)))
    here = np.arange(goods)
    neighbours = np.full((goods, 8), -1, np.int32)
    for slot, (across, down) in enumerate(((1, 0), (0, 1), (1, 1), (-1, 1))):
        there = here + across + down * side
        chance = ADD_DIAGONAL / 2 if across and down else 1 - DROP_SIDE / 2
        linked = (here % side + across >= 0) & (here % side + across < side) & (there < goods)
        linked &= rng.random(goods) < chance
        neighbours[here[linked], slot] = there[linked]
        neighbours[there[linked], slot + 4] = here[linked]
    return _drawer(goods, neighbours.reshape(-1), rng)


def arbitrary(goods: int, rng: Rng) -> Callable[[int], Draft]:
    return _drawer(goods, np.empty(0, np.int32), rng)


def _drawer(goods: int, neighbours: Ints, rng: Rng) -> Callable[[int], Draft]:
    common, salt = rng.uniform(1, TOP_VALUE, goods), int(rng.integers(1 << 62))

    def draw(bids: int) -> Draft:
        room = bids + SUBSTITUTES + 1
        grower = _Grower(
            random=new_random_state(rng),
            common=common,
            neighbours=neighbours,
            salt=salt,
            inside=np.zeros(goods, np.bool_),
            bundles=np.empty((LONGEST + 1) * LONGEST, np.int32),
            values=np.empty(LONGEST + 1),
            prices=np.empty(room),
            sizes=np.empty(room, np.int64),
            bidders=np.empty(room, np.int64),
            goods=np.empty(room * min(LONGEST, goods), np.int32),
        )
        _draw(grower, bids)
        sizes = grower.sizes[:bids]
        return Draft(
            grower.prices[:bids], sizes, grower.bidders[:bids], grower.goods[: sizes.sum()].copy()
        )

    return draw


@inline
def _hashed(salt: int, key: int) -> float:
    """From 0 to 1, by the finaliser of SplitMix64."""
    mixed = np.uint64(salt + key * -7046029254386353131)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float(mixed >> np.uint64(11)) / (1 << 53)


@helper
def _next_good(grower: _Grower, bundle: Ints, taste: int) -> int:
    random, n_goods, on_grid = grower.random, len(grower.common), len(grower.neighbours) > 0
    if not (on_grid and uniform(random) < JUMP):
        for _ in range(200 * len(bundle)):
            member, weight = bundle[below(random, len(bundle))], 1.0
            if on_grid:
                good = int(grower.neighbours[8 * member + below(random, 8)])
            else:
                good = below(random, n_goods)
                weight = _hashed(grower.salt, min(good, member) * n_goods + max(good, member))
            if (
                good >= 0
                and not grower.inside[good]
                and uniform(random) < weight * _hashed(taste, good)
            ):
                return good
    good = below(random, n_goods)
    while grower.inside[good]:
        good = below(random, n_goods)
    return good


@helper
def _grow(grower: _Grower, row: int, first: int, size: int, taste: int) -> tuple[float, float]:
    """Fill a row of `bundles`. Returns its value to the bidder, and its common value."""
    bundle = grower.bundles[row * LONGEST : row * LONGEST + size]
    private = common = 0.0
    for count in range(size):
        good = bundle[count] = _next_good(grower, bundle[:count], taste) if count else first
        grower.inside[good] = True
        private += DEVIATION * (2 * _hashed(taste, good) - 1)
        common += grower.common[good]
    for good in bundle:
        grower.inside[good] = False
    return common + private + size ** (1 + ADDITIVITY), common


@kernel
def _draw(grower: _Grower, bids: int) -> None:
    random, values, n_goods = grower.random, grower.values, len(grower.common)
    n_bids = n_edges = bidder = 0
    while n_bids < bids:
        taste = below(random, 1 << 31) << 31 | below(random, 1 << 31)
        first, size = below(random, n_goods), 1
        while uniform(random) > _hashed(taste, first):
            first = below(random, n_goods)
        while size < min(LONGEST, n_goods) and uniform(random) < GROW:
            size += 1
        value, common = _grow(grower, 0, first, size, taste)
        values[0] = value
        for row in range(1, size + 1):
            values[row], resale = _grow(grower, row, grower.bundles[row - 1], size, taste)
            if values[row] > BUDGET * value or resale < RESALE * common:
                values[row] = 0.0
        row, bidder = 0, bidder + 1
        for _ in range(SUBSTITUTES + 1):
            price = values[row]
            if price <= 0:
                break
            grower.prices[n_bids], grower.sizes[n_bids] = price, size
            grower.bidders[n_bids] = bidder
            for count in range(size):
                grower.goods[n_edges + count] = grower.bundles[row * LONGEST + count]
            n_bids, n_edges = n_bids + 1, n_edges + size
            for other in range(size + 1):
                if abs(values[other] - price) < 1e-9:  # The same bundle, in whatever order.
                    values[other] = 0.0
            for other in range(size + 1):
                if values[other] > values[row]:
                    row = other
