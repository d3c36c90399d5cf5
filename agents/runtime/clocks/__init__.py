"""The two clocks, by name."""

from typing import Literal, get_args

from bidboard.agents.runtime.clocks.clock import Clock, WallClock
from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.market.errors import unknown

ClockName = Literal["wall", "simulated"]


def check_clock(name: str) -> None:
    if name not in get_args(ClockName):
        raise unknown("clock", str(name), get_args(ClockName))


def new_clock(name: str) -> Clock:
    check_clock(name)
    return SimulatedClock() if name == "simulated" else WallClock()
