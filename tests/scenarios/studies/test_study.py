import csv
import re
import subprocess
import sys
import time

import attrs
import pytest

from bidboard import InputError, generate, study
from bidboard.scenarios.studies.journal import Journal
from bidboard.scenarios.studies.plan import BUILT_IN_STUDIES, load_plan
from tests.helpers import COMMAND, slow_but

PLAN = """
title = "<b>$x$"
seeds = 2
agents = [1, 3]
time_limits = [0.05]
policies = ["adaptive", { name = "_<i>$", policy = "own.py:OnlyLp" }]
auctions = [{ generate = "L3", goods = 50, bids = 200, count = 2 }]
scenarios = [{ scenario = "smart-building", set = { rounds = 2, people.count = 9 } }]
"""
OWN = """
import os
class OnlyLp:
    def choose(self, view): return "lp"
    def learn(self, outcome): pass
class Raising(OnlyLp):
    def choose(self, view): return 1 / 0
class Dying(OnlyLp):
    def choose(self, view): os._exit(1)
"""


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    (folder / "own.py").write_text(OWN)
    (folder / "plan.toml").write_text(PLAN)
    return folder / "plan.toml"


@pytest.fixture(scope="module")
def local(plan):
    return study(plan, out=plan.parent / "local")


def test_every_run_has_a_row_and_policies_share_seeds(local):
    rows = list(csv.DictReader(local.csv.read_text().splitlines()))
    assert (len(rows), local.failed) == (3 * 2 * 2 * 2, 0)
    assert (
        len({row["seed"] for row in rows})
        == len({(r["subject"], r["replicate"], r["seed"]) for r in rows})
        == 6
    )


