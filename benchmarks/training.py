"""Steps and episodes a second in the training environment, with random actions."""

import itertools
import time
from collections.abc import Iterator, Sequence
from typing import Annotated

import gymnasium
import numpy as np

import bidboard
from benchmarks.common import Paths, heading, row

SHAPES = [("L6", 40, 150), ("L3", 100, 500)]
AUCTIONS = 8  # Of each shape.


def training(
    paths: Paths,
    *,
    scenarios: Sequence[str] = ("conference",),
    seconds: Annotated[float, "of CPU time, for each row"] = 4.0,
) -> None:
    heading("subject", "environment", "steps/s", "episodes/s", "simulated s/s")
    for (name, subject), version in itertools.product(_subjects(paths, scenarios), ("v0", "v1")):
        row(name, version, *_at_random(f"bidboard/Roles-{version}", subject, seconds))


def _subjects(paths: Paths, scenarios: Sequence[str]) -> Iterator[tuple[str, object]]:
    yield from ((path.name, path) for path in paths)
    for name, goods, bids in () if paths else SHAPES:
        drawn = [bidboard.generate(name, goods=goods, bids=bids, seed=n) for n in range(AUCTIONS)]
        yield f"{name} {goods} x {bids}", drawn
    yield from ((name, name) for name in scenarios)


def _at_random(name: str, subject: object, seconds: float) -> list[float]:
    """Whole episodes, with their resets and Gymnasium's usual wrappers. CPU time is all threads'."""
    steps, episodes, simulated, rng = 0, 0, 0.0, np.random.default_rng(0)
    with gymnasium.make(name, subject=subject, agents=1) as env:
        env.reset(seed=0)
        began = time.process_time()
        while not episodes or time.process_time() - began < seconds:
            (_, info), done = env.reset(), False
            while not done:
                allowed = np.flatnonzero(info["action_mask"])
                _, _, done, _, info = env.step(allowed[rng.integers(len(allowed))])
                steps += 1
            episodes, simulated = episodes + 1, simulated + info["seconds"]
        spent = time.process_time() - began
    return [amount / spent for amount in (steps, episodes, simulated)]
