"""`bidboard run --explain`: which roles led a run and why, and how fixed teams fare in its place."""

import collections
import contextlib
import functools
import inspect
import io
import itertools
import shutil
import statistics
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

import bidboard
from bidboard.agents.runtime.plugins import make, name_of
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.events.stream import Event
from bidboard.cli.common import live_display, printable, table, wrapped
from bidboard.market.errors import InputError
from bidboard.scenarios.rounds import Run
from bidboard.scenarios.run import scenario_for
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.studies.report.words import counted

MOST_SPELLS, MOST_LEADERS = 8, 3


@attrs.frozen
class _Spell:
    """Successive rounds in each of which the same role had the most time."""

    role: str
    rounds: list[Round]


class Explanation:
    """An observer of one run, which can then explain it."""

    def __init__(self, source: str, options: Mapping[str, Any]) -> None:
        self._source, self._options = source, options
        self._round = 0
        self._bundles: dict[int, float] = {}  # The mean size of each round's winning bids.
        self._reasons: list[tuple[int, str, str]] = []  # Each switch's round, new role and reason.

    def __call__(self, event: Event) -> None:
        data = event.data
        if event.kind == "round_start":
            self._round = data["round"]
        elif event.kind == "switch" and data["previous"] and data["reason"]:
            self._reasons.append((self._round, data["role"], data["reason"]))
        elif event.kind == "award" and data["winners"]:
            sizes = [len(winner["devices"]) for winner in data["winners"]]
            self._bundles[data["round"]] = statistics.fmean(sizes)

    @functools.cached_property
    def _scenario(self) -> Scenario:
        return scenario_for(self._source, self._options)

    def describe(self, run: Run) -> str:
        """Which roles led, and why."""
        spells = [_Spell(role, list(own)) for role, own in itertools.groupby(_worked(run), _leader)]
        if not spells:
            return wrapped("No solver agent took a role in this run, so none led it.")
        roles = [_about(self._scenario, role) for role in _leaders(self._scenario, run)]
        why = "\n".join(filter(None, [self._why(spells), *roles]))
        return "\n\n".join([_setting(self._scenario, run), _table_of(spells), why])

    def sequel(self, run: Run) -> Iterator[str]:
        """The paragraphs that follow. The scenario is played again for each fixed team."""
        if run.faults:
            yield wrapped(
                "This run had a fault, so it may not show what the policy does, and it is not "
                f"compared with fixed teams. The first was: {run.faults[0]}"
            )
            return
        if leaders := _leaders(self._scenario, run):
            yield wrapped(
                "Now the same market is played by fixed teams, whose agents never switch."
            )
            yield from _beside_fixed_teams(self._scenario, run, leaders)
        yield _next_steps()

    def _why(self, spells: Sequence[_Spell]) -> str:
        words = ["The leading role is the one that had the most time."]
        if len(spells) == 1:
            return wrapped(f"{words[0]} It never changed.")
        old, new, first = spells[0].role, spells[1].role, spells[1].rounds[0].round
        words.append(f"It first changed in round {first}.")
        if given := [why for at, role, why in self._reasons if role == new and at <= first]:
            words.append(f'The reason given for taking {new} was "{given[-1]}".')
        before, after = (self._bundle_size(spells, role) for role in (old, new))
        if before != after:
            words.append(
                f"A winner typically got {counted(before, 'device')} while {old} led, and {after} "
                f"while {new} did."
            )
        return wrapped(" ".join(words))

    def _bundle_size(self, spells: Sequence[_Spell], role: str) -> int:
        led = [one.round for spell in spells if spell.role == role for one in spell.rounds]
        return round(statistics.median(self._bundles.get(number, 0.0) for number in led))


def _worked(run: Run) -> list[Round]:
    return [one for one in run.rounds if any(one.role_seconds.values())]


def _leaders(scenario: Scenario, run: Run) -> dict[str, Any]:
    """The roles that led the most rounds, each as the team lists it."""
    led, lineup = collections.Counter(map(_leader, _worked(run))), dict(scenario.team.lineup())
    return {role: lineup[role] for role, _ in led.most_common(MOST_LEADERS) if role in lineup}


def _leader(one: Round) -> str:
    return max(one.role_seconds, key=one.role_seconds.__getitem__)


