import subprocess
import sys
import time

import pytest


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, on loopback. Gives the address and the workers' processes."""
    import distributed

    def start(module, *arguments):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.{module}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
        common = ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        return subprocess.Popen([*command, *common, *arguments], **quiet)

    processes = [start("dask_scheduler", "--port", "0")]
    processes += [start("dask_worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        while not (tmp_path / "scheduler.json").exists() and processes[0].poll() is None:
            time.sleep(0.1)
        with distributed.Client(
            scheduler_file=str(tmp_path / "scheduler.json"), timeout=60
        ) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
