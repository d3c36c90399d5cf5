"""What a study found, in a few plain sentences."""

import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from bidboard.scenarios.studies.report.axes import Axis
from bidboard.scenarios.studies.report.measures import (
    SHARE,
    TIME,
    Comparison,
    Finished,
    Measure,
    compare,
    grouped,
)
from bidboard.scenarios.studies.report.spending import by_activity, shares_of
from bidboard.scenarios.studies.report.standings import Contest, Field, Standings, Team
from bidboard.scenarios.studies.report.words import (
    counted,
    duration,
    interval,
    listed,
    number,
    p_value,
)

MOST_AXES = 3
# Times as long, and share of the earnings. Any closer, and where the time went explains little.
SLOWER, POORER = 1.25, 0.999
_DOING = {"presolve": "in presolve", "trials": "on trials of other searches", "waiting": "waiting"}


def finding(standings: Standings, axes: Sequence[Axis]) -> list[str]:
    """In paragraphs: what to beware of, who won the auctions and why, the scenarios, the sweeps.

    Of several contests, the one in which the teams differ most is told in full.
    """
    paragraphs = [_cautions(standings)]
    for is_market in False, True:
        fields = [field for field in standings.fields if field.is_market == is_market]
        contests = {contest: f for f in fields for contest in f.contests if contest.ranking()}
        if contests:
            field = contests[contest := max(contests, key=_spread)]
            who = _winners(list(contests)), _ranking(field, contest)
            evidence = _evidence(field, contest, standings.needed)
            paragraphs += [chain(*who, evidence), chain(_why(contest), _regret(field, contest))]
    paragraphs.append(_trend(axis) for axis in axes[:MOST_AXES])
    return [text for sentences in paragraphs if (text := " ".join(sentences))]


def _cautions(standings: Standings) -> Iterator[str]:
    if failed := standings.failed:
        policies = listed(list(grouped(failed, lambda run: str(run.row["policy"]))))
        yield (
            f"{len(failed):,} of {counted(len(standings.runs), 'run')} failed, under {policies}. "
            f"A team with a failed run gets no place. The first error: {failed[0].row['error']:.200}"
        )
    if len(standings.releases) > 1:
        yield (
            f"These runs come from {len(standings.releases)} releases of bidboard, so a difference "
            "may lie in the releases and not in the policies."
        )


def _spread(contest: Contest) -> float:
    best, worst = (_mean(contest.measures[0], contest.ranking()[n][1].runs) for n in (0, -1))
    return abs(best - worst) / (max(abs(best), abs(worst)) or 1)


def _winners(contests: Sequence[Contest]) -> Iterator[str]:
    leaders = ([team for place, team in contest.ranking() if place == 1] for contest in contests)
    wins = Counter(teams[0].policy for teams in leaders if len(teams) == 1).most_common(3)
    if len(contests) == 1 or all(len(contest.teams) == 1 for contest in contests):
        return
    if not wins:
        yield f"First place was shared in all {len(contests)} settings."
    elif wins[0][1] == len(contests):
        yield f"{wins[0][0]} came first in all {len(contests)} settings."
    else:
        counts = listed([f"{name} in {count}" for name, count in wins])
        yield f"Of {len(contests)} settings, first place went to {counts}."


def _ranking(field: Field, contest: Contest) -> Iterator[str]:
    measure, ranking = contest.measures[0], contest.ranking()
    units = counted(contest.units, field.unit)
    where = f"Over {units} of {field.name}" if field.is_market else f"On {units}"
    where += f" with {contest.conditions}" * bool(contest.conditions)
    leaders = [team.policy for place, team in ranking if place == 1]
    best, rest = ranking[0][1], [team for place, team in ranking if place > 1]
    figure = _figure(measure, best.runs)
    if measure is TIME:
        proved = sum(run.proved for run in best.runs)
        figure += " to a proof" + " in geometric mean" * (len(best.runs) > 1)
        figure += f" ({proved} of {len(best.runs)} runs proved)" * (proved < len(best.runs))
    what = "revenue" if measure is SHARE else measure.name
    if not rest:
        did = "took" if measure is TIME else "earned" if measure is SHARE else f"had a {what} of"
        yield f"{where}, {listed(leaders)} {'each ' * (len(leaders) > 1)}{did} {figure}."
        return
    did = "were" if len(leaders) > 1 else "was"
    did = f"{did} fastest" if measure is TIME else f"had the most {what}"
    text = f"{where}, {listed(leaders)} {did}: {figure}, against {_figure(measure, rest[0].runs)}"
    last = f" and {_figure(measure, rest[-1].runs)} for the last, {rest[-1].policy}"
    yield f"{text} for {rest[0].policy}{last * (len(rest) > 1)}."
    for place, team in ranking:
        if team is contest.teams[0] and team in rest[1:-1]:
            yield f"{team.policy} has place {place} of {len(ranking)}."


def _evidence(field: Field, contest: Contest, needed: int) -> Iterator[str]:
    measure, first = contest.measures[0], contest.teams[0]
    found = {
        team.policy: team.against_first[measure]
        for _, team in contest.ranking()
        if measure in team.against_first
    }
    found = {name: one for name, one in found.items() if any(one.gains)}
    if not found:
        return
    if contest.units < needed and not any(one.verdict for one in found.values()):
        yield (
            f"That may be chance: {counted(contest.units, field.unit)} "
            f"{'is' if contest.units == 1 else 'are'} too few for a test, which here needs at least "
            f"{needed}." + " More seeds on the same auction do not count." * (not field.is_market)
        )
        return
    better, worse = ("faster", "slower") if measure is TIME else ("better", "worse")
    for verdict, words in (
        (1, f"reliably {better} than"),
        (-1, f"reliably {worse} than"),
        (0, "not reliably different from"),
    ):
        if names := [name for name, one in found.items() if one.verdict == verdict]:
            size = f" ({_effect(found[names[0]])})" if len(names) == 1 else ""
            yield f"{listed(names)} {'is' if len(names) == 1 else 'are'} {words} {first.policy}{size}."


