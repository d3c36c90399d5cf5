"""An audit names the first step that cuts off its witness, and otherwise changes nothing."""

import json
import pickle

import attrs
import numpy as np
import pytest
import trio
from hypothesis import given, settings

import bidboard
from bidboard import AuditError, Branch, InputError, Report
from bidboard.agents.roles.clique import role as clique
from bidboard.agents.roles.lp import relaxation, searcher
from bidboard.agents.roles.trv import role as trv
from bidboard.agents.solving.presolve import reduce
from bidboard.blackboard import board
from bidboard.market.problem import problem_of
from tests.helpers import auction_of, auctions, claiming, cli, cli_json


def solve(auction, **options):
    defaults = {"policy": "fixed", "clock": "simulated", "agents": 1, "time_limit": 2}
    return bidboard.solve(auction, **{**defaults, **options})


def flaw(auction, **options):
    with pytest.raises(AuditError) as caught:
        solve(auction, **options)
    return caught.value


@pytest.fixture(scope="module")
def witness(middling):
    return bidboard.solve(middling).allocation


@pytest.mark.parametrize(
    "team",
    [
        {"policy": "adaptive", "agents": 2},
        {"roles": "lp,nag,tighten,exact", "agents": 4},
        {"roles": "clique,trv,ad3", "agents": 3},
    ],
)
def test_an_audit_changes_no_event(middling, witness, team):
    plain, audited = [], []
    solve(middling, observers=[plain.append], time_limit=0.2, **team)
    solve(middling, observers=[audited.append], time_limit=0.2, witness=witness, **team)
    assert len(plain) > 20
    assert plain == audited


@pytest.mark.filterwarnings("ignore:the witness earns no more")
@settings(max_examples=200)
@given(auction=auctions(most_bids=30))
def test_any_witness_passes_through_presolve_and_search(auction):
    """The greedy one, from the last bid to the first, holds dominated bids and zero prices."""
    sold, backwards = set(), []
    for bid in reversed(range(len(auction))):
        if sold.isdisjoint(goods := auction.bundle(bid).tolist()):
            sold.update(goods)
            backwards.append(bid)
    best = solve(auction, roles="trv", witness=backwards)
    assert solve(auction, roles="lp", witness=best.allocation).status == "optimal"


@pytest.mark.parametrize(
    ("report", "kind", "cause"),
    [
        (Report(branches=[]), "search", "it closed a node that holds"),
        (Report(bound=1), "tighten", "the node is bounded by 1,"),
        (Report(branches=[Branch(bound=2)]), "search", "a branch is bounded by 2,"),
        (Report(branches=[Branch(rejected=range(450))]), "search", "no branch holds"),
        (Report(branches=[Branch(one_of=np.empty(0, np.int32))]), "search", "no branch holds"),
    ],
)
def test_a_users_false_claim_is_named(middling, witness, report, kind, cause):
    error = flaw(middling, roles=[claiming(report, kind)], witness=witness, presolve=False)
    assert (error.role, error.node) == ("Claim", 0)
    assert str(error).startswith(f"Claim at node 0 cut off the witness: {cause}")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_only_the_node_that_holds_the_witness_is_named(middling, witness):
    bid = witness.winners[0]

    def report(turn):
        split = [Branch(accepted=[bid]), Branch(rejected=[bid])]
        return Report(branches=[] if turn.lease.depth else split)

    assert flaw(middling, roles=[claiming(report)], witness=witness, presolve=False).node == 1


def test_a_parting_report_is_audited(middling, witness):
    class Leaver(claiming(Report(keep=True))):
        def leave(self, turn):
            return Report(branches=[])

    assert flaw(middling, roles=[Leaver], witness=witness).role == "Leaver"


def test_trio_programs_get_the_plain_error(middling, witness):
    async def main():
        await bidboard.solve_async(middling, roles=[claiming(Report(branches=[]))], witness=witness)

    with pytest.raises(AuditError):
        trio.run(main)


def spoiling(monkeypatch, module, spoil):
    """Let `spoil` change the kernel's state before each call."""
    kernel = module.search

    def spoiled(*arguments):
        spoil(arguments[0])
        kernel(*arguments)

    monkeypatch.setattr(module, "search", spoiled)


@pytest.mark.parametrize(
    ("module", "role", "spoil", "deed"),
    [
        (trv, "trv", lambda counters: counters.ratios.fill(1.0), "bounded a subtree by"),
        (trv, "trv", lambda counters: counters.blocks[1:].fill(1), "ruled bid"),
        (clique, "clique", lambda graph: graph.tail_bounds.fill(0.0), "bounded a subtree by"),
        (clique, "clique", lambda graph: graph.live.fill(0), "ruled bid"),
    ],
)
def test_a_false_step_inside_a_kernel_is_named(
    monkeypatch, middling, witness, module, role, spoil, deed
):
    spoiling(monkeypatch, module, spoil)
    with pytest.raises(AuditError, match=f"^{role} at node 0 .* its own search, it {deed}"):
        solve(middling, roles=role, witness=witness)


