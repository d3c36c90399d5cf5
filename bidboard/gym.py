"""A Gymnasium environment in which the action is a solver agent's next role.

It needs the `gym` extra. The team runs on the simulated clock, on a thread that waits at each choice.
"""

import math
import queue
import threading
from collections.abc import Callable, Sequence
from typing import Any

import gymnasium
import numpy as np
import trio

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.roles import BASIC_ROLES
from bidboard.agents.solve import solve_async
from bidboard.agents.team.result import Result
from bidboard.blackboard.report import Outcome
from bidboard.market.arrays import Singles
from bidboard.market.auction import Auction
from bidboard.market.checks import check_number

__all__ = ["RoleEnv", "observe", "role_for"]

GENERAL, PER_ROLE = 6, 5


def observe(view: View) -> Singles:
    """Numbers from 0 to 1: six for the board, then five for each role. docs/policies.md lists them."""
    total = sum(stats.seconds for stats in view.roles.values()) or 1.0
    time_used = view.elapsed / (view.elapsed + max(view.time_left, 1e-9))
    numbers = [
        1.0,
        view.features.conflict,
        math.log10(view.alive + 1) / 6,
        view.gap,
        view.closed,
        time_used,
    ]
    for name, stats in view.roles.items():
        rates = stats.closed_per_second, stats.gap_per_second
        numbers += [name in view.ready, name == view.role, stats.seconds / total]
        numbers += [rate / (rate + 1) for rate in rates]
    return np.clip(np.array(numbers, np.float32), 0, 1)


def role_for(view: View, action: int) -> str:
    """The role that an action names; if that has no work, the next in the list that has."""
    names = list(view.roles)
    return next(name for name in names[action:] + names[:action] if name in view.ready)


class RoleEnv(gymnasium.Env[Singles, np.int64]):
    """An episode is one solve, and every agent's choices are its steps.

    `auctions` is an auction, a list to draw from, or a function from a generator to an auction.
    The reward is minus the simulated time taken, as a share of `time_limit`; an unproved episode
    also loses its final gap.
    """

    def __init__(
        self,
        auctions: Auction | Sequence[Auction] | Callable[[np.random.Generator], Auction],
        *,
        roles: Sequence[str] = BASIC_ROLES,
        agents: int = 1,
        time_limit: float = 1.0,
    ) -> None:
        check_number("time_limit", time_limit, 1e-3, 1e9)
        self.roles = tuple(dict.fromkeys(roles))
        self.action_space = gymnasium.spaces.Discrete(len(self.roles))
        self.observation_space = gymnasium.spaces.Box(0, 1, (GENERAL + PER_ROLE * len(self.roles),))
        self._auctions = [auctions] if isinstance(auctions, Auction) else auctions
        self._agents, self._time_limit = agents, time_limit
        self._episode: _Episode | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Singles, dict[str, Any]]:
        super().reset(seed=seed)
        self.close()
        rng, auctions = self.np_random, self._auctions
        auction = (
            auctions(rng) if callable(auctions) else auctions[int(rng.integers(len(auctions)))]
        )
        settings = {"roles": self.roles, "agents": self._agents, "time_limit": self._time_limit}
        self._episode = _Episode(auction, {**settings, "seed": int(rng.integers(1 << 62))})
        self._time, self._state = 0.0, self._episode.next()
        return self._observation(), self._info()

    def step(self, action: np.int64) -> tuple[Singles, float, bool, bool, dict[str, Any]]:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        if not self.action_space.contains(action):
            raise ValueError(f"the action must be from 0 to {len(self.roles) - 1}, not {action!r}")
        if isinstance(self._state, View):
            self._episode.answers.put(role_for(self._state, int(action)))
            self._state = self._episode.next()
        state, before = self._state, self._time
        if isinstance(state, View):
            self._time = self._episode.time
            return (
                self._observation(),
                (before - self._time) / self._time_limit,
                False,
                False,
                self._info(),
            )
        self._time = state.seconds if state.status == "optimal" else self._time_limit
        reward = (before - self._time) / self._time_limit - state.gap
        return self._observation(), reward, True, False, self._info()

    def close(self) -> None:
        if self._episode is not None:
            self._episode.end()
            self._episode = None

    def _observation(self) -> Singles:
        if isinstance(self._state, View):
            return observe(self._state)
        return np.zeros(GENERAL + PER_ROLE * len(self.roles), np.float32)

    def _info(self) -> dict[str, Any]:
        state = self._state
        if isinstance(state, View):
            return {
                "agent": state.agent,
                "action_mask": np.isin(self.roles, state.ready).astype(np.int8),
            }
        return {"status": state.status, "revenue": state.revenue, "seconds": state.seconds}


class _Episode:
    """The solve, and the policy of all its agents."""

    def __init__(self, auction: Auction, options: dict[str, Any]) -> None:
        self.answers: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self.time = self._busy = 0.0
        self._states: queue.SimpleQueue[View | Result | BaseException] = queue.SimpleQueue()
        self._stop = trio.Event()
        self._thread = threading.Thread(target=self._solve, args=(auction, options), daemon=True)
        self._thread.start()

    def next(self) -> View | Result:
        state = self._states.get()
        if isinstance(state, BaseException):
            raise state
        return state

    def end(self) -> None:
        self.answers.put(None)
        self._thread.join()

    def choose(self, view: View) -> Choice:
        role = None
        if not self._stop.is_set():
            # The view's time is that of one part's board.
            self.time = max(self.time, view.elapsed, self._busy / view.agents)
            self._states.put(view)
            role = self.answers.get()
        if role is None:
            self._stop.set()
        return Choice(role or view.ready[0], "the environment's action")

    def learn(self, outcome: Outcome) -> None:
        self._busy += outcome.seconds

    def _solve(self, auction: Auction, options: dict[str, Any]) -> None:
        async def solve() -> Result:
            return await solve_async(
                auction, policy=lambda: self, clock="simulated", stop=self._stop, **options
            )

        try:
            self._states.put(trio.run(solve))
        except BaseException as error:
            self._states.put(error)
