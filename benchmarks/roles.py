"""The default team without each of its roles in turn, on the simulated clock."""

import statistics
from collections.abc import Sequence
from typing import Annotated

import numpy as np

import bidboard
from benchmarks.common import Numbers, Shape, generated, heading, row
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


def roles(
    *,
    seeds: Numbers = (101, 102, 103),
    roles: Annotated[Sequence[str], {"nargs": "+", "choices": DEFAULT_ROLES}] = DEFAULT_ROLES,
    only: Annotated[Sequence[str], {"nargs": "+", "choices": (*PROOFS, *DEADLINES)}] = (),
) -> None:
    kinds = {**{name: (shape, PROOF_LIMIT) for name, shape in PROOFS.items()}, **DEADLINES}
    cells: dict[str, list[str]] = {role: [] for role in roles}
    for kind in (wanted := only or kinds):
        shape, limit = kinds[kind]
        auctions = [_auction(shape, seed) for seed in seeds]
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
    return generated(shape, seed)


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
