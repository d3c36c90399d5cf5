"""Studies whose runs are made up, so that the right verdict is known."""

import functools

from bidboard.scenarios.studies.plan import load_plan
from bidboard.scenarios.studies.report.axes import axes_of
from bidboard.scenarios.studies.report.finding import finding
from bidboard.scenarios.studies.report.page import write_report
from bidboard.scenarios.studies.report.standings import Standings

LIMIT = 100.0


@functools.cache
def trials_of(policies, auctions, seeds):
    teams = [{"name": n, "policy": "fixed" if "fixed" in n else "random"} for n in policies]
    generated = {"generate": "L3", "goods": 5, "bids": 5, "count": auctions}
    plan = {"policies": teams, "auctions": [generated], "seeds": seeds, "time_limits": [LIMIT]}
    return load_plan(plan)[1]


def standings_of(seconds):
    """`seconds` has each policy's by auction and replicate. None is a run that failed."""
    first = next(iter(seconds.values()))
    trials = trials_of(tuple(seconds), len(first), len(first[0]))
    entries = []
    for trial in trials:
        auction = int(trial.subject.name.partition("#")[2]) - 1
        time = seconds[trial.entrant.name][auction][trial.replicate]
        entries.append(_entry(trial, time))
    return Standings(trials, entries)


def summary_of(seconds):
    return {r["policy"]: r for r in standings_of(seconds).rows() if "seconds" in r["measure"]}


def finding_of(seconds):
    standings = standings_of(seconds)
    return " ".join(finding(standings, axes_of(standings)))


def reported(plan, outcome, folder):
    """The finding and the page. `outcome` gives a run's seconds from its labels, or None to fail."""
    settings, trials = load_plan({"title": "Made up", "time_limits": [LIMIT], **plan})
    entries = [_entry(trial, outcome(trial.labels())) for trial in trials]
    standings = Standings(trials, entries)
    paragraphs = finding(standings, axes := axes_of(standings))
    write_report(folder / "report.html", settings, standings, axes, paragraphs)
    return " ".join(paragraphs), (folder / "report.html").read_text("utf-8")


def _entry(trial, time):
    row = {"status": "failed", "error": "it broke"}
    if time is not None:
        status = "optimal" if time < LIMIT else "time_limit"
        row = {"status": status, "seconds": min(time, LIMIT), "revenue": 1.0}
    return {"row": trial.labels() | row | {"release": "1"}, "trace": {}}
