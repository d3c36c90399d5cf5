"""`bidboard run --explain`: which roles led a run and why, and how fixed teams fare in its place."""

import collections
import contextlib
import inspect
import io
import itertools
import shlex
import shutil
import statistics
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

import bidboard
from bidboard.agents.runtime.plugins import make, name_of
from bidboard.blackboard.events.round import Round
from bidboard.blackboard.events.stream import Event
from bidboard.cli.common import SCREEN, printable, table
from bidboard.scenarios.rounds import Run
from bidboard.scenarios.run import scenario_for

MOST_SPELLS, MOST_LEADERS = 8, 3


@attrs.frozen
class _Spell:
    """Successive rounds in each of which the same role had the most time."""

    role: str
    rounds: list[Round]


class Explanation:
    """An observer of one run, which can then explain it."""

    def __init__(self, source: str, options: Any) -> None:
        self._source, self._options = source, options
        self._round = 0
        self._bundles: dict[int, float] = {}  # The mean size of each round's winning bids.
        self._reasons: dict[tuple[int, str], list[str]] = collections.defaultdict(list)

    def __call__(self, event: Event) -> None:
        data = event.data
        if event.kind == "round_start":
            self._round = data["round"]
        elif event.kind == "switch" and data["reason"]:
            self._reasons[self._round, data["role"]].append(data["reason"])
        elif event.kind == "award" and data["winners"]:
            sizes = [len(winner["devices"]) for winner in data["winners"]]
            self._bundles[data["round"]] = statistics.fmean(sizes)

    def describe(self, run: Run) -> str:
        """This plays the scenario again, once for each fixed team."""
        scenario = scenario_for(self._source, self._options)
        worked = [one for one in run.rounds if any(one.role_seconds.values())]
        spells = [_Spell(role, list(group)) for role, group in itertools.groupby(worked, _leader)]
        if not spells:
            return _wrapped("No solver agent took a role in this run, so none led it.")
        led = collections.Counter(map(_leader, worked))
        lineup = dict(scenario.team.lineup())
        leaders = {
            role: lineup[role] for role, _ in led.most_common(MOST_LEADERS) if role in lineup
        }
        blocks = [
            _setting(scenario, run),
            self._spells(spells),
            self._why(scenario, spells, leaders),
            *(() if run.interrupted else _beside_fixed_teams(scenario, run, leaders)),
            _next_steps(self._source),
        ]
        return "\n\n".join(filter(None, blocks))

    def _spells(self, spells: Sequence[_Spell]) -> str:
        rows: list[Sequence[str]] = [
            ("rounds", "phase", "leading role", "devices in a winning bid")
        ]
        for spell in spells[:MOST_SPELLS]:
            first, last = spell.rounds[0].round, spell.rounds[-1].round
            phase = statistics.mode(one.phase for one in spell.rounds)
            span = f"{first} to {last}" if first < last else str(first)
            rows.append((span, phase or "-", spell.role, str(self._bundle_size(spell))))
        more = len(spells) - MOST_SPELLS
        return table(rows, left=4) + f"\n... and {_count(more, 'more change')}" * (more > 0)

    def _bundle_size(self, spell: _Spell) -> int:
        return round(statistics.median(self._bundles.get(one.round, 0.0) for one in spell.rounds))

    def _why(
        self, scenario: "bidboard.Scenario", spells: Sequence[_Spell], leaders: Mapping[str, Any]
    ) -> str:
        words = ["The leading role is the one that had the most time."]
        if len(spells) == 1:
            words.append("It never changed.")
        else:
            role, first = spells[1].role, spells[1].rounds[0].round
            old, new = map(self._bundle_size, spells[:2])
            change = f", as winning bids went from {old} devices to {new}" * (old != new)
            words.append(f"In round {first}, {role} took the lead{change}.")
            if given := [last for n in range(first + 1) if (last := self._reasons.get((n, role)))]:
                words.append(f'The agents gave the reason "{statistics.mode(given[-1])}".')
        makers, lines = scenario.team.role_makers(), [_wrapped(" ".join(words))]
        for role in leaders:
            about = inspect.cleandoc(type(make("role", makers[role])).__doc__ or "")
            if sentence := " ".join(about.partition("\n\n")[0].replace("`", "").split()):
                named = sentence.startswith(f"{role} ")
                lines.append(_wrapped(f"- {sentence}" if named else f"- {role}: {sentence}", "  "))
        return "\n".join(lines)


