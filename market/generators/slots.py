"""`matching` and `scheduling` of CATS, in which goods are slots of time."""

from collections.abc import Callable, Iterator

import numpy as np

from bidboard.market.errors import InputError
from bidboard.market.generators.draft import Draft, Offers, Rng, from_bidders

AIRPORTS, TOP_VALUE, DEVIATION = 4, 5.0, 0.5
LONGEST_FLIGHT, LATEST, DELAY_FACTOR, LATE_FACTOR = 10, 3, 0.9, 0.75
LONGEST_JOB, ANOTHER_DEADLINE, ADDITIVITY = 10, 0.7, 0.2


def matching(goods: int, rng: Rng) -> Callable[[int], Draft]:
    """An airline wants a slot to take off and one to land. Good `4 * time + airport` is a slot."""
    times = goods // AIRPORTS
    if times < 2:
        raise InputError(f"matching needs at least {2 * AIRPORTS} goods")
    places, values = rng.random((AIRPORTS, 2)), rng.uniform(0, TOP_VALUE, AIRPORTS)
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    flights = np.rint(distances / distances.max() * LONGEST_FLIGHT).clip(1, max(times // 3, 1))

    def bidders() -> Iterator[Offers]:
        while True:
            origin, other = rng.integers((AIRPORTS, AIRPORTS - 1)).tolist()
            target = (origin + 1 + other) % AIRPORTS
            flight = int(flights[origin, target])
            start = int(rng.integers(times - flight))
            value = rng.uniform(1 - DEVIATION, 1 + DEVIATION) * float(
                values[origin] + values[target]
            )
            yield [
                (
                    value * DELAY_FACTOR ** (late - wait) * (LATE_FACTOR if late else 1.0),
                    (
                        (start + wait) * AIRPORTS + origin,
                        (start + flight + late) * AIRPORTS + target,
                    ),
                )
                for wait in range(LATEST + 1)
                for late in range(wait, min(LATEST + 1, times - start - flight))
            ]

    return lambda bids: from_bidders(bidders(), bids)


def scheduling(goods: int, rng: Rng) -> Callable[[int], Draft]:
    """A job wants a run of slots that ends by its deadline, or by a later one for less."""

    def bidders() -> Iterator[Offers]:
        while True:
            length = int(rng.integers(1, min(LONGEST_JOB, goods) + 1))
            first = deadline = int(rng.integers(length, goods + 1))
            value = rng.uniform(1 - DEVIATION, 1 + DEVIATION) * length ** (1 + ADDITIVITY)
            offers = [(value, range(end - length, end)) for end in range(length, first + 1)]
            while deadline < goods and rng.random() < ANOTHER_DEADLINE:
                last, deadline = deadline, int(rng.integers(deadline + 1, goods + 1))
                ends = range(last + 1, deadline + 1)
                offers += [(value * first / deadline, range(end - length, end)) for end in ends]
            yield offers

    return lambda bids: from_bidders(bidders(), bids)
