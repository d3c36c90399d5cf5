"""A study's teams, by its main measure."""

import collections
import tempfile
from typing import Annotated, Any

import bidboard
from benchmarks.common import heading, row


def study(plan: Annotated[str, "a built-in study's name, or a TOML file"]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        found = bidboard.study(plan, out=folder)
    if found.failed:
        raise AssertionError(f"{found.failed} runs failed")
    measure = found.summary[0]["measure"]
    subjects = collections.defaultdict(list)
    for team in found.summary:
        if team["measure"] == measure:
            subjects[team["subject"]].append(team)
    if len(subjects) > 1:
        heading(measure, *(team["policy"] for team in next(iter(subjects.values()))))
        for subject, teams in subjects.items():
            row(subject, *(team["mean"] for team in teams))
        return
    (teams,) = subjects.values()
    timed = measure.startswith("seconds")
    kind = "regret" if timed else "effect"
    against = "regret" if timed else f"against {teams[0]['policy']}"
    heading("team", measure, against, "its 95% interval", "runs proved" if timed else "p")
    for team in sorted(teams, key=lambda team: team["place"]):
        own = [run["status"] for run in found.rows if run["policy"] == team["policy"]]
        ends = team[f"{kind}_low"], team[f"{kind}_high"]
        interval = "" if None in ends else "{:.3g} to {:.3g}".format(*ends)
        last = f"{own.count('optimal')} of {len(own)}" if timed else team["p"]
        row(team["policy"], team["mean"], _or_blank(team[kind]), interval, _or_blank(last))


def _or_blank(value: Any) -> Any:
    return "" if value is None else value
