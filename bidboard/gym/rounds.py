"""On a scenario, each episode is the next round, while the market runs on.

The market runs as under `bidboard.run`, on the simulated clock, with the actions in place of the
team's policy. So a round has its warm start, its faults and its deadline, and what it awards shapes
later bids.

- The time limit is the scenario's `solve_share` of its period, from the round's close. A `time_limit`
  sets that share.
- Under `vcg` and `core` payments, their solves belong to the episode, which is proved only if they
  are.
- An agent that is pinned to a role makes no choices.
- A scenario is refused if the actions could not matter: if it has another mechanism than the auction,
  or `critical` payments, or a timeline that sets one of those or the policy.
"""

import attrs
import numpy as np

from bidboard.agents.auctioneer.mechanisms import AUCTION
from bidboard.agents.runtime.plugins import name_of
from bidboard.agents.team.settings import TeamSettings
from bidboard.gym.interfaces import Interface
from bidboard.gym.pupil import Episodes, Lesson, Order, Pupil
from bidboard.market.errors import InputError
from bidboard.scenarios.live.play import Play, prepare
from bidboard.scenarios.live.timeline import sets_policy
from bidboard.scenarios.run import Prepared
from bidboard.scenarios.scenario import Scenario

LEAST_LIMIT = 1e-3


class Rounds:
    """The episodes on a scenario, of which each is one round."""

    def __init__(self, scenario: Scenario, team: TeamSettings, time_limit: float | None) -> None:
        if time_limit is not None and time_limit > scenario.period:
            raise InputError(
                f"time_limit must be at most the period of {scenario.name}, "
                f"{scenario.period:g} s, not {time_limit:g}"
            )
        share = scenario.solve_share if time_limit is None else time_limit / scenario.period
        self.team = team
        self._scenario = attrs.evolve(scenario, team=team, solve_share=share, clock="simulated")
        if cause := _why_no_choices(self._scenario):
            raise InputError(f"no policy can be trained on {scenario.name}: {cause}")
        prepare(self._scenario)

    def order(self, rng: np.random.Generator, seed: int | None) -> Order:
        return Order(int(rng.integers(1 << 62)), anew=False) if seed is None else Order(seed)

    async def play(self, episodes: Episodes, interface: Interface) -> None:
        lesson = Lesson(episodes)
        team = attrs.evolve(self.team, policy=lambda: Pupil(lesson, interface))
        order: Order | None = episodes.pause(None)
        while order is not None:
            scenario = attrs.evolve(self._scenario, team=team, seed=order.seed)
            run = _Run(lesson)
            played = await Prepared("RoleEnv", scenario, {}).play(None, run.hold)
            if not run.left:
                raise InputError(f"{scenario.name} has ended early: {played.faults[0]}")
            order = run.next_order


class _Run:
    """One run of the scenario. Only a failure ends it before it is `left`, for `next_order`."""

    def __init__(self, lesson: Lesson) -> None:
        self.next_order: Order | None = None
        self._lesson, self.left = lesson, False

    def hold(self, play: Play) -> None:
        """Before the first round, and after each."""
        market = play.market
        if market.failure is not None or self.left:
            return
        if market.rounds:
            last = market.rounds[-1]
            proved = last.status == "optimal" and last.payments_proved
            order = self._lesson.end(last, proved, round=last.round, welfare=float(last.welfare))
            if order is None or order.anew or len(market.rounds) >= market.scenario.rounds:
                self.next_order, self.left = order, True
                market.interrupt()
                return
        timetable = market.timetable
        limit = max(market.scenario.solve_share * timetable.period, LEAST_LIMIT)
        self._lesson.begin(market.team, timetable.close, limit, first=not market.rounds)


def _why_no_choices(scenario: Scenario) -> str | None:
    if scenario.mechanism != AUCTION:
        return f"its mechanism {name_of(scenario.mechanism)} does not use the solver team"
    if scenario.payments == "critical":
        return "its payments 'critical' go with the greedy winners, and do not use the solver team"
    if scenario.solve_share * scenario.period < LEAST_LIMIT:
        return f"solve_share leaves the team less than {LEAST_LIMIT:g} s; give a time_limit"
    for number, entry in enumerate(scenario.timeline):
        if sets_policy(entry):
            return f"timeline.{number} gives the team another policy"
        key, value = str(entry.get("key")).lower(), entry.get("value")
        if (key == "mechanism" and value != AUCTION) or (key, value) == ("payments", "critical"):
            return f"timeline.{number} sets {key} to {name_of(value)}, which does not use the solver team"
    return None
