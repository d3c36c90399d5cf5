"""Audited solves of one auction that is too large for an oracle.

A good finder hides a bad proof, and an audit sees only the nodes that hold its witness. So each
searching role runs with no finder, in three ways:

- alone, from nothing;
- from an incumbent just under the witness, where every bound and reduction is at its sharpest;
- from that incumbent in a node with most of the witness accepted, so that it reaches the leaves.

The witness is found without presolve, or it would never hold a bid that presolve wrongly drops.
"""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import Any
from unittest import mock

import attrs
import numpy as np

import bidboard
from bidboard.agents.solving.presolve import folding
from bidboard.agents.solving.splitting import components, regions, splitter
from bidboard.blackboard import tuning

SEARCHING = ("lp", "lp-reordered", "lp-plain", "clique", "trv", "cut")
MIXED: tuple[dict[str, Any], ...] = (
    {},
    {"roles": "lp,nag,nag", "policy": "fixed", "agents": 3},
    {"roles": "lp-plain,nag,nag", "policy": "fixed", "agents": 3},
    {"roles": "clique,tighten,ad3", "policy": "fixed", "agents": 3},
    {"roles": "trv,lp,clique,tighten", "policy": "fixed", "agents": 4},
    {"roles": "exact,ad3", "policy": "fixed", "agents": 2},
    {"roles": "cut,swap,ad3", "policy": "fixed", "agents": 4},
    {"roles": "lagrange,trv", "policy": "fixed", "agents": 2},
    {"roles": "sweep,trv", "policy": "fixed", "agents": 2},
    {"roles": "lp,clique,trv,cut,nag,tighten,ad3,sweep", "policy": lambda: Restless(), "agents": 3},
    {"roles": "trv,clique,lp,cut,nag,ad3,exact", "policy": lambda: Racing(), "agents": 3},
    {"roles": "lp,clique,trv,cut,nag,tighten,ad3", "policy": lambda: Roaming(), "agents": 3},
    {"roles": "lp,clique", "policy": lambda: Handing(), "tuning": {"cheap_branch": 100}},
)


@contextlib.contextmanager
def tuned(**changes: float) -> Iterator[None]:
    """Every team that is made within the block has these defaults."""
    with mock.patch.object(tuning, "DEFAULT", tuning.tuning_of(changes)):
        yield


@contextlib.contextmanager
def eager_splitting(small: int = 3, job_seconds: float = 2e-5) -> Iterator[None]:
    """Split wherever it can be done, so that a small auction gets the tree of a large one.

    Only parts of up to `small` bids are solved outright, and jobs start at `job_seconds`.
    """
    free: dict[str, Any] = {"PARTS_COST": (1e-12, 0), "SEPARATOR_COST": (0, 0)}
    with (
        mock.patch.multiple(splitter, LARGE=10, SECONDS_PER_BID=1e-9, **free),
        mock.patch.multiple(regions, FEWEST_APART=2, LEAST_SHARE_APART=0.02),
        mock.patch.multiple(components, SMALL=small),
        tuned(split_share=3.0, branch_seconds=1e-5, worth_dividing=0),
        tuned(shortest_job=job_seconds, longest_job=30 * job_seconds),
    ):
        yield


@contextlib.contextmanager
def eager_folding() -> Iterator[None]:
    """Fold however few bids there are, and solve no small part outright."""
    with (
        mock.patch.multiple(folding, FEWEST_BIDS=1, FEW_RIVALS=1000, WORTHWHILE=1e-9),
        mock.patch.multiple(components, SMALL=1),
    ):
        yield