def _effect(found: Comparison) -> str:
    faster = found.effect.mean >= 1
    size = found.effect if faster or found.measure is not TIME else found.regret
    words = f"{number(size.mean)} times as {'fast' if faster else 'long'}"
    words = words if found.measure is TIME else f"a difference of {number(size.mean)}"
    p = "" if found.p is None else f"p {'= ' * (found.p >= 1e-4)}{p_value(found.p)}"
    return ", ".join(filter(None, (words, interval(size) and f"95% interval {interval(size)}", p)))


def _why(contest: Contest) -> Iterator[str]:
    """Sets the winner's use of its time beside a loser's, where they are furthest apart."""
    measure, (best, *others) = contest.measures[0], [team for _, team in contest.ranking()]
    behind = [team for team in others if _is_behind(measure, team, best)]
    if not behind or (len(contest.teams) > 1 and not contest.in_hindsight):
        return
    rival = contest.teams[0] if contest.teams[0] in behind else behind[0]
    ours, theirs = (grouped(team.runs, lambda run: run.row["family"]) for team in (best, rival))
    gaps = {name: compare(measure, ours[name], theirs[name]) for name in ours}
    family = max(gaps, key=lambda name: statistics.fmean(gap.gains) if (gap := gaps[name]) else 0)
    doings = [_doings(runs[family]) for runs in (ours, theirs)]
    if all(doings):
        where = f"The lead over {rival.policy} is widest on {family}. There, " * (len(gaps) > 1)
        yield f"{where}{best.policy} spent {doings[0]}, while {rival.policy} spent {doings[1]}."
    if "proved" in best.runs[0].row:
        won, lost = (number(_mean(Measure("proved"), team.runs)) for team in (best, rival))
        if won != lost:
            yield f"They proved {won} and {lost} of {number(_mean(Measure('rounds'), best.runs))} rounds."


def _is_behind(measure: Measure, team: Team, best: Team) -> bool:
    theirs, ours = _mean(measure, team.runs), _mean(measure, best.runs)
    return theirs > SLOWER * ours if measure is TIME else theirs < min(ours, POORER * ours)


def _doings(runs: Sequence[Finished]) -> str:
    shares = shares_of(runs)
    doings = {_DOING[name]: share for name, share in by_activity(shares).items() if name in _DOING}
    doings |= {f"{name} with {role}": s for (name, role), s in shares.items() if name not in _DOING}
    most = [d for d in sorted(doings, key=lambda d: -doings[d])[:3] if doings[d] >= 0.1]
    phrases = [f"{doings[d]:.0%} {'of its time ' * (not n)}{d}" for n, d in enumerate(most)]
    return listed(phrases) if phrases else ""


def _regret(field: Field, contest: Contest) -> Iterator[str]:
    """Of the best team that switches, and of the first."""
    switching = [team for _, team in contest.ranking() if not team.fixed and team.against_best]
    if not (switching and any(team.fixed for team in contest.in_hindsight)):
        return
    told = [team for team in switching if team in (switching[0], contest.teams[0])]
    regrets = listed([f"{t.policy} {_behind(t.against_best)}" for t in told if t.against_best])
    yield f"Against the best fixed team, picked for each {field.unit} in hindsight, {regrets}."


def _behind(found: Comparison) -> str:
    if not any(found.gains):
        return "was level"
    regret, what = (
        found.regret.mean,
        "points of revenue" if found.measure is SHARE else "in welfare",
    )
    if found.measure is TIME:
        return f"took {regret:.2f} times as long"
    return f"was {number(abs(regret))} {what} {'behind' if regret > 0 else 'ahead'}"


def _trend(axis: Axis) -> str:
    """Along the axis's first line."""
    measure, (name, line) = axis.measure, next(iter(axis.lines.items()))
    what = {TIME: "time to a proof", SHARE: "revenue"}.get(measure, measure.name)
    name += f", {axis.held}" * bool(axis.held) + f" in {axis.place}" * bool(axis.place)
    if axis.setting in next(iter(line.values()))[0].trial.point:
        best, *_, worst = sorted(
            [*line, *line],
            key=lambda value: -statistics.fmean(measure.scores(line[value]).values()),
        )
        if _figure(measure, line[best]) == _figure(measure, line[worst]):
            return f"For {name}, {axis.setting} makes no difference to the {what}."
        return (
            f"For {name}, the {what} was best with {axis.setting} at {best} "
            f"({_figure(measure, line[best])}) and worst at {worst} ({_figure(measure, line[worst])})."
        )
    low, *_, high = *line, list(line)[-1]
    text = (
        f"As {axis.setting} goes from {low} to {high}, the {what} of {name} goes from "
        f"{_figure(measure, line[low])} to {_figure(measure, line[high])}"
    )
    if (
        axis.setting == "agents"
        and measure is TIME
        and (up := compare(TIME, line[high], line[low]))
    ):
        text += f", a speed-up of {number(up.effect.mean)}"
    return f"{text}."


def _mean(measure: Measure, runs: Sequence[Finished]) -> float:
    estimate = measure.mean(runs)
    return 0.0 if estimate is None else estimate.mean


def _figure(measure: Measure, runs: Sequence[Finished]) -> str:
    mean = _mean(measure, runs)
    if measure is TIME:
        return "at least " * (not all(run.proved for run in runs)) + duration(mean)
    return number(mean, 5) + "% of the best found" * (measure is SHARE)
