"""The policy that passes each choice on to the environment, and what the environment hears of a solve."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import attrs

from bidboard.agents.policies.adaptive import Adaptive
from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.runtime.pausing import Pausable
from bidboard.agents.solving.result import Result
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.stats import NO_JOBS
from bidboard.gym.observation import observe
from bidboard.market.arrays import Singles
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
    """An agent that waits for its role. `loss` is the share of the time limit that has passed."""

    observation: Singles
    ready: tuple[str, ...]
    agent: int
    loss: float
    by_chance: bool  # Whether another seed might have led elsewhere.


class Ending(NamedTuple):
    """An episode's end. `loss` is minus its return, and `facts` go into the last step's info."""

    facts: Mapping[str, Any]
    loss: float
    by_chance: bool


State: TypeAlias = Asking | Ending
# The program that plays the episodes. Its first pause, for the first order, shows no state.
Episodes: TypeAlias = Pausable[State | None]


class Lesson:
    """What the pupils of one team share. Only the solve's thread touches it.

    An answer that is no role's name is the order for another episode. It is kept in `next_order`,
    and nobody asks again in this one: the solve ends, or if a run needs its winners, `adaptive`
    finishes it.
    """

    def __init__(self, episodes: Episodes) -> None:
        self._episodes = episodes
        self.next_order: Order | None = None

    def begin(self, team: Team, began: float, limit: float, remembered: bool = False) -> None:
        self._team, self._began, self._limit = team, began, limit
        self._undrawn = _draws(team) if remembered else None
        self.next_order = None

    def role_for(self, view: View) -> str | None:
        """None if the environment has left the episode."""
        if self.next_order is None:
            used = (self._team.clock.now() - self._began) / self._limit
            asking = Asking(observe(view), view.ready, view.agent, used, self._by_chance())
            if isinstance(answer := self._episodes.pause(asking), str):
                return answer
            self.next_order = answer
        if self.next_order is None or self.next_order.anew:
            self._team.interrupt()
        return None

    def end(self, last: Result | Round, proved: bool, **more: float) -> Order | None:
        """Wait for the next episode's order, unless it has come. None if there is to be none."""
        # A vector environment batches each key with the type of the first that it sees.
        facts = {key: float(getattr(last, key)) for key in ("revenue", "seconds", "gap")}
        loss = (facts["seconds"] / self._limit if proved else 1.0) + facts["gap"]
        ending = Ending({"status": last.status, **facts, **more}, loss, self._by_chance())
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


class Manner(NamedTuple):
    """Whether a pupil's searches all work on trial, and whether they may hand subtrees over.

    `actions` has the names of the roles, of which one agent may have only some.
    """

    trial: bool
    hand_over: bool
    actions: tuple[str, ...]


class Pupil:
    """One agent's policy."""

    def __init__(self, lesson: Lesson, manner: Manner) -> None:
        self._lesson, self.own_trees = lesson, manner.trial
        self._stand_in = Adaptive(trial=manner.trial, hand_over=manner.hand_over)
        self._standing_in, self._actions = False, manner.actions

    def choose(self, view: View) -> str | Choice:
        seen = view
        if tuple(view.roles) != self._actions:
            roles = {name: view.roles.get(name, NO_JOBS) for name in self._actions}
            seen = attrs.evolve(view, roles=roles)
        role = self._lesson.role_for(seen)
        self._standing_in = role is None
        if role is None:
            return self._stand_in.choose(view)
        hand_to = view.of_kind("search") if self._stand_in.hand_over else ()
        return Choice(role, "the environment's action", hand_to=hand_to)

    def learn(self, outcome: Outcome) -> None:
        if self._standing_in:
            self._stand_in.learn(outcome)
