"""What every version of the Gymnasium environment does: resets, steps, the mask and infos."""

import functools
import weakref
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import gymnasium
import numpy as np

from bidboard.agents.runtime.pausing import Pausable
from bidboard.agents.team.settings import Roles, TeamSettings
from bidboard.gym.auctions import Auctions
from bidboard.gym.interfaces import Interface
from bidboard.gym.memory import Memory
from bidboard.gym.pupil import Asking, Episodes, Order, State
from bidboard.gym.rounds import LEAST_LIMIT, Rounds
from bidboard.gym.subjects import Subject, load_subject
from bidboard.market.arrays import Flags, Singles
from bidboard.market.checks import check_number
from bidboard.market.errors import InputError
from bidboard.scenarios.scenario import Scenario


class SteppedEnv(gymnasium.Env[Singles, np.int64]):
    """An environment whose steps are the choices of solver agents.

    A subclass gives its `interface` and the `_facts` that its infos show, and may change the `_reward`.
    """

    _loss = "time"

    def __init__(
        self,
        episodes: Auctions | Rounds,
        interface: Callable[[tuple[str, ...]], Interface],
        render_mode: None,
    ) -> None:
        if render_mode is not None:
            # Libraries that ask for a mode unbidden try again without one after a TypeError.
            raise TypeError(f"RoleEnv draws nothing, so it has no render_mode {render_mode!r}")
        self._episodes, lineup = episodes, _actions(episodes.team)
        self.roles, self._interface = tuple(lineup.values()), interface(tuple(lineup))
        self.action_space = gymnasium.spaces.Discrete(self._interface.actions)
        self.observation_space = gymnasium.spaces.Box(0, 1, (self._interface.size,))
        self._memory: Memory | None = None
        self._path: Sequence[Order | int] = ()  # For a copy, until it has a memory of its own.
        self._state: State | None = None
        self._before: State | None = None  # That of the last step; None if there was none.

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
        memory = self._usable_memory() or self._new_memory()
        self._state, self._before = memory.begin(order), None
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
        if (memory := self._usable_memory()) is None or self._state is None:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        if not self._is_action(action):
            last = self._interface.actions - 1
            raise ValueError(f"the action must be from 0 to {last}, not {action!r}")
        if isinstance(self._state, Asking):
            self._state = memory.play(self._interface.allowed(self._state.mask, int(action)))
        before, self._before = self._before, self._state
        done = not isinstance(self._state, Asking)
        return self._observation(), self._reward(before, self._state), done, False, self._info()

    def action_masks(self) -> Flags:
        """The mask as booleans: which roles have work at the agent's part, after presolve.

        The wrappers of `gymnasium.make` do not pass this method on, so call it on `env.unwrapped`, or
        as `envs.call("action_masks")` on a vector environment.

        The mask is never all false. At the end of an episode it is all true. It is also all true at a
        reset if presolve leaves nothing to choose, and then any action ends the episode.
        """
        if isinstance(self._state, Asking):
            return self._state.mask.copy()
        return np.ones(self._interface.actions, bool)

    def close(self) -> None:
        if self._memory is not None:
            self._memory.episodes.close()
        self._memory, self._state, self._path = None, None, ()

    def __getstate__(self) -> dict[str, Any]:
        """A copy takes the way to the present state, and goes along that when it is first used."""
        path = self._path if self._memory is None else self._memory.path
        return {**vars(self), "_memory": None, "_path": tuple(path)}

    def _usable_memory(self) -> Memory | None:
        if self._memory is None:
            return self._new_memory() if self._path else None
        return self._memory if self._memory.usable else None

    def _new_memory(self) -> Memory:
        play = functools.partial(self._episodes.play, interface=self._interface)
        episodes: Episodes = Pausable("environment", play)
        self._memory, self._path = Memory(episodes, self._path), ()
        # The collector may call this on any thread, which must not wait for another.
        weakref.finalize(self._memory, episodes.close, wait=False).atexit = False
        return self._memory

    def _is_action(self, action: np.int64 | int) -> bool:
        if type(action) in (int, np.int64):  # The space takes ten times as long to say so.
            return bool(0 <= action < self._interface.actions)
        return self.action_space.contains(action)

    def _observation(self) -> Singles:
        if isinstance(self._state, Asking):
            return self._state.observation.copy()
        return np.zeros(self._interface.size, np.float32)

    def _info(self) -> dict[str, Any]:
        assert self._state is not None
        return {**self._facts(self._state), "action_mask": self.action_masks().view(np.int8)}

    def _facts(self, state: State) -> dict[str, Any]:
        return {**state.facts, **({"agent": state.agent} if isinstance(state, Asking) else {})}

    def _reward(self, before: State | None, after: State) -> float:
        return (0.0 if before is None else before.losses[self._loss]) - after.losses[self._loss]


def _actions(team: TeamSettings) -> dict[str, Any]:
    """The roles of the agents that take steps, with the team's own first."""
    groups = zip(team.groups(1), team.lineups(), strict=True)
    learners = [(group.roles is not None, own) for group, own in groups if group.policy is None]
    if not learners:
        raise InputError("every agent has a policy of its own, so none is left to take the steps")
    return dict(role for _, own in sorted(learners, key=lambda one: one[0]) for role in own)


def episodes_of(
    subject: Subject,
    changes: dict[str, Any],
    time_limit: float | None,
    roles: Roles,
    agents: int = 1,
) -> Auctions | Rounds:
    if time_limit is not None:
        check_number("time_limit", time_limit, LEAST_LIMIT, 1e9)
        time_limit = float(time_limit)
    loaded = load_subject(subject)
    usual = loaded.team if isinstance(loaded, Scenario) else TeamSettings(agents=agents)
    given = {key: value for key, value in changes.items() if value is not None}
    team = attrs.evolve(
        usual,
        policy="adaptive",  # Until an episode's own takes its place.
        pool="off",  # A forked process must not send jobs to its parent's workers.
        **{"roles": usual.roles or roles, **given},
    )
    team.load()
    if isinstance(loaded, Scenario):
        return Rounds(loaded, team, time_limit)
    return Auctions(loaded, team, time_limit or 1.0)
