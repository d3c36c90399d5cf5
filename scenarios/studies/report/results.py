"""The sections of a report that say who won."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence

from bidboard.scenarios.studies.report import figures
from bidboard.scenarios.studies.report.axes import Axis
from bidboard.scenarios.studies.report.gallery import Gallery, side_by_side
from bidboard.scenarios.studies.report.markup import folded, note, table, tag
from bidboard.scenarios.studies.report.measures import (
    INTEGRAL,
    TIME,
    WELFARE,
    Comparison,
    Finished,
    Measure,
    compare,
    correct_together,
    grouped,
)
from bidboard.scenarios.studies.report.standings import Contest, Field, Team
from bidboard.scenarios.studies.report.statistics import Estimate, fewest_needed
from bidboard.scenarios.studies.report.words import (
    counted,
    effect_cell,
    listed,
    mean_cell,
    number,
    p_value,
)

MOST_CURVES, MOST_PAIRED = 20, 12


def sweeps(axes: Sequence[Axis], gallery: Gallery) -> Iterator[str]:
    yield tag("h2", "Sweeps")
    drawn = []
    for axis in axes:
        caption = f"{axis.measure.name.capitalize()} by {axis.setting}"
        caption += f" in {axis.place}" * bool(axis.place)
        if along := [key for key in axis.together if key != axis.setting]:
            caption += f". The points also differ in {listed(along)}, which may be the cause"
        if pooled := [key for key in axis.pooled if key not in along]:
            caption += f". Each point is a mean over {listed(pooled)}"
        caption += ". Level lines are the policies without it" * bool(axis.levels)
        if any(
            axis.measure.censored(runs) for line in axis.lines.values() for runs in line.values()
        ):
            caption += ". A triangle is a lower limit, since some runs ended unproved"
        figure = figures.sweep(axis, gallery.palette.styles(axis.series))
        drawn.append(gallery.add(figure, f"sweep {axis.place} {axis.setting}", f"{caption}."))
    yield side_by_side(drawn)
    yield note(
        "Bars are 95% intervals, without what an auction or a seed adds to all its runs alike."
    )
    for axis in axes:
        if axis.setting == "agents" and axis.measure is TIME:
            yield tag("h3", f"Speed-up over {counted(axis.values[0], 'agent')}")
            yield note(
                "As Yang, Segre and Codenotti define it, this leaves out what neither proved."
            )
            yield table(_speed_ups(axis))


def _speed_ups(axis: Axis) -> Iterator[dict[str, object]]:
    lines = (
        (", ".join(filter(None, (policy, cell))), line)
        for cell, own in axis.cells.items()
        for policy, line in own.items()
    )
    for name, line in lines:
        for agents, runs in list(line.items())[1:]:
            first = line.get(axis.values[0], [])
            places = {run.place for run in (*runs, *first) if run.proved}
            if found := compare(TIME, (run for run in runs if run.place in places), first):
                yield {"team": f"{name}, {agents} agents", **_effect(found)}


def overview(markets: Sequence[Field]) -> Iterator[str]:
    """Of several scenarios in one table."""
    rows: defaultdict[str, list[dict[str, object]]] = defaultdict(list)
    for field in markets if len(markets) > 1 else ():
        for contest in field.contests:
            name, (first, *others) = (
                ", ".join(filter(None, (field.name, contest.conditions))),
                contest.teams,
            )
            rows[first.policy].append(
                {"scenario": name, **{f"{team.policy} ": _share(contest, team) for team in others}}
            )
    for policy, own in rows.items():
        if shares := table(own):
            yield tag("h2", f"Welfare, in % of that under {policy}")
            yield shares


def _share(contest: Contest, team: Team) -> Estimate | None:
    found, first = team.against_first.get(WELFARE), WELFARE.mean(contest.teams[0].runs)
    if found is None or first is None or first.mean <= 0:
        return None
    return Estimate(*(100 + 100 * end / first.mean for end in found.effect))


def results(field: Field) -> Iterator[str]:
    units = counted(max(contest.units for contest in field.contests), field.unit)
    yield tag(
        "h3", f"Time to proof, on {units}" if field.measures[0] is TIME else f"Means over {units}"
    )
    yield table(row for contest in field.contests for row in _standing(field, contest))
    for measure in _telling(field):
        # Where the first policy has failed throughout, the next one stands in for it.
        rows: defaultdict[str, list[dict[str, object]]] = defaultdict(list)
        for contest in field.contests:
            for team in contest.teams:
                if found := team.against_first.get(measure):
                    row = {"team": team.name, **_effect(found), "p": _p(found)}
                    rows[contest.teams[0].policy].append(row)
        title = "Speed-up over" if measure is TIME else f"{measure.noun.capitalize()} against"
        for policy, own in rows.items():
            yield tag("h3", f"{title} {policy}")
            yield table(own)
    yield from _families(field)
    yield from _other_pairs(field)


def _telling(field: Field) -> list[Measure]:
    """The main measure, and any other by which the teams differ."""
    found = (one for team in field.teams for one in team.against_first.values())
    differ = {one.measure for one in found if one.differences}
    return [field.measures[0], *(measure for measure in field.measures[1:] if measure in differ)]


def _standing(field: Field, contest: Contest) -> Iterator[dict[str, object]]:
    """The best first, and last those with no place."""
    places = {team: place for place, team in contest.ranking()}
    for team in dict.fromkeys([*places, *contest.teams]):
        yield _means(field, team, places.get(team) if len(contest.teams) > 1 else None)


def _means(field: Field, team: Team, place: int | None) -> dict[str, object]:
    row: dict[str, object] = {"team": team.name, "place": place if team.complete else "runs failed"}
    row |= {measure.name: mean_cell(measure, team.runs) for measure in field.measures}
    if field.is_market:
        rounds = max(run.row["rounds"] for run in team.runs)
        measures = [
            Measure("proved", "rounds proved", least=0, most=rounds),
            Measure("missed_deadlines", "deadlines missed", least=0, most=rounds),
            Measure("fairness", least=0, most=1),
            *(Measure(name, f"{name} ") for name in team.runs[0].trial.subject.content.measures),
        ]
        return row | {measure.noun: measure.mean(team.runs) for measure in measures}
    proved, times = sum(run.proved for run in team.runs), [run.seconds for run in team.runs]
    row |= {
        "runs proved": f"{proved} of {len(times)}",
        "least (s)": min(times) if proved else None,
        "most (s)": max(times)
        if proved == len(times)
        else f">\u00a0{number(max(times))}" * bool(proved),
        INTEGRAL.name: INTEGRAL.mean(team.runs),
    }
    gap = Measure("gap").mean(team.runs) if any(one.is_share for one in field.measures) else None
    return row | {"mean gap (%)": gap and 100 * gap.mean, "slowest seed over fastest": _luck(team)}


def _luck(team: Team) -> float | None:
    """In the median auction, if there are replicates."""
    by_auction = grouped(team.runs, lambda run: run.trial.subject.name).values()
    times = [[run.seconds for run in runs] for runs in by_auction if len(runs) > 1]
    return statistics.median(max(own) / min(own) for own in times) if times else None


def _effect(found: Comparison) -> dict[str, object]:
    measure = found.measure
    title = "points gained" if measure.is_share else f"{measure.name} gained"
    if measure.is_time:
        title = "speed-up, \u03c6" if measure is TIME else "times as small"
    return {
        title: effect_cell(found),
        "ratio of mean times, \u03c8": found.psi,
        "better / same / worse": f"{found.wins} / {found.gains.count(0)} / {found.losses}",
        "pairs not both proved": found.censored or None,
    }


def _p(found: Comparison | None) -> str:
    if found is None or not found.differences:
        return ""
    return "too few" if found.p is None else p_value(found.p)


def _families(field: Field) -> Iterator[str]:
    by_team = {t.name: grouped(t.runs, lambda run: f"{run.row['family']} ") for t in field.teams}
    if len({family for families in by_team.values() for family in families}) > 1:
        for measure in _telling(field):
            yield tag("h3", f"{measure.name.capitalize()}, by family")
            yield table(
                {"team": name} | {family: _bare(measure, runs) for family, runs in own.items()}
                for name, own in by_team.items()
            )


def _bare(measure: Measure, runs: Sequence[Finished]) -> Estimate | str | None:
    cell = mean_cell(measure, runs)
    return cell.alone() if isinstance(cell, Estimate) else cell


def _other_pairs(field: Field) -> Iterator[str]:
    """The pairs with the first team have their p already, and a pair has only one."""
    teams, measure = field.teams[1:], field.measures[0]
    contest, *others = field.contests
    if others or not 1 < len(teams) < MOST_PAIRED or contest.units < fewest_needed():
        return
    pairs = {
        frozenset((a, b)): compare(measure, a.runs, b.runs)
        for a, b in itertools.combinations(teams, 2)
    }
    tests = correct_together([found for found in pairs.values() if found])
    if not tests:
        return
    rows = (
        {"team": a.name} | {f"{b.name} ": _p(pairs.get(frozenset((a, b)))) for b in teams}
        for a in teams
    )
    caution = (
        f"These are corrected for their own {counted(tests, 'comparison')}, "
        f"so it takes at least {counted(fewest_needed(tests), field.unit)} for one to pass."
    )
    yield folded(
        f"p for every other pair of teams, by {measure.name}", [note(caution), table(rows)]
    )


def curves(field: Field, gallery: Gallery) -> Iterator[str]:
    teams = {team.name: team.runs for team in field.teams[:MOST_CURVES]}
    some = f" These are the first {MOST_CURVES} teams." * (len(field.teams) > MOST_CURVES)
    styles = gallery.palette.styles({team.name: team.policy for team in field.teams[:MOST_CURVES]})
    drawn = [
        gallery.add(figures.time_to_proof(teams, styles), "time to proof", f"Time to proof.{some}")
    ]
    if len(teams) > 1:
        caption = "Performance profile: the runs proved within a factor of the fastest team's time."
        figure = figures.performance_profile(teams, styles)
        drawn.append(gallery.add(figure, "performance profile", caption))
    if traced := {name: runs for name, runs in teams.items() if "progress" in runs[0].trace}:
        figure = figures.gap_over_time(traced, styles)
        drawn.append(gallery.add(figure, "gap over time", "Gap over time."))
    yield side_by_side(drawn)
