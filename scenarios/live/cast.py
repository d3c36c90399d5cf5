"""The agents that bid and write to each other: one for each person, and a scenario's own."""

import functools
import logging
from collections import defaultdict
from collections.abc import Awaitable, Callable, Mapping

import numpy as np

from bidboard.agents.auctioneer.auctioneer import GUEST
from bidboard.agents.bidders import bidder_named, new_bidder
from bidboard.agents.bidders.agent import Agent
from bidboard.agents.bidders.post import Address, Post
from bidboard.agents.bidders.senses import Senses
from bidboard.agents.bidders.standing import StandingBids
from bidboard.agents.runtime.plugins import (
    FAULTS,
    PluginError,
    described,
    distinct_names,
    is_async,
    name_of,
    users_traceback,
)
from bidboard.market.world.person import Person
from bidboard.market.world.world import World
from bidboard.scenarios.live.waits import follow
from bidboard.scenarios.plugins import Program

Work = Callable[[], Awaitable[None]]


class Cast:
    """The agents that bid in one market.

    A person's agent has their number. The scenario's own count down from below the guest's.

    Attributes:
        strategies: Each agent's, by number; or the name of one that has no person.
        bidders: What each person's agent has seen, and what it bids.
    """

    def __init__(
        self,
        post: Post,
        world: World,
        shares: Mapping[object, float],
        named: Mapping[object, object],
        seeds: tuple[np.random.SeedSequence, np.random.SeedSequence],
        emit: Callable[..., None],
    ) -> None:
        self.strategies: dict[int, str] = {}
        self._post, self._world, self._emit = post, world, emit
        self._bidder_seeds, self._own_seeds = seeds
        self._shares = {strategy: share for strategy, share in shares.items() if share}
        self._named = {str(name): strategy for name, strategy in named.items()}
        numbers = (name for name in self._named if name.isdecimal() and name not in world.names)
        self._numbered = {int(name): self._named[name] for name in numbers}
        every = [*shares, *self._named.values()]
        self._names = list(zip(every, distinct_names(every), strict=True))
        self.bidders: dict[int, tuple[Senses, StandingBids]] = {}
        self._loaded = {id(strategy): bidder_named(strategy) for strategy in every}
        self._dealt = dict.fromkeys(self._shares, 0)
        self._failures: defaultdict[object, list[str]] = defaultdict(list)

    def add_bidder(self, person: Person) -> Work:
        """It gets the person's own strategy, or else the one that is furthest below its share."""
        chosen = self._named.get(
            self._world.name_of(person.number), self._numbered.get(person.number)
        )
        if chosen is None:
            chosen = min(self._shares, key=lambda s: (self._dealt[s] + 0.5) / self._shares[s])
            self._dealt[chosen] += 1
        rng, number = np.random.default_rng(self._bidder_seeds.spawn(1)[0]), person.number
        name = next(name for strategy, name in self._names if strategy is chosen)
        self.strategies[number] = self._post.strategies[number] = name
        senses, bids = Senses(self._world, person, rng), StandingBids(number, self._post.devices)
        self.bidders[number], agent = (
            (senses, bids),
            Agent(number, number, self._post, rng, senses, bids),
        )
        found = self._loaded[id(chosen)]
        program = self._watched(found) if is_async(found) else new_bidder(found)
        return functools.partial(self._live, program, agent, number)

    def add_own(self, name: str, program: Program) -> Work:
        number = min(GUEST, *self.strategies or [0]) - 1
        self.strategies[number], self._post.strategies[name] = name, name_of(program)
        rng = np.random.default_rng(self._own_seeds.spawn(1)[0])
        agent = Agent(name, number, self._post, rng, None, StandingBids(number, self._post.devices))
        return functools.partial(self._live, self._watched(program), agent, number)

    @property
    def faults(self) -> list[str]:
        return [
            first + (f"; so did {len(others)} more" if others else "")
            for first, *others in self._failures.values()
        ]

    def _watched(self, program: Program) -> Program:
        return functools.partial(follow, program, clock=self._post.clock)

    async def _live(self, program: Program, agent: Agent, number: int) -> None:
        try:
            await program(agent)
        except PluginError:
            raise  # The fault is not the agent's.
        except FAULTS as error:
            self._report(agent.name, number, error)
        self._post.mailboxes[number].abandoned = True

    def _report(self, name: Address, number: int, error: BaseException) -> None:
        """Once for all that fail at one line."""
        message = f"bidder {name} raised {described(error)}, and bids no more"
        if number < 0:
            message = f"the agent {name} raised {described(error)}, and has stopped"
        traceback = users_traceback(error)
        alike = self._failures[self.strategies[number], type(error), traceback]
        if not alike:
            logging.getLogger("bidboard").warning("%s%s", message, traceback)
        alike.append(message)
        self._emit("fault", bidder=number, message=message)