def test_the_report_stands_alone_and_names_stay_text(local):
    page = local.report.read_text()
    for section in (
        "Time to proof",
        "Performance profile",
        "Speed-up",
        "Gap over time",
        "Role timelines",
        "Roles by round",
        "Where the time went",
        "Regret against the best team in hindsight",
    ):
        assert section in page
    assert not re.search(r'<b>|<i>|<script|(src|href)="(?!#)', page)


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_killed_study_resumes(plan, local, tmp_path):
    journal = tmp_path / "runs.jsonl"
    with subprocess.Popen(
        [*COMMAND, "study", plan, "--out", tmp_path, "--workers", "1"], stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and (
            not journal.exists() or journal.read_bytes().count(b"\n") < 3
        ):
            time.sleep(0.005)
        process.kill()
    journal.write_bytes(journal.read_bytes() + b'{"key": "half a li')
    resumed = study(plan, out=tmp_path)
    assert resumed.resumed >= 2
    assert resumed.rows == local.rows


@pytest.mark.usefixtures("blank_figures")
def test_failed_runs_are_recorded_and_the_rest_go_on(plan, tmp_path):
    path = plan.with_name("failing.toml")
    path.write_text(
        'policies = ["own.py:Dying", "own.py:Raising", "adaptive"]\n'
        'auctions = [{ generate = "L3", goods = 50, bids = 200 }]'
    )
    result = study(path, out=tmp_path, workers=1)
    assert [row["status"] for row in result.rows] == ["failed", "failed", "optimal"]
    assert "ZeroDivisionError" in result.report.read_text()


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
@pytest.mark.filterwarnings("ignore")  # Dask's own.
def test_a_study_on_dask_gives_the_same_rows_though_a_worker_dies(plan, local, cluster, tmp_path):
    address, workers = cluster
    result = study(
        plan,
        out=tmp_path,
        scheduler=address,
        progress=lambda done, _: done == 5 and workers[0].kill(),
    )
    assert workers[0].wait(5) < 0
    assert result.rows == local.rows


@pytest.mark.parametrize("name", sorted(path.stem for path in BUILT_IN_STUDIES.glob("*.toml")))
def test_built_in_studies_load(name):
    assert len(load_plan(name)[1]) > 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('policies = ["adaptiv"]\nscenarios = ["outage"]', "did you mean 'adaptive'"),
        (
            'policies = ["ucb"]\nscenarios = ["outage"]\nsedes = 2',
            "bad.toml:3: unknown setting 'sedes'; did you mean",
        ),
        ('policies = ["ucb"]\nauctions = ["*.nothing"]', "no file matches"),
        ('policies = ["ucb"]', "list some auctions or scenarios"),
        ('policies = ["ucb", "ucb"]\nscenarios = ["outage"]', "lists 'ucb' twice"),
        ('policies = [{ policy = "ucb", sweep = { explore = [1] } }]', "mean 'exploration'"),
        ('policies = [{ policy = "ucb", sweep = { exploration = [1, -1] } }]', "not -1"),
        ('policies = [{ policy = "ucb", sweep = { exploration = 1 } }]', "must be a list"),
        ('policies = [{ policy = "ucb", sweep = { exploration = [1, 1.0] } }]', "lists 1 twice"),
        ('policies = [{ policy = "exp3(rate=1)", sweep = { rate = [2] } }]', "also given one"),
        ('scenarios = [{ scenario = "outage", sweep = { people.cont = [1] } }]', "people.count"),
        ('scenarios = [{ scenario = "outage", sweep = { rounds = [] } }]', "must be a list"),
        ('scenarios = [{ scenario = "outage", sweep = { seed = [1] } }]', "by its key seeds"),
        (
            'agents = [1, 2]\nscenarios = [{ scenario = "outage", sweep = { team.agents = [3] } }]',
            "team.agents is swept, and also set under agents",
        ),
        ('auctions = [{ files = "*", sweep = { bids = [1] } }]', "of generated auctions"),
    ],
)
def test_bad_plans(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        study(tmp_path / "bad.toml", out=tmp_path)


@pytest.mark.usefixtures("blank_figures")
def test_a_study_compares_mechanisms_and_reruns_when_a_plugin_or_trace_changes(tmp_path):
    (tmp_path / "own.py").write_text("def nobody(sale): return []\ndef one(scene): return 1")
    (tmp_path / "day.csv").write_text("time,person,room\n0,a,lab\n0,b,lab")
    (tmp_path / "plan.toml").write_text(
        'policies = [{ mechanism = "auction" }, { mechanism = "own.py:nobody" }]\n'
        '[[scenarios]]\nscenario = "smart-building"\n'
        'set = { rounds = 2, movement = "day.csv", measures = ["own.py:one"] }'
    )

    def rows():
        return study(tmp_path / "plan.toml", out=tmp_path / "out").to_frame().set_index("policy")

    first = rows()
    assert first["welfare"]["auction"] > first["welfare"]["nobody"] == 0
    assert first["one"].tolist() == [1, 1]
    (tmp_path / "own.py").write_text("def nobody(sale): return []\ndef one(scene): return 2")
    assert rows()["one"].tolist() == [2, 2]
    (tmp_path / "day.csv").write_text("time,person,room\n0,a,outside")
    assert rows()["welfare"].tolist() == [0, 0]


SCRIPT = """
import functools, attrs, bidboard
from beside_the_study import Charge
scenario = attrs.evolve(bidboard.load_scenario("smart-building"), rounds=1, mechanism={})
"""
BESIDE = """
class Charge:
    def __init__(self, price): self.price = price
    def clear(self, sale): return {0: self.price}
"""


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_study_reruns_when_a_plugins_argument_changes_and_warns_of_another_release(
    tmp_path, caplog
):
    (tmp_path / "beside_the_study.py").write_text(BESIDE)
    (plan := tmp_path / "plan.toml").write_text('policies = ["ucb"]\nscenarios = ["script.py"]')
    outcomes = []
    for mechanism in "Charge(1)", "Charge(2)", "functools.partial(Charge, 3)", "Charge( 1 )":
        (tmp_path / "script.py").write_text(SCRIPT.format(mechanism))
        done = study(plan, out=tmp_path)
        outcomes.append((done.rows[0]["paid"], done.resumed))
    assert (outcomes, caplog.text) == ([(1, 0), (2, 0), (3, 0), (1, 1)], "")
    journal = tmp_path / "runs.jsonl"
    journal.write_text(re.sub(r', ?"release": ?"[^"]*"', "", journal.read_text()))
    plan.write_text("seeds = 2\n" + plan.read_text())
    assert study(plan, out=tmp_path).resumed == 1
    assert "are from the releases 0.1.0 and " in caplog.text


NOTEBOOK = """
import bidboard
from matplotlib.figure import Figure
Figure.savefig = lambda self, file, **_: file.write(b"<svg></svg>")  # Rendering is slow.
ROLE = "{}"
class Mine:
    def choose(self, view): return ROLE
    def learn(self, outcome): {}
plan = dict(policies=[Mine], auctions=[bidboard.generate("L3", goods=20, bids=50)])
done = bidboard.study(plan, out="out")
print(done.resumed, done.failed, done.rows[0]["lp_seconds"] > 0)
"""


@pytest.mark.slow
def test_a_policy_with_no_file_runs_again_only_once_it_has_changed(tmp_path):
    def printed(*parts):
        code = NOTEBOOK.format(*parts)
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)

    assert printed("lp", "pass") == "0 0 True\n"
    assert printed("lp", "pass") == "1 0 True\n"
    assert printed("clique", "pass") == "0 0 False\n"
    assert printed("lp", "self.last = outcome") == "0 0 True\n"


