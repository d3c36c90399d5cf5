"""The places that people run bidboard in: notebooks, event loops, locked-down and new installs."""

import json
import os
import shutil
import subprocess
import sys
from importlib import metadata

import pytest

import bidboard
from tests.faults.processes import needs_linux, text_of, wait_until
from tests.helpers import ROOT

KERNEL = """
from bidboard.market.jit import kernel, load_kernels

@kernel
def answer() -> int:
    return {}

load_kernels()
print(answer())
"""


def python(*arguments, prefix=(), **options):
    command = [*prefix, sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


@pytest.mark.slow
def test_a_study_needs_no_main_guard(plan, tmp_path):
    call = f"bidboard.study({str(plan(2))!r}, out='out', workers=1)"
    (tmp_path / "script.py").write_text(f"import bidboard\nprint('once')\nprint({call}.failed)")
    done = python("script.py", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "once\n0\n")


@pytest.mark.parametrize("name", ["solve", "bound", "run"])
async def test_a_blocking_call_inside_trio_names_its_twin(middling, name):
    with pytest.raises(RuntimeError, match=rf"await bidboard\.{name}_async"):
        getattr(bidboard, name)("smart-building" if name == "run" else middling)


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """A real kernel, and a function that runs a cell there and returns all that it shows."""
    monkeypatch.setenv("JUPYTER_PLATFORM_DIRS", "1")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    from jupyter_client.manager import KernelManager

    manager = KernelManager(transport="ipc", ip=str(tmp_path / "k"))
    manager.start_kernel(cwd=tmp_path)
    client = manager.blocking_client()
    client.start_channels()

    def cell(code, meanwhile=lambda: None):
        sent, shown = client.execute(code), ""
        meanwhile()
        while True:
            message = client.get_iopub_msg(timeout=200)
            if message["parent_header"].get("msg_id") == sent:
                if message["content"].get("execution_state") == "idle":
                    return shown
                shown += message["content"].get("text", message["content"].get("ename", ""))

    try:
        client.wait_for_ready(200)
        yield manager, cell
        # The kill below takes the trackers too, which would leave the pool's semaphores behind.
        cell("from bidboard.agents.runtime.workers.pool import POOL")
        cell("POOL.close(); import gc; gc.collect()")
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.slow
@needs_linux
def test_jupyter(notebook, files, optimum, tmp_path):
    manager, cell = notebook
    middling, endless = (repr(str(files[name])) for name in ("middling", "endless"))
    assert (
        cell("import asyncio, bidboard; print(asyncio.get_running_loop().is_running())") == "True\n"
    )
    solved = f"print(bidboard.solve({middling}).revenue)"
    assert cell(solved) == f"{optimum}\n"
    pooled = f"bidboard.solve({middling}, roles='ad3', pool='wait').roles['ad3'].pool_jobs"
    assert cell(f"print({pooled} > 0)") == "True\n"
    assert cell(f"print(bidboard.bound({middling}).upper_bound > {optimum})") == "True\n"
    assert cell("print(len(bidboard.run('smart-building', rounds=2).rounds))") == "2\n"

    def press_stop():
        wait_until(lambda: '"job"' in text_of(tmp_path / "record"))
        manager.interrupt_kernel()

    stopped = f"try: bidboard.solve({endless}, record='record')\n"
    stopped += "except bidboard.Interrupted as stop: print(stop.result.status)"
    assert cell(stopped, press_stop) == "interrupted\n"
    assert cell(solved) == f"{optimum}\n"


@pytest.fixture
def read_only(tmp_path):
    """An install that cannot be written to, and the words that run a command under that rule."""
    site = tmp_path / "site"
    for name in ("bidboard", "market", "blackboard", "agents", "scenarios"):
        target = site / "bidboard" / name.removeprefix("bidboard")
        shutil.copytree(ROOT / name, target, ignore=shutil.ignore_patterns("__pycache__"))
    (site / "script.py").write_text(KERNEL.format(7))
    # Root ignores permissions, unless it gives up the capability to.
    prefix = ("setpriv", "--bounding-set=-dac_override") if os.geteuid() == 0 else ()
    if prefix and not shutil.which("setpriv"):
        pytest.skip("root can write anywhere, and there is no setpriv")
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    try:
        if "PermissionError" not in python("-c", "open('x', 'w')", prefix=prefix, cwd=site).stderr:
            pytest.skip("permissions do not bind this user")
        yield site, prefix
    finally:
        subprocess.run(["chmod", "-R", "u+w", site], check=True)


def at_home(home):
    kept = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    return {**kept, "HOME": str(home)}


@pytest.mark.slow
@needs_linux
def test_a_read_only_install_keeps_its_kernels_in_the_home_folder(
    read_only, files, optimum, tmp_path
):
    site, prefix = read_only
    arguments = ("-m", "bidboard", "bound", files["middling"], "--method", "trv", "--json")
    first, second = (
        python(*arguments, prefix=prefix, cwd=site, env=at_home(tmp_path)) for _ in range(2)
    )
    assert "compiling" in first.stderr
    assert (second.returncode, second.stderr) == (0, "")
    assert json.loads(second.stdout)["upper_bound"] > optimum
    assert not any(site.rglob("__pycache__"))
    assert any((tmp_path / ".cache").rglob("*.nbc"))


@pytest.mark.slow
@needs_linux
def test_with_nowhere_to_write_it_compiles_and_says_what_to_set(read_only):
    site, prefix = read_only
    done = python("script.py", prefix=prefix, cwd=site, env=at_home(site))
    assert done.stdout == "7\n"
    assert "set NUMBA_CACHE_DIR" in done.stderr


@pytest.mark.slow
def test_two_first_runs_at_once_fill_one_cache(tmp_path):
    (script := tmp_path / "script.py").write_text(KERNEL.format(7))
    cold = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    both = [subprocess.Popen([sys.executable, script], env=cold, **pipes) for _ in range(2)]
    assert [process.communicate(timeout=240)[0] for process in both] == ["7\n", "7\n"]
    third = python(script, env=cold)
    assert (third.stdout, third.stderr) == ("7\n", "")
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


@pytest.mark.slow
@needs_linux
def test_a_full_disk_leaves_no_stale_kernel(tmp_path):
    script = tmp_path / "script.py"
    # There is room for the cache's index, and not for its code.
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))\n"
    full += "import runpy; runpy.run_path('script.py', run_name='__main__')"
    script.write_text(KERNEL.format(1))
    assert python("script.py", cwd=tmp_path).stdout == "1\n"
    script.write_text(KERNEL.format(2))
    assert python("-B", "-c", full, cwd=tmp_path).stdout == "2\n"
    assert python("script.py", cwd=tmp_path).stdout == "2\n"


