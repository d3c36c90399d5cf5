"""Notes what a run's solves found, and gives that to a replay in place of solving again."""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from bidboard.agents.auctioneer.payments.rules import PaymentRule, clear
from bidboard.agents.auctioneer.payments.users import payments_by
from bidboard.agents.solving.result import Result
from bidboard.agents.solving.solve_log import NO_JOBS
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.tables.columns import Row
from bidboard.market.allocation import Allocation
from bidboard.market.arrays import Floats, Ints
from bidboard.market.auction import Auction
from bidboard.market.errors import InputError
from bidboard.scenarios.copies import copy_of
from bidboard.scenarios.live.market import Rank
from bidboard.scenarios.live.play import Play
from bidboard.scenarios.origin import Act, copied

Roles = list[str | None]


class Solved(NamedTuple):
    """What the team made of one round, besides what its `Round` says.

    `gave_way` is whether the other agents that were due when it `ended` went first. `digest` stands for
    the auction.
    """

    ended: float
    gave_way: bool
    digest: int
    winners: Ints
    paid: Floats
    faults: tuple[str, ...]


@attrs.frozen(kw_only=True)
class Past:
    """All that a replay needs. Without `minds` it solves the rounds again.

    Attributes:
        solves: By the round's number, for those that the team cleared.
        sightings: The roles that scripts saw, by the number of the look, whenever they had changed.
        minds: What the team has learnt, as `History.minds` gives it.
    """

    rounds: Sequence[Round] = ()
    acts: Sequence[Act] = ()
    solves: Mapping[int, Solved] = attrs.Factory(dict)
    sightings: Mapping[int, Roles] = attrs.Factory(dict)
    minds: Mapping[str, Any] | None = None
    tables: Mapping[str, Iterable[Row]] = attrs.Factory(dict)


def copy_of_minds(minds: Mapping[str, Any] | None) -> Mapping[str, Any] | None:
    """None if a user's policy holds something that cannot be copied."""
    try:
        return copy_of(minds)
    except Exception:
        return None


class Diverged(InputError):
    """The error that a replay has not come out as the run did."""


