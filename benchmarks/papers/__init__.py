"""The papers' experiments and the study `network`: each prints a table and draws a figure."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from benchmarks.papers import ad3, anytime, functional, nagging, network
from benchmarks.papers.runs import Runs

ROOT = Path(__file__).parents[2]
EXPERIMENTS = {
    "functional-teams": functional.draw,
    "nagging": nagging.draw,
    "convergence": ad3.draw,
    "anytime": anytime.draw,
    "network": network.draw,
}


def papers(
    names: Annotated[Sequence[str], f"of {', '.join(EXPERIMENTS)}; by default all"],
    *,
    out: Annotated[Path, "the folder for the figures"] = ROOT / "docs",
    results: Annotated[Path | None, "a folder that keeps the studies' runs, to resume from"] = None,
    small: Annotated[bool, "with a few tiny auctions, only to see that it works"] = False,
) -> None:
    for name in names or EXPERIMENTS:
        figure = EXPERIMENTS[name](Runs(name, results, small))
        figure.savefig(out / f"{name}.png", dpi=110)
        print()
