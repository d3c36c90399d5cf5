"""The default team without each of its roles in turn, on the simulated clock."""

import argparse
import statistics
from collections.abc import Sequence

import numpy as np

import bidboard
from benchmarks.common import Shape, heading, row
from benchmarks.parts import KINDS
from bidboard.agents.roles import DEFAULT_ROLES

PROOFS: dict[str, Shape | str] = {
    "sparse": ("L3", 100, 450),
    "dense": ("uniform", 70, 900),
    "corridor": "corridor-600",
}
DEADLINES: dict[str, tuple[Shape, float]] = {
    "small bundles": (("L3", 256, 20_000), 0.15),
    "large bundles": (("arbitrary", 256, 20_000), 0.15),
    "many goods": (("L6", 5000, 20_000), 0.15),
    "regions": (("regions", 1000, 10_000), 0.15),
    "many small": (("L3", 5000, 20_000), 0.15),
    "hurried": (("L3", 256, 100_000), 0.015),
}
PROOF_LIMIT = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", type=int, nargs="+", default=(101, 102, 103))
    parser.add_argument("--roles", nargs="+", choices=DEFAULT_ROLES, default=DEFAULT_ROLES)
    parser.add_argument("--only", nargs="+", choices=(*PROOFS, *DEADLINES))


def run(arguments: argparse.Namespace) -> None:
    kinds = {**{name: (shape, PROOF_LIMIT) for name, shape in PROOFS.items()}, **DEADLINES}
    cells: dict[str, list[str]] = {role: [] for role in arguments.roles}
    for kind in (wanted := arguments.only or kinds):
        shape, limit = kinds[kind]
        auctions = [_auction(shape, seed) for seed in arguments.seeds]
        whole = _solve(auctions, DEFAULT_ROLES, limit)
        for role, own in cells.items():
            without = _solve(auctions, [name for name in DEFAULT_ROLES if name != role], limit)
            own.append(_compared(kind in PROOFS, without, whole))
    print("Times the whole team's seconds to a proof, or the change in revenue at a deadline.\n")
    heading("without", *wanted)
    for role, own in cells.items():
        row(role, *own)


def _auction(shape: Shape | str, seed: int) -> bidboard.Auction:
    if isinstance(shape, str):
        return KINDS[shape](np.random.default_rng(seed))
    return bidboard.generate(shape[0], goods=shape[1], bids=shape[2], seed=seed, dominated=True)


def _solve(
    auctions: Sequence[bidboard.Auction], roles: Sequence[str], limit: float
) -> list[bidboard.Result]:
    return [bidboard.solve(a, roles=roles, clock="simulated", time_limit=limit) for a in auctions]


def _compared(
    proof: bool, ours: Sequence[bidboard.Result], whole: Sequence[bidboard.Result]
) -> str:
    pairs = list(zip(ours, whole, strict=True))
    if not proof:
        return f"{statistics.mean(a.revenue / b.revenue - 1 for a, b in pairs):+.2%}"
    ratio = statistics.geometric_mean(a.seconds / b.seconds for a, b in pairs)
    return f"{'' if all(a.status == 'optimal' for a in ours) else '> '}{ratio:.2f}"
