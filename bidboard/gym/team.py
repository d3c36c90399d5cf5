"""`Roles-v1` for PettingZoo, with a learner for each solver agent."""

import copy
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from pettingzoo import AECEnv

from bidboard.gym.full_env import FullEnv
from bidboard.market.arrays import Singles
from bidboard.market.errors import InputError


class TeamEnv(AECEnv):  # type: ignore[misc]
    """An environment in which the learner whose agent needs a job is the next to act."""

    metadata: ClassVar = {
        "name": "bidboard_team_v1",
        "render_modes": [],
        "is_parallelizable": False,
    }
    render_mode = None

    def __init__(self, env: FullEnv) -> None:
        super().__init__()
        self._env, self.roles = env, env.roles
        self.possible_agents = [f"solver_{number}" for number in env.learners()]
        assert isinstance(env.action_space, spaces.Discrete)
        mask = spaces.Box(0, 1, (int(env.action_space.n),), np.int8)
        seen = spaces.Dict({"observation": env.observation_space, "action_mask": mask})
        self.observation_spaces = {name: copy.deepcopy(seen) for name in self.possible_agents}
        self.action_spaces = {
            name: copy.deepcopy(env.action_space) for name in self.possible_agents
        }
        self._views: dict[str, dict[str, Any]] = {}

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        observation, info = self._env.reset(seed=seed, options=options)
        self.agents = list(self.possible_agents)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict(self.rewards)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict(self.terminations)
        self.infos: dict[str, dict[str, Any]] = {name: {} for name in self.agents}
        blank = np.zeros_like(observation)
        blank[0] = 1
        unseen = {"observation": blank, "action_mask": np.ones_like(info["action_mask"])}
        self._views = dict.fromkeys(self.agents, unseen)
        self._show(observation, info)

    def observe(self, agent: str) -> dict[str, Any]:
        return copy.deepcopy(self._views[agent])

    def step(self, action: Any) -> None:
        if not self._views or not self.agents:
            raise ResetNeeded("call reset() before step()")
        if self.terminations[self.agent_selection]:
            self._was_dead_step(action)
            return
        observation, reward, done, _, info = self._env.step(action)
        self._cumulative_rewards[self.agent_selection] = 0.0
        self.rewards = dict.fromkeys(self.agents, reward)
        self._accumulate_rewards()
        if done:
            self.terminations = dict.fromkeys(self.agents, True)
            self.infos = {name: dict(info) for name in self.agents}
        else:
            self._show(observation, info)

    def render(self) -> None:
        """It draws nothing."""

    def close(self) -> None:
        self._env.close()

    def _show(self, observation: Singles, info: dict[str, Any]) -> None:
        """If presolve has left nothing to choose, the first learner takes the one step."""
        name = f"solver_{info['agent']}" if "agent" in info else self.agents[0]
        if name not in self.terminations:
            raise InputError(
                f"{name} has joined the team, and team_env has a fixed list of learners"
            )
        self.agent_selection, self.infos[name] = name, info
        self._views[name] = {"observation": observation, "action_mask": info["action_mask"]}
