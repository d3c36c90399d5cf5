"""What bundles of devices are worth to a person.

    value per second = the need's worth * (m + mean of u) / 2

Each device's u, from 0 to 1, is its quality, falling with distance, times the person's taste for
it. m is the least of them: a call is only as good as its worst part. One u of 0 makes the value 0.
"""

import functools
import itertools
import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from bidboard.market.arrays import Floats, Ints
from bidboard.market.world.devices import Inventory
from bidboard.market.world.person import Need, Person

SPARE = 1.5  # Bundles valued for each that is kept.


def value_of(need: Need, usefulness: Floats) -> Floats:
    """`usefulness` has a row for each bundle, with the person's taste already in it."""
    worst = usefulness.min(axis=-1)
    return np.asarray(need.worth * (worst + usefulness.mean(axis=-1)) / 2 * (worst > 0))


def held_value(devices: Inventory, person: Person, need: Need, bundle: Ints) -> float:
    usefulness = devices.usefulness(person.place, person.room, bundle) * need.taste[bundle]
    return float(value_of(need, usefulness))


def alternatives(devices: Inventory, person: Person, need: Need, most: int) -> tuple[Ints, Floats]:
    """The best bundles for a need, one to a row and the best first, and their values per second."""
    usefulness = devices.usefulness(person.place, person.room, slice(None)) * need.taste
    counts = Counter(need.goal.needs)
    ranked = []
    for kind in counts:
        usable = devices.of_kind[kind][usefulness[devices.of_kind[kind]] > 0]
        ranked.append(usable[np.argsort(-usefulness[usable], kind="stable")])
    wanted = tuple(counts.values())
    offered = _breadths(wanted, tuple(map(len, ranked)), int(SPARE * most))
    if offered is None:
        return np.empty((0, len(need.goal.needs)), np.int32), np.empty(0)
    if need.goal.flexible:
        bundles = _random_bundles(need, ranked, wanted, most)
    else:
        pool = np.concatenate([best[:count] for best, count in zip(ranked, offered, strict=True)])
        bundles = pool[_combinations(wanted, offered)]
    values = value_of(need, usefulness[bundles])
    best_first = np.argsort(-values)[:most]
    return np.sort(bundles[best_first]), values[best_first]


def _random_bundles(need: Need, usable: list[Ints], wanted: tuple[int, ...], count: int) -> Ints:
    """Seeded by the need, so that they stay the same while the same devices are usable."""
    rng = np.random.default_rng([need.number, int(need.worth * 1e6)])
    by_kind = [
        np.sort(devices)[rng.random((count, len(devices))).argsort()[:, :number]]
        for devices, number in zip(usable, wanted, strict=True)
    ]
    return np.asarray(np.unique(np.sort(np.hstack(by_kind)), axis=0))


@functools.lru_cache(4096)
def _breadths(
    wanted: tuple[int, ...], usable: tuple[int, ...], enough: int
) -> tuple[int, ...] | None:
    """How many of the best devices of each kind to combine, for at least `enough` bundles."""
    if any(have < need for have, need in zip(usable, wanted, strict=True)):
        return None
    breadths = list(wanted)
    while math.prod(map(math.comb, breadths, wanted)) < enough:
        room = [kind for kind, breadth in enumerate(breadths) if breadth < usable[kind]]
        if not room:
            break
        breadths[min(room, key=lambda kind: breadths[kind] - wanted[kind])] += 1
    return tuple(breadths)


@functools.lru_cache(256)
def _combinations(wanted: tuple[int, ...], breadths: tuple[int, ...]) -> NDArray[np.intp]:
    """Every bundle, as places in the kinds' candidates laid end to end."""
    firsts = np.cumsum([0, *breadths]).tolist()
    by_kind = [
        np.array(list(itertools.combinations(range(first, first + breadth), count)))
        for first, breadth, count in zip(firsts, breadths, wanted, strict=False)
    ]
    picks = np.indices([len(choices) for choices in by_kind]).reshape(len(by_kind), -1)
    return np.hstack([choices[pick] for choices, pick in zip(by_kind, picks, strict=True)])
