"""The sections of a report that say why: regret, first picks, where the time went, and the switches."""

import statistics
from collections.abc import Iterator, Sequence

from bidboard.scenarios.studies.account import MOST_LANES, START
from bidboard.scenarios.studies.report import figures
from bidboard.scenarios.studies.report.causes import credit
from bidboard.scenarios.studies.report.gallery import Gallery, side_by_side
from bidboard.scenarios.studies.report.markup import folded, note, table, tag
from bidboard.scenarios.studies.report.measures import (
    INTEGRAL,
    TIME,
    Comparison,
    Finished,
    compare,
    grouped,
)
from bidboard.scenarios.studies.report.spending import by_activity, reasons_of, shares_of
from bidboard.scenarios.studies.report.standings import Field, Team
from bidboard.scenarios.studies.report.words import (
    counted,
    duration,
    mean_cell,
    number,
    regret_cell,
)

MOST_BARS, MOST_TIMELINES, MOST_PANELS, MOST_REASONS = 24, 4, 8, 8
MOST_SCHEDULES = 100


def regret(field: Field) -> Iterator[str]:
    measure, fixed = field.measures[0], any(team.fixed for team in field.teams)
    rows = [
        {"team": team.name, **_regret(field, found)}
        for team in field.teams
        if (found := team.against_best)
    ]
    if rows:
        best = "fixed team" if fixed else "team"
        yield tag("h3", f"Regret against the best {best} in hindsight")
        ahead = f" Below {int(measure.is_time)}, a policy is ahead of all of them."
        remedy = ' This study has no fixed team: add "fixed-teams" to its policies to have five.'
        yield note(
            f"The best {best} is picked anew for each {field.unit}.{ahead if fixed else remedy}"
        )
        yield table(rows)


def _regret(field: Field, found: Comparison) -> dict[str, object]:
    measure = found.measure
    title = f"{'points of ' * measure.is_share}{measure.noun} behind"
    if measure.is_time:
        title = "times as long" if measure is TIME else "times as large"
    worst = f"{found.mark}\u00a0" * bool(found.mark) + number(found.worst)
    return {
        title: regret_cell(found),
        f"on its worst {field.unit}": worst,
        "as good or better": f"{len(found.gains) - found.losses} of {len(found.gains)}",
    }


def schedules(field: Field) -> Iterator[str]:
    compared = ((t, compare(field.measures[0], t.runs, t.schedules)) for t in field.teams)
    if not (rows := [{"team": t.name, **_regret(field, found)} for t, found in compared if found]):
        return
    yield tag("h3", "Regret against the best schedule in hindsight")
    settings = {run: one.conditions for one in field.contests for run in one.teams[0].schedules}
    runs = list(settings)
    yield note(
        f"For each {field.unit}, {counted(runs[0].trial.schedules, 'schedule')} of roles and places "
        "were tried. The best was then judged on a run that played no part in choosing it."
    )
    yield table(rows)
    cost = INTEGRAL if runs[0].trial.rank_by else TIME
    found = (
        {
            field.unit: ", ".join(filter(None, (run.row["subject"], settings[run]))),
            cost.name: mean_cell(cost, [run]),
            "when it was chosen": run.row["rehearsed"],
            "schedule": run.row["schedule"],
        }
        for run in runs[:MOST_SCHEDULES]
    )
    some = f"first {MOST_SCHEDULES} " * (len(runs) > MOST_SCHEDULES)
    yield folded(f"The {some}schedules", [table(found, text=["schedule"])])


def first_picks(field: Field) -> Iterator[str]:
    measure = field.measures[0]
    rows = [
        {
            "team": team.name,
            measure.name: mean_cell(measure, team.runs),
            "when held": mean_cell(measure, team.held),
            "held, times as much" if measure.is_time else "lost when held": regret_cell(found),
            "so": credit(found, team),
        }
        for team in field.teams
        if (found := compare(measure, team.held, team.runs))
    ]
    if rows:
        yield tag("h3", "The first pick, or the later switches?")
        yield note(
            "When a policy is held, each agent keeps the first search that it picks on a part."
        )
        yield table(rows, text=["so"])


