"""The sections of a report that say who won."""

import itertools
import statistics
from collections.abc import Iterator, Sequence

from bidboard.scenarios.studies.report import figures
from bidboard.scenarios.studies.report.axes import Axis
from bidboard.scenarios.studies.report.gallery import Gallery, side_by_side
from bidboard.scenarios.studies.report.markup import folded, note, table, tag
from bidboard.scenarios.studies.report.measures import (
    SHARE,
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
from bidboard.scenarios.studies.report.words import counted, number, p_value

MOST_CURVES, MOST_PAIRED = 20, 12
_OF_MARKETS = {
    "proved": "rounds proved",
    "missed_deadlines": "deadlines missed",
    "fairness": "fairness",
}
_EFFECTS = {TIME: "speed-up, \u03c6", SHARE: "points gained"}


def sweeps(axes: Sequence[Axis], gallery: Gallery) -> Iterator[str]:
    yield tag("h2", "Sweeps")
    drawn = []
    for axis in axes:
        caption = f"{axis.measure.name.capitalize()} by {axis.setting}"
        caption += f" in {axis.place}" * bool(axis.place) + f", at {axis.held}" * bool(axis.held)
        caption += ". Dashed levels are the policies without it" * bool(axis.levels)
        drawn.append(
            gallery.add(figures.sweep(axis), f"sweep {axis.place} {axis.setting}", f"{caption}.")
        )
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
    for name, line in axis.lines.items():
        for agents, runs in list(line.items())[1:]:
            first = line.get(axis.values[0], [])
            places = {run.place for run in (*runs, *first) if run.proved}
            if found := compare(TIME, (run for run in runs if run.place in places), first):
                yield {"team": f"{name}, {agents} agents", **_effect(found)}


def overview(markets: Sequence[Field]) -> Iterator[str]:
    """Of several scenarios in one table."""
    rows = []
    for field in markets:
        for contest in field.contests:
            name = ", ".join(filter(None, (field.name, contest.conditions)))
            rows.append(
                {"scenario": name} | {f"{t.policy} ": _share(contest, t) for t in contest.teams[1:]}
            )
    if len(markets) > 1 and (shares := table(rows)):
        yield tag("h2", f"Welfare, in % of that under {markets[0].teams[0].policy}")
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
        rows = [
            {"team": team.name, **_effect(found), "p": _p(found)}
            for team in field.teams
            if (found := team.against_first.get(measure))
        ]
        if rows:
            what = {TIME: "Speed-up over", SHARE: "Revenue against"}
            title = what.get(measure, f"{measure.name.capitalize()} against")
            yield tag("h3", f"{title} {field.teams[0].policy}")
            yield table(rows)
    yield from _families(field)
    yield from _every_pair(field)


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
    row |= {measure.name: measure.mean(team.runs) for measure in field.measures}
    if field.is_market:
        own = {name: f"{name} " for name in team.runs[0].trial.subject.content.measures}
        return row | {
            title: Measure(key).mean(team.runs) for key, title in (_OF_MARKETS | own).items()
        }
    proved, times = sum(run.proved for run in team.runs), [run.seconds for run in team.runs]
    row |= {
        "runs proved": f"{proved} of {len(times)}",
        "least (s)": min(times),
        "most (s)": max(times),
    }
    gap = Measure("gap").mean(team.runs) if SHARE in field.measures else None
    return row | {"mean gap (%)": gap and 100 * gap.mean, "slowest seed over fastest": _luck(team)}


def _luck(team: Team) -> float | None:
    """In the median auction, if there are replicates."""
    by_auction = grouped(team.runs, lambda run: run.trial.subject.name).values()
    times = [[run.seconds for run in runs] for runs in by_auction if len(runs) > 1]
    return statistics.median(max(own) / min(own) for own in times) if times else None


def _effect(found: Comparison) -> dict[str, object]:
    return {
        _EFFECTS.get(found.measure, f"{found.measure.name} gained"): found.effect,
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
    if (mean := measure.mean(runs)) is None:
        return None
    censored = measure is TIME and not all(run.proved for run in runs)
    return f">\u00a0{number(mean.mean)}" if censored else mean.alone()


def _every_pair(field: Field) -> Iterator[str]:
    teams, measure = field.teams, field.measures[0]
    contest, *others = field.contests
    if others or not 2 < len(teams) <= MOST_PAIRED or contest.units < fewest_needed():
        return
    pairs = {
        frozenset((a, b)): compare(measure, a.runs, b.runs)
        for a, b in itertools.combinations(teams, 2)
    }
    tests = correct_together([found for found in pairs.values() if found])
    rows = (
        {"team": a.name} | {f"{b.name} ": _p(pairs.get(frozenset((a, b)))) for b in teams}
        for a in teams
    )
    caution = (
        f"These are corrected for their own {counted(tests, 'comparison')}, "
        f"so it takes at least {counted(fewest_needed(tests), field.unit)} for one to pass."
    )
    yield folded(f"p for every pair of teams, by {measure.name}", [note(caution), table(rows)])


def curves(field: Field, gallery: Gallery) -> Iterator[str]:
    teams = {team.name: team.runs for team in field.teams[:MOST_CURVES]}
    some = f" These are the first {MOST_CURVES} teams." * (len(field.teams) > MOST_CURVES)
    drawn = [gallery.add(figures.time_to_proof(teams), "time to proof", f"Time to proof.{some}")]
    if len(teams) > 1:
        caption = "Performance profile: the runs proved within a factor of the fastest team's time."
        drawn.append(
            gallery.add(figures.performance_profile(teams), "performance profile", caption)
        )
    if traced := {name: runs for name, runs in teams.items() if "progress" in runs[0].trace}:
        drawn.append(gallery.add(figures.gap_over_time(traced), "gap over time", "Gap over time."))
    yield side_by_side(drawn)
