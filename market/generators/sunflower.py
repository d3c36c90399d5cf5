"""Our reading of the sunflower structure that Yang, Segre and Codenotti sketch.

A fifth of the goods are strategic, and valuable alone. Each other good is a petal of one of them:
worth little alone, but it raises the value of a bundle that holds its strategic good.
"""

import itertools
from collections.abc import Callable, Iterator

from bidboard.market.generators.draft import Draft, Offers, Rng, from_bidders

PETALS = 4
MOST_STRATEGIC = 3


def sunflower(goods: int, rng: Rng) -> Callable[[int], Draft]:
    n_strategic = max(goods // (PETALS + 1), 1)
    values = rng.uniform(50, 100, n_strategic).tolist()

    def bidders() -> Iterator[Offers]:
        while True:
            count = rng.integers(1, MOST_STRATEGIC + 1)
            bundle, price = [], 0.0
            for centre in dict.fromkeys(rng.integers(n_strategic, size=count).tolist()):
                # Its own petals, and those of the next flower, which it competes for.
                beds = (centre, (centre + 1) % n_strategic)
                near = {
                    good for bed in beds for good in range(n_strategic + bed, goods, n_strategic)
                }
                petals = list(itertools.compress(sorted(near), rng.random(len(near)) < 0.35))
                bundle += [centre, *petals]
                price += values[centre] * rng.uniform(0.8, 1.2) * (1 + 0.2 * len(petals))
            yield [(price, sorted(set(bundle)))]

    return lambda bids: from_bidders(bidders(), bids)
