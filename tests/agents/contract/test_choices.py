"""A policy may choose the part, the node and whether a job is a trial."""

import attrs
import pytest

import bidboard
from benchmarks.audits import Restless, Roaming
from bidboard import Choice, solve
from tests.helpers import Always, recorded, slow_but

SIMULATED = {"clock": "simulated", "agents": 1}


@pytest.fixture(scope="module")
def building():
    rooms = [bidboard.generate("L3", goods=80, bids=400, seed=seed) for seed in range(3)]
    return bidboard.Auction.from_bids(
        bidboard.Bid(room.prices[bid], (room.bundle(bid) + 100 * number).tolist())
        for number, room in enumerate(rooms)
        for bid in range(len(room))
    )


@pytest.fixture(scope="module")
def best(building):
    return solve(building, clock="simulated")


def scripted(choose, log):
    """A policy that logs each choice that led to a job, with that job's outcome."""

    class Scripted:
        def choose(self, view):
            self.last = choose(view)
            return self.last

        def learn(self, outcome):
            log.append((self.last, outcome))

    return Scripted


@pytest.mark.parametrize("role", ["lp", "clique", "trv", "cut"])
def test_a_search_works_on_the_node_that_is_chosen(role, middling):
    def lightest(view):
        node = min(view.nodes, key=lambda node: node.weight, default=None)
        return Choice(role, node=node and node.number)

    log = []
    policy = scripted(lightest, log)
    options = SIMULATED | {"agents": 3}  # Alone, `clique` hands nothing to the board.
    result = solve(middling, roles=role, policy=policy, time_limit=0.3, **options)
    below_the_root = [(choice.node, outcome.node) for choice, outcome in log if choice.node]
    assert len({chosen for chosen, _ in below_the_root}) > 2
    assert all(chosen == searched for chosen, searched in below_the_root)
    assert not result.faults


@pytest.mark.parametrize("role", ["tighten", "ad3", "nag"])
def test_a_helper_works_on_the_busy_node_that_is_chosen(role, endless):
    def deepest(view):
        untried = [node for node in view.busy_nodes if not node.tightened and node.depth]
        if view.agent == 0 or not untried:
            return Choice("trv" if view.agent == 0 else "greedy")
        return Choice(role, node=max(untried, key=lambda node: node.depth).number)

    log = []
    options = {"roles": ["trv", "greedy", role], "clock": "simulated", "agents": 2}
    result = solve(endless, policy=scripted(deepest, log), time_limit=0.3, **options)
    helped = [(choice.node, job.node) for choice, job in log if job.role == role and job.depth]
    assert helped
    assert all(chosen == worked for chosen, worked in helped)
    assert not result.faults


def test_the_parts_are_solved_in_the_order_that_is_chosen(building):
    for pick in min, max:
        policy = scripted(lambda view, pick=pick: Choice("lp", part=pick(view.parts).number), [])
        result, events = recorded(building, roles="lp", policy=policy, **SIMULATED)
        worked = [event.data["part"] for event in events if event.kind == "job"]
        assert (result.status, len(set(worked))) == ("optimal", 3)
        assert worked == sorted(worked, reverse=pick is max)


def test_a_view_that_is_kept_stays_as_it_was(building):
    views, seen = [], []

    def keep(view):
        views.append(view)
        return "lp"

    def read(view):
        seen.append((view.part, view.parts, view.nodes))
        return "lp"

    for choose in keep, read:
        solve(building, roles="lp", policy=scripted(choose, []), **SIMULATED)
    assert [(view.part, view.parts, view.nodes) for view in views] == seen
    assert all(view.part in {part.number for part in view.parts} for view in views)
    assert all(sum(node.weight for node in v.nodes) == pytest.approx(1 - v.closed) for v in views)


@pytest.mark.parametrize("place", ["node", "part"])
def test_a_number_that_is_not_on_offer_is_a_fault_that_says_so(place, middling, optimum):
    result = solve(middling, policy=Always(Choice("lp", **{place: 999})), **SIMULATED)
    assert f"{place} 999 is not the number of one of view.{place}s" in result.faults[0]
    assert (result.status, result.revenue) == ("optimal", optimum)


