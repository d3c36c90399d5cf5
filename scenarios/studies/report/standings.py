"""Sorts a study's runs into contests, in which policies meet on equal terms, and judges each."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from bidboard.scenarios.studies.conditions import cells_of
from bidboard.scenarios.studies.plan import BEST_SCHEDULE, Trial
from bidboard.scenarios.studies.report.measures import (
    INTEGRAL,
    REVENUE,
    SHARE,
    THRIFT,
    TIME,
    WELFARE,
    Comparison,
    Finished,
    Measure,
    best_in_hindsight,
    compare,
    correct_together,
    grouped,
    worth,
)
from bidboard.scenarios.studies.report.statistics import Estimate, difference, fewest_needed
from bidboard.scenarios.studies.trial import Entry

ENOUGH_PROOFS = 0.25  # With a smaller share of the runs proved, auctions are judged by revenue.
CONDITIONS = {
    "agents": "{} agents",
    "latency": "latency {:g} s",
    "team": "team {}",
    "news_delay": "news {:g} s late",
    "news_loss": "news loss {:g}",
    "time_limit": "limit {:g} s",
}


@attrs.define(kw_only=True, eq=False)
class Team:
    """One policy's runs in one contest.

    Attributes:
        name: The policy, with those of the contest's conditions that vary.
        complete: Whether none of its runs failed. Otherwise it gets no place.
        against_first: By measure. The first team has none.
        against_best: Its comparison with the best in hindsight, by the main measure.
        held, schedules: Its runs when it is held to its first choice, and those of the best schedules.
            There are none if the plan asks for none, or if one of them failed.
    """

    policy: str
    name: str
    runs: list[Finished]
    complete: bool
    against_first: dict[Measure, Comparison] = attrs.Factory(dict)
    against_best: Comparison | None = None
    held: list[Finished] = attrs.Factory(list)
    schedules: list[Finished] = attrs.Factory(list)

    @property
    def fixed(self) -> bool:
        return bool(self.runs[0].trial.entrant.policy == "fixed")


@attrs.frozen(eq=False)
class Contest:
    """The teams of one size, network and time limit, on all the auctions or in one scenario."""

    conditions: str
    teams: list[Team]
    measures: tuple[Measure, ...]

    @property
    def units(self) -> int:
        return len({run.unit for team in self.teams for run in team.runs})

    @property
    def in_hindsight(self) -> list[Team]:
        """The fixed teams, or if there are none, all. There is no regret among mechanisms."""
        entrants = [team.runs[0].trial.entrant for team in self.teams]
        if len(entrants) < 2 or any(
            e.method or e.mechanism != entrants[0].mechanism for e in entrants
        ):
            return []
        return [team for team in self.teams if team.fixed] or self.teams

    def ranking(self, measure: Measure | None = None) -> list[tuple[int, Team]]:
        """The best first, each with its place. Equal teams share one."""
        scored = ((team, (measure or self.measures[0]).scores(team.runs)) for team in self.teams)
        means = {
            t: statistics.fmean(scores.values()) for t, scores in scored if scores and t.complete
        }
        return [
            (1 + sum(difference(other, means[team]) > 0 for other in means.values()), team)
            for team in sorted(means, key=lambda team: -means[team])
        ]


@attrs.frozen(eq=False)
class Field:
    """The sales, the tenders, or one scenario. The first of its measures is the main one."""

    name: str
    contests: list[Contest]

    @property
    def teams(self) -> list[Team]:
        return [team for contest in self.contests for team in contest.teams]

    @property
    def runs(self) -> list[Finished]:
        return [run for team in self.teams for run in team.runs]

    @property
    def measures(self) -> tuple[Measure, ...]:
        return self.contests[0].measures

    @property
    def is_market(self) -> bool:
        return WELFARE in self.measures

    @property
    def unit(self) -> str:
        if self.is_market:
            return "seed"
        return "tender" if self.runs[0].trial.subject.is_tender else "auction"


class Standings:
    """All the runs of a study, sorted into contests and judged.

    Attributes:
        tests: How many comparisons each p is corrected for.
        needed: The fewest units with which any of the comparisons could be told from chance.
    """

    def __init__(self, trials: Sequence[Trial], entries: Sequence[Entry]) -> None:
        best: dict[str, float] = {}
        for row in (entry["row"] for entry in entries):
            best[row["subject"]] = max(best.get(row["subject"], -math.inf), worth(row))
        finished = [
            Finished(
                trial,
                _as_planned(trial, entry["row"]),
                entry["trace"],
                best[trial.subject.name],
            )
            for trial, entry in zip(trials, entries, strict=True)
        ]
        self.runs = [run for run in finished if not run.trial.yardstick]
        self.failed = [run for run in self.runs if run.failed]
        self.failed_yardsticks = [run for run in finished if run.failed and run.trial.yardstick]
        self.fields = [field for field in _fields(finished) if field.contests]
        comparisons = [c for f in self.fields for t in f.teams for c in t.against_first.values()]
        self.tests = correct_together(comparisons)
        self.needed = fewest_needed(self.tests)
        self.releases = grouped(self.runs, lambda run: str(run.row["release"]))

    def rows(self) -> Iterator[dict[str, Any]]:
        """One for each team and measure. The docstring of `Study` describes the columns."""
        for field in self.fields:
            for contest in field.contests:
                for measure in contest.measures:
                    places = {team: place for place, team in contest.ranking(measure)}
                    for team in contest.teams:
                        yield _row(field, contest, measure, team, places.get(team))


def _as_planned(trial: Trial, row: dict[str, Any]) -> dict[str, Any]:
    """A team that sets its own network still meets the others under the plan's conditions."""
    row = trial.completed(row)
    return row | {
        key: cell for key, cell in cells_of(trial.conditions.planned).items() if key in row
    }


