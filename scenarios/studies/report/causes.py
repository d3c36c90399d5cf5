"""Why a study came out as it did, and how much better a team could have done, in sentences."""

import math
import statistics
from collections.abc import Iterator, Sequence

from bidboard.scenarios.studies.report.measures import (
    Comparison,
    Finished,
    Measure,
    compare,
    grouped,
)
from bidboard.scenarios.studies.report.spending import by_activity, shares_of
from bidboard.scenarios.studies.report.standings import Contest, Field, Team
from bidboard.scenarios.studies.report.statistics import fewest_needed, mean_of
from bidboard.scenarios.studies.report.words import behind, listed, number

# Times as long, and share of the earnings. Any closer, and where the time went explains little.
SLOWER, POORER = 1.25, 0.999
_DOING = {"presolve": "in presolve", "trials": "on trials of other searches", "waiting": "waiting"}


def why(contest: Contest) -> Iterator[str]:
    """Sets the winner's use of its time beside a loser's, where they are furthest apart."""
    measure, (best, *others) = contest.measures[0], [team for _, team in contest.ranking()]
    if not (losers := [team for team in others if is_behind(measure, team.runs, best.runs)]):
        return
    rival = contest.teams[0] if contest.teams[0] in losers else losers[0]
    if best.runs[0].trial.entrant.mechanism != rival.runs[0].trial.entrant.mechanism:
        yield from _of_mechanisms(best, rival)
        return
    ours, theirs = (grouped(team.runs, lambda run: run.row["family"]) for team in (best, rival))
    gaps = {name: compare(measure, ours[name], theirs[name]) for name in ours}
    family = max(gaps, key=lambda name: statistics.fmean(gap.gains) if (gap := gaps[name]) else 0)
    won, lost = _doings(ours[family]), _doings(theirs[family])
    if won and lost and rival is not contest.teams[0] and len(others) > 1:
        yield f"Of the teams that are well behind, the best is {rival.policy}."
    if won and lost and len(gaps) > 1:
        yield f"{best.policy} is furthest ahead of {rival.policy} on {family}."
        yield f"There it spent {won}, while the other spent {lost}."
    elif won and lost:
        yield f"{best.policy} spent {won}, while {rival.policy} spent {lost}."
    if won and lost and "proved" in best.runs[0].row:
        won, lost = (number(Measure("proved").value(team.runs)) for team in (best, rival))
        if won != lost:
            rounds = number(Measure("rounds").value(best.runs))
            yield f"They proved {won} and {lost} of {rounds} rounds."


def is_behind(measure: Measure, runs: Sequence[Finished], best: Sequence[Finished]) -> bool:
    theirs, ours = measure.value(runs), measure.value(best)
    return theirs > SLOWER * ours if measure.is_time else theirs < min(ours, POORER * ours)


def _of_mechanisms(best: Team, rival: Team) -> Iterator[str]:
    """Welfare is the devices that are of use, times what each of them yields."""
    use, waiting, rate = (
        [Measure(column).value(team.runs) for team in (best, rival)]
        for column in ("device_use", "waiting", "welfare")
    )
    yield (
        f"Under {best.policy}, {use[0]:.0%} of the devices were of use to their holders, and "
        f"{number(waiting[0])} goals were waiting in a mean round. Under {rival.policy}, those were "
        f"{use[1]:.0%} and {number(waiting[1])}."
    )
    if min(*use, *rate) > 0:
        more, dearer = use[0] / use[1], rate[0] / use[0] / (rate[1] / use[1])
        cause = "putting more devices to use" if more > dearer else "serving more valuable goals"
        yield (
            f"A device in use yielded {number(dearer)} times as much welfare under {best.policy}, so "
            f"its lead comes mostly from {cause}."
        )


def _doings(runs: Sequence[Finished]) -> str:
    shares = shares_of(runs)
    doings = {_DOING[name]: share for name, share in by_activity(shares).items() if name in _DOING}
    doings |= {f"{name} with {role}": s for (name, role), s in shares.items() if name not in _DOING}
    most = [d for d in sorted(doings, key=lambda d: -doings[d])[:3] if doings[d] >= 0.1]
    phrases = [f"{doings[d]:.0%} {d}" for d in most]
    return listed(phrases).replace("% ", "% of its time ", 1) if phrases else ""


def regrets(field: Field, contest: Contest) -> Iterator[str]:
    measure, told = contest.measures[0], _told(contest)
    hindsight = f"for each {field.unit} in hindsight"
    found = [f"{team.policy} {behind(team.against_best)}" for team in told if team.against_best]
    if found and any(team.fixed for team in contest.in_hindsight):
        yield f"Against the best fixed team, picked {hindsight}, {listed(found)}."
    compared = ((team, compare(measure, team.runs, team.schedules)) for team in told)
    if found := [f"{team.policy} {behind(one)}" for team, one in compared if one]:
        yield f"Against the best schedule, found {hindsight}, {listed(found)}."


def first_picks(contest: Contest) -> Iterator[str]:
    for team in _told(contest):
        if found := compare(contest.measures[0], team.held, team.runs):
            yield f"Held to its first choice, {team.policy} {behind(found)}, so {credit(found, team)}."


def credit(held: Comparison, team: Team) -> str:
    """What a policy owes its result to, by how its held runs compare with its own."""
    if not held.differences:
        return "its first pick decides"
    if len(held.gains) < fewest_needed():
        return "its switches may matter, but there are too few runs to tell"
    (_, low, high), measure = mean_of(held.gains), held.measure
    small = math.log(SLOWER) if measure.is_time else (1 - POORER) * abs(measure.value(team.runs))
    if max(-low, high) < small and not held.censored:
        return "its first pick decides"
    if high < 0 or low > 0:
        return f"its later switches {'help' if high < 0 else 'do harm'}"
    return "its switches may matter, but that may be chance"


def _told(contest: Contest) -> list[Team]:
    """The best team that switches, and the first."""
    switching = [team for _, team in contest.ranking() if not team.fixed]
    return [team for team in switching if team in (switching[0], contest.teams[0])]
