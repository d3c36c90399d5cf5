"""What can be done to a running market, its devices and its people."""

import difflib
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from bidboard.agents.auctioneer.letters import WHOLE, Offer
from bidboard.market.checks import check_number, flag, one_of
from bidboard.market.errors import InputError, unknown
from bidboard.market.moments import moment
from bidboard.market.money import money
from bidboard.market.settings import structure
from bidboard.market.world.person import Person
from bidboard.market.world.settings import MAX_CAPACITY, MAX_PEOPLE, kinds_in
from bidboard.scenarios.live import snapshots
from bidboard.scenarios.live.changes import change_setting
from bidboard.scenarios.live.market import Market
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.sharing import prepare_sharing

EVERYBODY = "all"
NO_GOAL = "none"


@attrs.frozen
class MarketActions:
    """The actions on a market. Give an action's name and its values to `act`, or list them in a
    timeline.

    `person` and `devices` are each a number, a name, an item of a scene's `people` or `devices`, or
    a list of those. `person` may also be `"all"`. `room` is a name or a number. For `place` and
    `add_device` it may be a point `[x, y]` or `[x, y, floor]`, and for `place` also `"outside"`.
    """

    _market: Market

    def period(self, seconds: float) -> str:
        """Set the time between rounds, from the next close on."""
        check_number("the period in seconds", seconds, 1e-3, 1e5)
        change_setting(self._market, "period", float(seconds))
        return f"From the close at {self._market.timetable.close:g} s, rounds close every {seconds:g} s."

    def mail_latency(self, milliseconds: float) -> str:
        """Set the time that a letter takes."""
        check_number("the mail latency in ms", milliseconds, 0, 1e9)
        change_setting(self._market, "mail.latency", milliseconds / 1000)
        return f"Bids and awards now take {milliseconds:g} ms in the mail."

    def set(self, key: str, value: Any) -> str:
        """Change one of the scenario's settings, by its dotted key.

        These can change: `rounds`, `period`, `solve_share`, `warm_start`, `payments`, `mechanism`,
        `team.policy`, `team.latency`, `team.news_delay` and `team.news_loss`; the `speed`, `latency`
        and `policy` of a table of agents, as in `team.agents.0.speed`; all of `mail`, `faults` and
        `devices`; all of `people` but `count` and `goals`; and a goal's `needs`, `units`, `worth`,
        `duration` and `flexible`, as in `goals.call.worth`.
        """
        change_setting(self._market, key, value)
        return f"{key} is now {getattr(value, '__name__', value)!s:.60}."

    def devices(self, devices: Any, working: bool) -> str:
        """Break devices, or mend them. One that is broken in this way stays so until it is mended."""
        world, chosen = self._market.world, self._bundle(devices)
        flag("working", working)
        for device in chosen:
            if working:
                world.devices.set_working(device, True, world.time)
            else:
                world.devices.put_out_of_order(device)
            self._market.emit("device", device=device, working=working)
        return f"{'Mended' if working else 'Broken'}: {world.devices.named(chosen)}."

    def add_device(
        self,
        kind: str,
        room: Any,
        quality: float | None = None,
        capacity: int | None = None,
        name: str | None = None,
    ) -> str:
        """Add a device, which gets the next number.

        Its capacity follows that of its kind, unless you give it one of its own. Its kind may be new,
        and a goal can then be `set` to need it. One that looks like a slip for a known kind is refused.
        """
        market, world = self._market, self._market.world
        known = sorted(
            kinds_in(market.scenario.rooms).union(*(g.needs for g in market.scenario.goals))
        )
        if (
            not isinstance(kind, str)
            or not kind
            or difflib.get_close_matches(kind.lower(), known, 1, 0.8)
        ):
            one_of("kind of device", kind, known)
        if name is not None and (not isinstance(name, str) or name in world.devices.names):
            raise InputError(f"name must be text that no other device has, not {name!r:.60}")
        if quality is not None:
            check_number("quality", quality, 1e-6, 1)
        if capacity is not None:
            check_number("capacity", capacity, 1, MAX_CAPACITY, whole=True)
            prepare_sharing(market.scenario, {f"this {kind}": capacity})
        if world.floor.has_storeys and isinstance(room, list) and len(room) == 2:
            raise InputError("the building has several floors, so give the point as [x, y, floor]")
        if (to := world.destination(room)).room is None:
            raise InputError("a device must be in a room")
        device = world.devices.add(kind, to.room, to.point, quality, world.time, capacity, name)
        market.scenario = _with_kind(market.scenario, kind)
        market.emit("new_device", device=device, **snapshots.device(world, device))
        return f"Added {world.devices.names[device]} to {world.floor.rooms[to.room].name}."

    def remove_device(self, devices: Any) -> str:
        """Remove devices for good. The others keep their numbers."""
        inventory, chosen = self._market.world.devices, self._bundle(devices)
        for device in chosen:
            inventory.remove(device)
            self._market.emit("device", device=device, working=False, removed=True)
        return f"Removed: {inventory.named(chosen)}."

    def crowd(self, count: int, room: int | str) -> str:
        """Send `count` new people to a room. They walk in from the scenario's first room."""
        world = self._market.world
        check_number("the size of the crowd", count, 1, MAX_PEOPLE - len(world.people), whole=True)
        number = world.floor.number_of(room)
        self._market.welcome([world.send_in(number) for _ in range(count)])
        return f"A crowd of {count} heads for {world.floor.rooms[number].name}."

    def goal(
        self, person: Any, goal: str | None, worth: float | None = None, seconds: float = math.inf
    ) -> str:
        """Make this a person's only goal, for `seconds` or for good.

        The goal `"none"` leaves them without one. People outside the building are left out.
        """
        world, people, until = self._market.world, self._people(person), self._until(seconds)
        goals = {NO_GOAL: None} | {one.name: one for one in self._market.scenario.goals}
        chosen = None if goal is None else goals[one_of("goal", goal, goals)]
        if worth is not None:
            check_number("worth", worth, 1e-3, 1e6)
        inside = [one for one in people if one.present]
        for one in inside:
            world.set_goal(one, chosen, worth, until)
        missed = f" Outside, and so left out: {len(people) - len(inside)}." * (people != inside)
        return f"The goal of {self._named(inside)} is now {goal or NO_GOAL}.{missed}"

    def place(self, person: Any, room: Any, walk: bool = False, seconds: float = math.inf) -> str:
        """Put people in a room, or have them `walk` there. They stay for `seconds`, or for good."""
        world, people, until = self._market.world, self._people(person), self._until(seconds)
        to = world.destination(room)
        flag("walk", walk)
        for one in people:
            one.stays_until, one.heading = until, None
            world.move(one, to, walk)
        where = "outside" if to.room is None else f"to {world.floor.rooms[to.room].name}"
        return f"{'Sent' if walk else 'Moved'} {self._named(people)} {where}."

    def bid(self, devices: Any, price: float, units: Any = None) -> str:
        """Make one bid, as bidder -1, in every round until it is replaced or withdrawn.

        It counts in revenue, but not in welfare. It asks for the whole of a shared device, unless
        `units` names the device's kind, as in `{"radio": 20}`.
        """
        inventory, chosen = self._market.world.devices, self._bundle(devices)
        check_number("the price", price, 0.01, 1e6)
        by_kind = {} if units is None else structure(Mapping[str, int], units, "units")
        for kind in by_kind:
            one_of("kind of device in this bid", kind, sorted({inventory.kinds[d] for d in chosen}))
        asked, names = [], []
        for device in chosen:
            name, kind = inventory.names[device], inventory.kinds[device]
            if kind in by_kind:
                check_number(
                    f"the units of {name}",
                    by_kind[kind],
                    1,
                    inventory.capacity.item(device),
                    whole=True,
                )
                name = f"{by_kind[kind]:,} of {name}"
            asked.append(by_kind.get(kind, WHOLE))
            names.append(name)
        self._market.auctioneer.guest_offer = Offer(
            np.array([chosen], np.int32), np.array([price], np.float64), units=np.array([asked])
        )
        return f"You bid {money(price)} a round for {', '.join(names)}."

    def withdraw(self) -> str:
        """Withdraw the bid that the action `bid` made."""
        if self._market.auctioneer.guest_offer is None:
            raise InputError("you have no bid to withdraw")
        self._market.auctioneer.guest_offer = None
        return "Your bid is withdrawn."

    def _until(self, seconds: float) -> float:
        check_number("seconds", seconds, 0)
        return moment(self._market.clock.now() + seconds)

    def _bundle(self, given: Any) -> list[int]:
        devices = self._market.world.devices
        if given == []:
            raise InputError("devices must list at least one device")
        chosen = _numbers("device", given, devices.names, len(devices.names))
        for device in sorted(devices.removed.intersection(chosen)):
            raise InputError(f"{devices.names[device]} has been removed")
        return chosen

    def _people(self, given: Any) -> list[Person]:
        world = self._market.world
        if given == EVERYBODY:
            return list(world.people)
        return [world.people[n] for n in _numbers("person", given, world.names, len(world.people))]

    def _named(self, people: Sequence[Person]) -> str:
        if len(people) != 1:
            return f"{len(people)} people"
        return f"person {self._market.world.view_of(people[0]).name}"


def _with_kind(scenario: Scenario, kind: str) -> Scenario:
    """So that its settings may name a new kind of device."""
    first, *others = scenario.rooms
    if kind in kinds_in(scenario.rooms):
        return scenario
    if isinstance(first.devices, Mapping):
        first = attrs.evolve(first, devices={**first.devices, kind: 0})
    else:
        first = attrs.evolve(first, devices=[*first.devices, {"kind": kind, "count": 0}])
    return attrs.evolve(scenario, rooms=[first, *others])


def _numbers(what: str, given: Any, names: Sequence[str], count: int) -> list[int]:
    """From a name or a number, or a list of them."""
    numbers = set()
    for one in given if isinstance(given, list) else [given]:
        if isinstance(one, str) and one in names:
            one = names.index(one)
        elif isinstance(one, str) and one.isascii() and one.isdecimal() and what == "person":
            one = int(one[:20])
        elif isinstance(one, str) and names:
            raise unknown(what, one[:60], names)
        check_number(what, one, 0, count - 1, whole=True)
        numbers.add(one)
    return sorted(numbers)
