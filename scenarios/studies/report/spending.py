"""Where a team's time went, over several runs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from bidboard.scenarios.studies.account import ACTIVITIES
from bidboard.scenarios.studies.report.measures import Finished

Shares = dict[tuple[str, str], float]


def shares_of(runs: Iterable[Finished]) -> Shares:
    """By activity and role, the largest first. Each run weighs the same, however long it was."""
    accounts = [run.trace["spent"] for run in runs if run.trace.get("spent")]
    shares: defaultdict[tuple[str, str], float] = defaultdict(float)
    for spent in accounts:
        total = sum(seconds for *_, seconds in spent)
        for activity, role, seconds in spent:
            shares[activity, role] += seconds / total / len(accounts)
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def by_activity(shares: Shares) -> dict[str, float]:
    return {name: sum(s for (own, _), s in shares.items() if own == name) for name in ACTIVITIES}


def reasons_of(runs: Sequence[Finished]) -> Counter[tuple[str, str, str]]:
    """How often the agents went from one role to another, for each reason."""
    counts: Counter[tuple[str, str, str]] = Counter()
    for run in runs:
        for previous, role, reason, count in run.trace.get("reasons", ()):
            counts[previous, role, reason] += count
    return counts
