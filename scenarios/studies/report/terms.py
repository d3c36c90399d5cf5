"""Every difference between a study's teams besides their policies."""

from collections import Counter
from collections.abc import Iterator, Sequence

from bidboard.agents.roles import DEFAULT_ROLES
from bidboard.agents.runtime.plugins import name_of
from bidboard.agents.team.settings import Lineup
from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.report.standings import Contest, Standings, Team
from bidboard.scenarios.studies.report.words import MOST_NAMES, listed


def terms(standings: Standings) -> Iterator[str]:
    """Each sentence once, however many contests it holds for."""
    contests = [contest for field in standings.fields for contest in field.contests]
    told = dict.fromkeys(text for contest in contests for text in _differences(contest))
    teams = [team for contest in contests for team in _of_solvers(contest) if contest.teams[1:]]
    fixed = any(team.fixed for team in teams) and len({team.policy for team in teams}) > 1
    if told:
        yield "The teams differ in more than their policies."
        yield from told
    elif len({team.policy for team in teams if team.runs[0].trial.entrant.switches}) > 1:
        yield "All teams that switch have the same roles and conditions."
    if fixed:
        yield "A fixed team has only the roles that are dealt out to it."


def _of_solvers(contest: Contest) -> list[Team]:
    return [team for team in contest.teams if not team.runs[0].trial.entrant.method]


def _differences(contest: Contest) -> Iterator[str]:
    facts = {team.policy: _facts(team.runs[0].trial, team.fixed) for team in _of_solvers(contest)}
    for key in dict.fromkeys(key for own in facts.values() for key in own):
        values = {
            policy: own.get(key, f"the usual {key}")
            for policy, own in facts.items()
            if "roles" not in key or key in own
        }
        (usual, _), *others = Counter(values.values()).most_common()
        sides = [[name for name in values if values[name] == value] for value, _ in others]
        unusual = [f"{_have(names)} {values[names[0]]}" for names in sides]
        if unusual:
            rest = [name for name in values if values[name] == usual]
            yield f"{'; '.join(unusual)}, while {_have(rest, briefly=True)} {usual}."


def _have(names: Sequence[str], briefly: bool = False) -> str:
    return (
        f"{listed(names, MOST_NAMES if briefly else len(names))} {'have' if names[1:] else 'has'}"
    )


def _facts(trial: Trial, fixed: bool) -> dict[str, str]:
    """What the team has, by topic. A fixed team's roles are the whole of its policy."""
    team = trial.team()
    kinds = {make().kind for make in team.role_makers().values()}
    presolves = "search" in kinds if team.presolve is None else team.presolve
    facts = {"presolve": "presolve" if presolves else "no presolve"}
    if not fixed or trial.entrant.name or any(key[:5] == "roles" for key in trial.entrant.set):
        roles = " and ".join(dict.fromkeys(map(_roles, team.lineups())))
        facts["dealt roles" if fixed else "roles"] = roles
    if (mechanism := trial.entrant.mechanism) is not None and trial.entrant.name:
        facts["mechanism"] = f"the mechanism {name_of(mechanism)}"
    settings = {**trial.conditions.cells, **team.tuning}
    return facts | {key: f"{key} = {value}" for key, value in settings.items()}


def _roles(lineup: Lineup) -> str:
    names = tuple(dict.fromkeys(name_of(role) for _, role in lineup))
    if names == DEFAULT_ROLES:
        return f"all {len(names)} usual roles"
    return f"the role{'s' * (len(names) > 1)} {','.join(names)}"
