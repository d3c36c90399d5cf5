"""One person: where they are, where they are going, and what they want."""

import math

import attrs
import numpy as np

from bidboard.market.arrays import Singles
from bidboard.market.world.floor import Point
from bidboard.market.world.settings import Goal


@attrs.frozen(eq=False)
class Need:
    """A goal that one person has now. `taste` scales what each device is worth for it."""

    number: int
    goal: Goal
    worth: float
    taste: Singles
    since: float


@attrs.define(eq=False)
class Person:
    """One person in the world: where they are, where they are going, and what they need.

    Attributes:
        needs, need_changes: A place for each goal that a person can have, and its next change.
        stays_until, wants_until: Until then an action holds their place, and their goals.
        heading: Where a user's movement last sent them.
    """

    number: int
    rng: np.random.Generator
    place: Point
    room: int
    present: bool = True
    route: list[tuple[Point, int]] = attrs.Factory(list)
    leaving: bool = False
    needs: list[Need | None] = attrs.Factory(list)
    need_changes: list[float] = attrs.Factory(list)
    next_walk: float = math.inf
    next_visit_change: float = math.inf
    next_event: float = 0.0
    stays_until: float = 0.0
    wants_until: float = 0.0
    heading: object = None
    goal_rng: np.random.Generator | None = None

    def walk(self, distance: float) -> None:
        while self.route and distance > 0:
            (x, y), room = self.route[0]
            left = math.dist(self.place, (x, y))
            if left <= distance:
                self.place, self.room = (x, y), room
                self.route.pop(0)
            else:
                share, (here_x, here_y) = distance / left, self.place
                self.place = here_x + share * (x - here_x), here_y + share * (y - here_y)
            distance -= left

    def has(self, need: int) -> Need | None:
        for mine in self.needs:
            if mine is not None and mine.number == need:
                return mine
        return None
