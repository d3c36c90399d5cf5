"""The policy that passes each choice on to the environment, and what the environment hears of a solve."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.runtime.pausing import Pausable
from bidboard.agents.solving.result import Result
from bidboard.agents.solving.standing import Standing
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.report import Outcome
from bidboard.gym.interfaces import Interface
from bidboard.market.arrays import Flags, Singles
from bidboard.market.auction import Auction


class Order(NamedTuple):
    """An order for an episode.

    Unless it begins `anew`, it is the next round of the same run, if there is one.

    Orders with the same `key` differ only in their seeds. With no key, nothing is remembered.
    """

    seed: int
    anew: bool = True
    auction: Auction | None = None
    key: int | None = None


class Asking(NamedTuple):
    """An agent that waits for its action. `facts` say how far the solve has got."""

    observation: Singles
    mask: Flags
    agent: int
    facts: Mapping[str, Any]
    losses: Mapping[str, float]  # So far, under each of the built-in rewards.
    by_chance: bool  # Whether another seed might have led elsewhere.
    first: bool  # Whether no earlier episode bears on this one.


class Ending(NamedTuple):
    """An episode's end."""

    facts: Mapping[str, Any]
    losses: Mapping[str, float]
    by_chance: bool
    first: bool


State: TypeAlias = Asking | Ending
# The program that plays the episodes. Its first pause, for the first order, shows no state.
Episodes: TypeAlias = Pausable[State | None]


class Lesson:
    """What the pupils of one team share. Only the solve's thread touches it.

    An answer that is no action is the order for another episode. It is kept in `next_order`,
    and nobody asks again in this one: the solve ends, or if a run needs its winners, `adaptive`
    finishes it.
    """

    def __init__(self, episodes: Episodes) -> None:
        self._episodes = episodes
        self.next_order: Order | None = None

    def begin(
        self, team: Team, began: float, limit: float, remembered: bool = False, first: bool = True
    ) -> None:
        self._team, self._began, self._limit, self._first = team, began, limit, first
        self._undrawn = _draws(team) if remembered else None
        self._earlier_log, self.next_order = team.log, None

    def action_for(self, view: View, interface: Interface) -> int | None:
        """None if the environment has left the episode."""
        if self.next_order is None:
            seconds, standing = self._team.clock.now() - self._began, self._team.log.standing
            area = standing.integral(self._team.log.seconds)
            facts = {"revenue": standing.total or 0.0, "seconds": seconds, "gap": standing.gap}
            asking = Asking(
                interface.observe(view),
                interface.mask(view),
                view.agent,
                {**facts, "gap_integral": area},
                {"time": seconds / self._limit, "gap_integral": area / self._limit},
                self._by_chance(),
                self._first,
            )
            if isinstance(answer := self._episodes.pause(asking), int):
                return answer
            self.next_order = answer
        if self.next_order is None or self.next_order.anew:
            self._team.interrupt()
        return None

    def end(self, last: Result | Round, proved: bool, **more: float) -> Order | None:
        """Wait for the next episode's order, unless it has come. None if there is to be none."""
        # A vector environment batches each key with the type of the first that it sees.
        facts = {key: float(getattr(last, key)) for key in ("revenue", "seconds", "gap")}
        # A round may have had no solve. One that ends early keeps its gap to the limit.
        standing = Standing() if self._team.log is self._earlier_log else self._team.log.standing
        area = standing.area + facts["gap"] * max(self._limit - standing.seconds, 0.0)
        losses = {
            "time": (facts["seconds"] / self._limit if proved else 1.0) + facts["gap"],
            "gap_integral": area / self._limit,
        }
        facts["gap_integral"] = area
        ending = Ending(
            {"status": last.status, **facts, **more}, losses, self._by_chance(), self._first
        )
        return self.next_order or self._episodes.pause(ending)

    def _by_chance(self) -> bool:
        if self._undrawn is not None and self._undrawn != _draws(self._team):
            self._undrawn = None
        return self._undrawn is None


def _draws(team: Team) -> list[object]:
    """It changes when the network or an agent draws from its generator, or spawns another."""
    sources: list[Any] = [agent.rng.bit_generator for agent in team.agents]
    sources.append(team.network.rng.bit_generator)
    return [(source.state, source.seed_seq.n_children_spawned) for source in sources]


class Pupil:
    """One agent's policy."""

    def __init__(self, lesson: Lesson, interface: Interface) -> None:
        self._lesson, self._interface, self.own_trees = lesson, interface, interface.own_trees
        self._stand_in, self._standing_in = interface.stand_in(), False

    def choose(self, view: View) -> Choice:
        action = self._lesson.action_for(view, self._interface)
        self._standing_in = action is None
        if action is None:
            return self._stand_in.choose(view)
        return self._interface.choice(view, action, "the environment's action")

    def learn(self, outcome: Outcome) -> None:
        if self._standing_in:
            self._stand_in.learn(outcome)