def _leader(one: Round) -> str:
    return max(one.role_seconds, key=one.role_seconds.__getitem__)


def _setting(scenario: "bidboard.Scenario", run: Run) -> str:
    agents = _count(scenario.team.team_size(run.clock == "simulated"), "solver agent")
    return _wrapped(
        f"In {run.scenario}, people bid for devices in {_count(len(run.rounds), 'round')}. Each "
        f"round gives {agents} {1000 * scenario.period * scenario.solve_share:,.4g} ms to find the "
        "best set of winners and prove it so. Each agent has a policy that chooses its role, which "
        "is its way of solving."
    )


def _beside_fixed_teams(
    scenario: "bidboard.Scenario", run: Run, leaders: Mapping[str, Any]
) -> Iterator[str]:
    lineups = [{role: maker} for role, maker in leaders.items()]
    if 1 < len(leaders) <= scenario.team.team_size(run.clock == "simulated"):
        lineups.append(dict(leaders))
    fixed: dict[str, Mapping[str, Any]] = {}
    for roles in lineups:
        name = f"fixed {','.join(roles)}"
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # Its scripts have had their say.
                again = bidboard.run(scenario, policy="fixed", roles=roles)
            if again.interrupted:
                raise bidboard.InputError(again.faults[0])
            fixed[name] = again.summary
        except bidboard.InputError as error:  # A timeline may name a role that this team lacks.
            yield _wrapped(f"The team {name} cannot play this scenario: {error}")
    if not fixed:
        return
    policy, own = name_of(scenario.team.policy), run.summary
    rows = [
        (
            name,
            f"{s['proved']} of {s['rounds']}",
            f"{1000 * s['seconds']:.1f}",
            f"{s['welfare']:,.0f}",
        )
        for name, s in [(policy, own), *fixed.items()]
    ]
    yield table([(f"team, on seed {run.seed}", "rounds proved", "ms a round", "welfare"), *rows])
    best = max(fixed, key=lambda name: (fixed[name]["welfare"], -fixed[name]["seconds"]))
    yield _wrapped(
        "A fixed team never switches roles, and welfare is the value that people get from their "
        f"devices. Beside the fixed team with the most welfare, {policy} took "
        f"{_change(own['seconds'], fixed[best]['seconds'], 'time')} and gave "
        f"{_change(own['welfare'], fixed[best]['welfare'], 'welfare')}."
    )


def _change(new: float, old: float, what: str) -> str:
    if abs(new - old) <= 5e-4 * abs(old):
        return f"the same {what}"
    way = f"{'more' if new > old else 'less'} {what}"
    return f"{abs(new / old - 1):.1%} {way}" if old else way


def _next_steps(source: str) -> str:
    """With a command that works where the user is: `make run` puts none on the path."""
    started = "python -m bidboard" if sys.argv[0].endswith("__main__.py") else sys.argv[0]
    command = "bidboard" if shutil.which("bidboard") else started
    steps = {
        "watch it": f"{command} demo {shlex.quote(source)}",
        "try a policy": f"{command} run {shlex.quote(source)} --explain --policy ucb",
        "write your own": "read docs/tutorial.md",
    }
    return "Next:\n" + "\n".join(f"  {wish:<14}  {printable(step)}" for wish, step in steps.items())


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        printable(text), SCREEN[0], subsequent_indent=indent, break_on_hyphens=False
    )
