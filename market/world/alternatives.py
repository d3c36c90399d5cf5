"""Thousands of bundles may serve a goal. A bidder is offered `people.alternatives` of them.

Everybody's best bundles share the same few devices, so those alone would leave most devices unsold
and many people unserved. The alternatives are instead:

- the best bundle, and the one that the person holds;
- the held bundle with a device exchanged, so that each round can improve on the last;
- bundles drawn from each kind's best bargains, further down the list the more rivals are in the
  room. A bargain is a device that is worth more to this person than to most, and sold for little.

That earns nearly all the welfare of bidding on every bundle, as
`python -m benchmarks crowds alternatives` shows.
"""

import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np

from bidboard.market.arrays import Floats, Ints, Longs, offsets
from bidboard.market.jit import by_reference, helper, kernel
from bidboard.market.jit.rng import RandomState, below, uniform
from bidboard.market.world.devices import Inventory
from bidboard.market.world.person import Need
from bidboard.market.world.settings import Goal

# Tuned on random rooms with other seeds than those of `benchmarks.crowds`.
EXCHANGES = 0.8  # Of a holder's draws.
QUALITY_WEIGHT = 0.8
PRICE_WEIGHT = 0.3
DEPTH = 0.5  # Of the devices that rivals would take.
DEEPER = 0.03  # For each draw that gave nothing new.
TRIES = 4  # Draws for each alternative, before the rest are taken in order.


@by_reference
class Menu(NamedTuple):
    """The devices that may serve one goal in one room, kind after kind.

    Attributes:
        devices: Their numbers. An item is a position in this list.
        kind_keys: For each item, a number that keeps its kind together in a sort.
        starts: The first item of each kind.
        slots: For each device of a bundle, its kind. Equal kinds stand together.
        sharers: For each kind, how many such goals one device has room for, on average.
    """

    devices: Ints
    quality_shares: Floats
    kind_keys: Floats
    starts: Longs
    slots: Ints
    sharers: Floats


@by_reference
class _Draw(NamedTuple):
    """The scratch arrays for drawing bundles.

    `rows` has the items of the bundles so far, and then of the one in hand; `seen`, their hashes.
    """

    usable: Longs
    ranks: Longs
    held: Longs
    rows: Longs
    seen: Longs
    depths: Floats


def menu_of(inventory: Inventory, room: int, goal: Goal) -> Menu:
    """A device with fewer units than the goal takes is left out."""
    counts, near, quality = Counter(goal.needs), inventory.near(room), inventory.quality
    by_kind, sharers = [near.get(kind, []) for kind in counts], np.ones(len(counts))
    for place, kind in enumerate(counts) if inventory.shared else ():
        room_for = inventory.capacity[by_kind[place]] // goal.units.get(kind, 1)
        by_kind[place] = list(itertools.compress(by_kind[place], room_for))
        sharers[place] = room_for[room_for > 0].mean() if by_kind[place] else 1.0
    sizes = np.array([len(devices) for devices in by_kind])
    numbers = np.array([device for devices in by_kind for device in devices], np.int32)
    return Menu(
        devices=numbers,
        quality_shares=quality[numbers] / quality[numbers].sum(),
        kind_keys=np.repeat(8.0 * np.arange(len(counts)), sizes),
        starts=offsets(sizes),
        slots=np.repeat(np.arange(len(counts), dtype=np.int32), list(counts.values())),
        sharers=sharers,
    )


def random_few(menu: Menu, useful: Floats, need: Need, most: int) -> Longs:
    """Rows of items, seeded by the need, so that they stay while the same devices are usable."""
    rng = np.random.default_rng([need.number, int(need.worth * 1e6)])
    by_kind = []
    for kind, count in enumerate(np.bincount(menu.slots).tolist()):
        first = menu.starts[kind]
        usable = first + np.flatnonzero(useful[first : menu.starts[kind + 1]])
        if len(usable) < count:
            return np.empty((0, len(menu.slots)), np.int64)
        by_kind.append(usable[rng.random((most, len(usable))).argsort()[:, :count]])
    rows = np.hstack(by_kind)
    rows = np.take_along_axis(rows, menu.devices[rows].argsort(), 1)
    return np.array(sorted(set(map(tuple, rows.tolist()))), np.int64)


