"""`Roles-v1`, in which a learner sees and does what `adaptive` can."""

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

from bidboard.agents.runtime.plugins import name_of
from bidboard.agents.team.settings import SIMULATED_AGENTS, Agents, Roles
from bidboard.gym.interfaces import FullInterface
from bidboard.gym.pupil import State
from bidboard.gym.stepping import SteppedEnv, episodes_of
from bidboard.gym.subjects import Subject
from bidboard.market.errors import InputError, unknown
from bidboard.scenarios.studies.plan import load_plan
from bidboard.scenarios.studies.settings import Plan

# Trained weights rely on this list, so it stays as it is if the built-in policies get more roles.
ROLES = (
    *("lp", "core", "clique", "ad3", "greedy", "trv", "sweep"),
    *("exact", "tabu", "ghc", "sa", "swap", "cut", "lagrange"),
)
REWARDS = ("time", "gap_integral")
_START = {"revenue": 0.0, "seconds": 0.0, "gap": 1.0, "gap_integral": 0.0}

Reward = str | Callable[[Mapping[str, Any], Mapping[str, Any]], float]


class FullEnv(SteppedEnv):
    """In `bidboard/Roles-v1`, a learner sees what `adaptive` sees, and can do what it does.

    It works as [`RoleEnv`](#roleenv) does, but for what is said here. Make it with `gymnasium.make`.

    Args:
        subject, news_delay, news_loss, time_limit: As for `RoleEnv`.
        tier: In place of a subject, the name of a [tier](studies.md#tiers). The episodes are then on
            its training half, by default with its agents, time limit and measure.
        roles: By default the scenario's, if it lists any, or else the fourteen of a built-in policy.
            They are kept in `env.unwrapped.roles`.
        agents: As for `RoleEnv`, but by default 2.
        reward: `"time"`, the default, is the reward of `RoleEnv`. `"gap_integral"` is minus the growth
            of the gap's integral, over the time limit. A function is called as `reward(before, after)`
            with the facts before and after a step, and returns a number.

    The facts are `revenue`, `seconds`, `gap` and `gap_integral`, and at the end also `status`, and a
    round's `round` and `welfare`. Every info has them too. The first step's reward counts from the
    start of the solve, so it includes presolve.

    Action `6 * r + p` plays the role at position `r` of `roles`, at the place `p`. Searches may always
    hand subtrees over. The mask forbids a place that the board lacks, or that means nothing for the
    role. An action that it forbids stands for the same role at place 0, or else for the next role
    that has work. The mask allows a search that has no node yet if a team-mate is playing it, and the
    agent then waits for one.

    Place:
        0: The role's default place. For a search, that is in the shared tree.
        1: For a search, a trial on the root.
        2: For a search, a trial on the next node.
        3: The lightest node that the agent could search. It is not for finders.
        4: The heaviest node that another agent is searching. It is not for finders, and a search works
            there on trial.
        5: The most urgent of the other parts.
    """

    def __init__(
        self,
        subject: Subject | None = None,
        *,
        tier: str | None = None,
        roles: Roles | None = None,
        agents: Agents | None = None,
        news_delay: float | None = None,
        news_loss: float | None = None,
        time_limit: float | None = None,
        reward: Reward | None = None,
        render_mode: None = None,
    ) -> None:
        if not callable(reward) and reward not in (None, *REWARDS):
            raise unknown("reward", str(reward), REWARDS)
        if tier is not None:
            if subject is not None:
                raise InputError("a tier has auctions of its own, so give either tier or subject")
            subject, plan = _training_half(tier)
            agents = plan.agents[0] if agents is None else agents
            time_limit = plan.time_limits[0] if time_limit is None else time_limit
            reward = reward or plan.rank_by
        if subject is None:
            raise InputError("give a subject, such as some auctions or 'conference', or a tier")
        team = {"roles": roles, "agents": agents, "news_delay": news_delay, "news_loss": news_loss}
        episodes = episodes_of(subject, team, time_limit, ROLES, SIMULATED_AGENTS)
        super().__init__(episodes, FullInterface, render_mode)
        self._loss = reward if reward and isinstance(reward, str) else "time"
        self._own = None if isinstance(reward, str) else reward

    def learners(self) -> list[int]:
        # The numbers of the agents that take steps.
        groups = self._episodes.team.groups(SIMULATED_AGENTS)
        own = [group.policy for group in groups for _ in range(group.count)]
        return [number for number, policy in enumerate(own) if policy is None]

    def _reward(self, before: State | None, after: State) -> float:
        if self._own is None:
            return super()._reward(before, after)
        reward = self._own(dict(_START if before is None else before.facts), dict(after.facts))
        if not isinstance(reward, numbers.Real) or not math.isfinite(reward):
            raise InputError(
                f"the reward {name_of(self._own)} gave {reward!r:.60}, not a finite number"
            )
        return float(reward)


def _training_half(tier: str) -> tuple[Subject, Plan]:
    plan, trials = load_plan({"tier": tier, "half": "training"})
    return [trial.subject.auction() for trial in trials], plan
