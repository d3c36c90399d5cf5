"""The rows of the tables of people, devices and bids. `blackboard.tables` says what they mean."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from bidboard.agents.auctioneer.auctioneer import Clearing
from bidboard.agents.auctioneer.letters import Grant
from bidboard.agents.bidders.post import Post
from bidboard.blackboard.tables.columns import COLUMNS, Row
from bidboard.market.arrays import Floats
from bidboard.market.world.person import Need, Person
from bidboard.market.world.world import World
from bidboard.scenarios.live.cast import Cast


class _Goal(NamedTuple):
    """A goal at a close, with the reason why it would go unserved if the book had no bid for it."""

    name: str
    reason: str
    missing: Collection[str] = ()


_NONE = _Goal("", "no goal")


class Ledger:
    """The clerk who notes the world at each close, and sends the rows once that round is over.

    Attributes:
        tables: The names of those that are wanted.
    """

    def __init__(self, world: World, cast: Cast, post: Post, emit: Callable[..., None]) -> None:
        self.tables: Collection[str] = ()
        self._world, self._cast, self._post, self._emit = world, cast, post, emit

    def note(self) -> None:
        """At a close, if anybody observes the run."""
        world, devices = self._world, self._world.devices
        present = [person for person in world.people if person.present]
        self._goals = {
            p.number: {need.number: self._goal(p, need) for need in p.needs if need}
            for p in present
        }
        if self.tables:
            self._time = self._post.timetable.close
            self._places = {p.number: self._place(p.room, p.place) for p in present}
            self._states = list(
                zip(devices.working.tolist(), devices.capacity.tolist(), strict=True)
            )

    def unbid(self, clearing: Clearing) -> list[list[object]]:
        """Each person in the building who has no bid, with the reason and any kinds that are missing."""
        bidding = {entry.offer.person for entry, _ in clearing.snapshot.offers()}
        firsts = {
            n: next(iter(goals.values()), _NONE)
            for n, goals in self._goals.items()
            if n not in bidding
        }
        return [[number, goal.reason, _joined(goal.missing)] for number, goal in firsts.items()]

    def send(self, clearing: Clearing, prices: Floats, welfare: Mapping[int, float]) -> None:
        """At the end of the round."""
        for name, rows in (  # Each is a generator, and so does nothing unless it is wanted.
            ("people", self._people(clearing, welfare)),
            ("devices", self._devices(clearing, prices)),
            ("bids", self._bids(clearing)),
        ):
            if name in self.tables:
                self._emit("rows", table=name, columns=[*COLUMNS[name]], rows=[*map(list, rows)])

    def _place(self, number: int, point: Iterable[float]) -> Row:
        room = self._world.floor.rooms[number]
        return room.name, *(round(float(metres), 3) for metres in point), room.floor

    def _goal(self, person: Person, need: Need) -> _Goal:
        name, (senses, bids) = need.goal.name, self._cast.bidders[person.number]
        here = self._world.in_reach(need.goal, person.place, person.room, need.taste)
        if missing := self._world.lacking(need.goal, *here):
            return _Goal(name, "no devices in reach", missing)
        if not (mailbox := self._post.mailboxes[person.number]).open or mailbox.abandoned:
            return _Goal(name, "agent down")
        if bids.stands_for(need.number, self._world.devices.working):
            return _Goal(name, "mail lost")
        if (seen := senses.last_saw(need)) is None:
            since = self._post.timetable.close - self._post.timetable.period
            return _Goal(name, "new goal" if max(need.since, senses.looked) >= since else "no bid")
        if missing := self._world.lacking(need.goal, *seen):
            return _Goal(name, "no devices in reach", missing)
        return _Goal(name, "no bid")

    def _people(self, clearing: Clearing, welfare: Mapping[int, float]) -> Iterator[Row]:
        world, auction = self._world, clearing.snapshot.auction
        won: defaultdict[int, list[Grant]] = defaultdict(list)
        for grant in clearing.grants:
            if grant.person is not None:
                won[grant.person].append(grant)
        offered: defaultdict[int | None, list[tuple[int, range]]] = defaultdict(list)
        for entry, bids in clearing.snapshot.offers():
            offered[entry.offer.person].append((entry.need, bids))
        free = _still_possible(clearing)
        for number in sorted(self._goals.keys() | won.keys()):
            goals, grants, own = self._goals.get(number, {}), won[number], offered[number]
            lost = [need for need in goals if all(grant.need != need for grant in grants)]
            reason, missing = None if goals else "no goal", None
            if lost and (
                bids_for := [bid for need, bids in own if need == lost[0] for bid in bids]
            ):
                reason = "passed over" if free[bids_for].any() else "outbid"
            elif lost:
                reason, missing = goals[lost[0]].reason, _joined(goals[lost[0]].missing)
            every = [bid for _, bids in own for bid in bids]
            held = [device for grant in grants for device in grant.devices]
            yield (
                *(self._time, number, world.name_of(number), self._cast.strategies[number]),
                *self._places.get(number, (None,) * 4),
                _joined(goal.name for goal in goals.values()),
                *(len(every), float(auction.prices[every].max(initial=0.0))),
                *(reason is None, reason, missing, *self._named(held)),
                *(sum((grant.paid for grant in grants), 0.0), welfare.get(number, 0.0)),
            )

    def _devices(self, clearing: Clearing, prices: Floats) -> Iterator[Row]:
        world, devices = self._world, self._world.devices
        asked = np.bincount(clearing.snapshot.auction.goods, minlength=len(self._states)).tolist()
        sold: Counter[int] = Counter()
        holders: defaultdict[int, list[int]] = defaultdict(list)
        for grant in clearing.grants:
            sold.update(dict(zip(grant.devices, grant.units, strict=True)))
            for device in grant.devices if grant.person is not None else ():
                holders[device].append(grant.person or 0)
        for number, state in enumerate(self._states):
            if number not in devices.removed or state[0]:
                yield (
                    *(self._time, number, devices.names[number], devices.kinds[number]),
                    *self._place(devices.rooms.item(number), devices.places[number]),
                    *(*state, asked[number], sold[number], prices.item(number)),
                    *(_joined(holders[number]), _joined(map(world.name_of, holders[number]))),
                )

    def _bids(self, clearing: Clearing) -> Iterator[Row]:
        paid = clearing.result.payments or {}
        every = {bid: paid.get(bid, 0.0) for bid in range(len(clearing.snapshot.auction))}
        for number, bid in enumerate(clearing.snapshot.grants(every)):
            name = goal = None
            if bid.person is not None:
                name = self._world.name_of(bid.person)
                goal = self._goals.get(bid.person, {}).get(bid.need)
            yield (
                *(number, bid.bidder, bid.person, name, goal and goal.name),
                *(
                    *self._named(bid.devices),
                    _joined(bid.units),
                    bid.price,
                    number in paid,
                    bid.paid,
                ),
            )

    def _named(self, devices: Collection[int]) -> Row:
        return _joined(devices), _joined(self._world.devices.names[device] for device in devices)


def _joined(items: Iterable[object]) -> str | None:
    return ";".join(map(str, items)) or None


def _still_possible(clearing: Clearing) -> Any:
    """For each bid, whether the winners have left enough of all its devices."""
    auction = clearing.snapshot.auction
    left = np.ones(auction.goods.max(initial=0) + 1)
    if (supply := auction.rules.supply) is not None:
        left = np.concatenate([supply, left])
    for grant in clearing.grants:
        left[list(grant.devices)] -= grant.units
    short = left[auction.goods] < (1 if auction.quantities is None else auction.quantities)
    return np.diff(np.concatenate([[0], short.cumsum()])[auction.starts]) == 0
