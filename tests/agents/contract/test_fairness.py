"""Built-in roles and policies use only what a user's own can, and get no better treatment."""

import ast
import inspect
import re
import sys
import time
from collections import defaultdict

import pytest

import bidboard
from benchmarks.audits import MIXED, Restless
from bidboard import Job, Report, Role, Turn, View, solve
from bidboard.agents.policies import POLICIES
from bidboard.agents.roles import DEFAULT_ROLES, ROLES
from bidboard.agents.roles.contract import _Beside
from bidboard.blackboard.board import Board
from bidboard.blackboard.tree import Node, Tree
from tests.helpers import ROOT, Always, auction_of, recorded

BUILT_IN = {
    str(path)
    for folder in ("agents/roles", "agents/policies")
    for path in (ROOT / folder).rglob("*.py")
    if path.name != "contract.py"
}
# The section of docs/reference/roles.md that lists each class's members.
SECTIONS = {Board: "The board", _Beside: "The board", Tree: "A tree", Node: "A node"}
HOLDERS = {"board": Board, "tree": Tree, "node": Node, "leaf": Node, "turn": Turn, "view": View}


def documented(kind):
    if kind not in SECTIONS:  # A public class.
        return {name for name in dir(kind) if not name.startswith("_")}
    page = (ROOT / "docs/reference/roles.md").read_text(encoding="utf-8")
    section = page.partition(f"\n## {SECTIONS[kind]}\n")[2].partition("\n## ")[0]
    return set(re.findall(r"`(\w+)[`(]", section))


def play_every_role(middling, endless, knapsacks):
    options = {"clock": "simulated", "time_limit": 0.06, "agents": 3}
    for auction in middling, endless, knapsacks:
        yield solve(auction, roles=list(ROLES), policy=Restless, **options)
    for team in *MIXED, {"agents": 20}, *({"policy": policy} for policy in POLICIES):
        yield solve(middling, **options | team)
    for role in ROLES:
        yield solve(middling, roles=role, policy="fixed", **options)


@pytest.mark.slow
def test_they_reach_the_board_only_through_documented_names(
    middling, endless, knapsacks, monkeypatch
):
    used = defaultdict(set)

    def spy(self, name):
        if sys._getframe(1).f_code.co_filename in BUILT_IN:
            used[type(self)].add(name)
        return object.__getattribute__(self, name)

    for kind in *SECTIONS, Turn, View:
        monkeypatch.setattr(kind, "__getattribute__", spy)
    results = list(play_every_role(middling, endless, knapsacks))
    assert {role for result in results for role in result.roles} >= ROLES.keys()
    assert not any(result.faults for result in results)
    assert used.keys() == {*SECTIONS, Turn, View}
    private = {kind: names - documented(kind) for kind, names in used.items()}
    assert not any(private.values()), private


@pytest.mark.parametrize("folder", ["agents/roles", "agents/policies"])
def test_nor_does_their_source_name_anything_else(folder):
    """This covers the lines that no run reaches, as far as a variable's name tells its class."""
    for path in (path for path in (ROOT / folder).rglob("*.py") if str(path) in BUILT_IN):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                assert not re.match(r"bidboard\.agents\.(team|solving|auctioneer)", node.module), (
                    path
                )
            elif isinstance(node, ast.Attribute):
                kind = HOLDERS.get(ast.unparse(node.value).rpartition(".")[2])
                member = kind in (Board, Tree) or node.attr in dir(kind)
                if kind is not None and member:
                    assert node.attr in documented(kind), (path, node.lineno)


def copied(built_in, folder):
    """The class's whole file, as a user's."""
    path = folder / f"my_{built_in.__name__.lower()}.py"
    path.write_text(inspect.getsource(sys.modules[built_in.__module__]))
    return f"{path}:{built_in.__name__}"


def told(auction, names, **options):
    """A run's events, with the copies called by the names of their originals."""
    result, events = recorded(auction, clock="simulated", agents=3, time_limit=0.15, **options)
    assert not result.faults
    text = "\n".join(repr(event) for event in events if event.kind != "start")
    return re.sub(r"'(\w+)'", lambda name: repr(names.get(name[1], name[1])), text).splitlines()


