"""Jobs in other processes: a Dask cluster beside its simulation, and the pool beside threads."""

import contextlib
import operator
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import bidboard
from benchmarks.common import Paths, Repeats, cases, heading, row
from benchmarks.market import SIZES
from bidboard.agents.runtime.workers.cluster import Cluster
from bidboard.market.jit.meter import new_meter

PROOFS = [("L3", 130, 650), ("regions", 170, 1200), ("arbitrary", 85, 700), ("L7", 70, 8000)]
RELAXATIONS = [("L3", 256, 20_000), ("L6", 256, 100_000), ("L3", 10_000, 40_000)]


@contextlib.contextmanager
def local_cluster(folder: Path) -> Iterator[tuple[str, list[subprocess.Popen[bytes]]]]:
    """A real scheduler and two workers, on loopback. Gives the address and the workers' processes."""
    import distributed

    def start(module: str, *arguments: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", f"distributed.cli.{module}", "--host", "127.0.0.1"]
        common = [
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            file.name,
        ]
        quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen([*command, *common, *arguments], cwd=folder, **quiet)

    file, client_of = folder / "scheduler.json", vars(distributed)["Client"]
    processes = [start("dask_scheduler", "--port", "0")]
    processes += [start("dask_worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        while not file.exists() and processes[0].poll() is None:
            time.sleep(0.1)
        with client_of(scheduler_file=str(file), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def cluster(paths: Paths, *, repeats: Repeats = 3) -> None:
    """The simulation gets the latency of an empty job, and the speed of a solve in this process."""
    with tempfile.TemporaryDirectory() as folder, local_cluster(Path(folder)) as (address, _):
        latency = _round_trip(address) / 2
        print(f"The latency is {1000 * latency:.1f} ms.\n")
        heading("auction", "speed", "on Dask (s)", "simulated (s)", "ratio", "with no latency (s)")
        for case in cases(paths, PROOFS):
            options: dict[str, Any] = {"ties": "any", "time_limit": 60}
            alone = bidboard.solve(case.auction, agents=1, **options).roles.values()
            speed = sum(role.counted_seconds for role in alone) / sum(
                role.seconds for role in alone
            )
            simulated = {"clock": "simulated", "agents": [{"count": 2, "speed": speed}]}
            real, far, near = (
                statistics.median(
                    bidboard.solve(case.auction, seed=seed, **options, **way).seconds
                    for seed in range(repeats)
                )
                for way in ({"scheduler": address}, {**simulated, "latency": latency}, simulated)
            )
            row(case.name, speed, real, far, far / real, near)


def _round_trip(address: str) -> float:
    times, subject = [], (0,)
    with contextlib.closing(Cluster(address, ())) as connected:
        for _ in range(40):
            began = time.perf_counter()
            connected.submit(operator.is_, subject, new_meter(), ()).result()
            times.append(time.perf_counter() - began)
    return statistics.median(times)


def pool(
    paths: Paths,
    *,
    repeats: Repeats = 5,
    rounds: Annotated[int, "of rush-hour, in each of two runs"] = 40,
) -> None:
    """Threads and warm workers take turns."""
    heading("ad3 alone", "threads (s)", "pool (s)", "ratio")
    for case in cases(paths, RELAXATIONS):
        options: dict[str, Any] = {"roles": "ad3", "policy": "fixed", "ties": "any"}
        pairs = [
            [bidboard.solve(case.auction, pool=mode, **options).seconds for mode in ("off", "wait")]
            for _ in range(1 + repeats)
        ]
        threads, workers = map(statistics.median, zip(*pairs[1:], strict=True))
        row(case.name, threads, workers, workers / threads)
    print()
    heading("rush-hour", "pool", "its jobs", "periods met", "revenue", "mean gap")
    for name, overrides in SIZES:
        runs: dict[str, list[bidboard.Run]] = {"off": [], "wait": []}
        for seed in range(2):
            for mode, own in runs.items():
                changes = {**overrides, "team.pool": mode}
                own.append(bidboard.run("rush-hour", rounds=rounds, seed=seed, overrides=changes))
        for mode, own in runs.items():
            jobs, missed, revenue, gap = (
                sum(run.summary[key] for run in own)
                for key in ("pool_jobs", "missed_deadlines", "revenue", "gap")
            )
            met = f"{2 * rounds - missed} of {2 * rounds}"
            row(name, mode, jobs, met, f"{revenue:,.1f}", f"{gap / 2:.2%}")
