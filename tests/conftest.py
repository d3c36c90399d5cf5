import gc
import importlib
import itertools
import signal
from collections import Counter
from unittest import mock

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import bidboard
from benchmarks.elsewhere import local_cluster

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Started in the background, pytest ignores Ctrl-C, and so would the commands that tests send it to.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart(session):
    """Fill the kernels' cache once, before any worker starts, so no test hears of a compile."""
    if hasattr(session.config, "workerinput"):
        return
    from bidboard.market.jit import load_kernels

    for layer in "market", "blackboard", "agents", "scenarios":
        for path in (root := session.config.rootpath).glob(f"{layer}/**/*.py"):
            if b"\n@kernel" in path.read_bytes():
                name = ".".join(path.relative_to(root).with_suffix("").parts)
                importlib.import_module(f"bidboard.{name}")
    load_kernels()


def pytest_collection_finish():
    """Collecting garbage among numba's objects, over and over, would take much of the run."""
    gc.freeze()


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    for reason, count in reasons.items():
        terminalreporter.write_line(f"SKIPPED {count} tests: {reason}", yellow=True, bold=True)


@pytest.fixture(scope="session")
def middling():
    """Takes the team some hundreds of nodes to prove."""
    return bidboard.generate("L3", goods=90, bids=450, seed=1)


@pytest.fixture(scope="session")
def endless():
    """Far too hard to prove."""
    return bidboard.generate("L3", goods=500, bids=4000, seed=1)


@pytest.fixture(scope="session")
def knapsacks():
    """Many units of five goods."""
    rng = np.random.default_rng(1)
    weights = rng.integers(1, 1001, (80, 5))
    prices = weights.mean(axis=1) + 500 * rng.random(len(weights))
    return bidboard.Auction.from_matrix(prices, weights).with_rules(supply=weights.sum(axis=0) // 3)


@pytest.fixture(scope="session")
def files(tmp_path_factory, middling, endless):
    folder = tmp_path_factory.mktemp("auctions")
    bidboard.write(middling, folder / "middling.txt")
    bidboard.write(endless, folder / "endless.txt.gz")
    return {"middling": folder / "middling.txt", "endless": folder / "endless.txt.gz"}


@pytest.fixture(scope="session")
def optimum(middling):
    return bidboard.solve(middling, roles="lp", agents=1).revenue


@pytest.fixture
def no_workers(monkeypatch):
    """A study's runs are packed as for a worker but done here, since one takes a second to start."""
    from bidboard.scenarios.studies import workers

    def run_here(trials, _):
        for trial in trials:
            with mock.patch.dict(workers.SHIPPED):
                answer = workers._run_packed(workers._pack(trial), 1)
            yield trial, answer

    monkeypatch.setattr(workers, "_run_locally", run_here)


@pytest.fixture
def blank_figures(monkeypatch):
    """A report's figures are built but not rendered, which is most of a small study's time."""
    numbers = itertools.count()

    def save(figure, file, **_):
        file.write(b'<svg id="%d"></svg>' % next(numbers))

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", save)


@pytest.fixture
def cluster(tmp_path):
    with local_cluster(tmp_path) as started:
        yield started


@pytest.fixture
def small_tiers(tmp_path, monkeypatch):
    """Each tier keeps its team and its measure, but has two small auctions and a short search."""
    from bidboard.scenarios.studies import ranking, settings

    (folder := tmp_path / "tiers").mkdir()
    for file in settings.TIERS_FOLDER.glob("*.toml"):
        kind = "building" if file.stem == "buildings" else "L3"
        goods = 160 if kind == "building" else 30
        auctions = f'auctions = [{{ generate = "{kind}", goods = {goods}, bids = 120, count = 2 }}]'
        (folder / file.name).write_text(file.read_text().partition("auctions = ")[0] + auctions)
    monkeypatch.setattr(settings, "TIERS_FOLDER", folder)
    monkeypatch.setattr(ranking, "SCHEDULES", 3)
