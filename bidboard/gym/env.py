"""The environment itself: spaces, rewards, the mask and infos."""

import functools
import weakref
from typing import Any

import attrs
import gymnasium
import numpy as np

from bidboard.agents.roles import BASIC_ROLES
from bidboard.agents.runtime.pausing import Pausable
from bidboard.agents.team.settings import Agents, Roles, TeamSettings
from bidboard.gym.auctions import Auctions
from bidboard.gym.memory import Memory
from bidboard.gym.observation import GENERAL, PER_ROLE, ready_role
from bidboard.gym.pupil import Asking, Episodes, Manner, State
from bidboard.gym.rounds import LEAST_LIMIT, Rounds
from bidboard.gym.subjects import Subject, load_subject
from bidboard.market.arrays import Flags, Singles
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError
from bidboard.scenarios.scenario import Scenario


class RoleEnv(gymnasium.Env[Singles, np.int64]):
    """A Gymnasium environment in which the action is a solver agent's next role.

    It is `bidboard.gym.RoleEnv`, and has the id `bidboard/Roles-v0`. Importing `bidboard` registers
    that id, before or after `gymnasium` is imported. A program that does not import it can ask for
    `"bidboard.gym:bidboard/Roles-v0"`. An episode is one solve on the simulated clock, and every
    agent's choices are its steps.

    Args:
        subject: What to train on. It may be an auction, a file, a folder, a pattern, or a list of
            those, of which each episode draws one auction at random. It may be a function from a
            NumPy generator to an auction. Or it may be a scenario, its `.toml` or `.py` file or its
            name, whose rounds are then the episodes.
        roles: The actions, in order, given as for `solve`. By default they are the scenario's, if it
            lists any, or else `lp`, `core`, `clique`, `ad3`, `greedy` and `trv`.
        agents: The team's size, or its [tables](solving.md#unequal-agents). By default it is the
            scenario's, or else 1. An agent with a `policy` of its own follows that, and takes no steps.
            One with `roles` of its own adds those to the actions, and the mask keeps it to them.
        news_delay, news_loss: As for `solve`. By default they are the scenario's, or else 0.
        time_limit: Simulated seconds for an episode. By default it is the scenario's deadline, or
            else 1.
        trial: Whether every search works on trial. A policy that is trained so needs `own_trees =
            True`.
        hand_over: Whether searches may hand subtrees to each other. A policy that is trained so needs
            `hand_to` in its choices.
        auctions: Another name for `subject`.

    Every file is read when the environment is made, so a bad one raises `InputError` there. Auctions
    may have rules or be tenders. With several units, one of the `roles` must be able to take them.

    A list of auctions is looked at on each reset, so a curriculum may change it. The workers of an
    async vector environment have copies of the list, so make a new vector environment whenever it
    changes. Workers may be forked or spawned. Any copy of an environment needs a `reset` of its own.
    """

    def __init__(
        self,
        subject: Subject | None = None,
        *,
        roles: Roles | None = None,
        agents: Agents | None = None,
        news_delay: float | None = None,
        news_loss: float | None = None,
        time_limit: float | None = None,
        trial: bool = False,
        hand_over: bool = False,
        auctions: Subject | None = None,
        render_mode: None = None,
    ) -> None:
        if subject is not None and auctions is not None:
            raise InputError("auctions is another name for subject, so give only one of them")
        if (subject := auctions if subject is None else subject) is None:
            raise InputError("give a subject: some auctions, or a scenario such as 'conference'")
        if render_mode is not None:
            # Libraries that ask for a mode unbidden try again without one after a TypeError.
            raise TypeError(f"RoleEnv draws nothing, so it has no render_mode {render_mode!r}")
        for name, value in {"trial": trial, "hand_over": hand_over}.items():
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{name} must be true or false, not {value!r}")
        team = {"roles": roles, "agents": agents, "news_delay": news_delay, "news_loss": news_loss}
        self._episodes = _episodes(subject, team, time_limit)
        lineup = _actions(self._episodes.team)
        self.roles, self._names = tuple(lineup.values()), tuple(lineup)
        self._manner = Manner(bool(trial), bool(hand_over), self._names)
        self.action_space = gymnasium.spaces.Discrete(len(self.roles))
        self.observation_space = gymnasium.spaces.Box(0, 1, (GENERAL + PER_ROLE * len(self.roles),))
        self._memory: Memory | None = None
        self._state: State | None = None
        self._lost = 0.0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Singles, dict[str, Any]]:
        """Begin an episode, and return its first observation and info.

        In a scenario, `reset(seed=4)` begins the run that has that seed, at round 0. Without a seed,
        the run goes on to its next round, and after the last round a new run begins with a new seed.
        `adaptive` finishes a round that was left halfway.
        """
        super().reset(seed=seed)
        order = self._episodes.order(self.np_random, seed)
        if self._memory is None or not self._memory.usable:
            play = functools.partial(self._episodes.play, manner=self._manner)
            episodes: Episodes = Pausable("environment", play)
            self._memory = Memory(episodes)
            # The collector may call this on any thread, which must not wait for another.
            weakref.finalize(self._memory, episodes.close, wait=False).atexit = False
        self._state, self._lost = self._memory.begin(order), 0.0
        return self._observation(), self._info()

    def step(self, action: np.int64 | int) -> tuple[Singles, float, bool, bool, dict[str, Any]]:
        """Play a role for one job. Returns the observation, reward, terminated, truncated and info.

        An action that the mask forbids stands for the next role in the list that has work. Rarely, an
        allowed role's only work was at the node that the agent hands back in order to switch. Then no
        job is played, and the agent chooses again.

        The reward is minus the time since the last step, as a share of the limit. An unproved episode
        loses all of the limit, and also its final gap. Showing that the rules cannot be met counts as
        a proof. The deadline is part of the task, so an episode is terminated and never truncated.
        With no choice left, the observation is all zeros. The info has these keys.

        Keys:
            action_mask: Always: 1 for each role that has work, as `int8`.
            agent: Before a choice: the number of the agent that chooses.
            status, revenue, seconds, gap: At the end: as in a `Result`. A tender's `revenue` is its
                cost, or 0 if it found no way to buy.
            round, welfare: At the end of a scenario's round: as in a `Round`.
        """
        if self._memory is None or self._state is None or not self._memory.usable:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        if not self._is_action(action):
            raise ValueError(f"the action must be from 0 to {len(self.roles) - 1}, not {action!r}")
        if isinstance(self._state, Asking):
            self._state = self._memory.play(ready_role(self._names, self._state.ready, int(action)))
        before, self._lost = self._lost, self._state.loss
        done = not isinstance(self._state, Asking)
        return self._observation(), before - self._lost, done, False, self._info()

    def action_masks(self) -> Flags:
        """The mask as booleans: which roles have work at the agent's part, after presolve.

        The wrappers of `gymnasium.make` do not pass this method on, so call it on `env.unwrapped`, or
        as `envs.call("action_masks")` on a vector environment.

        The mask is never all false. At the end of an episode it is all true. It is also all true at a
        reset if presolve leaves nothing to choose, and then any action ends the episode.
        """
        ready = self._state.ready if isinstance(self._state, Asking) else self._names
        return np.array([name in ready for name in self._names])

    def close(self) -> None:
        if self._memory is not None:
            self._memory.episodes.close()
        self._memory = self._state = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy cannot take the episode with it, and so needs a reset."""
        return {**vars(self), "_memory": None, "_state": None}

    def _is_action(self, action: np.int64 | int) -> bool:
        if type(action) in (int, np.int64):  # The space takes ten times as long to say so.
            return bool(0 <= action < len(self.roles))
        return self.action_space.contains(action)

    def _observation(self) -> Singles:
        if isinstance(self._state, Asking):
            return self._state.observation.copy()
        return np.zeros(GENERAL + PER_ROLE * len(self.roles), np.float32)

    def _info(self) -> dict[str, Any]:
        assert self._state is not None
        state = self._state
        facts = {"agent": state.agent} if isinstance(state, Asking) else state.facts
        return {**facts, "action_mask": self.action_masks().view(np.int8)}


def _actions(team: TeamSettings) -> dict[str, Any]:
    """The roles of the agents that take steps, with the team's own first."""
    groups = zip(team.groups(1), team.lineups(), strict=True)
    learners = [(group.roles is not None, own) for group, own in groups if group.policy is None]
    if not learners:
        raise InputError("every agent has a policy of its own, so none is left to take the steps")
    return dict(role for _, own in sorted(learners, key=lambda one: one[0]) for role in own)


def _episodes(
    subject: Subject, changes: dict[str, Any], time_limit: float | None
) -> Auctions | Rounds:
    if time_limit is not None:
        check_number("time_limit", time_limit, LEAST_LIMIT, 1e9)
        time_limit = float(time_limit)
    loaded = load_subject(subject)
    usual = loaded.team if isinstance(loaded, Scenario) else TeamSettings(agents=1)
    given = {key: value for key, value in changes.items() if value is not None}
    team = attrs.evolve(
        usual,
        policy="adaptive",  # Until an episode's own takes its place.
        pool="off",  # A forked process must not send jobs to its parent's workers.
        **{"roles": usual.roles or BASIC_ROLES, **given},
    )
    team.load()
    if isinstance(loaded, Scenario):
        return Rounds(loaded, team, time_limit)
    return Auctions(loaded, team, time_limit or 1.0)
