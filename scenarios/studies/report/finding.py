"""What a study found, in a few plain sentences."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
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
from bidboard.scenarios.studies.report.trends import trends
from bidboard.scenarios.studies.report.words import (
    counted,
    figure,
    interval,
    listed,
    number,
    p_value,
)

# Times as long, and share of the earnings. Any closer, and where the time went explains little.
SLOWER, POORER = 1.25, 0.999
_DOING = {"presolve": "in presolve", "trials": "on trials of other searches", "waiting": "waiting"}


def finding(standings: Standings, axes: Sequence[Axis]) -> list[str]:
    """In paragraphs: what to beware of, who won and why by each measure, and the sweeps.

    Of several contests, the one in which the teams differ most is told in full.
    """
    paragraphs = [_cautions(standings)]
    by_measure: defaultdict[Measure, dict[Contest, Field]] = defaultdict(dict)
    for field in standings.fields:
        by_measure[field.measures[0]] |= {one: field for one in field.contests if one.ranking()}
    for contests in filter(None, by_measure.values()):
        field = contests[contest := max(contests, key=_spread)]
        who = chain(_winners(list(contests)), _ranking(field, contest))
        paragraphs.append(chain(who, _evidence(field, contest, standings.needed)))
        paragraphs.append(chain(_why(contest), _regret(field, contest)))
    paragraphs.append(trends(axes))
    return [text for sentences in paragraphs if (text := " ".join(sentences))]


def _cautions(standings: Standings) -> Iterator[str]:
    if failed := standings.failed:
        policies = listed(list(grouped(failed, lambda run: str(run.row["policy"]))))
        yield (
            f"{len(failed):,} of {counted(len(standings.runs), 'run')} failed, under {policies}. "
            "A team with a failed run gets no place, and is compared only where it finished. "
            f"The first error: {failed[0].row['error']:.200}"
        )
    if len(standings.releases) > 1:
        yield (
            f"These runs come from {len(standings.releases)} releases of bidboard, so a difference "
            "may lie in the releases and not in the policies."
        )


def _spread(contest: Contest) -> float:
    best, worst = (contest.measures[0].value(contest.ranking()[n][1].runs) for n in (0, -1))
    return abs(best - worst) / (max(abs(best), abs(worst)) or 1)


def _winners(contests: Sequence[Contest]) -> Iterator[str]:
    if len(contests) == 1 or all(len(contest.teams) == 1 for contest in contests):
        return
    leaders = ([team for place, team in contest.ranking() if place == 1] for contest in contests)
    wins = Counter(teams[0].policy if len(teams) == 1 else "several teams" for teams in leaders)
    if len(wins) == 1:
        yield f"In each of the {len(contests)} settings, first place went to {next(iter(wins))}."
    else:
        counts = listed([f"{name} in {count}" for name, count in wins.most_common()])
        yield f"Of {len(contests)} settings, first place went to {counts}."


def _ranking(field: Field, contest: Contest) -> Iterator[str]:
    measure, ranking = contest.measures[0], contest.ranking()
    units = counted(contest.units, field.unit)
    where = f"Over {units} of {field.name}" if field.is_market else f"On {units}"
    if contest.conditions:
        where += f" with {contest.conditions}"
    leaders = [team.policy for place, team in ranking if place == 1]
    best, rest = ranking[0][1].runs, [team for place, team in ranking if place > 1]
    result, what = figure(measure, best), "revenue" if measure is SHARE else measure.name
    if measure is TIME:
        result += " to a proof in geometric mean" if len(best) > 1 else " to a proof"
        if (proved := sum(run.proved for run in best)) < len(best):
            result += f" ({proved} of {len(best)} runs proved)"
    if not rest:
        did = {TIME: "took", SHARE: "earned"}.get(measure, f"had a {what} of")
        yield f"{where}, {listed(leaders)} {'each ' if leaders[1:] else ''}{did} {result}."
        return
    did = "were fastest" if leaders[1:] else "was fastest"
    did = did if measure is TIME else f"had the most {what}"
    shown = dict.fromkeys((rest[0], rest[-1]))
    against = " and ".join(f"{figure(measure, team.runs)} for {team.policy}" for team in shown)
    bottom = " at the bottom" if rest[1:] else ""
    yield f"{where}, {listed(leaders)} {did}: {result}, against {against}{bottom}."
    for place, team in ranking:
        if team is contest.teams[0] and team in rest[1:-1]:
            yield f"{team.policy} has place {place} of {len(ranking)}."


def _evidence(field: Field, contest: Contest, needed: int) -> Iterator[str]:
    """Of each team against the first."""
    measure, first = contest.measures[0], contest.teams[0].policy
    compared = ((team.policy, team.against_first.get(measure)) for _, team in contest.ranking())
    found = {name: one for name, one in compared if one is not None and one.differences}
    if found and contest.units < needed and not any(one.verdict for one in found.values()):
        are = "is" if contest.units == 1 else "are"
        yield (
            f"That may be chance: {counted(contest.units, field.unit)} {are} too few for a test, "
            f"which here needs at least {needed}."
        )
        if not field.is_market:
            yield "More seeds on the same auction do not count."
        return
    verdicts: defaultdict[str, dict[str, Comparison]] = defaultdict(dict)
    for name, one in sorted(found.items(), key=lambda item: not item[1].verdict):
        verdicts[_verdict(one, first, field.unit, needed)][name] = one
    for verdict, teams in verdicts.items():
        yield f"{listed(list(teams))} {'are' if len(teams) > 1 else 'is'} {verdict}{_size(teams)}."


def _verdict(found: Comparison, first: str, unit: str, needed: int) -> str:
    if not found.verdict and found.differences < needed:
        return f"impossible to tell from {first}, since too few {unit}s separate them"
    if not found.verdict:
        return f"not reliably different from {first}"
    words = ("faster", "slower") if found.measure is TIME else ("better", "worse")
    word, opposite = words if found.verdict > 0 else reversed(words)
    if found.verdict * sum(found.gains) > 0:
        return f"reliably {word} than {first}"
    return f"usually {word} than {first}, but {opposite} in the mean"


def _size(teams: Mapping[str, Comparison]) -> str:
    """Only for a team that has a sentence to itself."""
    found, *others = teams.values()
    if others:
        return ""
    if found.measure is not TIME:
        size, facts = found.effect, [f"a difference of {number(found.effect.mean)}"]
    elif found.effect.mean >= 1:
        size, facts = found.effect, [f"{number(found.effect.mean)} times as fast"]
    else:
        size, facts = found.regret, [f"{number(found.regret.mean)} times as long"]
    if interval(size):
        facts.append(f"95% interval {interval(size)}")
    if found.p is not None:
        facts.append(f"p = {p_value(found.p)}".replace("= <", "<"))
    return f" ({', '.join(facts)})"


def _why(contest: Contest) -> Iterator[str]:
    """Sets the winner's use of its time beside a loser's, where they are furthest apart."""
    measure, (best, *others) = contest.measures[0], [team for _, team in contest.ranking()]
    behind = [team for team in others if _is_behind(measure, team, best)]
    if not behind or not contest.in_hindsight:
        return
    rival = contest.teams[0] if contest.teams[0] in behind else behind[0]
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


def _is_behind(measure: Measure, team: Team, best: Team) -> bool:
    theirs, ours = measure.value(team.runs), measure.value(best.runs)
    return theirs > SLOWER * ours if measure is TIME else theirs < min(ours, POORER * ours)


def _doings(runs: Sequence[Finished]) -> str:
    shares = shares_of(runs)
    doings = {_DOING[name]: share for name, share in by_activity(shares).items() if name in _DOING}
    doings |= {f"{name} with {role}": s for (name, role), s in shares.items() if name not in _DOING}
    most = [d for d in sorted(doings, key=lambda d: -doings[d])[:3] if doings[d] >= 0.1]
    phrases = [f"{doings[d]:.0%} {d}" for d in most]
    return listed(phrases).replace("% ", "% of its time ", 1) if phrases else ""


def _regret(field: Field, contest: Contest) -> Iterator[str]:
    """Of the best team that switches, and of the first."""
    switching = [team for _, team in contest.ranking() if not team.fixed and team.against_best]
    if not (switching and any(team.fixed for team in contest.in_hindsight)):
        return
    told = [team for team in switching if team in (switching[0], contest.teams[0])]
    regrets = listed([f"{t.policy} {_behind(t.against_best)}" for t in told if t.against_best])
    yield f"Against the best fixed team, picked for each {field.unit} in hindsight, {regrets}."


def _behind(found: Comparison) -> str:
    regret = found.regret.mean
    if not found.differences:
        return "was level"
    if found.measure is TIME:
        return "was level" if number(regret) == "1" else f"took {number(regret)} times as long"
    what = "points of revenue" if found.measure is SHARE else "in welfare"
    return f"was {number(abs(regret))} {what} {'behind' if regret > 0 else 'ahead'}"
