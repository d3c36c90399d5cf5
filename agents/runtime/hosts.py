"""The machines that jobs run on, and when a job's report is back from one."""

from typing import NamedTuple

from bidboard.market.errors import InputError


class Host(NamedTuple):
    """A machine: how many times as fast as usual it works, and the seconds to it or back."""

    speed: float = 1.0
    latency: float = 0.0

    def takes(self, work: float) -> float:
        """The seconds for a job that a usual machine would do in `work` seconds, with its journey."""
        return 2 * self.latency + work / self.speed


USUAL = Host()


class Trip:
    """One job on its way. If a second host runs it too, the first report to come back counts."""

    def __init__(self, host: Host, began: float) -> None:
        self.host, self.began = host, began
        self.backup: Trip | None = None

    def end(self, work: float) -> float:
        own = self.began + self.host.takes(work)
        return own if self.backup is None else min(own, self.backup.end(work))


def check_imitable(speed: float) -> None:
    """For the wall clock, on which a slow agent waits after each job."""
    if speed > 1:
        raise InputError(
            f"a speed of {speed:g} needs the simulated clock, since real time can imitate a slower "
            "machine by waiting but not a faster one; give the fastest agent a speed of 1"
        )
