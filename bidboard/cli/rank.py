"""Rank a policy against all the built-in ones, on a standard suite of auctions."""

import argparse
from typing import Any

import bidboard
from bidboard.cli.common import answer, table
from bidboard.cli.study import add_places, describe, run_study
from bidboard.market.errors import InputError

SUITE = "policies"  # The built-in study.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("policy", metavar="POLICY", help="such as mine.py:Name, or 'ucb(exploration=0.8)'")
    add(
        "--roles",
        metavar="A,B,...",
        help="the roles of every team that switches (default: each one's own)",
    )
    add(
        "--out",
        default="ranking",
        metavar="DIR",
        help="the folder for the results, whose runs are reused (default: ranking)",
    )
    add_places(parser)


def execute(policy: str, as_json: bool, roles: str | None = None, **options: Any) -> None:
    def call() -> "bidboard.Study":
        _try_out(policy, roles)
        return run_study(_plan(policy, roles), **options)

    answer(call, _describe, as_json)


def _try_out(policy: str, roles: str | None) -> None:
    """A policy that raises should say so at once, and not after the whole suite."""
    auction = bidboard.generate("L3", goods=60, bids=300)
    found = bidboard.solve(auction, policy=policy, roles=roles, clock="simulated", time_limit=0.05)
    if found.faults:
        raise InputError(f"{policy} cannot be ranked, since it failed on a small auction")


def _plan(policy: str, roles: str | None) -> dict[str, Any]:
    """The policy comes first, so that every other is compared with it."""
    from bidboard.agents.runtime.plugins import name_of
    from bidboard.market.files.toml_text import load_toml
    from bidboard.scenarios.studies.plan import built_in_study

    suite = load_toml(built_in_study(SUITE))
    switching = [
        policy,
        *(name for name in suite["policies"] if name not in (policy, "fixed-teams")),
    ]
    named = [{"policy": one, "roles": roles, "name": name_of(one)} for one in switching]
    if name_of(policy) in switching[1:]:
        named[0]["name"] = policy
    # A stored ranking is known by its title, so the wording of the releases stays.
    title = f"{name_of(policy)} and the ready policies"
    return {**suite, "title": title, "policies": [*named, "fixed-teams"]}


def _describe(study: "bidboard.Study") -> str:
    from bidboard.scenarios.studies.report.measures import TIME
    from bidboard.scenarios.studies.report.words import number, p_value

    rows = [row for row in study.summary if row["measure"] == TIME.name]
    lines = [["place", "policy", "ms to a proof", "proved", "regret", "speed-up", "p"]]
    for row in sorted(rows, key=lambda row: row["place"] or len(rows) + 1):
        runs = [run for run in study.rows if run["policy"] == row["policy"]]
        proved = sum(run["status"] == "optimal" for run in runs)
        lines.append(
            [
                row["place"] or "",
                row["policy"] + " <" * (row["policy"] == study.rows[0]["policy"]),
                "> " * (proved < len(runs)) + number(1000 * row["mean"]),
                f"{proved} of {len(runs)}",
                *("" if row[key] is None else number(row[key]) for key in ("regret", "effect")),
                "" if row["p"] is None else p_value(row["p"]),
            ]
        )
    return f"{table(lines, left=2)}\n\n{describe(study)}" if rows else describe(study)
