"""How many CPUs this process may keep busy."""

import contextlib
import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_sharers = 1


def usable_cpus() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cpus or 1, _quota(Path("/"))))


def share_cpus(processes: int) -> None:
    """Say that this process is one of so many that are all busy, such as a study's workers."""
    global _sharers
    _sharers = processes


def own_cpus() -> int:
    """How many of the usable CPUs are this process's share."""
    return max(usable_cpus() // _sharers, 1)


@functools.cache
def _quota(root: Path) -> float:
    """The tightest CPU quota, in CPUs, of the control groups that a container or systemd sets."""
    quotas = [math.inf]
    for folder in _control_groups(root):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:  # Versions 2 and 1.
            with contextlib.suppress(OSError, ValueError):  # "max" is no quota, and nor is -1.
                quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
                quotas += [quota / period] if quota > 0 < period else []
    return min(quotas)


def _control_groups(root: Path) -> Iterator[Path]:
    """The process's groups and all above them. A container sees its own group as the top."""
    mount = root / "sys/fs/cgroup"
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = PurePosixPath(path.lstrip("/"))
                top = mount / "cpu" if controllers else mount
                yield from (top / above for above in (group, *group.parents))