class Chooser:
    """A picker of the bundles to bid on. It keeps scratch arrays, so only one thread may use it."""

    def __init__(self) -> None:
        self._random = RandomState.new()
        self._draws: dict[tuple[int, int], _Draw] = {}

    def choose(
        self,
        menu: Menu,
        useful: Floats,
        prices: Floats,
        held: Ints,
        rivals: int,
        most: int,
        seed: int,
    ) -> Longs:
        """Rows of items, each in the order of its devices. `prices` are in units of usefulness."""
        width = len(menu.slots)
        if (most, width) not in self._draws:
            usable, ranks, in_hand = np.empty((3, width), np.int64)
            rows, seen = (np.empty(n, np.int64) for n in (most * width, 2 << most.bit_length()))
            self._draws[most, width] = _Draw(usable, ranks, in_hand, rows, seen, np.empty(width))
        draw, self._random.state = self._draws[most, width], seed
        keys = menu.kind_keys - useful
        usual = np.add.reduce(useful) * menu.quality_shares  # To somebody who is nowhere special.
        costs = QUALITY_WEIGHT * usual + PRICE_WEIGHT * np.minimum(prices, 2.0)
        net = keys + np.where(useful, costs, 4.0)
        ranked = keys.argsort(kind="stable"), net.argsort(kind="stable")
        count = _choose(menu, draw, useful, *ranked, held, rivals, self._random)
        return draw.rows[: count * width].reshape(count, width)


@kernel
def _choose(
    menu: Menu,
    draw: _Draw,
    useful: Floats,
    best: Longs,
    bargains: Longs,
    held: Ints,
    rivals: int,
    random: RandomState,
) -> int:
    """`best` and `bargains` rank the items within each kind, the useless ones last."""
    width = len(menu.slots)
    most, bundles = len(draw.rows) // width, _count_usable(menu, draw, useful)
    if not bundles:
        return 0
    for place in range(len(draw.seen)):
        draw.seen[place] = 0
    _reset_ranks(menu, draw, 0)
    count = _add_ranked(menu, draw, best, 0)
    if bundles > most > 1:
        holds = _find_held(menu, draw, useful, held)
        if holds:
            _copy_held(draw, count)
            count = _add(menu, draw, count)
        _set_depths(menu, draw, rivals)
        for tries in range(TRIES * most):
            if count == most:
                break
            depth = 1 + DEEPER * (tries + 2 - count)
            if holds and uniform(random) < EXCHANGES:
                _copy_held(draw, count)
                slot = below(random, width)
                draw.rows[count * width + slot] = _pick(menu, draw, bargains, slot, depth, random)
            else:
                _draw_afresh(menu, draw, bargains, count, depth * uniform(random), random)
            count = _add(menu, draw, count)
    while count < most and _next_ranks(menu, draw):
        count = _add_ranked(menu, draw, best, count)
    for row in range(count):
        _sort_row(menu, draw, row * width)
    return count


@helper
def _count_usable(menu: Menu, draw: _Draw, useful: Floats) -> float:
    """Notes each slot's usable devices, and returns the number of bundles."""
    bundles = 1.0
    _reset_ranks(menu, draw, 0)
    for slot, kind in enumerate(menu.slots):
        draw.usable[slot] = 0
        for item in range(menu.starts[kind], menu.starts[kind + 1]):
            draw.usable[slot] += useful[item] > 0
        bundles *= max(draw.usable[slot] - draw.ranks[slot], 0) / (draw.ranks[slot] + 1)
    return bundles


@helper
def _set_depths(menu: Menu, draw: _Draw, rivals: int) -> None:
    """By how many devices of each kind the rivals that can be served would take."""
    served = float(max(rivals, 1))
    for slot, kind in enumerate(menu.slots):
        served = min(served, menu.sharers[kind] * draw.usable[slot] / (draw.ranks[slot] + 1))
    for slot, kind in enumerate(menu.slots):
        draw.depths[slot] = 0.0
        for other in menu.slots:
            draw.depths[slot] += DEPTH * served / menu.sharers[kind] * (other == kind)


