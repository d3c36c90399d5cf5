"""Steps and episodes a second in the training environment, with random actions and with a learner's."""

import itertools
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, Any
from unittest import mock

import gymnasium
import numpy as np

import bidboard
from benchmarks.common import Paths, heading, row
from bidboard.gym import memory
from examples import train_policy as task

SHAPES = [("L6", 40, 150), ("L6", 80, 300), ("L7", 80, 300), ("L3", 100, 500)]
AUCTIONS = 8  # Of each shape.


def training(
    paths: Paths,
    *,
    scenarios: Sequence[str] = ("conference", "edge-computing"),
    seconds: Annotated[float, "of CPU time, for each row"] = 4.0,
    generations: Annotated[int, "of the example's training"] = 40,
) -> None:
    heading("subject", "steps/s", "episodes/s", "simulated s/s")
    for name, subject in _subjects(paths, scenarios):
        row(name, *_at_random(subject, seconds))
    print()
    _learning(generations)


def _subjects(paths: Paths, scenarios: Sequence[str]) -> Iterator[tuple[str, object]]:
    yield from ((path.name, path) for path in paths)
    for name, goods, bids in () if paths else SHAPES:
        drawn = [bidboard.generate(name, goods=goods, bids=bids, seed=n) for n in range(AUCTIONS)]
        yield f"{name} {goods} x {bids}", drawn
    yield from ((name, name) for name in scenarios)


def _at_random(subject: object, seconds: float) -> list[float]:
    """Whole episodes, with their resets and Gymnasium's usual wrappers. CPU time is all threads'."""
    counts, simulated, rng = Counter[str](), 0.0, np.random.default_rng(0)
    with _Counted(gymnasium.make("bidboard/Roles-v0", subject=subject), counts) as env:
        env.reset(seed=0)
        began = time.process_time()
        while not counts or time.process_time() - began < seconds:
            (_, info), done = env.reset(), False
            while not done:
                allowed = np.flatnonzero(info["action_mask"])
                _, _, done, _, info = env.step(allowed[rng.integers(len(allowed))])
            simulated += info["seconds"]
        spent = time.process_time() - began
    return [amount / spent for amount in (counts["steps"], counts["episodes"], simulated)]


def _learning(generations: int) -> None:
    """The example's training with and without remembering, a generation of each in turn."""
    heading("generations", "remembering", "CPU s", "steps/s", "episodes/s")
    counts = {most: Counter[str]() for most in (0, memory.MOST_STATES)}
    envs = {most: [_Counted(env, counts[most]) for env in task.environments()] for most in counts}
    trainings = {most: task.train([*envs[most]]) for most in counts}
    early = max(generations // 4, 1)
    for first, last in [(1, early), (early + 1, generations)][:generations]:
        spent, weights = dict.fromkeys(counts, 0.0), {}
        for _, most in itertools.product(range(first, last + 1), counts):
            with mock.patch.object(memory, "MOST_STATES", most):
                began = time.process_time()
                weights[most], _typical = next(trainings[most])
                spent[most] += time.process_time() - began
        if not np.array_equal(weights[0], weights[memory.MOST_STATES]):
            raise AssertionError("remembering has changed the weights")
        for most, seconds in spent.items():
            rates = [counts[most].pop(what) / seconds for what in ("steps", "episodes")]
            row(f"{first} to {last}", "on" if most else "off", seconds, *rates)
    for env in itertools.chain(*envs.values()):
        env.close()


class _Counted(gymnasium.Wrapper[Any, Any, Any, Any]):
    """An environment that counts its steps and episodes."""

    def __init__(self, env: gymnasium.Env[Any, Any], counts: Counter[str]) -> None:
        super().__init__(env)
        self._counts = counts

    def step(self, action: Any) -> Any:
        outcome = self.env.step(action)
        self._counts["steps"] += 1
        self._counts["episodes"] += outcome[2]
        return outcome
