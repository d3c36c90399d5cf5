"""All that a bidder can see of the world: its own person's needs, and the devices within range."""

import math

import numpy as np

from bidboard.agents.bidders.strategy import Want
from bidboard.market.world.devices import Inventory
from bidboard.market.world.floor import Point
from bidboard.market.world.person import Person
from bidboard.market.world.valuation import alternatives

STEP = 1.0  # Metres that a walker covers before the bundles are valued again.


class Senses:
    def __init__(
        self, person: Person, devices: Inventory, most: int, rng: np.random.Generator
    ) -> None:
        self._person, self._devices, self._most, self._rng = person, devices, most, rng
        self._wants: dict[int, Want | None] = {}
        self._place: Point = person.place
        self._room, self._period = person.room, 0.0
        self._changes, self._in_range = devices.changes, self._usable()

    def wants(self, period: float) -> dict[int, Want]:
        """By need. A need that no bundle can serve here is left out."""
        person = self._person
        needs = [need for need in person.needs if need is not None]
        if self._surroundings_changed() or period != self._period or len(needs) != len(self._wants):
            self._wants, self._period = {}, period
            self._place, self._room = person.place, person.room
        wants = {}
        for need in needs:
            if need.number not in self._wants:
                bundles, rates = alternatives(self._devices, person, need, self._most)
                values = rates * period
                bundles.flags.writeable = values.flags.writeable = False
                want = Want(
                    goal=need.goal.name,
                    bundles=bundles,
                    values=values,
                    goals=len(needs),
                    period=period,
                    rng=self._rng,
                )
                self._wants[need.number] = want if len(values) else None
            wants[need.number] = self._wants[need.number]
        self._wants = wants
        return {number: want for number, want in wants.items() if want is not None}

    def _usable(self) -> bytes:
        return (self._devices.usefulness(self._place, self._room, slice(None)) > 0).tobytes()

    def _surroundings_changed(self) -> bool:
        person = self._person
        moved = math.dist(person.place, self._place)
        if person.room != self._room or moved >= STEP or (moved and not person.route):
            self._in_range = b""
            return True
        if self._changes == self._devices.changes:
            return False
        before, self._changes, self._in_range = (
            self._in_range,
            self._devices.changes,
            self._usable(),
        )
        return before != self._in_range
