"""A *deed* is an action that the viewer takes on the page, such as sending a crowd.

After each, a fork without it plays the same rounds, and the page gives the difference.
The fork has all the earlier deeds. It follows the run for ten rounds, or until the next deed. A contest
has none, and nor has a new period, after which the rounds are at other times. Like any
[fork](scripts.md#forks-and-saved-simulations), it first plays the run again from its start, scripts and
all. That repeats no solve and holds nothing up, but late in a long run its first figures take a while.

Go back returns to just after one of the last 29 rounds, and undoes the deeds since then. As a restart
does, it begins a new recording, in which the earlier rounds have no trees.
"""

import math
from collections.abc import AsyncGenerator, Awaitable, Callable
from typing import Any

from bidboard.viewer.paced_run import PacedRun

ROUNDS = 10
STRIDE = 0.05  # Simulated seconds of a solve between two looks.


def twin_of(run: PacedRun) -> PacedRun | None:
    """The fork without the last deed, if that is recent and leaves the rounds at their times."""
    if not run.deeds or (deed := run.deeds[-1])["action"] == "period":
        return None
    before = [number for number, time in run.awards.items() if time < deed["at"]]
    if len(run.awards) - len(before) >= ROUNDS:
        return None
    return run.branch(run.now, len(run.deeds) - 1, max(before, default=0))


async def without_last_deed(
    twin: PacedRun, run: PacedRun, first: int, change: Callable[[], Awaitable[None]]
) -> AsyncGenerator[dict[str, Any], None]:
    """The twin's figures for each round from the `first`, as soon as the `run` has come to it."""
    await twin.wait()
    solved: dict[str, Any] = {"seconds": 0.0}
    while True:
        for event in twin.take_news():
            if event.kind == "solved":
                solved = {key: event.data[key] for key in ("status", "seconds", "revenue")}
                if not twin.count("round_start"):  # It is a single auction.
                    yield {"round": None, **solved}
                    return
            elif event.kind == "award" and (number := event.data["round"]) >= first:
                winners, status = event.data["winners"], event.data["status"]
                yield {
                    **{"round": number, "status": status, "seconds": solved["seconds"]},
                    "revenue": math.fsum(winner["price"] for winner in winners),
                    "served": len({winner["person"] for winner in winners} - {None}),
                }
                if number + 1 >= first + ROUNDS:
                    return
            elif event.kind == "round_start":
                solved = {"seconds": 0.0}
        if twin.finished:
            return
        solving = twin.solving_since is not None
        while not solving and _last_round(twin) >= _last_round(run) + (
            run.solving_since is not None
        ):
            await change()
        twin.release(twin.now + STRIDE if solving else twin.next_close)
        await twin.wait()


def next_round_of(run: PacedRun) -> int:
    """The first that has no awards yet."""
    return _last_round(run) + 1


def _last_round(run: PacedRun) -> int:
    return max(run.awards, default=-1)