def _fields(runs: Sequence[Finished]) -> Iterator[Field]:
    auctions = (run for run in runs if not run.trial.subject.is_market)
    for tenders, own in grouped(auctions, lambda run: run.trial.subject.is_tender).items():
        yield from _by_limit("Tenders" if tenders else "Auctions", own)
    markets = (run for run in runs if run.trial.subject.is_market)
    for name, own in grouped(markets, lambda run: run.trial.subject.name).items():
        yield Field(name, list(_contests(own, (WELFARE, REVENUE), _varied(own))))


def _by_limit(name: str, runs: Sequence[Finished]) -> Iterator[Field]:
    """Time limits at which little is proved are a field of their own."""
    by_limit = grouped(runs, lambda run: run.row["time_limit"])
    main = {limit: _measures(own)[0] for limit, own in by_limit.items()}
    by_measure = grouped(runs, lambda run: main[run.row["time_limit"]])
    for measure, own in by_measure.items():
        by = f", by {'time' if measure is TIME else measure.noun}" * (len(by_measure) > 1)
        yield Field(name + by, list(_contests(own, _measures(own), _varied(runs))))


def _measures(runs: Sequence[Finished]) -> tuple[Measure, ...]:
    good = [run for run in runs if not run.failed and not run.trial.yardstick]
    proofs, first = sum(run.proved for run in good), runs[0].trial
    share = THRIFT if first.subject.is_tender else SHARE
    if proofs == len(good) or any(run.trial.entrant.method for run in good):
        usual: tuple[Measure, ...] = (TIME,)
    else:
        usual = (TIME, share) if proofs >= ENOUGH_PROOFS * len(good) else (share, TIME)
    return (INTEGRAL, *usual) if first.rank_by else usual


def _varied(runs: Sequence[Finished]) -> list[str]:
    return [key for key in CONDITIONS if len({run.row.get(key) for run in runs}) > 1]


def _contests(
    runs: Sequence[Finished], measures: tuple[Measure, ...], varied: Sequence[str]
) -> Iterator[Contest]:
    for values, met in grouped(runs, lambda run: tuple(run.row[key] for key in varied)).items():
        words = (CONDITIONS[key].format(value) for key, value in zip(varied, values, strict=True))
        conditions = ", ".join("1 agent" if word == "1 agents" else word for word in words)
        entered = grouped(met, lambda run: (run.trial.yardstick, str(run.row["policy"])))
        whole = {key: own for key, own in entered.items() if not any(run.failed for run in own)}
        teams = [
            Team(
                policy=policy,
                name=", ".join(filter(None, (policy, conditions))),
                runs=finished,
                complete=len(finished) == len(all_runs),
                held=whole.get(("held", policy), []),
                schedules=whole.get(("schedule", BEST_SCHEDULE), []),
            )
            for (yardstick, policy), all_runs in entered.items()
            if not yardstick and (finished := [run for run in all_runs if not run.failed])
        ]
        if teams:
            yield _judged(Contest(conditions, teams, measures))


def _judged(contest: Contest) -> Contest:
    first, *others = contest.teams
    for team in others:
        for measure in contest.measures:
            if (found := compare(measure, team.runs, first.runs)) is not None:
                team.against_first[measure] = found
    best = best_in_hindsight(contest.measures[0], (team.runs for team in contest.in_hindsight))
    for team in contest.teams:
        team.against_best = compare(contest.measures[0], team.runs, best)
    return contest


def _row(
    field: Field, contest: Contest, measure: Measure, team: Team, place: int | None
) -> dict[str, Any]:
    trial, found = team.runs[0].trial, team.against_first.get(measure)
    regret = team.against_best if measure is contest.measures[0] else None
    return {
        "subject": field.name if field.is_market else f"{field.unit}s",
        "policy": team.policy,
        **(trial.subject.point if field.is_market else {}),
        **trial.point,
        **{key: cell for key, cell in trial.labels().items() if key in CONDITIONS},
        "measure": measure.name,
        "place": place,
        "units": len({run.unit for run in team.runs}),
        **_columns("mean", measure.mean(team.runs)),
        "against": found and contest.teams[0].policy,
        **_columns("effect", found.effect if found else None),
        **{key: found and getattr(found, key) for key in ("wins", "losses", "p")},
        **_columns("regret", regret.regret if regret else None),
        **({} if field.is_market else _of_auctions(team.runs)),
        **_yardsticks(measure, team),
    }


def _of_auctions(runs: Sequence[Finished]) -> dict[str, float | None]:
    proved = sum(run.proved for run in runs)
    return {"runs": len(runs), "proved": proved, INTEGRAL.name: INTEGRAL.value(runs) or None}


def _yardsticks(measure: Measure, team: Team) -> dict[str, float | None]:
    cells: dict[str, float | None] = {}
    if found := compare(measure, team.runs, team.held):
        cells |= {"held": measure.value(team.held), **_columns("switching_effect", found.effect)}
        cells["held_proved"] = sum(run.row.get("proved", run.proved) for run in team.held)
    if found := compare(measure, team.runs, team.schedules):
        cells["schedule"] = measure.value(team.schedules)
        cells |= _columns("schedule_regret", found.regret)
    return cells


def _columns(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    values = [None if math.isnan(value) else value for value in estimate or [math.nan] * 3]
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
