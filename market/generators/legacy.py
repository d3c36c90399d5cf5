"""Distributions in which every bid is drawn on its own: L1 to L7 of CATS, and those of Qiao et al."""

from collections.abc import Callable

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.generators.draft import Draft, Rng

_Sizes = Callable[[Rng, int, int], Longs]
_Prices = Callable[[Rng, Longs], Floats]


def _any_size(rng: Rng, goods: int, bids: int) -> Longs:
    return rng.integers(1, goods + 1, bids)


def _flat_price(rng: Rng, sizes: Longs) -> Floats:
    return rng.uniform(0, 1000, len(sizes))


def _whole_price(rng: Rng, sizes: Longs) -> Floats:
    return rng.integers(1, 1001, len(sizes)).astype(np.float64)


def _price_by_size(rng: Rng, sizes: Longs) -> Floats:
    return sizes * rng.uniform(1, 1000, len(sizes))


LEGACY: dict[str, tuple[_Sizes, _Prices]] = {
    "L1": (_any_size, _flat_price),
    "L2": (_any_size, _price_by_size),
    "L3": (lambda rng, goods, bids: np.full(bids, 3), _flat_price),
    "L4": (lambda rng, goods, bids: rng.geometric(0.45, bids), _price_by_size),
    "L5": (
        lambda rng, goods, bids: np.rint(rng.normal(4, 1, bids)).astype(np.int64),
        lambda rng, sizes: np.abs(rng.normal(16, 3, len(sizes))),
    ),
    "L6": (
        lambda rng, goods, bids: 1 + rng.exponential(5, bids).astype(np.int64),
        _price_by_size,
    ),
    "random": (lambda rng, goods, bids: rng.integers(1, 6, bids), _whole_price),
    "uniform": (lambda rng, goods, bids: np.full(bids, 10), _whole_price),
    "L7": (lambda rng, goods, bids: rng.binomial(goods, 0.2, bids), _price_by_size),
}


def legacy(name: str, goods: int, rng: Rng) -> Callable[[int], Draft]:
    draw_sizes, draw_prices = LEGACY[name]

    def draw(bids: int) -> Draft:
        sizes = draw_sizes(rng, goods, bids).clip(1, goods)
        prices = draw_prices(rng, sizes).round(3)
        return Draft(prices, sizes, np.arange(bids), random_bundles(rng, goods, sizes))

    return draw


def random_bundles(rng: Rng, goods: int, sizes: Longs) -> Ints:
    """Bundles of the given sizes, one after another, each drawn without replacement."""
    starts = offsets(sizes)
    drawn = np.empty(starts[-1], np.int32)
    for size in np.unique(sizes).tolist():
        bids = np.flatnonzero(sizes == size)
        if size * size > goods:  # Drawing until there is no repeat would take too long.
            rows = np.array([rng.choice(goods, size, replace=False) for _ in bids])
        else:
            rows = np.zeros((len(bids), size), np.int64)
            again = np.arange(len(bids))
            while len(again):
                rows[again] = np.sort(rng.integers(0, goods, (len(again), size)))
                again = again[(np.diff(rows[again]) == 0).any(axis=1)]
        drawn[starts[bids, None] + np.arange(size)] = np.sort(rows)
    return drawn
