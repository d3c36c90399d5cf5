"""What the benchmarks share: their options, auctions, reference values, child processes and tables."""

import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import attrs
import numpy as np
from scipy import sparse

import bidboard
from bidboard.market.allocation import limited_amounts, supply_of

PEERS = ("highs", "scip", "cpsat")  # They prove.
FINDERS = (*PEERS, "chils")
Shape = tuple[str, int, int]

# The options that several benchmarks take. `__main__.py` says how they become a command line.
Paths = Annotated[Sequence[Path], "auction files or folders; by default, generated auctions"]
Peers = Annotated[Sequence[str], {"choices": FINDERS}]
Limit = Annotated[float, "seconds for each solver"]
PeerLimit = Annotated[float, "seconds for each peer"]
Repeats = Annotated[int, "bidboard's figure is their median"]
Seed = Annotated[int, "of the generated auctions"]
Numbers = Annotated[Sequence[int], {"nargs": "+"}]


@attrs.frozen
class Case:
    """An auction, with its row of a reference.csv or public.csv one folder up, if it has one.

    A tender's revenue is minus its cost.
    """

    name: str
    path: Path
    auction: bidboard.Auction
    reference: dict[str, str]

    def known(self, column: str) -> float | None:
        return float(self.reference[column]) if self.reference.get(column) else None

    @property
    def known_revenue(self) -> float | None:
        """Some allocation earns this. A value of the kind "lp" is a relaxation's, which none need."""
        value = None if self.reference.get("kind", "").startswith("lp") else self.known("value")
        return -value if value and self.auction.rules.tender else value


@attrs.frozen
class Answer:
    """One solver's result on one auction."""

    revenue: float = 0.0
    bound: float = math.inf
    seconds: float = math.inf
    proved: bool = False

    @property
    def gap(self) -> float:
        if self.revenue < 0:
            return 1 - self.bound / self.revenue
        return 1 - self.revenue / self.bound if self.bound else 0.0


def cases(
    paths: Sequence[Path], fallback: Iterable[Shape] = (), seed: int = 1, tender: bool | None = None
) -> Iterator[Case]:
    """The auctions in the files and folders; if there are none, one of each shape."""
    for given in paths:
        for path in files_in(given):
            name = path.name.removesuffix(".gz").removesuffix(".txt").removesuffix(".json")
            yield Case(name, path, bidboard.read(path, tender=tender), _reference(path))
    if not paths:
        yield from as_cases(("{}-{}-{}.txt".format(*s), generated(s, seed)) for s in fallback)


def as_cases(drawn: Iterable[tuple[str, bidboard.Auction]]) -> Iterator[Case]:
    """Auctions with the names of their files. Each file lasts until the next is asked for."""
    for name, auction in drawn:
        with tempfile.TemporaryDirectory() as scratch:
            bidboard.write(auction, path := Path(scratch, name))
            yield Case(path.stem, path, bidboard.read(path), {})


def files_in(given: Path) -> list[Path]:
    return sorted(given.iterdir()) if given.is_dir() else [given]


def generated(shape: Shape, seed: int = 1) -> bidboard.Auction:
    name, goods, bids = shape
    return bidboard.generate(name, goods=goods, bids=bids, seed=seed, dominated=True)


def _reference(path: Path) -> dict[str, str]:
    folder = path.resolve().parent
    for table in folder.parent / "reference.csv", folder.parent / "public.csv":
        if table.exists():
            with table.open(newline="", encoding="utf-8") as lines:
                for entry in csv.DictReader(lines):
                    if entry["file"] == f"{folder.name}/{path.name}":
                        return entry
    return {}