def on_a_network(team: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    """The team with random hosts, crashes, policies and news. Its jobs are short, to make much news."""
    policies = [None, None, None, "adaptive", "ucb", "thompson", "cascade", Restless, Roaming]

    def sometimes(low: float, high: float) -> float:
        return float(10 ** rng.uniform(low, high)) if rng.random() < 0.6 else 0.0

    others: list[dict[str, Any]] = [
        {
            "speed": sometimes(-2, 1) or 1.0,
            "latency": sometimes(-5, -2),
            "uptime": sometimes(-3, -1),
            "policy": policies[rng.integers(len(policies))],
        }
        for _ in range(max(team.get("agents", 3) - 1, 1))
    ]
    news = {"news_delay": sometimes(-4, -1), "news_loss": float(rng.choice([0, 0.3, 0.9, 1]))}
    tuning = {**team.get("tuning", {}), "shortest_job": float(10 ** rng.uniform(-5, -3))}
    others.insert(rng.integers(len(others) + 1), {})  # One agent is healthy.
    return {**team, "agents": others, **news, "tuning": tuning}


class Restless:
    """A policy that switches at random, so that every role takes over nodes from every other."""

    def choose(self, view: bidboard.View) -> str | bidboard.Choice:
        return view.ready[view.rng.integers(len(view.ready))]

    def learn(self, outcome: bidboard.Outcome) -> None:
        pass


class Racing(Restless):
    """A restless policy with a tree for each search, so that the lead changes often."""

    own_trees = True


class Roaming(Restless):
    """The policy that also draws the part, the node, and whether the job is a trial."""

    def choose(self, view: bidboard.View) -> bidboard.Choice:
        role, (trial, moves, picks) = super().choose(view), view.rng.random(3) < (0.4, 0.1, 0.6)
        leases = view.kinds[str(role)] == "search" and not trial
        nodes = [*view.nodes, *(() if leases else view.busy_nodes)]
        node = nodes[view.rng.integers(len(nodes))].number if nodes and picks else None
        part = view.parts[int(view.rng.integers(len(view.parts)))].number if moves else None
        hand_to = view.of_kind("search")
        return bidboard.Choice(str(role), node=node, part=part, trial=trial, hand_to=hand_to)


class Handing(Restless):
    """The policy that keeps to its first role, which may hand subtrees to the others."""

    def choose(self, view: bidboard.View) -> bidboard.Choice:
        return bidboard.Choice(view.lineup[0], hand_to=view.lineup[1:])


class Narrow(bidboard.Role):
    """A role that leaves of the root only the node that accepts some bids.

    It is for a board with no presolve.
    """

    kind = "search"

    def __init__(self, accepted: Sequence[int]) -> None:
        self._accepted = accepted

    def ready(self, turn: bidboard.Turn) -> bool:
        return turn.board.tree.n_open > 0 and not turn.board.notes.get("narrowed")

    def claim(self, turn: bidboard.Turn) -> bidboard.Job:
        turn.board.notes["narrowed"] = True
        report = bidboard.Report(branches=[bidboard.Branch(accepted=self._accepted)])
        return bidboard.Job(lambda *_: report, node=turn.take())


class FirstReady(Restless):
    """A policy that takes the first role that has work."""

    def choose(self, view: bidboard.View) -> str:
        return next(role for role in view.roles if role in view.ready)


@attrs.define
class Tally:
    """A count of audited solves, with what was wrong in them."""

    solves: int = 0
    proved: int = 0
    wrong: list[str] = attrs.Factory(list)

    def add(self, other: "Tally") -> None:
        self.solves, self.proved = self.solves + other.solves, self.proved + other.proved
        self.wrong += other.wrong


def audit(
    name: str,
    auction: bidboard.Auction,
    planted: Sequence[int] | None,
    seed: int,
    seconds: float,
    known: float = 0.0,
) -> Tally:
    """Each solve has `seconds` of simulated time. Some allocation earns `known`."""
    tally, rng = Tally(), np.random.default_rng(seed)
    settings: dict[str, Any] = {"clock": "simulated", "time_limit": seconds, "seed": seed}
    for way, given, options in _solves(auction, planted, rng, settings):
        tally.solves += 1
        try:
            result = bidboard.solve(given, **settings, **options)
        except bidboard.AuditError as error:
            faults = [str(error)]
        else:
            tally.proved += result.status == "optimal"
            # Unless the witness is optimal, the board may rightly refute `Narrow`.
            faults = [
                fault
                for fault in result.faults
                if "refuted role Narrow" not in fault and "refuted one of Narrow" not in fault
            ]
            if given is auction and result.upper_bound < known * (1 - 1e-6):
                faults.append(f"the bound {result.upper_bound} is below the known {known}")
            if (
                given is auction
                and planted
                and result.revenue > given.prices[planted].sum() * (1 + 1e-9)
            ):
                faults.append(f"the revenue {result.revenue} is above the planted optimum")
        team = {key: value for key, value in options.items() if key not in ("witness", "start")}
        tally.wrong += [f"{name}, seed {seed}, {way}, {team}: {fault}" for fault in faults]
    return tally


def just_under(
    auction: bidboard.Auction, witness: Sequence[int], bid: int, settings: dict[str, Any]
) -> tuple[bidboard.Auction, Sequence[int]]:
    """A good allocation without one of the witness's bids, and a price for it that just wins."""
    prices = auction.prices.copy()
    prices[bid] = 0.0
    others = [winner for winner in witness if winner != bid]
    rival = bidboard.solve(auction.with_prices(prices), start=others, **settings)
    whole = (auction.prices == auction.prices.round()).all() and rival.revenue < 1e15
    margin = 1.0 if whole else 1e-7 * (rival.revenue or auction.prices[bid])
    prices[bid] = max(rival.revenue - prices[others].sum(), 0.0) + margin
    return auction.with_prices(prices), [w for w in rival.allocation.winners if w != bid]


def _solves(
    auction: bidboard.Auction,
    planted: Sequence[int] | None,
    rng: np.random.Generator,
    settings: dict[str, Any],
) -> Iterator[tuple[str, bidboard.Auction, dict[str, Any]]]:
    witness = planted or bidboard.solve(auction, presolve=False, **settings).allocation.winners
    if not witness:
        return
    close, start = just_under(auction, witness, int(rng.choice(witness)), settings)
    near = {"witness": witness, "start": start}
    on_board = np.cumsum((close.prices > 0) & (np.diff(close.starts) > 0)) - 1
    for role in SEARCHING:
        team: dict[str, Any] = {"roles": role, "policy": "fixed"}
        yield "alone", auction, {**team, **_any_size(rng), "witness": witness}
        yield "just under", close, {**team, **_any_size(rng), **near}
    for roles in *([role] for role in SEARCHING), ["ad3", "trv"], ["tighten", "trv"]:
        left = max(min(int(rng.integers(3, 13)), len(witness) - 1), 0)
        narrow = functools.partial(Narrow, on_board[rng.permutation(witness)[left:]])
        team = {"roles": [narrow, *roles], "policy": FirstReady}
        yield "narrowed", close, {**team, "agents": 1, "presolve": False, **near}
    for number in rng.choice(len(MIXED), 2, replace=False):
        yield "just under", close, {**MIXED[number], **near}
    for _ in range(3):
        yield (
            "presolve",
            auction,
            {"roles": "greedy", "presolve": True, "witness": _any_allocation(auction, rng)},
        )


def _any_allocation(auction: bidboard.Auction, rng: np.random.Generator) -> list[int]:
    """A good witness holds few of the bids that presolve drops, and a random one holds many."""
    sold, winners = np.zeros(auction.n_goods + auction.n_dummies, np.bool_), []
    for bid in rng.permutation(len(auction))[:5000].tolist():
        if len(goods := auction.bundle(bid)) and not sold[goods].any():
            sold[goods] = True
            winners.append(bid)
    return winners


def _any_size(rng: np.random.Generator) -> dict[str, Any]:
    return {"agents": int(rng.choice([1, 1, 2, 3])), "presolve": bool(rng.integers(2))}
