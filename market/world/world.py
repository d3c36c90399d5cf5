"""The world moves by itself. Scripts can change its course, but nothing that the market does."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from bidboard.market.arrays import Floats, Ints, Singles
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError
from bidboard.market.moments import moment
from bidboard.market.world.alternatives import Chooser, Menu, menu_of
from bidboard.market.world.devices import Inventory, lapse
from bidboard.market.world.floor import Floor, Point
from bidboard.market.world.habits import ENTRANCE, Habits
from bidboard.market.world.person import Need, Person
from bidboard.market.world.settings import OUTSIDE, Devices, Goal, People, Phase, Room
from bidboard.market.world.valuation import Valuation, in_use, usual_values
from bidboard.market.world.views import DeviceView, NeedView, PersonView


class Destination(NamedTuple):
    """Where a person is sent. With no room, the outside. With no point, anywhere in the room."""

    room: int | None
    point: Point | None = None


class World:
    """The floor with its devices and people, as time passes.

    Attributes:
        valuation: A user's, in place of the usual one.
        names: Of the first people, if they have any.
    """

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
        self.habits = Habits(self.floor, self.people, people, goals)
        self.chooser = Chooser()
        self.valuation: Valuation | None = None
        self.names: Sequence[str] = ()
        self.time = 0.0
        self._seed = seed
        self._rivals: Counter[int] | None = None
        self._menus: dict[tuple[object, ...], tuple[int, Menu]] = {}
        self._phases = itertools.cycle(phases or [Phase(name="day", duration=1e12)])
        self._phase_ends = 0.0
        self._begin_phase()
        for _ in range(people.count):
            self._add_person()

    def send_in(self, room: int) -> Person:
        """A new person, who walks from the entrance to a room."""
        person = self._add_person(ENTRANCE)
        person.next_walk = math.inf
        self.habits.send(person, room)
        return person

    def advance(self, now: float) -> list[int]:
        """Move on to a later time. Returns the devices that failed or came back."""
        distance, self.time = self.habits.settings.speed * (now - self.time), now
        self._rivals = None
        if now >= self._phase_ends:
            self._begin_phase()
        for person in self.people:
            if person.route:
                person.walk(distance)
                if not person.route:
                    self.habits.end_walk(person, now)
            if now >= person.next_event:
                self.habits.attend_to(person, now)
        return self.devices.advance(now)

    def destination(self, where: Any, near: int = 0) -> Destination:
        """From a room's name or number, a point, or "outside". A point's usual floor is `near`'s."""
        if isinstance(where, str) and where == OUTSIDE and not self.floor.has(where):
            return Destination(None)
        if not isinstance(where, list | tuple | np.ndarray):
            return Destination(self.floor.number_of(where))
        if len(where) not in (2, 3):
            raise InputError(
                f"a point must be two numbers, x and y, and perhaps a floor, not {where!r:.60}"
            )
        for name, value in zip(("x", "y", "floor"), where, strict=False):
            check_number(name, value, -1e7, 1e7, whole=name == "floor")
        point, level = (float(where[0]), float(where[1])), int(where[2]) if len(where) > 2 else None
        return Destination(self.floor.room_at(point, near, level), point)

    def move(self, person: Person, to: Destination, walk: bool) -> None:
        """Somebody who is in the room already, and is given no point, stays where they are."""
        habits, now, self._rivals = self.habits, self.time, None
        if to.room is None:
            if not person.present:
                return
            if not person.leaving:
                habits.send_out(person)
        else:
            if not person.present:
                habits.arrive(person, now)
            elif person.leaving:
                person.next_visit_change = now + lapse(person.rng, habits.settings.visit)
            person.leaving, person.next_walk = False, math.inf
            inside = person.room == to.room and not person.route
            point = to.point or (
                person.place if inside else self.floor.spot_in(to.room, person.rng)
            )
            person.route = self.floor.route(person.room if walk else to.room, to.room, point)
        if not walk:
            (person.place, person.room), person.route = person.route[-1], []
            habits.end_walk(person, now)
        habits.attend_to(person, now)

    def steer(self, movement: Callable[[PersonView, float, Any], Any], walk: bool) -> None:
        """Ask where each person is to go, unless an action holds them."""
        for person in self.people:
            if self.time >= person.stays_until:
                where = movement(self.view_of(person), self.time, person.rng)
                if where is not None:
                    to = self.destination(where, person.room)
                    if to != person.heading:
                        person.heading = to
                        self.move(person, to, walk)

    def keep_to(self, goal_of: Callable[[int, float], str | None]) -> None:
        """Give each person the goal that a timetable has for them now, or none if that is empty.

        An action that holds a person's goal overrules it while that lasts.
        """
        goals = {goal.name: goal for goal in self.habits.goals}
        for person in self.people:
            name = goal_of(person.number, self.time) if person.present else None
            if name is not None and self.time >= person.wants_until:
                if [need.goal.name for need in person.needs if need] != [name] * bool(name):
                    self.set_goal(person, goals.get(name), None, self.time)
                person.need_changes = [math.inf] * len(person.needs)

    def set_goal(
        self, person: Person, goal: Goal | None, worth: float | None, until: float
    ) -> None:
        """Their only goal, or none. Their own come back at `until`."""
        person.needs, self._rivals = [None] * len(person.needs), None
        if goal is not None:
            need = self.habits.new_need(person, goal, self.time)
            person.needs[0] = attrs.evolve(need, worth=worth or need.worth)
        person.need_changes = [until] * len(person.needs)
        person.wants_until, person.next_event = until, self.time

    @property
    def no_prices(self) -> Floats:
        return np.broadcast_to(0.0, len(self.devices.kinds))

    def rivals(self, room: int) -> int:
        """How many goals the people in a room have."""
        if self._rivals is None:
            self._rivals = Counter([p.room for p in self.people for need in p.needs if need])
        return self._rivals[room]

    def menu(self, room: int, goal: Goal) -> Menu:
        key, version = (room, goal.needs, *goal.units.items()), self.devices.version
        if self._menus.get(key, (None,))[0] != version:
            self._menus[key] = version, menu_of(self.devices, room, goal)
        return self._menus[key][1]

    def in_reach(self, goal: Goal, place: Point, room: int, taste: Singles) -> tuple[Menu, Floats]:
        """The devices that may serve a goal at a place, and how useful each is there."""
        menu = self.menu(room, goal)
        return menu, self.devices.usefulness(place, room, menu.devices, taste)

    def lacking(self, goal: Goal, menu: Menu, useful: Floats) -> list[str]:
        """The kinds of device of which a goal has too few that are useful and working."""
        usable = menu.devices[(useful > 0) & self.devices.working[menu.devices]].tolist()
        return list(Counter(goal.needs) - Counter(self.devices.kinds[one] for one in usable))

    def values(self, person: Person, need: Need, bundles: Ints, useful: Floats) -> Floats:
        """Per second, of bundles whose devices are all of use."""
        if self.valuation is None:
            return usual_values(need.worth, useful)
        view = NeedView(
            person=self.view_of(person),
            goal=need.goal.name,
            worth=need.worth,
            since=need.since,
            time=self.time,
        )
        return np.asarray(self.valuation(view, bundles, useful))

    def value(
        self,
        person: Person,
        need: Need,
        bundle: Sequence[int],
        at: tuple[Point, int] | None = None,
        units: Sequence[int] | None = None,
    ) -> float:
        """Per second, of any sorted bundle: where the person is, or else `at` a place in a room."""
        used = in_use(self.devices, need, *(at or (person.place, person.room)), bundle, units)
        if used is None:
            return 0.0
        if self.valuation is None:  # The same, without numpy's cost for a call.
            useful: list[float] = used[1].tolist()
            return (min(useful) + sum(useful) / len(useful)) * (need.worth / 2)
        return float(self.values(person, need, used[0][None], used[1][None])[0])

    def name_of(self, person: int) -> str:
        return self.names[person] if person < len(self.names) else str(person)

    def view_of(self, person: Person) -> PersonView:
        number = person.number
        return PersonView(
            number=number,
            name=self.name_of(number),
            present=person.present,
            room=self.floor.rooms[person.room].name if person.present else None,
            place=person.place,
            walking=bool(person.route),
            goals=tuple(need.goal.name for need in person.needs if need),
        )

    def device_views(self) -> tuple[DeviceView, ...]:
        devices = self.devices
        columns = devices.rooms, devices.places, devices.quality, devices.capacity, devices.working
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return tuple(
            DeviceView(
                number=number,
                name=devices.names[number],
                kind=devices.kinds[number],
                room=self.floor.rooms[room].name,
                place=(x, y),
                quality=quality,
                capacity=capacity,
                working=working,
                removed=number in devices.removed,
            )
            for number, (room, (x, y), quality, capacity, working) in enumerate(rows)
        )

    def _add_person(self, room: int | None = None) -> Person:
        rng, habits = np.random.default_rng(self._seed.spawn(1)[0]), self.habits
        if room is None:
            room = habits.destinations[rng.integers(len(habits.destinations))]
        person = Person(len(self.people), rng, self.floor.spot_in(room, rng), room)
        self.people.append(person)
        habits.arrive(person, self.time)
        person.next_walk = self.time + lapse(rng, habits.settings.stay)
        habits.attend_to(person, self.time)
        return person

    def _begin_phase(self) -> None:
        self.phase = next(self._phases)
        self._phase_ends = moment(self._phase_ends + self.phase.duration)
        self.habits.begin(self.phase, self.time)
