"""The environment itself: spaces, rewards, the mask and infos."""

import functools
import weakref
from typing import Any

import attrs
import gymnasium
import numpy as np

from bidboard.agents.roles import BASIC_ROLES
from bidboard.agents.runtime.pausing import Pausable
from bidboard.agents.team.settings import Roles, TeamSettings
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
    """A Gymnasium environment in which the actions are the solver agents' roles.

    An episode is one solve on the simulated clock, and every agent's choices are its steps.

    The reward is minus the time taken, as a share of the limit; an unproved episode loses all of
    the limit, and also its final gap.

    Args:
        subject: An auction, a file, a folder or pattern, a list of those, or a function from a
            generator to an auction. Or a scenario, whose rounds are then the episodes.
        roles: The actions. By default a scenario's, or else the six of any user's policy.
        agents: By default a scenario's, or else one.
        time_limit: By default a scenario's deadline, or else a second.
        trial: Whether each search works on trial, as under a policy with `own_trees`.
        hand_over: Whether each search may hand subtrees to the others, as with `Choice.hand_to`.
        auctions: Another name for `subject`.
    """

    def __init__(
        self,
        subject: Subject | None = None,
        *,
        roles: Roles | None = None,
        agents: int | None = None,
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
        for name, value in Manner(trial, hand_over)._asdict().items():
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{name} must be true or false, not {value!r}")
        self._manner = Manner(bool(trial), bool(hand_over))
        self._episodes = _episodes(subject, roles, agents, time_limit)
        lineup = dict(self._episodes.team.lineup())
        self.roles, self._names = tuple(lineup.values()), tuple(lineup)
        self.action_space = gymnasium.spaces.Discrete(len(self.roles))
        self.observation_space = gymnasium.spaces.Box(0, 1, (GENERAL + PER_ROLE * len(self.roles),))
        self._memory: Memory | None = None
        self._state: State | None = None
        self._lost = 0.0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Singles, dict[str, Any]]:
        """In a scenario, a seed begins a new run. Without one, the run goes on to its next round."""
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
        """Which roles have work. With nothing left to choose, all actions are alike, and allowed."""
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


def _episodes(
    subject: Subject, roles: Roles | None, agents: int | None, time_limit: float | None
) -> Auctions | Rounds:
    if time_limit is not None:
        check_number("time_limit", time_limit, LEAST_LIMIT, 1e9)
        time_limit = float(time_limit)
    loaded = load_subject(subject)
    usual = loaded.team if isinstance(loaded, Scenario) else TeamSettings(agents=1)
    team = attrs.evolve(
        usual,
        policy="adaptive",  # Until an episode's own takes its place.
        roles=(usual.roles or BASIC_ROLES) if roles is None else roles,
        agents=usual.agents if agents is None else agents,
        pool="off",  # A forked process must not send jobs to its parent's workers.
    )
    if isinstance(loaded, Scenario):
        return Rounds(loaded, team, time_limit)
    return Auctions(loaded, team, time_limit or 1.0)