@pytest.mark.parametrize("agents", [1, 3])
def test_a_trial_at_every_choice_is_what_own_trees_asks_for(agents, middling):
    class InTurn(Restless):
        choices = 0

        def choose(self, view):
            self.choices += 1
            role = ("trv", "lp", "clique")[(self.choices + view.agent) % 3]
            return Choice(role, trial=not hasattr(self, "own_trees"))

    class OwnTrees(InTurn):
        own_trees = True

    options = SIMULATED | {"agents": agents, "roles": "trv,lp,clique"}
    asked, implied = (
        [e for e in recorded(middling, policy=policy, **options)[1] if e.kind == "job"]
        for policy in (InTurn, OwnTrees)
    )
    assert asked == implied
    assert all(event.data["trial"] for event in asked)
    assert len({event.data["agent"] for event in asked}) == agents


def test_a_policy_that_passes_on_a_bandits_choice_asks_for_no_trial(middling):
    log = []
    solve(middling, policy=scripted(bidboard.policies.Ucb().choose, log), **SIMULATED)
    assert {outcome.trial for _, outcome in log} == {False}


def test_a_search_that_had_no_trial_goes_on_in_the_boards_tree(middling):
    closed = []

    def late(view):
        closed.append(view.closed)
        return Choice("lp", trial=True) if max(closed) < 0.1 else Choice("clique")

    options = {"presolve": False, "tuning": {"longest_job": 0.0015}, **SIMULATED}
    solve(middling, policy=scripted(late, []), time_limit=0.2, **options)
    assert len([share for share in closed if share >= 0.1]) > 1
    assert closed == sorted(closed)


def test_a_node_at_which_a_search_is_suspended_can_go_to_another(middling, optimum):
    class Keeps(bidboard.roles.Search):
        interchangeable = False

        def leave(self, turn):
            return turn.suspend()

    def take_over(view):
        return Choice("lp", node=view.nodes[0].number) if view.roles["Keeps"].jobs else "Keeps"

    result = solve(middling, roles=[Keeps, "lp"], policy=scripted(take_over, []), **SIMULATED)
    assert (result.status, result.revenue, result.faults) == ("optimal", optimum, ())


def test_a_trial_keeps_its_branching_out_of_the_tree_and_loses_no_work(middling, optimum):
    """So `lp` needs as many nodes between another's trials as it does alone."""

    def in_turn(view):
        return Choice("trv", trial=True) if view.role == "lp" else Choice("lp", trial=True)

    options = {"start": solve(middling).allocation.winners, "presolve": False, **SIMULATED}
    options["tuning"] = {"longest_job": 0.0015}
    alone, between = [], []
    solve(middling, policy=scripted(lambda view: Choice("lp", trial=True), alone), **options)
    beside = solve(middling, policy=scripted(in_turn, between), **options)
    assert (beside.status, beside.revenue) == ("optimal", optimum)
    assert beside.roles["trv"].jobs > 5
    assert [job.nodes for _, job in between if job.role == "lp"] == [job.nodes for _, job in alone]


def test_trials_on_inner_nodes_close_them(middling, optimum):
    class Tries(Restless):
        trying = False

        def choose(self, view):
            self.trying |= len(view.nodes) > 2
            if not self.trying:
                return "trv"
            return Choice("lp", node=min(node.number for node in view.nodes), trial=True)

    result, events = recorded(middling, policy=Tries, presolve=False, **SIMULATED)
    assert (result.status, result.revenue, result.faults) == ("optimal", optimum, ())
    last_split = max(event.time for event in events if event.kind == "split")
    assert len([e for e in events if e.kind == "close" and e.time > last_split]) > 1


@pytest.mark.parametrize("seed", slow_but(range(4), 0))
def test_any_choice_of_places_keeps_the_witness(seed, building, best):
    options = {"roles": "lp,clique,nag,tighten,ad3", "witness": best.allocation.winners}
    result = solve(building, policy=Roaming, agents=3, seed=seed, clock="simulated", **options)
    assert (result.status, result.revenue, result.faults) == ("optimal", best.revenue, ())


def test_a_choice_made_as_in_earlier_releases_names_no_place():
    assert attrs.astuple(Choice("lp", "why", {"rate": 1}))[3:] == (None, None, False, ())
