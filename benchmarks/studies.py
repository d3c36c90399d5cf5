"""A study's teams by its main measure, and the built-in policies on each tier."""

import collections
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import bidboard
from benchmarks.common import heading, row
from bidboard.scenarios.studies.ranking import Ranking
from bidboard.scenarios.studies.settings import TIERS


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


def tiers(
    names: Annotated[Sequence[str], "by default all"] = (),
    *,
    out: Annotated[str, "a folder to keep the rankings in"] = "",
) -> None:
    """Each cell has the regret against the best schedule, and then that of the policy when held."""
    columns = {}
    with tempfile.TemporaryDirectory() as passing:
        for tier in names or TIERS:
            folder, began = Path(out or passing, tier), time.perf_counter()
            found = bidboard.study(Ranking(folder, None).plan("adaptive", tier, "test"), out=folder)
            if found.failed:
                raise AssertionError(f"{found.failed} runs failed")
            teams = [one for one in found.summary if one["measure"] == found.summary[0]["measure"]]
            columns[tier] = {one["policy"]: _regrets(one) for one in teams}
            columns[tier]["the best schedule's mean (ms)"] = f"{1000 * teams[0]['schedule']:.3g}"
            columns[tier]["minutes to rank"] = f"{(time.perf_counter() - began) / 60:.1f}"
    heading("team", *columns)
    for team in next(iter(columns.values())):
        row(team, *(cells[team] for cells in columns.values()))


def _regrets(team: Mapping[str, Any]) -> str:
    def shown(regret: float, proved: int) -> str:
        limit = team["measure"].startswith("seconds") and proved < team["runs"]
        return f"{'>' * limit}{regret:.3g}"

    own = shown(team["schedule_regret"], team["proved"])
    if "held" not in team:
        return own
    return f"{own} ({shown(team['held'] / team['schedule'], team['held_proved'])})"


def _or_blank(value: Any) -> Any:
    return "" if value is None else value