@pytest.mark.parametrize(
    "policy", slow_but(['"child.py:Child"', "Child", "lambda: Child()"], "Child")
)
def test_a_run_is_stale_once_a_file_that_its_policy_imports_has_changed(tmp_path, policy):
    (tmp_path / "child.py").write_text("from base import OnlyLp\nclass Child(OnlyLp): pass")
    (tmp_path / "base.py").write_text("import tools.knob\n" + OWN)
    (tmp_path / "tools").mkdir()

    def keys(knob, count):
        (tmp_path / "tools" / "knob.py").write_text(f"KNOB = {knob}")
        (tmp_path / "script.py").write_text(
            "from child import Child\nfrom bidboard.scenarios.studies.plan import load_plan\n"
            f"plan = dict(policies=[{policy}], scenarios=['outage'], seeds={count})\n"
            "print((trial := load_plan(plan)[1][0]).key, trial.imports)"
        )
        return subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path)

    assert keys(1, 1) == keys(1, 2) != keys(22, 1)


@pytest.mark.usefixtures("no_workers")
def test_an_empty_auction_and_a_folder_named_like_a_built_in_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = study({"auctions": [generate("L3", goods=5, bids=0)]}, out="nagging")
    assert (done.rows[0]["status"], done.rows[0]["revenue"]) == ("optimal", 0)
    assert load_plan("nagging")[0].title.startswith("Nagging")
    (trial,) = load_plan({"auctions": [generate("L3", goods=5, bids=0)]})[1]
    journal = Journal(tmp_path / "nagging" / "runs.jsonl")
    assert journal.has(trial) and not journal.has(attrs.evolve(trial, imports="others"))


def test_a_journal_may_have_blank_lines_but_no_row_that_a_report_cannot_use(local, tmp_path):
    text, path = local.csv.with_name("runs.jsonl").read_text(), tmp_path / "runs.jsonl"
    path.write_text(text.replace("\n", "\n \n"))
    assert len(Journal(path).entries) == len(local.rows)
    path.write_text(text.replace('"latency": 0.0', '"latency": null'))
    with pytest.raises(InputError, match=r"runs\.jsonl:2: this line is damaged"):
        Journal(path)


def test_with_replicates_the_report_shows_how_much_the_seed_matters(local):
    assert "slowest seed over fastest" in local.report.read_text()
