"""Time to a proof. A peer that runs out of time counts as taking the limit, which flatters it."""

from collections.abc import Iterable

from benchmarks.common import (
    PEERS,
    Case,
    Limit,
    Paths,
    Peers,
    Repeats,
    cases,
    contest,
    heading,
    median_time,
    print_ratios,
    row,
)

SHAPES = [("L3", 100, 400), ("L4", 256, 1000), ("L6", 128, 1000), ("L7", 256, 1000)]


def proofs(
    paths: Paths, *, peers: Peers = PEERS, limit: Limit = 20.0, repeats: Repeats = 3
) -> None:
    time_proofs(cases(paths, SHAPES), peers, limit, repeats)


def time_proofs(subjects: Iterable[Case], peers: Peers, limit: float, repeats: int) -> None:
    """With no peers, the ratio is to the time in reference.csv."""
    heading("auction", "bidboard (s)", *(f"{p} (s)" for p in peers or ["reference"]), "ratio")
    ratios = []
    for case in subjects:
        answers, rivals = contest(case, limit, repeats, peers)
        times = [rival.seconds if rival.proved else limit for rival in rivals]
        cells = [rival.seconds if rival.proved else f"> {limit:g}" for rival in rivals]
        if not rivals:
            cells = list(times := [case.known("peer_seconds") or limit])
        if not all(answer.proved for answer in answers):
            row(case.name, "not proved", *cells, "")
            continue
        ratios.append(min(times) / median_time(answers))
        row(case.name, median_time(answers), *cells, ratios[-1])
    print_ratios(f"Ratio over {len(ratios)} proved", ratios)