def in_child(
    module: str, *arguments: object, timeout: float | None = None, python: str = sys.executable
) -> Any:
    """Run a module in a process of its own. Its last line of output is JSON."""
    alone = ["-I"] * (module == "bidboard")  # Or another release's Python would find this folder's.
    command = [python, *alone, "-m", module, *map(str, arguments)]
    root = Path(__file__).parent.parent
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, cwd=root)
    if done.returncode:
        raise RuntimeError(f"{python} -m {module} failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def ours(case: Case, limit: float, *flags: object, python: str = sys.executable) -> Answer:
    """One `bidboard solve`, in a new process."""
    flags += ("--time-limit", limit, "--ties", "any", *["--tender"] * case.auction.rules.tender)
    found = in_child("bidboard", "solve", case.path.resolve(), "--json", *flags, python=python)
    if found["faults"]:
        raise AssertionError(f"{case.name}: {found['faults']}")
    winners = [winner["index"] for winner in found["winners"]]
    proved = found["status"] == "optimal"
    bound = -found["lower_bound"] if "cost" in found else found["upper_bound"]
    return _checked(case, winners, bound, found["seconds"], proved)


def peer(case: Case, solver: str, limit: float) -> Answer:
    """A peer's answer. One that overstays its limit threefold is stopped, and holds nothing."""
    try:
        found = peer_output(case, solver, limit)
    except subprocess.TimeoutExpired:
        return Answer(-math.inf if case.auction.rules.tender else 0.0)
    return _checked(case, found["winners"], found["bound"], found["seconds"], found["proved"])


def peer_output(case: Case, solver: str, limit: float) -> Any:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "auction.npz"
        np.savez(path, **program_of(case.auction))
        return in_child("benchmarks.peer", solver, path, limit, timeout=3 * limit + 15)


def program_of(auction: bidboard.Auction) -> dict[str, Any]:
    """The arrays of a `Program`: the goods' rows, and those of bidders' limits as they are stated."""
    rules, upper = auction.rules, supply_of(auction)
    quantities = np.ones(len(auction.goods)) if auction.quantities is None else auction.quantities
    shape, bids = (len(upper), len(auction)), np.arange(len(auction))
    rows: list[Any] = [sparse.csc_array((quantities * 1.0, auction.goods, auction.starts), shape)]
    for _, amounts, limits in limited_amounts(auction):
        by_bidder = sparse.csr_array((amounts, (auction.bidders, bids)), (len(limits), len(bids)))
        rows.append(by_bidder[~np.isnan(limits)])
        upper = np.append(upper, limits[~np.isnan(limits)])
    matrix = sparse.vstack(rows, "csc")
    return {
        "prices": -auction.prices if rules.tender else auction.prices,
        "starts": matrix.indptr,
        "goods": matrix.indices,
        "quantities": matrix.data,
        "lower": np.where(np.arange(len(upper)) < rules.tender * auction.n_goods, upper, -np.inf),
        "upper": upper,
    }


def _checked(case: Case, winners: list[int], bound: float, seconds: float, proved: bool) -> Answer:
    revenue = bidboard.Allocation(case.auction, winners).revenue
    if case.auction.rules.tender:
        revenue = -revenue if winners else -math.inf
    known = case.known_revenue
    if known is not None and bound < known - 1e-6 * abs(known):
        raise AssertionError(f"{case.name}: the bound {bound} is below the known revenue {known}")
    return Answer(revenue, bound, seconds, proved)


def cross_check(case: Case, answers: Sequence[Answer]) -> None:
    """No solver's bound may be below another's revenue."""
    best, bound = max(a.revenue for a in answers), min(a.bound for a in answers)
    if bound < best - 1e-6 * abs(best):
        raise AssertionError(f"{case.name}: one solver's bound {bound} is below the revenue {best}")


def contest(
    case: Case, limit: float, repeats: int, peers: Sequence[str]
) -> tuple[list[Answer], list[Answer]]:
    """Our answers with so many seeds, and each peer's, checked against each other."""
    runs = [ours(case, limit, "--seed", seed) for seed in range(repeats)]
    rivals = [peer(case, name, limit) for name in peers]
    cross_check(case, runs + rivals)
    return runs, rivals


def median_time(answers: Sequence[Answer]) -> float:
    return statistics.median(answer.seconds for answer in answers)


def print_ratios(title: str, ratios: Sequence[float]) -> None:
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\n{title}: geometric mean {mean:.3g}, least {min(ratios):.3g}")


def heading(*titles: str) -> None:
    row(*titles)
    row(*["---"] * len(titles))


def row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("| " + " | ".join(map(_cell, cells)) + " |", flush=True)


def _cell(cell: object) -> str:
    return format(cell, ".3g" if cell < 1000 else ".0f") if isinstance(cell, float) else str(cell)
