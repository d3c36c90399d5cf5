"""All that a bidder can see of the world: its own person's needs, and the devices within range."""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from bidboard.agents.bidders.bundles import read_bundle
from bidboard.agents.bidders.strategy import Want
from bidboard.market.arrays import Floats, Ints, Longs
from bidboard.market.world.alternatives import Menu, random_few
from bidboard.market.world.floor import Point
from bidboard.market.world.person import Need, Person
from bidboard.market.world.world import World

STEP = 1.0  # Metres that a walker covers before the bundles are valued again.
PATIENCE = 3  # Looks at which other alternatives are tried, after the last change in what it sees.


@attrs.define(eq=False)
class _Sight:
    """One need from one place. `rates` are the bundles' values per second."""

    world: World
    person: Person
    need: Need
    at: tuple[Point, int]
    menu: Menu
    useful: Floats
    units: Longs
    items: Longs = attrs.field(init=False)
    bundles: Ints = attrs.field(init=False)
    rates: Floats = attrs.field(init=False)
    market: object = None  # What was held, and which devices were sold, at the last choice.
    tries: int = 0

    def value(self, bundle: object) -> float:
        inventory = self.world.devices
        devices, stated = read_bundle(bundle, len(inventory.kinds))
        units = [stated.get(d) or inventory.capacity.item(d) for d in devices] if stated else None
        return self.world.value(self.person, self.need, devices, self.at, units)

    def devices(self) -> dict[str, list[int]]:
        by_kind: dict[str, list[int]] = {kind: [] for kind in self.need.goal.needs}
        for item in np.argsort(-self.useful, kind="stable")[: np.count_nonzero(self.useful)]:
            device = int(self.menu.devices[item])
            by_kind[self.world.devices.kinds[device]].append(device)
        return by_kind

    def weigh(self, items: Longs) -> None:
        bundles = self.menu.devices[items]
        rates = np.empty(0)
        if len(items):
            rates = self.world.values(self.person, self.need, bundles, self.useful[items])
        best_first = (-rates).argsort(kind="stable")
        self.items, self.bundles, self.rates = items, bundles[best_first], rates[best_first]
        self.bundles.flags.writeable = False


class Senses:
    """One bidder's view of the world, which turns its person's needs into wants."""

    def __init__(self, world: World, person: Person, rng: np.random.Generator) -> None:
        self._world, self._person, self._rng = world, person, rng
        self._sights: dict[int, _Sight] = {}
        self._at = person.place, person.room
        self._changes, self._most, self._draws = -1, 0, 0
        self.looked = -math.inf  # When it last did.

    def wants(
        self, now: float, period: float, good_prices: Floats, held: Mapping[int, Sequence[int]]
    ) -> list[Want]:
        """A need that no bundle can serve here is left out."""
        world, person, self.looked = self._world, self._person, now
        if (missing := len(world.devices.kinds) - len(good_prices)) > 0:
            good_prices = (
                world.no_prices if not len(good_prices) else np.pad(good_prices, (0, missing))
            )
        needs, changed = [need for need in person.needs if need], self._surroundings_changed()
        before, self._sights = self._sights, {}
        wants = []
        for need in needs:
            sight = self._sights[need.number] = self._look(need, before.get(need.number), changed)
            if not need.goal.flexible:
                self._choose(sight, good_prices, period, held.get(need.number, ()))
            if world.valuation is not None:  # It may depend on the time.
                sight.weigh(sight.items.copy())
            if len(sight.rates):
                wants.append(self._want(sight, len(needs), now, period, good_prices))
        return wants

    def last_saw(self, need: Need) -> tuple[Menu, Floats] | None:
        """The devices for a need at the last look, and their usefulness. None if it was not there yet."""
        sight = self._sights.get(need.number)
        return None if sight is None else (sight.menu, sight.useful)

    def _surroundings_changed(self) -> bool:
        world, person, (place, room) = self._world, self._person, self._at
        if (most := world.habits.settings.alternatives) != self._most:
            self._sights, self._most = {}, most
        moved, changes = math.dist(person.place, place), world.devices.changes[person.room]
        if person.room != room or moved >= STEP or (moved and not person.route):
            self._at = person.place, person.room
        elif changes == self._changes:
            return False
        self._changes = changes
        return True

    def _look(self, need: Need, old: _Sight | None, changed: bool) -> _Sight:
        world = self._world
        if old is not None and old.need is need and not changed:
            return old
        menu, useful = world.in_reach(need.goal, *self._at, need.taste)
        alike = old is not None and old.need is need and old.menu is menu
        if old and alike and old.at == self._at and old.useful.tobytes() == useful.tobytes():
            return old
        units = world.devices.spread(need.goal.units)
        sight = _Sight(world, self._person, need, self._at, menu, useful, units)
        if need.goal.flexible:
            kept = old and alike and ((old.useful > 0) == (useful > 0)).all()
            sight.weigh(old.items if old and kept else random_few(menu, useful, need, self._most))
        return sight

    def _choose(
        self, sight: _Sight, good_prices: Floats, period: float, held: Sequence[int]
    ) -> None:
        if sight.market is not None and len(sight.items) < self._most:
            return  # These are all the bundles that there are.
        menu, need = sight.menu, sight.need
        if not sight.useful.any():
            sight.market = ()
            sight.weigh(np.empty((0, len(menu.slots)), np.int64))
            return
        prices = good_prices[menu.devices]
        market = held, (prices > 0).tobytes()
        sight.tries = sight.tries + 1 if market == sight.market else 0
        if sight.tries < PATIENCE:
            sight.market, self._draws = market, self._draws + 1
            prices *= len(menu.slots) / (need.worth * period)
            if need.goal.units:
                prices *= sight.units[menu.devices]
            seed = (self._person.number << 32 | self._draws) * 0x9E3779B97F4A7C15 % (1 << 63)
            holds, rivals = np.array(held, np.int32), self._world.rivals(sight.at[1])
            choose = self._world.chooser.choose
            sight.weigh(choose(menu, sight.useful, prices, holds, rivals, self._most, seed))

    def _want(self, sight: _Sight, goals: int, now: float, period: float, prices: Floats) -> Want:
        values = sight.rates * period
        values.flags.writeable = False
        return Want(
            goal=sight.need.goal.name,
            bundles=sight.bundles,
            values=values,
            goals=goals,
            period=period,
            rng=self._rng,
            person=self._person.number,
            need=sight.need.number,
            time=now,
            since=sight.need.since,
            room=self._world.floor.rooms[self._person.room].name,
            place=self._person.place,
            good_prices=prices,
            units=sight.units,
            sight=sight,
        )
