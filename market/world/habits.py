"""What people do when left to themselves: they come and go, walk about, and want things.

Each person has a generator of their own, so two runs with one seed see the same crowd, whatever
their policies, periods or payments.
"""

import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from bidboard.market.world.devices import lapse
from bidboard.market.world.floor import Floor
from bidboard.market.world.person import Need, Person
from bidboard.market.world.settings import Goal, People, Phase, placed_in

ENTRANCE = 0  # People come and go through the first room.
REACTION = 2.0  # Seconds within which people respond to a new phase.
MOST_TASTES = 2048  # In a larger building, devices whose numbers differ by this share a taste.


class Habits:
    """People's own moves and goals. Unless they `wander`, something else moves them."""

    def __init__(
        self, floor: Floor, people: list[Person], settings: People, goals: Sequence[Goal]
    ) -> None:
        self.settings, self.goals, self.wander = settings, tuple(goals), True
        self._floor, self._people = floor, people
        devices = sum(one.count for room in floor.rooms for one in placed_in(room))
        self._tastes = min(max(devices, 1), MOST_TASTES)
        self._need_numbers = itertools.count()

    def begin(self, phase: Phase, now: float) -> None:
        rooms = self._floor.rooms
        named = [n for n, room in enumerate(rooms) if room.name in phase.rooms]
        self.destinations = named or [n for n, room in enumerate(rooms) if not room.corridor] or [0]
        self._is_destination = set(self.destinations)
        weights = [phase.goals.get(goal.name, 0.0) if phase.goals else 1.0 for goal in self.goals]
        self.wanted = [goal for goal, weight in zip(self.goals, weights, strict=True) if weight]
        self._goal_shares = np.cumsum(weights) / sum(weights)
        for person in self._people:
            if person.present and not person.leaving:
                person.next_event = now + REACTION * person.rng.random()
                person.next_walk = person.next_event
                person.need_changes = [person.next_event] * len(person.needs)

    def attend_to(self, person: Person, now: float) -> None:
        """Do what is due."""
        settled = person.stays_until if self.wander else math.inf
        if now >= max(person.next_visit_change, settled):
            if person.present:
                self.send_out(person)
            else:
                self.arrive(person, now)
        if now >= max(person.next_walk, settled):
            person.next_walk = math.inf
            self._choose_walk(person)
        for slot, due in enumerate(person.need_changes):
            if now >= max(due, person.wants_until):
                self._change_need(person, slot, now)
        person.next_event = min(
            max(min(person.next_visit_change, person.next_walk), settled),
            max(min(person.need_changes, default=math.inf), person.wants_until),
        )

    def arrive(self, person: Person, now: float) -> None:
        person.present, person.next_walk = True, now
        person.next_visit_change = now + lapse(person.rng, self.settings.visit)
        person.needs = [None] * self.settings.goals
        person.need_changes = [now] * self.settings.goals

    def send_out(self, person: Person) -> None:
        person.leaving, person.next_walk, person.next_visit_change = True, math.inf, math.inf
        self.send(person, ENTRANCE)

    def send(self, person: Person, room: int) -> None:
        person.route = self._floor.route(person.room, room, self._floor.spot_in(room, person.rng))

    def end_walk(self, person: Person, now: float) -> None:
        if person.leaving:
            person.present = person.leaving = False
            person.needs, person.need_changes, person.wants_until = [], [], 0.0
            person.next_visit_change = now + lapse(person.rng, self.settings.away)
        else:
            person.next_walk = min(person.next_walk, now + lapse(person.rng, self.settings.stay))
        person.next_event = now

    def new_need(self, person: Person, goal: Goal, now: float) -> Need:
        rng = self._goal_rng(person)
        return Need(
            number=next(self._need_numbers),
            goal=goal,
            worth=goal.worth * float(rng.lognormal(0.0, 0.3)),
            taste=rng.uniform(0.7, 1.0, self._tastes).astype(np.float32),
            since=now,
        )

    def configure(self, settings: People, goals: Sequence[Goal], now: float) -> None:
        """Times are exponential, so one whose mean has changed is simply drawn again."""
        old, self.settings = self.settings, settings
        changed = {a.name: b for a, b in zip(self.goals, goals, strict=True) if a != b}
        self.goals = tuple(goals)
        for person in self._people:
            rng, inside, person.next_event = person.rng, person.present, now
            if not person.leaving:
                mean, before = (settings.visit, old.visit) if inside else (settings.away, old.away)
                if mean != before:
                    person.next_visit_change = now + lapse(rng, mean)
                if settings.stay != old.stay and inside and not person.route:
                    person.next_walk = now + lapse(rng, settings.stay)
            for slot, need in enumerate(person.needs):
                if need is None and settings.idle != old.idle:
                    person.need_changes[slot] = now + (settings.idle and lapse(rng, settings.idle))
                elif need is not None and (goal := changed.get(need.goal.name)):
                    worth = need.worth * goal.worth / need.goal.worth
                    person.needs[slot] = attrs.evolve(need, goal=goal, worth=worth)
                    if goal.duration != need.goal.duration:
                        person.need_changes[slot] = now + lapse(rng, goal.duration)

    def _choose_walk(self, person: Person) -> None:
        rng = person.rng
        other = self._people[rng.integers(len(self._people))]
        place, room = other.route[-1] if other.route else (other.place, other.room)
        meeting = rng.random() < self.settings.meet and other is not person and other.present
        if meeting and room in self._is_destination:
            # A few steps towards the middle of the room, so as to stand beside them and inside it.
            spot, share = self._floor.spot_in(room, rng), 0.15
            beside = (
                place[0] + share * (spot[0] - place[0]),
                place[1] + share * (spot[1] - place[1]),
            )
            person.route = self._floor.route(person.room, room, beside)
        else:
            self.send(person, self.destinations[rng.integers(len(self.destinations))])

    def _goal_rng(self, person: Person) -> np.random.Generator:
        """So that two movements meet the same goals, whatever they draw."""
        if not self.wander and person.goal_rng is None:
            person.goal_rng = person.rng.spawn(1)[0]
        return person.goal_rng or person.rng

    def _change_need(self, person: Person, slot: int, now: float) -> None:
        rng = self._goal_rng(person)
        if person.needs[slot] is not None and self.settings.idle:
            person.needs[slot] = None
            person.need_changes[slot] = now + lapse(rng, self.settings.idle)
            return
        goal = self.goals[int(np.searchsorted(self._goal_shares, rng.random(), "right"))]
        person.needs[slot] = self.new_need(person, goal, now)
        person.need_changes[slot] = now + lapse(rng, goal.duration)