def _setting(scenario: Scenario, run: Run) -> str:
    agents = counted(scenario.team.team_size(run.clock == "simulated"), "solver agent")
    each = "At first, a round" if scenario.timeline or scenario.scripts else "Each round"
    return wrapped(
        f"In {run.scenario}, people bid for devices in {counted(len(run.rounds), 'round')}. {each} "
        f"gives {agents} {1000 * scenario.period * scenario.solve_share:,.4g} ms to find the best "
        "set of winners and prove it so. Each agent has a policy that chooses its role, which is its "
        "way of solving."
    )


def _table_of(spells: Sequence[_Spell]) -> str:
    rows = [("rounds", "mostly during", "leading role")]
    for spell in spells[:MOST_SPELLS]:
        first, last = spell.rounds[0].round, spell.rounds[-1].round
        phase = statistics.mode(one.phase for one in spell.rounds)
        rows.append((f"{first} to {last}" if first < last else str(first), phase, spell.role))
    more = len(spells) - MOST_SPELLS
    return table(rows, left=3) + f"\n... and {counted(more, 'more change')}" * (more > 0)


def _about(scenario: Scenario, role: str) -> str:
    """The first paragraph of the role's docstring, if it has one."""
    about = inspect.cleandoc(type(make("role", scenario.team.role_makers()[role])).__doc__ or "")
    text = " ".join(about.partition("\n\n")[0].replace("`", "").split())
    return text and wrapped(
        f"- {text}" if text.startswith(f"{role} ") else f"- {role}: {text}", "  "
    )


def _beside_fixed_teams(scenario: Scenario, run: Run, leaders: Mapping[str, Any]) -> Iterator[str]:
    lineups = [{role: maker} for role, maker in leaders.items()]
    if 1 < len(leaders) <= scenario.team.team_size(run.clock == "simulated"):
        lineups.append(dict(leaders))
    fixed: dict[str, Mapping[str, Any]] = {}
    for roles in lineups:
        name = f"some {', some '.join(roles)}" if len(roles) > 1 else f"all {next(iter(roles))}"
        try:
            fixed[name] = _played_by(scenario, roles)
        except InputError as error:
            yield wrapped(f'The team "{name}" is left out: {error}')
    if not fixed:
        return
    followed = (
        scenario.team.policy if g.policy is None else g.policy for g in scenario.team.groups()
    )
    policy, own = " with ".join(dict.fromkeys(map(name_of, followed))), run.summary
    rows = [
        (
            name,
            f"{s['proved']} of {s['rounds']}",
            f"{1000 * s['seconds']:.1f}",
            f"{s['welfare']:,.0f}",
        )
        for name, s in [(f"the policy {policy}", own), *fixed.items()]
    ]
    yield table([("team", "rounds proved", "ms a round", "welfare"), *rows])
    best = max(fixed, key=lambda name: (fixed[name]["welfare"], -fixed[name]["seconds"]))
    yield wrapped(
        "Welfare is the value that people get from their devices. The best fixed team by that "
        f'measure was "{best}". Compared with it, {policy} took '
        f"{_change(own['seconds'], fixed[best]['seconds'], 'time')} and gave "
        f"{_change(own['welfare'], fixed[best]['welfare'], 'welfare')}."
    )


def _played_by(scenario: Scenario, roles: Mapping[str, Any]) -> Mapping[str, Any]:
    """A fixed team's summary. A timeline may name a role that the team lacks, or change its policy."""
    agents = scenario.team.agents
    if isinstance(agents, tuple):  # They keep their hosts.
        agents = [{**table, "policy": None, "roles": None} for table in agents]
    unheard = io.StringIO()  # The scenario's scripts have already printed what they had to say.
    with contextlib.redirect_stdout(unheard), live_display() as observers:
        again = bidboard.run(
            scenario, agents=agents, policy="fixed", roles=roles, observers=observers
        )
    if again.faults:
        raise InputError(again.faults[0])
    if again.summary["switches"]:
        raise InputError("the scenario made its agents switch")
    return again.summary


def _change(new: float, old: float, what: str) -> str:
    if abs(new - old) <= 5e-4 * abs(old):
        return f"the same {what}"
    way = f"{'more' if new > old else 'less'} {what}"
    return f"{abs(new / old - 1):.1%} {way}" if old else way


def _next_steps() -> str:
    """With a command that works where the user is: `make run` puts none on the path."""
    started = "python -m bidboard" if sys.argv[0].endswith("__main__.py") else sys.argv[0]
    command = "bidboard" if shutil.which("bidboard") else printable(started)
    steps = [
        ("  watch the agents in a browser", f"{command} demo"),
        ("  try another market", f"{command} run open-day --explain"),
        ("  write a policy of your own", "read docs/tutorial.md"),
    ]
    return f"Next:\n{table(steps, left=2)}"
