"""Seeded auctions of real sizes, each family hard on a proof in a way of its own."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.random import Generator

import bidboard
from benchmarks.buildings import any_building

# An auction, and its optimal winners if they were planted.
Drawn = tuple[bidboard.Auction, Sequence[int] | None]


def planted(rng: Generator, n_bids: int) -> Drawn:
    """Some bids share out the goods and pay their worth. Many others pay that too, or nearly."""
    n_goods = int(n_bids ** rng.uniform(0.6, 0.8))
    worth = rng.integers(50, 150, n_goods)
    bundles = np.array_split(rng.permutation(n_goods), n_goods // 4)
    n_winners = len(bundles)
    bundles += [rng.choice(n_goods, rng.integers(3, 9), False) for _ in range(n_bids - n_winners)]
    discounts = rng.integers(0, rng.choice([2, 20]), n_bids) * (np.arange(n_bids) >= n_winners)
    prices = np.array([worth[bundle].sum() for bundle in bundles]) - discounts
    return _shuffled(rng, prices, bundles, range(n_winners))


def hidden(rng: Generator, n_bids: int) -> Drawn:
    """The dearest bid of each group wins. Goods join only pairs, so the relaxation sees no group."""
    size = int(rng.integers(4, 9))
    n_groups = -(-n_bids // size)
    n_bids = n_groups * size
    groups = np.arange(n_bids).reshape(size, n_groups).T  # The first `n_groups` bids win.
    pairs = [(group[a], group[b]) for group in groups for a in range(size) for b in range(a)]
    losers, others = rng.integers(n_groups, n_bids, n_bids), rng.integers(n_bids, size=n_bids)
    pairs += [(loser, other) for loser, other in zip(losers, others, strict=True) if loser != other]
    prices = rng.integers(90, 100, n_bids)
    prices[:n_groups] = 100
    return _shuffled(rng, prices, _bundles(n_bids, pairs), range(n_groups))


def weak(rng: Generator, n_bids: int) -> Drawn:
    """Five goods a bid, each wanted by up to ten bids. The relaxation is twice the optimum."""
    n_goods = min(5 * n_bids, 20_000)
    askers = [rng.choice(n_bids, rng.integers(2, 11), False) for _ in range(n_goods)]
    return _auction(rng.integers(1, 21, n_bids), _bundles(n_bids, askers)), None


def wide(rng: Generator, n_bids: int) -> Drawn:
    """Ten or twenty times as many goods as bids, and a few goods that most bids want."""
    n_goods, n_popular = int(rng.choice([10, 20])) * n_bids, int(rng.integers(20, 60))
    bundles = [
        np.append(rng.choice(n_popular, 4, False), rng.integers(n_popular, n_goods, 20))
        for _ in range(n_bids)
    ]
    return _auction(rng.uniform(1, 100, n_bids), map(np.unique, bundles)), None


def ties(rng: Generator, n_bids: int) -> Drawn:
    """A handful of different prices, so that most pivots and most branchings change nothing."""
    n_goods, sizes = int(rng.integers(30, 90)), rng.integers(5, 10, n_bids)
    prices = [np.ones(n_bids), sizes, sizes + rng.integers(0, 2, n_bids)][rng.integers(3)]
    return _auction(prices, _scattered(rng, n_goods, sizes)), None


def degenerate(rng: Generator, n_bids: int) -> Drawn:
    """Small bundles that pay 1 a good, and a few that pay 1 more. Most bases are all but optimal."""
    n_goods, sizes = int(n_bids / rng.uniform(3, 12)), rng.integers(2, 4, n_bids)
    return _auction(sizes + (rng.random(n_bids) < 0.05), _scattered(rng, n_goods, sizes)), None


def crowded(rng: Generator, n_bids: int) -> Drawn:
    """Most bids conflict, so that even a weak bound finishes a proof."""
    n_goods = int(rng.integers(40, 200))
    sizes = rng.poisson(np.sqrt(n_goods * np.log(n_bids) / 3.5), n_bids).clip(3, n_goods)
    prices = sizes * rng.uniform(rng.choice([0.1, 0.9]), 1.0, n_bids)
    return _auction(prices, _scattered(rng, n_goods, sizes)), None


def wild(rng: Generator, n_bids: int) -> Drawn:
    """Prices many orders of magnitude apart, or alike in all but their last digits."""
    n_goods, sizes = int(rng.integers(30, 100)), rng.integers(2, 8, n_bids)
    prices = [10 ** rng.uniform(-6, 12, n_bids), sizes * (1e12 + 1e6 * rng.random(n_bids))]
    unit = 10.0 ** rng.integers(-100, 100)
    return _auction(prices[rng.integers(2)] * unit, _scattered(rng, n_goods, sizes)), None


def priorities(rng: Generator, n_bids: int) -> Drawn:
    """Whole prices whose first digits mostly tie, so that the last ones decide."""
    n_goods = int(rng.integers(30, 90))
    sizes = rng.integers(2, 5, n_bids)
    return _auction(ranked_prices(rng, sizes), _scattered(rng, n_goods, sizes)), None


def ranked_prices(rng: Generator, sizes: np.ndarray, powers: range = range(9, 13)) -> np.ndarray:
    """A power of ten for each good or so, and a few units."""
    first = sizes + (rng.random(len(sizes)) < rng.choice([0.0, 0.1]))
    last = rng.integers(0, rng.choice([2, 10, 1000]), len(sizes))
    return np.asarray(10 ** int(rng.choice(powers)) * first + last, np.float64)


def cats(rng: Generator, n_bids: int) -> Drawn:
    """The usual distributions, with XOR groups and dominated bids."""
    name = str(rng.choice(["L3", "L4", "L6", "arbitrary", "paths", "regions", "scheduling"]))
    goods, seed = int(rng.integers(40, 100)), int(rng.integers(1 << 30))
    return bidboard.generate(name, goods=goods, bids=n_bids, seed=seed, dominated=True), None


def sparse(rng: Generator, n_bids: int) -> Drawn:
    """Each bid has a few rivals, and some have twins, so that presolve folds much of it."""
    n_first = n_bids - n_bids // 10
    n_goods, most = int(n_first * rng.uniform(0.7, 2.2)), int(rng.choice([2, 2, 4]))
    askers = [
        rng.choice(n_first, rng.integers(2, most + 1), False).tolist()
        for _ in range(2 * n_goods // most)
    ]
    twins = dict(zip(rng.permutation(n_first).tolist(), range(n_first, n_bids), strict=False))
    askers += [
        [twins[model] if bid == model else bid for bid in bids]
        for bids in askers
        for model in bids
        if model in twins
    ]
    prices = [
        rng.integers(1, 200, n_bids),
        rng.integers(1, 3, n_bids),
        rng.integers(5000, 10_000, n_bids) / 100,
        rng.uniform(1, 2, n_bids),
        ranked_prices(rng, rng.integers(1, 4, n_bids), range(9, 11)),
    ][rng.integers(5)]
    return _auction(prices, _bundles(n_bids, askers)), None


def rooms(rng: Generator, n_bids: int) -> Drawn:
    """A building whose rooms are each too large to solve outright, or a corridor."""
    return any_building(rng, n_bids, int(rng.integers(70, 200))), None


FAMILIES: dict[str, Callable[[Generator, int], Drawn]] = {
    family.__name__: family
    for family in (
        *(planted, hidden, weak, wide, ties, crowded, wild, cats, degenerate, rooms),
        *(priorities, sparse),
    )
}


def _scattered(rng: Generator, n_goods: int, sizes: np.ndarray) -> list[np.ndarray]:
    return [rng.permutation(n_goods)[:size] for size in sizes]


def _bundles(n_bids: int, askers: Iterable[Iterable[int]]) -> list[list[int]]:
    """From the bids that ask for each good. A bid that asks for none gets a good of its own."""
    bundles: list[list[int]] = [[] for _ in range(n_bids)]
    for good, bids in enumerate(askers):
        for bid in bids:
            bundles[bid].append(good)
    return [bundle or [-1 - bid] for bid, bundle in enumerate(bundles)]


def _auction(prices: Iterable[float], bundles: Iterable[Iterable[int]]) -> bidboard.Auction:
    return bidboard.Auction.from_bids(
        bidboard.Bid(float(price), [int(good) for good in bundle])
        for price, bundle in zip(prices, bundles, strict=True)
    )


def _shuffled(
    rng: Generator, prices: np.ndarray, bundles: Sequence[Iterable[int]], winners: range
) -> Drawn:
    order = rng.permutation(len(prices))
    auction = _auction(prices[order], (bundles[bid] for bid in order))
    return auction, np.argsort(order)[winners].tolist()
