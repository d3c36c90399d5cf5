"""What a study found, in a few plain sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from bidboard.scenarios.studies.report.axes import Axis
from bidboard.scenarios.studies.report.causes import first_picks, regrets, why
from bidboard.scenarios.studies.report.measures import (
    SHARE,
    THRIFT,
    TIME,
    Comparison,
    Measure,
    grouped,
)
from bidboard.scenarios.studies.report.standings import Contest, Field, Standings
from bidboard.scenarios.studies.report.terms import terms
from bidboard.scenarios.studies.report.trends import trends
from bidboard.scenarios.studies.report.words import (
    counted,
    figure,
    interval,
    listed,
    number,
    p_value,
    times_as_fast,
    times_as_long,
)


def finding(standings: Standings, axes: Sequence[Axis]) -> list[str]:
    """In paragraphs: what to beware of, who won and why by each measure, the terms, and the sweeps.

    Of several contests, the one in which the teams differ most is told in full.
    """
    paragraphs = [_cautions(standings)]
    by_measure: defaultdict[tuple[Measure, str], dict[Contest, Field]] = defaultdict(dict)
    for field in standings.fields:
        by_measure[field.measures[0], field.unit] |= {
            one: field for one in field.contests if one.ranking()
        }
    for contests in filter(None, by_measure.values()):
        field = contests[contest := max(contests, key=_spread)]
        who = chain(_winners(list(contests)), _ranking(field, contest))
        paragraphs.append(chain(who, _evidence(field, contest, standings.needed)))
        paragraphs.append(chain(why(contest), regrets(field, contest), first_picks(contest)))
    paragraphs += terms(standings), trends(axes)
    return [text for sentences in paragraphs if (text := " ".join(sentences))]


def _cautions(standings: Standings) -> Iterator[str]:
    if failed := standings.failed:
        policies = listed(list(grouped(failed, lambda run: str(run.row["policy"]))))
        yield (
            f"{len(failed):,} of {counted(len(standings.runs), 'run')} failed, under {policies}. "
            "A team with a failed run gets no place, and is compared only where it finished. "
            f"The first error: {failed[0].row['error']:.200}."
        )
    if failed := standings.failed_yardsticks:
        yield (
            f"{counted(len(failed), 'run')} of held policies or of schedules failed, so those "
            f"yardsticks are left out. The first error: {failed[0].row['error']:.200}."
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
    result, what = figure(measure, best), measure.noun
    if measure is TIME:
        result += " to a proof in geometric mean" if len(best) > 1 else " to a proof"
        if (proved := sum(run.proved for run in best)) < len(best):
            result += f" ({proved} of {len(best)} runs proved)"
    if not rest:
        did = {TIME: "took", SHARE: "earned"}.get(measure, f"had a {what} of")
        yield f"{where}, {listed(leaders)} {'each ' if leaders[1:] else ''}{did} {result}."
        return
    did = "were fastest" if leaders[1:] else "was fastest"
    if measure is not TIME:
        most = "smallest" if measure.is_time else "most"
        did = "bought most cheaply" if measure is THRIFT else f"had the {most} {what}"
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
        units = f"{counted(contest.units, field.unit)} {are} too few"
        if all(one.p is None for one in found.values()):
            yield f"That may be chance: {units} for a test, which here needs at least {needed}."
        else:
            yield (
                f"That may be chance: with so many comparisons, {units} for any p to fall below "
                f"0.05. That takes at least {needed}."
            )
        if not field.is_market:
            yield "More seeds on the same auction do not count."
        return
    verdicts: defaultdict[str, dict[str, Comparison]] = defaultdict(dict)
    for name, one in sorted(found.items(), key=lambda item: not item[1].verdict):
        verdicts[_verdict(one, first, field.unit)][name] = one
    for verdict, teams in verdicts.items():
        yield f"{listed(list(teams))} {'are' if len(teams) > 1 else 'is'} {verdict}{_size(teams)}."


def _verdict(found: Comparison, first: str, unit: str) -> str:
    if found.p is None:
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
    if not found.measure.is_time:
        size, facts = found.effect, [f"a difference of {number(found.effect.mean)}"]
    elif found.measure is not TIME:
        size, facts = found.regret, [f"{number(found.regret.mean)} times the {found.measure.noun}"]
    elif found.effect.mean >= 1:
        size, facts = found.effect, [times_as_fast(found)]
    else:
        size, facts = found.regret, [times_as_long(found)]
    if interval(size):
        facts.append(f"95% interval {interval(size)}")
    if found.p is not None:
        facts.append(f"p = {p_value(found.p)}".replace("= <", "<"))
    return f" ({', '.join(facts)})"
