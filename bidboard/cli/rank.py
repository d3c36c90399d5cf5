"""Rank a policy against all the built-in ones, on a standard suite of auctions."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import bidboard
from bidboard.cli.common import answer, table, wrapped
from bidboard.cli.study import add_places, describe, run_study

TIERS = "quick, hard, buildings, deadlines or unequal"
KEY = (
    "ms is the time to a proof, or gap ms the gap's integral; held is the same if the policy keeps its "
    "first choice. regret is against the best fixed team, and schedule against the best schedule. "
    "speed-up and p are against {}. A figure after > rests on unproved runs."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("policy", metavar="POLICY", help="such as mine.py:Name, or 'ucb(exploration=0.8)'")
    add("--tier", default="quick", metavar="NAME", help=f"the auctions: {TIERS} (default: quick)")
    add(
        "--half",
        default="test",
        choices=("test", "training"),
        help="which of the tier's auctions to use (default: test)",
    )
    add(
        "--roles",
        metavar="A,B,...",
        help="the roles of every team that switches (default: the usual fourteen)",
    )
    add(
        "--out",
        default="ranking",
        metavar="DIR",
        help="the folder for the results, which keeps the policies ranked before (default: ranking)",
    )
    add_places(parser)


def execute(
    policy: str,
    as_json: bool,
    out: str,
    roles: str | None = None,
    tier: str = "quick",
    half: str = "test",
    **options: Any,
) -> None:
    def call() -> "bidboard.Study":
        from bidboard.scenarios.studies.ranking import Ranking

        ranking = Ranking(Path(out), roles)
        done = run_study(ranking.plan(policy, tier, half), out=out, **options)
        if any(row["policy"] == done.rows[0]["policy"] for row in done.summary):  # Not all failed.
            ranking.keep(policy)
        return done

    answer(call, _describe, as_json)


def _describe(study: "bidboard.Study") -> str:
    if not study.summary:
        return describe(study)
    measure = study.summary[0]["measure"]
    rows = [row for row in study.summary if row["measure"] == measure]
    rows.sort(key=lambda row: row["place"] or len(study.summary) + 1)
    cells = [_cells(row, study.rows[0]["policy"]) for row in rows]
    lines: list[list[object]] = [list(cells[0]), *(list(own.values()) for own in cells)]
    key = wrapped(KEY.format(study.summary[0]["policy"]))
    return f"{table(lines, left=2)}\n\n{key}\n\n{describe(study)}"


def _cells(row: Mapping[str, Any], own: str) -> dict[str, object]:
    from bidboard.scenarios.studies.report.measures import INTEGRAL, TIME
    from bidboard.scenarios.studies.report.words import number, p_value

    def shown(key: str, scale: float = 1.0, unproved: int = 0) -> str:
        limit = ">" * (row["measure"] == TIME.name and unproved > 0)
        return "" if row.get(key) is None else limit + number(scale * row[key])

    titles, unproved = {TIME.name: "ms", INTEGRAL.name: "gap ms"}, row["runs"] - row["proved"]
    scale = 1000 if row["measure"] in titles else 1
    return {
        "place": row["place"] or "",
        "policy": row["policy"] + " <" * (row["policy"] == own),
        titles.get(row["measure"], "revenue %"): shown("mean", scale, unproved),
        "proved": f"{row['proved']}/{row['runs']}",
        "held": shown("held", scale, row["runs"] - row.get("held_proved", 0)),
        "regret": shown("regret", 1, unproved),
        "schedule": shown("schedule_regret", 1, unproved),
        "speed-up": shown("effect"),
        "p": "" if row["p"] is None else p_value(row["p"]).replace(" ", ""),
    }
