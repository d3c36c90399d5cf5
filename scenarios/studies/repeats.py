"""A study that is run again in the same folder keeps the stored runs that are still valid.

A run is done again if it failed, or if its settings, its auction or its plug-ins have changed. A
plug-in is any code of your own, such as a policy or a bidder, with the files beside it that it
imports.

A plug-in may also depend on something that the study cannot see, such as a data file or an
installed package. Simulated runs repeat exactly, so the study first repeats a sample of the runs
that use a plug-in: each team's longest run on each family of auctions and each scenario. If a
result differs from the stored one, all the runs of its plug-ins are done again. A change that
affects no run in the sample goes unnoticed.

Sometimes a repeat cannot tell, and the runs are kept with a warning. That is so on the wall clock,
when a plug-in draws unseeded random numbers or has begun to fail, and when the differing result was
stored by another release.

Stored runs are kept from release to release: `runs.jsonl` has version 1 in its first line, and
later releases will read it. A study that mixes releases gets a warning, and its report lists which
release made which rows. But a plan with `held` or `schedules`, such as a ranking, would then measure
one solver by another. So it runs those rows again, and first [sets aside](#two-studies-in-one-folder)
the old tables and report.
"""

import contextlib
import json
import logging
from collections import defaultdict
from collections.abc import Sequence

from bidboard.scenarios.studies.identity import release
from bidboard.scenarios.studies.journal import Journal
from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.trial import Entry
from bidboard.scenarios.studies.workers import Runner


def expire_stale_runs(trials: Sequence[Trial], journal: Journal, run: Runner) -> None:
    """If a plug-in's sample comes out otherwise, all its stored runs are marked to run again."""
    stored = [trial for trial in trials if trial.plugins and journal.has(trial)]
    if stored and stored[0].clock == "wall":
        _warn_unchecked(stored, "runs on the wall clock do not repeat")
        return
    samples = _samples(stored, journal)
    first = _repeated(samples, run)
    changed = [one for one in samples if not _alike(first[one.key], journal.entries[one.key])]
    second = _repeated(changed, run)
    stale: set[str] = set()
    doubts: defaultdict[str, list[Trial]] = defaultdict(list)
    for trial in changed:
        row, then = first[trial.key]["row"], journal.entries[trial.key]["row"]["release"]
        if row["status"] == "failed":
            doubts[f"one of them now fails, with {row['error']}"].append(trial)
        elif not _alike(first[trial.key], second[trial.key]):
            doubts["they end differently each time, as with unseeded random numbers"].append(trial)
        elif then != release():
            doubts[f"they now end otherwise, but release {then} made them"].append(trial)
        else:
            stale.update(trial.plugins)
    for cause, doubted in doubts.items():
        _warn_unchecked(doubted, cause)
    if stale:
        message = "%s no longer gives the results that are stored, so its runs are done again"
        logging.getLogger("bidboard").warning(message, " or ".join(sorted(stale)))
        journal.expire({(t.entrant.label, t.subject.family) for t in stored if stale & t.plugins})


def _samples(stored: Sequence[Trial], journal: Journal) -> list[Trial]:
    """The runs to repeat: each team's longest on each family, since its plug-ins did the most there."""

    def weight(trial: Trial) -> tuple[bool, float]:
        row = journal.entries[trial.key]["row"]
        return row["release"] == release(), row["seconds"]

    heaviest_last = sorted(stored, key=weight)
    return list({(t.plugins, t.entrant.label, t.subject.family): t for t in heaviest_last}.values())


def _repeated(trials: Sequence[Trial], run: Runner) -> dict[str, Entry]:
    with contextlib.closing(run(trials)) as entries:
        return {entry["key"]: entry for entry in entries}


def _alike(one: Entry, other: Entry) -> bool:
    first, second = ([{**e["row"], "release": ""}, e["trace"]] for e in (one, other))
    return json.dumps(first) == json.dumps(second)


def _warn_unchecked(trials: Sequence[Trial], cause: str) -> None:
    logging.getLogger("bidboard").warning(
        "the stored runs of %s are kept unchecked: %s; if anything that they rest on has changed, "
        "write to another folder",
        " and ".join(sorted({name for trial in trials for name in trial.plugins})),
        cause,
    )
