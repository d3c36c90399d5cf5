"""A study takes a notebook's code, notices when it has changed, and spares another study's results."""

import json
import textwrap

import pytest

import bidboard
from tests.faults.test_places import python

AUCTIONS = [{"generate": "L3", "goods": 30, "bids": 120}]
NOTEBOOK = """
import functools, json, os, pathlib, random, threading
import bidboard, numba
from matplotlib.figure import Figure

Figure.savefig = lambda self, file, **_: file.write(b"<svg></svg>")  # Rendering is slow.

def studied(*bidders, out="out", **plan):
    markets = [
        {"scenario": "smart-building", "name": bidder.__name__,
         "set": {"rounds": 2, "people.count": 4, "bidders": {bidder: 1}}}
        for bidder in bidders
    ]
    done = bidboard.study({"scenarios": markets, **plan}, out=out, workers=1)
    assert not done.failed, done.rows
    return done.resumed, [row["revenue"] for row in done.rows]

class Full:
    share = 1.0
    def bid(self, want):
        return self.share * want.values
    def learn(self, award): ...
"""


def in_a_notebook(folder, code):
    """What the code prints as JSON, and the warnings."""
    (folder / "notebook.py").write_text(NOTEBOOK + textwrap.dedent(code))
    done = python("notebook.py", cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.mark.slow
def test_whatever_runs_can_be_studied(tmp_path):
    code = """
        @functools.lru_cache
        def halved(times):
            return 1.0 if times == 0 else halved(times - 1) / halved.by
        halved.by = 2

        @numba.njit
        def half():
            return 0.5

        class Secretive:
            def __reduce_ex__(self, protocol):
                raise NotImplementedError
            share = 0.5

        LOCK, SECRET = threading.Lock(), Secretive()

        class Memoised(Full):
            share = property(lambda self: halved(1))
        class Compiled(Full):
            share = property(lambda self: half())
        class Cached(Full):
            share = functools.cached_property(lambda self: 0.5)
        class Locked(Full):
            @property
            def share(self):
                with LOCK:
                    return SECRET.share

        class LookedUp(Full):
            share = property(lambda self: globals()['SECRET'.upper()].share)

        class Half(Full):
            share = 0.5

        bidders = Memoised, Compiled, Cached, Locked, LookedUp
        first, second = studied(*bidders), studied(*bidders)
        for bidder in bidders:  # A subject's name decides its seed.
            Half.__name__ = bidder.__name__
            assert studied(Half, out=Half.__name__)[1] == [first[1][bidders.index(bidder)]]
        print(json.dumps([first[0], second[0]]))
    """
    resumed, warnings = in_a_notebook(tmp_path, code)
    assert resumed == [0, 5]
    assert warnings.count("a worker cannot do 2 of the runs") == 2


@pytest.mark.slow
def test_runs_are_done_again_when_a_plug_ins_data_has_changed(tmp_path):
    code = """
        class Trained(Full):
            share = property(lambda self: float(pathlib.Path("share").read_text()))

        def after(share, seeds):
            pathlib.Path("share").write_text(share)
            return studied(Trained, Full, seeds=seeds)

        # The plan shrinks while the data changes, so one stale run is out of sight at that time.
        print(json.dumps([after("1", 2), after("0.5", 1), after("0.5", 2), after("none", 2)]))
    """
    (first, changed, grown, broken), warnings = in_a_notebook(tmp_path, code)
    assert [first[0], changed[0], grown[0], broken[0]] == [0, 1, 3, 4]
    assert grown[1] == pytest.approx([first[1][0] / 2, first[1][1] / 2, *first[1][2:]], rel=0.05)
    assert broken[1] == grown[1]
    assert "Trained no longer gives the results that are stored" in warnings
    assert "runs of Trained are kept unchecked: one of them now fails" in warnings


@pytest.mark.slow
def test_a_plug_in_that_never_repeats_keeps_its_runs(tmp_path):
    code = """
        class Lucky(Full):
            def __init__(self):
                self.share = int.from_bytes(os.urandom(4)) / 2**32
        print(json.dumps([studied(Lucky), studied(Lucky)]))
    """
    (first, second), warnings = in_a_notebook(tmp_path, code)
    assert second == [1, first[1]]
    assert "kept unchecked: they end differently each time" in warnings


@pytest.mark.slow
@pytest.mark.parametrize(("clock", "kept"), [("simulated", [0, 1, 0]), ("wall", [0, 1, 1])])
def test_an_edited_helper_class_is_noticed_or_the_doubt_is_said(tmp_path, clock, kept):
    code = """
        class ByGoal(Full):
            share = property(lambda self: Shares()[0])
        resumed = []
        for edit in 1.0, 1.0, 0.5:
            exec(f"class Shares:\\n def __getitem__(self, goal): return {edit}")
            resumed.append(studied(ByGoal, clock=CLOCK)[0])
        print(json.dumps(resumed))
    """
    resumed, warnings = in_a_notebook(tmp_path, code.replace("CLOCK", repr(clock)))
    assert resumed == kept
    assert ("runs on the wall clock do not repeat" in warnings) == (clock == "wall")


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_another_studys_results_are_set_aside_and_a_grown_studys_are_not(tmp_path, caplog):
    def files(folder):
        paths = (path for path in folder.rglob("*.*") if path.name != "runs.jsonl")
        return {path.relative_to(folder): path.read_bytes() for path in paths}

    plan = {"auctions": AUCTIONS, "policies": ["adaptive", "ucb"]}
    bidboard.study(plan, out=tmp_path, workers=1)
    bidboard.study({**plan, "seeds": 2}, out=tmp_path, workers=1)
    assert not caplog.text
    before = files(tmp_path)
    other = bidboard.study({**plan, "policies": ["adaptive", "exp3"]}, out=tmp_path, workers=1)
    assert files(tmp_path / "earlier/1") == before
    assert f"they are now in {tmp_path / 'earlier/1'}" in caplog.text
    assert other.resumed == 1


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_table_that_no_study_wrote_is_set_aside(tmp_path):
    (tmp_path / "results.csv").write_text("sample,weight\n1,20\n")
    bidboard.study({"auctions": AUCTIONS}, out=tmp_path, workers=1)
    assert (tmp_path / "earlier/1/results.csv").read_text() == "sample,weight\n1,20\n"


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_study_of_another_title_is_set_aside_even_if_it_ends_meanwhile(tmp_path, caplog):
    def another(done, planned):
        if done == 0:
            bidboard.study({"title": "One", "auctions": AUCTIONS}, out=tmp_path, workers=1)

    bidboard.study({"title": "Two", "auctions": AUCTIONS}, out=tmp_path, progress=another)
    assert "<title>One" in (tmp_path / "earlier/1/report.html").read_text()
    assert "<title>Two" in (tmp_path / "report.html").read_text()
    assert caplog.text.count("another study") == 1


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_each_point_of_a_sweep_is_checked(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import pathlib\n"
        "class Trained:\n"
        "    def __init__(self, model='a'):\n"
        "        self.role = pathlib.Path(__file__).with_name(model).read_text()\n"
        "    def choose(self, view): return self.role\n"
        "    def learn(self, outcome): ...\n"
    )
    policy = {"policy": f"{tmp_path}/mine.py:Trained", "sweep": {"model": ["a", "b"]}}
    plan = {"auctions": AUCTIONS, "policies": [policy | {"presolve": False}]}
    (tmp_path / "a").write_text("trv")
    for role in "lp", "clique":
        (tmp_path / "b").write_text(role)
        assert bidboard.study(plan, out=tmp_path, workers=1).rows[1][f"{role}_seconds"] > 0