@helper
def _reset_ranks(menu: Menu, draw: _Draw, first: int) -> None:
    for slot in range(first, len(menu.slots)):
        follows = slot > 0 and menu.slots[slot - 1] == menu.slots[slot]
        draw.ranks[slot] = draw.ranks[slot - 1] + 1 if follows else 0


@helper
def _next_ranks(menu: Menu, draw: _Draw) -> bool:
    """An odometer over all bundles. False after the last."""
    later = 0  # Slots of the same kind.
    for slot in range(len(menu.slots) - 1, -1, -1):
        same = slot + 1 < len(menu.slots) and menu.slots[slot + 1] == menu.slots[slot]
        later = later + 1 if same else 0
        if draw.ranks[slot] + later + 1 < draw.usable[slot]:
            draw.ranks[slot] += 1
            _reset_ranks(menu, draw, slot + 1)
            return True
    return False


@helper
def _add_ranked(menu: Menu, draw: _Draw, ranked: Longs, count: int) -> int:
    for slot, kind in enumerate(menu.slots):
        draw.rows[count * len(menu.slots) + slot] = ranked[menu.starts[kind] + draw.ranks[slot]]
    return _add(menu, draw, count)


@helper
def _find_held(menu: Menu, draw: _Draw, useful: Floats, held: Ints) -> bool:
    """Whether the devices that are held still make a bundle."""
    for slot, kind in enumerate(menu.slots):
        item = max(menu.starts[kind], draw.held[slot - 1] + 1 if slot else 0)
        while item < menu.starts[kind + 1] and not (
            useful[item] > 0 and _among(held, menu.devices[item])
        ):
            item += 1
        if item == menu.starts[kind + 1]:
            return False
        draw.held[slot] = item
    return True


@helper
def _among(devices: Ints, wanted: int) -> bool:
    found = False
    for device in devices:
        found |= device == wanted
    return found


@helper
def _copy_held(draw: _Draw, count: int) -> None:
    for slot, item in enumerate(draw.held):
        draw.rows[count * len(draw.held) + slot] = item


@helper
def _pick(
    menu: Menu, draw: _Draw, ranked: Longs, slot: int, depth: float, random: RandomState
) -> int:
    rank = int(uniform(random) * min(1 + depth * draw.depths[slot], draw.usable[slot]))
    return int(ranked[menu.starts[menu.slots[slot]] + rank])


@helper
def _draw_afresh(
    menu: Menu, draw: _Draw, ranked: Longs, count: int, depth: float, random: RandomState
) -> None:
    """A slot whose device is in the bundle already looks deeper."""
    first = count * len(menu.slots)
    for slot in range(len(menu.slots)):
        draw.rows[first + slot], deeper = _pick(menu, draw, ranked, slot, depth, random), depth
        while _repeats(draw, first, slot):
            deeper += 1 / draw.depths[slot]
            draw.rows[first + slot] = _pick(menu, draw, ranked, slot, deeper, random)


@helper
def _repeats(draw: _Draw, first: int, slot: int) -> bool:
    found = False
    for earlier in range(slot):
        found |= draw.rows[first + earlier] == draw.rows[first + slot]
    return found


@helper
def _add(menu: Menu, draw: _Draw, count: int) -> int:
    """Keep the row in hand, if it is a bundle and new. Returns the number of bundles."""
    first, code = count * len(menu.slots), 0
    for slot in range(len(menu.slots)):
        if _repeats(draw, first, slot):
            return count
        mixed = (draw.rows[first + slot] + 1) * 0x2545F4914F6CDD1D
        mixed = (mixed ^ mixed >> 31) * 0x5851F42D4C957F2D
        code += mixed ^ mixed >> 29
    place = code >> 20 & len(draw.seen) - 1
    while draw.seen[place]:
        if draw.seen[place] == code | 1:
            return count
        place = place + 1 & len(draw.seen) - 1
    draw.seen[place] = code | 1
    return count + 1


@helper
def _sort_row(menu: Menu, draw: _Draw, first: int) -> None:
    for end in range(first + 1, first + len(menu.slots)):
        item, place = draw.rows[end], end
        while place > first and menu.devices[draw.rows[place - 1]] > menu.devices[item]:
            draw.rows[place], place = draw.rows[place - 1], place - 1
        draw.rows[place] = item