def spending(field: Field, gallery: Gallery | None) -> Iterator[str]:
    shares = {team.name: own for team in field.teams if (own := shares_of(team.runs))}
    older = [run for run in field.runs if run.trace and "spent" not in run.trace]
    if not shares and not older:
        return
    yield tag("h3", "Where the time went")
    if older:
        yield note(f"Left out are {counted(len(older), 'run')} whose release did not record it.")
    if shares and gallery is not None:
        bars = {name: by_activity(own) for name, own in list(shares.items())[:MOST_BARS]}
        caption = "Trials are searches that raced through a tree of their own, and lost."
        yield gallery.add(figures.spending(bars), f"time spent {field.name}", caption)
    rows = (
        {"team": name}
        | {activity: f"{share:.0%}" for activity, share in by_activity(own).items()}
        | {
            "most in": ", ".join(
                [f"{r} {s:.0%}" for (a, r), s in own.items() if r and a != "trials" and s >= 0.05][
                    :3
                ]
            )
        }
        for name, own in shares.items()
    )
    yield table(rows, text=["most in"])


def switches(field: Field) -> Iterator[str]:
    teams = {
        team: reasons
        for team in field.teams
        if (reasons := reasons_of(team.runs)) and not team.fixed
    }
    if not teams:
        return
    yield tag("h3", "Switches, and their reasons")
    rows, details = [], []
    for team, reasons in teams.items():
        runs = [run for run in team.runs if "reasons" in run.trace]
        common = [
            {
                "switch": f"{old} \u2192 {new}",
                "in each run": count / len(runs),
                "reason": why or "none given",
            }
            for (old, new, why), count in sorted(
                reasons.most_common(MOST_REASONS), key=lambda one: one[0][0] == START
            )
        ]
        mean = statistics.fmean(run.row["switches"] for run in runs)
        rows.append(
            {
                "team": team.name,
                "switches in each run": mean,
                "most often": common[0]["switch"],
                "reason": common[0]["reason"],
            }
        )
        details.append(folded(team.name, [table(common, text=["reason"]), *_first_switches(runs)]))
    yield table(rows, text=["most often", "reason"])
    yield folded("Each team's commonest switches, and the first ones of a run", details)


def _first_switches(runs: Sequence[Finished]) -> Iterator[str]:
    run = next(run for run in runs if run.trace["first_switches"])
    yield note(f"The first in {run.row['subject']}, with the figures that the policy gave:")
    rows = (
        {
            "at": duration(time),
            "agent": agent,
            "switch": f"{old} \u2192 {new}",
            "reason": why,
            "figures": shown,
        }
        for time, agent, old, new, why, shown in run.trace["first_switches"]
    )
    yield table(rows, text=["switch", "reason", "figures"])


def timelines(field: Field, gallery: Gallery) -> Iterator[str]:
    """Of each team's first run on the first subject of a few families."""
    runs = {run: team.name for team in _shown(field) for run in team.runs if _has_roles(run)}
    drawn = []
    for family in list(grouped(runs, lambda run: run.row["family"]).values())[:MOST_TIMELINES]:
        panels = {runs[run]: run for run in family if run.place == family[0].place}
        subject = family[0].row["subject"]
        if field.is_market:
            figure, caption = (
                figures.roles_by_round(panels),
                "The agents' time in each role, for one seed.",
            )
        else:
            figure, caption = (
                figures.role_timelines(panels),
                f"{subject}, in lanes for up to {MOST_LANES} agents. Presolve is drawn as waiting.",
            )
        drawn.append(gallery.add(figure, f"roles {subject}", caption))
    if drawn:
        yield tag("h3", "Roles by round" if field.is_market else "Role timelines")
        yield side_by_side(drawn)


def _has_roles(run: Finished) -> bool:
    trace = run.trace
    changes = trace.get("lanes", trace.get("switches", ()))
    return any(role for *_, role in changes) or any(
        any(r[2].values()) for r in trace.get("rounds", ())
    )


def _shown(field: Field) -> list[Team]:
    """If there are too many, the first team, and others from the best to the worst."""
    if len(field.teams) <= MOST_PANELS:
        return field.teams
    ranked = [team for contest in field.contests for _, team in contest.ranking()] or field.teams
    steps = MOST_PANELS - 2
    spread = (ranked[round(n * (len(ranked) - 1) / steps)] for n in range(steps + 1))
    return list(dict.fromkeys([field.teams[0], *spread]))