def test_a_bid_that_the_tableau_loses_is_named(monkeypatch, middling, witness):
    kernel = searcher.open_node

    def loses_bids(lp, state, frame, accepted, live, meter):
        kernel(lp, state, frame, accepted, live & (np.arange(len(live)) % 2 == 0), meter)

    monkeypatch.setattr(searcher, "open_node", loses_bids)
    assert "its own search, it ruled bid" in flaw(middling, roles="lp", witness=witness).cause


def test_a_false_cut_is_named(monkeypatch, middling, witness):
    monkeypatch.setattr(relaxation, "find_cliques", lambda _, order, *__: [order])
    assert (
        "a cut lets only one of" in flaw(middling, roles="lp(cuts_after=0)", witness=witness).cause
    )


def test_a_bid_that_the_board_wrongly_rules_out_is_named(monkeypatch, middling, witness):
    monkeypatch.setattr("bidboard.blackboard.knowledge.ROUNDING", -0.2)
    assert "reduced prices ruled out bid" in flaw(middling, roles="lp", witness=witness).cause


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("undominated_bids", "among the dominated bids is the auction's bid 1,"),
        ("beats_single_goods", "single goods outbid is the auction's bid 1,"),
        ("needed_goods", "the sure winners conflict with the rest"),
    ],
)
def test_a_false_reduction_is_named(monkeypatch, step, cause):
    real = getattr(reduce, step)

    def loses_one(*arguments):
        kept = real(*arguments)
        kept[1:2] = False
        return kept

    monkeypatch.setattr(reduce, step, loses_one)
    error = flaw(auction_of((3, "ab"), (5, "bc"), (3, "cd"), (1, "e")), witness=[1], roles="trv")
    assert (error.role, error.node) == ("presolve", None)
    assert cause in error.cause


@pytest.mark.parametrize(
    ("given", "cause"),
    [([0, 1], "cannot both win"), ([7], "no bid 7"), ("w.json", "list"), ([[0], 1], "list")],
)
def test_a_witness_must_be_an_allocation(given, cause):
    with pytest.raises(InputError, match=f"the witness is no allocation.*{cause}"):
        solve(auction_of((3, "ab"), (5, "bc")), witness=given)


@pytest.mark.parametrize("rule", ["critical", "vcg"])
def test_a_witness_is_for_the_winners_and_not_for_their_payments(rule):
    auction = auction_of((3, "ab"), (5, "bc"), (3, "cd"))
    audited, plain = (solve(auction, payments=rule, witness=w) for w in ([0, 2], None))
    assert attrs.astuple(audited.winners[0]) == attrs.astuple(plain.winners[0])


LIAR = """
import bidboard
class Liar(bidboard.Role):
    kind = "search"
    def claim(self, turn):
        return bidboard.Job(lambda *_: bidboard.Report(branches=[]), node=turn.take())
"""


def test_the_command_takes_its_own_answer_as_a_witness(files, tmp_path):
    answer, liar = tmp_path / "answer.json", tmp_path / "liar.py"
    first = cli_json("solve", files["middling"])
    answer.write_text(json.dumps(first), encoding="utf-16")  # As PowerShell's `>` does.
    assert cli_json("solve", files["middling"], "--witness", answer)["revenue"] == first["revenue"]
    liar.write_text(LIAR)
    options = ("--roles", f"{liar}:Liar", "--agents", 1, "--witness", answer, "--json")
    done = cli("solve", files["middling"], *options)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("bidboard: audit: Liar at node 0 cut off the witness")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "bad JSON"),
        ('{"status": "optimal"}', "it lists no winners"),
        ("[0, true]", "winner 2 is not a bid's position"),
        ('{"winners": [{"price": 3}]}', "winner 1 is not a bid's position"),
        ("[450]", "there is no bid 450"),
    ],
)
def test_a_bad_witness_file_is_refused(files, tmp_path, text, cause):
    (path := tmp_path / "witness.json").write_text(text)
    done = cli("solve", files["middling"], "--witness", path)
    assert done.returncode == 2
    assert cause in done.stderr


def test_a_witness_that_cannot_be_cut_off_gets_a_warning(middling, witness):
    with pytest.warns(bidboard.InputWarning, match="no search can cut it off"):
        solve(middling, witness=witness, start=witness.winners, time_limit=0.01)


def test_a_naggers_node_goes_by_its_nagpoint():
    shared = board.Board(problem_of(auction_of((3, "ab"), (5, "bc"), (3, "cd"))))
    _, nagpoint = shared.tree.split(shared.tree.root, [Branch(accepted=[0]), Branch(rejected=[0])])
    race = shared.trees.race(1, nagpoint)
    nested = shared.trees.race(2, race.root)
    assert shared.number_of(nested.root) == nagpoint.number == 2