@pytest.mark.slow
def test_two_types_of_processor_share_one_cache(tmp_path):
    (script := tmp_path / "script.py").write_text(KERNEL.format(7))
    generic = {**os.environ, "NUMBA_CPU_NAME": "generic"}
    runs = [python(script, env=env) for env in (None, generic, None, generic)]
    assert [run.stdout for run in runs] == ["7\n"] * 4
    assert ["compiling" in run.stderr for run in runs] == [True, True, False, False]


def test_without_the_compiler_it_says_why_it_cannot_run(files):
    disabled = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    done = python("-m", "bidboard", "solve", files["middling"], env=disabled)
    assert done.returncode == 2
    assert done.stderr.startswith("bidboard: error: NUMBA_DISABLE_JIT is set, and")
    assert done.stderr.count("\n") == 1


@pytest.mark.slow
def test_workers_stop_where_there_is_no_pgrep(plan, files, tmp_path):
    pooled = f"bidboard.solve({str(files['middling'])!r}, roles='ad3', pool='wait')"
    code = f"import bidboard; {pooled}; bidboard.study({str(plan(2))!r}, out='out', workers=1)"
    done = python("-c", code, cwd=tmp_path, env={**os.environ, "PATH": str(tmp_path)})
    assert (done.returncode, done.stderr) == (0, "")
    assert any(need.startswith("psutil") for need in metadata.requires("bidboard"))


def test_help_imports_nothing_heavy():
    imports = python("-X", "importtime", "-m", "bidboard", "--help").stderr
    names = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "argparse" in names
    assert not names & {"numpy", "numba", "trio", "rich", "attrs"}


def test_it_is_imported_in_the_root_of_a_clone_whatever_is_installed():
    """Without `site`, no editable install says where the subpackages are."""
    paths = os.pathsep.join(path for path in sys.path if path.endswith("site-packages"))
    code = "import bidboard; print(bidboard.load_scenario('outage').name)"
    done = python("-S", "-c", code, cwd=ROOT, env={**os.environ, "PYTHONPATH": paths})
    assert (done.stdout, done.stderr) == ("outage\n", "")