class History:
    """The chronicler of one run. At first it leads the run through a `past`."""

    def __init__(self, play: Play, past: Past) -> None:
        self.solves: dict[int, Solved] = {}
        self.sightings: dict[int, Roles] = {}
        self._play, self._market, self._past = play, play.market, past
        self._looks, self._last_seen = 0, Roles()
        self.replaying = True
        market = play.market
        if market.clock.simulated:
            market.auctioneer.clear, market.seen_roles = self._clear, self._seen_roles
        # The tables so far come whole from the past.
        self._muted = market.events.tap, market.ledger.tables
        market.events.tap = None
        market.ledger.tables = market.ledger.tables if market.events.observed else ()

    def minds(self) -> dict[str, Any]:
        """Not a copy."""
        team, last = self._market.team, self._market.auctioneer.last
        return {
            "agents": [[agent.policy, agent.rng, agent.role] for agent in team.agents],
            "network": team.network.rng.bit_generator.state,
            "good_prices": last and last.result.good_prices,
        }

    def past(self, acts: Sequence[Act] = ()) -> Past:
        """So far, at a pause. Its `minds` are not copied."""
        solves, sightings = dict(self.solves), dict(self.sightings)
        rounds, minds = tuple(self._market.rounds), self.minds()
        return Past(
            rounds=rounds, acts=tuple(acts), solves=solves, sightings=sightings, minds=minds
        )

    def catch_up(self) -> None:
        """At a pause of the replay: check the last round, and do what was done after it."""
        past, rounds = self._past, self._market.rounds
        if rounds:
            _check(rounds[-1], past.rounds[len(rounds) - 1])
            rounds[-1] = past.rounds[len(rounds) - 1]
        for act in (act for act in past.acts if act.rounds == len(rounds)):
            try:
                self._play.interventions.act(act.action, copied(act.values))
            except InputError as error:
                raise Diverged(f"the action {act.action} at {act.at:g} s failed: {error}") from None
        if len(rounds) == len(past.rounds):
            self._take_over(past.minds)

    def _take_over(self, minds: Mapping[str, Any] | None) -> None:
        market, self._past, self.replaying = self._market, Past(), False
        market.events.tap, market.ledger.tables = self._muted
        if minds is None:
            return
        if len(minds["agents"]) != len(market.team.agents):
            raise Diverged("the team has another number of agents")
        for agent, mind in zip(market.team.agents, minds["agents"], strict=True):
            agent.policy, agent.rng, agent.role = mind
        market.team.network.rng.bit_generator.state = minds["network"]
        if (last := market.auctioneer.last) is not None:
            result = attrs.evolve(last.result, good_prices=minds["good_prices"])
            market.auctioneer.last = attrs.evolve(last, result=result)

    def _seen_roles(self, roles: Roles) -> Roles:
        if self._past.minds is not None:
            roles = self._past.sightings.get(self._looks, self._last_seen)
        if roles != self._last_seen:
            self.sightings[self._looks] = self._last_seen = roles
        self._looks += 1
        return roles

    async def _clear(self, auction: Auction, rule: PaymentRule, **options: Any) -> Result:
        market, number, digest = self._market, len(self._market.rounds), _digest(auction)
        if self._past.minds is not None:
            if (solved := self._past.solves.get(number)) is None or solved.digest != digest:
                raise Diverged(f"round {number} has other bids")
            self.solves[number] = solved
            return await self._repeat(auction, rule, solved, self._past.rounds[number])
        result = await clear(market.team, auction, rule, **options)
        now, payments = market.clock.now(), result.payments or {}
        winners, paid = np.array(list(payments), np.int32), np.array(list(payments.values()), float)
        gave_way = market.team.worked_until == now
        self.solves[number] = Solved(now, gave_way, digest, winners, paid, result.faults)
        return result

    async def _repeat(
        self, auction: Auction, rule: PaymentRule, solved: Solved, was: Round
    ) -> Result:
        market, began = self._market, self._market.clock.now()
        sizes = {
            "bids": auction.n_bids,
            "goods": auction.n_goods,
            "agents": len(market.team.agents),
        }
        market.emit("solve", **sizes, replayed=True)
        await market.clock.sleep_until(solved.ended)
        if solved.gave_way:
            await market.give_way(Rank.AGENTS)
        figures = {"revenue": was.revenue, "upper_bound": was.upper_bound, "gap_integral": None}
        market.emit("solved", status=was.status, **figures, seconds=solved.ended - began)
        payments = dict(zip(solved.winners.tolist(), solved.paid.tolist(), strict=True))
        allocation = Allocation(auction, list(payments))
        if callable(rule):  # It may keep a state.
            payments = payments_by(rule, allocation)
        spent = was.role_seconds.items()
        status: Any = was.status
        return Result(
            status=status,
            allocation=allocation,
            upper_bound=was.upper_bound,
            seconds=was.seconds,
            switches=was.switches,
            roles={name: attrs.evolve(NO_JOBS, jobs=1, seconds=seconds) for name, seconds in spent},
            faults=solved.faults,
            payments=payments,
            payments_proved=was.payments_proved,
        )


def _digest(auction: Auction) -> int:
    digest = 0
    for array in auction.prices, auction.starts, auction.goods:
        digest = zlib.crc32(np.ascontiguousarray(array).data, digest)
    return digest


def _check(again: Round, first: Round) -> None:
    """A user's measure may depend on anything, and another machine may round otherwise."""
    for name in attrs.fields_dict(Round):
        new, old = getattr(again, name), getattr(first, name)
        near = isinstance(new, float) and math.isclose(new, old, rel_tol=1e-9, abs_tol=1e-12)
        if name != "measures" and new != old and not near:
            raise Diverged(f"round {first.round} has the {name} {new!r:.60}, and had {old!r:.60}")
