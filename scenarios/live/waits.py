"""Keeps a user's script or agent from sleeping in real time while the simulated clock waits for it."""

import types
from collections.abc import Generator
from typing import Any

import trio

from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.scenarios.plugins import Program

_ADVICE = (
    "trio's sleep stops the whole simulation for as long; "
    "use the sleep of the Scene or Agent that you are given"
)


async def follow(program: Program, argument: object, clock: Clock) -> None:
    running = program(argument)
    await (_watched(running) if clock.simulated else running)


@types.coroutine
def _watched(coroutine: Any) -> Generator[object, object, None]:
    """Passes on all that trio and the coroutine tell each other."""
    try:
        message = coroutine.send(None)
        while True:
            if _sleeps_on_trio(coroutine):
                message = coroutine.throw(RuntimeError(_ADVICE))
            else:
                message = coroutine.send((yield message))
    except StopIteration:
        pass
    finally:
        coroutine.close()


def _sleeps_on_trio(coroutine: Any) -> bool:
    while isinstance(coroutine, types.CoroutineType) and coroutine.cr_frame is not None:
        if coroutine.cr_code is trio.sleep_forever.__code__:
            return True
        if coroutine.cr_frame.f_globals.get("__name__", "").startswith("bidboard."):
            break
        coroutine = coroutine.cr_await
    return False
