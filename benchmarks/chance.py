"""How often a study's test tells two equal policies apart, on real runs that are dealt out at random."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import attrs
import numpy as np

import bidboard
from benchmarks.common import heading, row
from bidboard.scenarios.studies.journal import Journal
from bidboard.scenarios.studies.plan import load_plan
from bidboard.scenarios.studies.report.measures import (
    TIME,
    Finished,
    compare,
    correct_together,
    grouped,
)
from bidboard.scenarios.studies.report.statistics import LEVEL, difference, mean_of, wilcoxon

SHAPES = [("L3", 50, 200), ("L6", 60, 300), ("uniform", 60, 300)]
SIZES = (6, 10, 20)
Pair = tuple[list[Finished], list[Finished]]


def chance(
    *,
    auctions: int = 30,
    seeds: Annotated[int, "replicates in each simulated study"] = 4,
    studies: int = 10_000,
    limit: Annotated[float, "simulated seconds for a run"] = 0.05,
) -> None:
    rng, units = np.random.default_rng(0), _runs(auctions, seeds, limit)
    heading("the two teams", "auctions", "p < 0.05", "interval misses", "if each run counted")
    deals = {"one policy, other seeds": _other_seeds, "two, swapped by a coin": _swapped}
    for name, deal in deals.items():
        for size in (size for size in SIZES if size <= len(units)):
            found = []
            for _ in range(studies):
                pairs = [deal(units[n], rng) for n in rng.choice(len(units), size, False)]
                found.append(_errors(*([r for pair in pairs for r in pair[n]] for n in (0, 1))))
            row(name, size, *(f"{share:.1%}" for share in np.mean(found, axis=0)))


def _runs(auctions: int, seeds: int, limit: float) -> list[dict[str, list[Finished]]]:
    """By auction and policy."""
    count = -(-auctions // len(SHAPES))
    plan = {
        "policies": ["thompson", "exp3"],
        "auctions": [{"generate": d, "goods": g, "bids": b, "count": count} for d, g, b in SHAPES],
        "seeds": 2 * seeds,
        "time_limits": [limit],
    }
    with tempfile.TemporaryDirectory() as folder:
        bidboard.study(plan, out=folder)
        entries = Journal(Path(folder, "runs.jsonl")).entries
    runs = (Finished(trial, entries[trial.key]["row"], {}) for trial in load_plan(plan)[1])
    by_auction = grouped(runs, lambda run: run.unit).values()
    return [grouped(own, lambda run: str(run.row["policy"])) for own in by_auction]


def _other_seeds(runs: dict[str, list[Finished]], rng: np.random.Generator) -> Pair:
    shuffled = [runs["exp3"][n] for n in rng.permutation(len(runs["exp3"]))]
    return list(_renumbered(shuffled[::2])), list(_renumbered(shuffled[1::2]))


def _renumbered(runs: list[Finished]) -> Iterator[Finished]:
    for replicate, one in enumerate(runs):
        yield attrs.evolve(one, trial=attrs.evolve(one.trial, replicate=replicate))


def _swapped(runs: dict[str, list[Finished]], rng: np.random.Generator) -> Pair:
    """They differ on each auction, and are equal over auctions."""
    one, other = (runs[name][: len(runs[name]) // 2] for name in rng.permutation(list(runs)))
    return one, other


def _errors(one: list[Finished], other: list[Finished]) -> tuple[bool, bool, bool]:
    if (found := compare(TIME, one, other)) is None:
        return False, False, False
    correct_together([found])
    each = [difference(*np.log([a.seconds, b.seconds])) for a, b in zip(one, other, strict=True)]
    return (
        bool(found.verdict),
        mean_of(found.gains).low > 0 or mean_of(found.gains).high < 0,
        wilcoxon(each) < LEVEL,
    )
