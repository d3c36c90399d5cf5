"""In a study, every policy gets the same fourteen roles, unless the plan lists others for it.

A policy of your own may have been written for the six roles that `solve` gives it. It may hold a
weight for each of them, for example. So if one of its runs fails or stalls, the study repeats that
run with the six. If that goes well, all of the policy's runs have six roles, and a warning says so.
A policy also keeps six if the folder already holds runs that it made with six.

A policy with `required_roles` gets those. The report states every such difference between teams.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Container, Sequence

import attrs

from bidboard.scenarios.studies.journal import Journal
from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.trial import Entry
from bidboard.scenarios.studies.workers import Runner

MOST_CHECKS = 5  # For one policy. Each starts the workers anew.


def as_stored(trials: Sequence[Trial], journal: Journal) -> list[Trial]:
    stored = {t.series for t in trials if t.six_roles_key and journal.has(_with_six(t))}
    for series in sorted(stored):
        message = (
            "%s keeps the six roles of its stored runs; to try it with all, write to another folder"
        )
        logging.getLogger("bidboard").warning(message, series)
    return fallen_back(trials, stored)


def fallen_back(trials: Sequence[Trial], series: Container[str]) -> list[Trial]:
    return [_with_six(t) if t.six_roles_key and t.series in series else t for t in trials]


class Checked:
    """The errors of each policy that have been tried with six roles."""

    def __init__(self) -> None:
        self._errors: defaultdict[str, set[str]] = defaultdict(set)

    def suspects(self, trial: Trial, entry: Entry) -> bool:
        """Whether the run may have gone wrong for having more than six, in a way that is new."""
        if not trial.six_roles_key or trial.yardstick or not _went_wrong(entry):
            return False
        errors, error = self._errors[trial.series], _cause(entry)
        new = error not in errors and len(errors) < MOST_CHECKS
        errors.add(error)
        return new


def _cause(entry: Entry) -> str:
    found = re.search(r"policy raised .*(?=, so the agent)", error := entry["row"].get("error", ""))
    return str(found[0] if found else error or "it stalled")


def needs_six(trial: Trial, entry: Entry, run: Runner) -> bool:
    (again,) = run([_with_six(trial)])
    if _went_wrong(again):
        return False
    message = "%s works with six roles but not with all (%s), so it has only the six"
    logging.getLogger("bidboard").warning(message, trial.series, _cause(entry))
    return True


def _went_wrong(entry: Entry) -> bool:
    return entry["row"]["status"] in ("failed", "stalled")


def _with_six(trial: Trial) -> Trial:
    return attrs.evolve(trial, six_roles=True, key=trial.six_roles_key, six_roles_key="")