@pytest.mark.parametrize("policy", ["Adaptive", "Ucb"])
@pytest.mark.parametrize("role", ["Lp", "Clique", "Trv", "Cut", "Ad3", "Swap", "Nag", "Sweep"])
def test_a_copy_in_a_users_file_gives_the_same_events(role, policy, middling, tmp_path):
    others = [name for name in ("lp", "clique", "greedy", "nag") if name != role.lower()]
    ours = told(middling, {}, roles=[role.lower(), *others], policy=policy.lower())
    theirs = told(
        middling,
        {role: role.lower(), policy: policy.lower()},
        roles=[copied(getattr(bidboard.roles, role), tmp_path), *others],
        policy=copied(getattr(bidboard.policies, policy), tmp_path),
    )
    assert len(ours) > 20
    assert theirs == ours


def test_an_empty_subclass_settles_ties_as_its_policy_does():
    class Same(bidboard.policies.Adaptive):
        pass

    tied = auction_of((5, "ab"), (5, "bc"), (5, "ca"), (2, "de"), (2, "ef"), (2, "fd"))
    for auction in tied, bidboard.generate("L6", goods=30, bids=100, seed=2):
        ours, theirs = (
            solve(auction, policy=policy, roles=DEFAULT_ROLES, clock="simulated")
            for policy in ("adaptive", Same)
        )
        assert (theirs.seconds, theirs.tied) == (ours.seconds, ours.tied)
        assert theirs.tied is (auction is tied)
        assert theirs.allocation.winners == ours.allocation.winners


@pytest.mark.parametrize("seed", range(3))
def test_to_ask_whether_a_role_is_ready_changes_nothing(
    seed, middling, endless, knapsacks, monkeypatch
):
    def run():
        options = {"clock": "simulated", "agents": 3, "time_limit": 0.08, "seed": seed}
        auction = (middling, endless, knapsacks)[seed]
        return recorded(auction, roles=list(ROLES), policy=Restless, **options)[1]

    def state(role, turn):
        board, holders = turn.board, (role, *turn.board.notes.values())
        held = [
            {key: id(value) for key, value in getattr(h, "__dict__", {}).items()} for h in holders
        ]
        tree = [(node.number, node.holder, node.tightened_by) for node in board.tree.root.subtree()]
        return held, tree, list(board.notes), turn.rng.bit_generator.state

    def asked_twice(ready):
        def ask(role, turn):
            before, answer = state(role, turn), ready(role, turn)
            assert (ready(role, turn), state(role, turn)) == (answer, before)
            return answer

        return ask

    usual = run()
    classes = [getattr(bidboard.roles, name) for name in bidboard.roles.__all__]
    for kind, ready in [(kind, kind.ready) for kind in classes]:
        monkeypatch.setattr(kind, "ready", asked_twice(ready))
    assert run() == usual


def test_a_role_is_told_once_of_each_job_and_how_it_ended(middling):
    heard = []

    class Listens(Role):
        def claim(self, turn):
            return Job(lambda *_: Report(winners=[0]) if len(heard) < 2 else 1 / 0)

        def job_finished(self, turn, outcome):
            heard.append(outcome and (outcome.role, outcome.gain, len(turn.board.winners)))

    solve(middling, roles=[Listens], agents=1, presolve=False, clock="simulated")
    assert heard == [("Listens", 1.0, 1), ("Listens", 0.0, 1), None]


def test_trust_is_declared_and_a_new_method_needs_it_again():
    class Renamed(bidboard.roles.Lp):
        pass

    class Changed(bidboard.roles.Lp):
        def ready(self, turn):
            return True

    class Vouched(Changed):
        trusted = True

    class Wrapped(bidboard.roles.Trv):
        bound = classmethod(lambda cls, problem, node, meter: 0.0)

    trusted = [kind for kind in (Role, Renamed, Changed, Vouched, Wrapped) if kind.trusted]
    assert trusted == [Renamed, Vouched]


@pytest.mark.parametrize("counts", [False, True])
def test_a_job_that_counts_too_little_gets_one_warning(counts, middling, caplog):
    def burn(problem, meter):
        end = time.thread_time() + 0.06
        while time.thread_time() < end:
            pass
        meter.spend(3e7 * counts)
        return Report()

    class Burner(Role):
        def ready(self, turn):
            return turn.stats.jobs < 5

        def claim(self, turn):
            return Job(burn)

    solve(middling, roles=[Burner], policy=Always("Burner"), agents=1, clock="simulated")
    warnings = [text for text in caplog.messages if "Burner" in text and "meter.spend" in text]
    assert len(warnings) == (not counts)
