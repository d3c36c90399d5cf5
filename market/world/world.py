"""The world moves by itself. Nothing that the market does changes its course.

Each person has a generator of their own, so two runs with one seed see the same crowd, whatever
their policies, periods or payments.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from bidboard.market.world.devices import Inventory, lapse
from bidboard.market.world.floor import Floor
from bidboard.market.world.person import Need, Person
from bidboard.market.world.settings import Devices, Goal, People, Phase, Room

ENTRANCE = 0  # People come and go through the first room.
REACTION = 2.0  # Seconds within which people respond to a new phase.


class World:
    def __init__(
        self,
        rooms: Sequence[Room],
        devices: Devices,
        people: People,
        goals: Sequence[Goal],
        phases: Sequence[Phase],
        seed: np.random.SeedSequence,
    ) -> None:
        self.floor = Floor(rooms)
        self.devices = Inventory(self.floor, devices, np.random.default_rng(seed.spawn(1)[0]))
        self.people: list[Person] = []
        self.time = 0.0
        self.settings = people
        self._goals, self._seed = tuple(goals), seed
        self._need_numbers = itertools.count()
        self._phases = itertools.cycle(phases or [Phase(name="day", duration=1e12)])
        self._phase_ends = 0.0
        self._begin_phase()
        for _ in range(people.count):
            self.add_person()

    def add_person(self, room: int | None = None) -> Person:
        rng = np.random.default_rng(self._seed.spawn(1)[0])
        room = int(rng.choice(self._destinations)) if room is None else room
        person = Person(len(self.people), rng, self.floor.spot_in(room, rng), room)
        self.people.append(person)
        self._arrive(person)
        person.next_walk = self.time + lapse(rng, self.settings.stay)
        self._attend_to(person)
        return person

    def send_in(self, room: int) -> Person:
        """A new person, who walks from the entrance to a room."""
        person = self.add_person(ENTRANCE)
        person.next_walk = math.inf
        self._send(person, room)
        return person

    def advance(self, now: float) -> list[int]:
        """Move on to a later time. Returns the devices that failed or came back."""
        distance, self.time = self.settings.speed * (now - self.time), now
        if now >= self._phase_ends:
            self._begin_phase()
        for person in self.people:
            if person.route:
                person.walk(distance)
                if not person.route:
                    self._end_walk(person)
            if now >= person.next_event:
                self._attend_to(person)
        return self.devices.advance(now)

    def _begin_phase(self) -> None:
        self.phase = phase = next(self._phases)
        self._phase_ends += phase.duration
        rooms = self.floor.rooms
        named = [n for n, room in enumerate(rooms) if room.name in phase.rooms]
        self._destinations = (
            named or [n for n, room in enumerate(rooms) if not room.corridor] or [0]
        )
        weights = [phase.goals.get(goal.name, 0.0) if phase.goals else 1.0 for goal in self._goals]
        self._goal_shares = np.cumsum(weights) / sum(weights)
        for person in self.people:
            if person.present and not person.leaving:
                person.next_event = self.time + REACTION * person.rng.random()
                person.next_walk = person.next_event
                person.need_changes = [person.next_event] * len(person.needs)

    def _attend_to(self, person: Person) -> None:
        now = self.time
        if now >= person.next_visit_change:
            if person.present:
                person.leaving, person.next_walk, person.next_visit_change = (
                    True,
                    math.inf,
                    math.inf,
                )
                self._send(person, ENTRANCE)
            else:
                self._arrive(person)
        if now >= person.next_walk:
            person.next_walk = math.inf
            self._choose_walk(person)
        for slot, due in enumerate(person.need_changes):
            if now >= due:
                self._change_need(person, slot)
        person.next_event = min(person.next_visit_change, person.next_walk, *person.need_changes)

    def _arrive(self, person: Person) -> None:
        person.present, person.next_walk = True, self.time
        person.next_visit_change = self.time + lapse(person.rng, self.settings.visit)
        person.needs = [None] * self.settings.goals
        person.need_changes = [self.time] * self.settings.goals

    def _end_walk(self, person: Person) -> None:
        if person.leaving:
            person.present = person.leaving = False
            person.needs, person.need_changes = [], []
            person.next_visit_change = self.time + lapse(person.rng, self.settings.away)
        else:
            stay = lapse(person.rng, self.settings.stay)
            person.next_walk = min(person.next_walk, self.time + stay)
        person.next_event = self.time

    def _choose_walk(self, person: Person) -> None:
        rng = person.rng
        other = self.people[rng.integers(len(self.people))]
        place, room = other.route[-1] if other.route else (other.place, other.room)
        meeting = rng.random() < self.settings.meet and other is not person and other.present
        if meeting and room in self._destinations:
            # A few steps towards the middle of the room, so as to stand beside them and inside it.
            spot, share = self.floor.spot_in(room, rng), 0.15
            beside = (
                place[0] + share * (spot[0] - place[0]),
                place[1] + share * (spot[1] - place[1]),
            )
            person.route = self.floor.route(person.room, room, beside)
        else:
            self._send(person, self._destinations[rng.integers(len(self._destinations))])

    def _send(self, person: Person, room: int) -> None:
        person.route = self.floor.route(person.room, room, self.floor.spot_in(room, person.rng))

    def _change_need(self, person: Person, slot: int) -> None:
        rng = person.rng
        if person.needs[slot] is not None and self.settings.idle:
            person.needs[slot] = None
            person.need_changes[slot] = self.time + lapse(rng, self.settings.idle)
            return
        goal = self._goals[int(np.searchsorted(self._goal_shares, rng.random(), "right"))]
        person.needs[slot] = Need(
            number=next(self._need_numbers),
            goal=goal,
            worth=goal.worth * float(rng.lognormal(0.0, 0.3)),
            taste=rng.uniform(0.7, 1.0, len(self.devices.kinds)).astype(np.float32),
            since=self.time,
        )
        person.need_changes[slot] = self.time + lapse(rng, goal.duration)
