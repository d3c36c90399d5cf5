"""A study's report: one HTML file that needs nothing else."""

import html
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from bidboard.scenarios.studies import figures
from bidboard.scenarios.studies.figures import Teams
from bidboard.scenarios.studies.plan import Plan
from bidboard.scenarios.studies.statistics import (
    Estimate,
    Row,
    geometric_mean_of,
    log_time_ratios,
    mean_of,
    paired,
    proved,
    speed_up,
    time_of,
    wilcoxon,
)
from bidboard.scenarios.studies.trial import Entry

MOST_TIMELINES, MOST_PANELS = 4, 8
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330 }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccd2dc }
svg { max-width: 100%; height: auto }
div { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #e3e7ee; white-space: nowrap }
th:first-child, td:first-child { text-align: left }
"""


def render(plan: Plan, entries: Sequence[Entry]) -> str:
    failed = [entry["row"] for entry in entries if entry["row"]["status"] == "failed"]
    markets = [entry for entry in entries if "rounds" in entry["trace"]]
    solves = [e for e in entries if e["row"]["status"] != "failed" and "rounds" not in e["trace"]]
    title = html.escape(plan.title)
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>',
        f'<meta name="viewport" content="width=device-width"><style>{STYLE}</style><h1>{title}</h1>',
        f"<p>{len(entries)} runs on the {plan.clock} clock, of which {len(failed)} failed. "
        "Brackets hold 95% confidence intervals. Each p is from a two-sided Wilcoxon signed-rank "
        "test on runs paired by subject and seed, with no correction for the number of tests.</p>",
        *(_auction_sections(_by_team(plan, solves)) if solves else ()),
        *_market_sections(plan, markets),
    ]
    if failed:
        rows = ([row["subject"], row["policy"], row["replicate"], row["error"]] for row in failed)
        parts += ["<h2>Failed runs</h2>", _table(["subject", "policy", "replicate", "error"], rows)]
    return "\n".join(parts) + "</html>\n"


def _by_team(plan: Plan, entries: Iterable[Entry]) -> Teams:
    """A team is a policy at one size, latency and time limit. Its name says only what varies."""
    teams = defaultdict(list)
    for entry in entries:
        row = entry["row"]
        name = row["policy"] + f", {row['agents']} agents" * (len(plan.agents) > 1)
        name += f", latency {row['latency']:g} s" * (len(plan.latencies) > 1)
        teams[name + f", limit {row['time_limit']:g} s" * (len(plan.time_limits) > 1)].append(entry)
    return teams


def _table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}>{html.escape(_text(cell))}</{tag}>" for cell in cells)
            + "</tr>"
        )

    return (
        "<div><table>"
        + line("th", titles)
        + "\n".join(line("td", row) for row in rows)
        + "</table></div>"
    )


def _text(cell: object) -> str:
    if isinstance(cell, Estimate):
        interval = "" if math.isnan(cell.low) else f" [{_text(cell.low)}, {_text(cell.high)}]"
        return _text(cell.mean) + interval
    if isinstance(cell, float):
        return f"{cell:,.1f}" if 1000 <= abs(cell) < 1e12 else f"{cell:.4g}"
    return str(cell)


def _rows(teams: Teams) -> dict[str, list[Row]]:
    return {name: [entry["row"] for entry in entries] for name, entries in teams.items()}


def _auction_sections(teams: Teams) -> Iterator[str]:
    rows = _rows(teams)
    yield "<h2>Time to proof</h2><p>A run that ends unproved counts as its time limit.</p>"
    yield _summary(rows)
    yield figures.time_to_proof(teams)
    families = list(dict.fromkeys(row["family"] for row in itertools.chain(*rows.values())))
    if len(families) > 1:
        yield "<h3>Geometric mean seconds, by family</h3>"
        yield _table(
            ["team", *families],
            ([name, *(_family_time(r, f) for f in families)] for name, r in rows.items()),
        )
    yield "<h2>Performance profile</h2>" + figures.performance_profile(teams)
    if len(teams) > 1:
        yield from _comparisons(rows)
    if traced := {name: entries for name, entries in teams.items() if entries[0]["trace"]}:
        yield "<h2>Gap over time</h2>" + figures.gap_over_time(traced)
        yield "<h2>Role timelines</h2>"
        for family in families[:MOST_TIMELINES]:
            if runs := _first_runs(traced, family):
                yield f"<h3>{html.escape(next(iter(runs.values()))['row']['subject'])}</h3>"
                yield figures.role_timelines(runs)


def _summary(rows: dict[str, list[Row]]) -> str:
    best: defaultdict[str, float] = defaultdict(float)
    for row in itertools.chain(*rows.values()):
        best[row["subject"]] = max(best[row["subject"]], row.get("revenue", 0.0))
    lines = []
    for name, runs in rows.items():
        times = [time_of(row) for row in runs]
        shares = [
            100 * r["revenue"] / best[r["subject"]]
            for r in runs
            if "revenue" in r and best[r["subject"]]
        ]
        counts = f"{sum(map(proved, runs))} of {len(runs)}"
        lines.append(
            [
                name,
                counts,
                geometric_mean_of(times),
                min(times),
                max(times),
                mean_of(shares) if shares else "",
            ]
        )
    return _table(
        ["team", "proved", "geometric mean (s)", "least", "most", "revenue (% of best found)"],
        lines,
    )


def _family_time(rows: Sequence[Row], family: str) -> float | str:
    times = [time_of(row) for row in rows if row["family"] == family]
    return geometric_mean_of(times).mean if times else ""


def _comparisons(rows: dict[str, list[Row]]) -> Iterator[str]:
    first, *others = rows
    yield (
        f"<h2>Speed-up over {html.escape(first)}</h2><p>&phi; is the geometric mean of the speed-ups, "
        "and &psi; the ratio of the mean times. A pair with one run unproved is kept, with that run at "
        "its limit, which understates the difference. A pair with both unproved is left out.</p>"
    )
    lines: list[Sequence[object]] = []
    for name in others:
        pairs = paired(rows[first], rows[name])
        found = speed_up(pairs)
        lines.append([name, *(found or (0, "", "", "", "", "")), wilcoxon(log_time_ratios(pairs))])
    yield _table(["team", "pairs", "one unproved", "least", "most", "\u03c6", "\u03c8", "p"], lines)
    if 2 < len(rows) <= 12:
        yield "<h3>p for the times of each pair of teams</h3>"
        tests = (
            [
                a,
                *(
                    "" if a == b else wilcoxon(log_time_ratios(paired(rows[a], rows[b])))
                    for b in rows
                ),
            ]
            for a in rows
        )
        yield _table(["", *rows], tests)


def _first_runs(teams: Teams, family: str) -> dict[str, Entry]:
    firsts = {
        n: next((e for e in entries if e["row"]["family"] == family), None)
        for n, entries in teams.items()
    }
    return dict(itertools.islice(((n, e) for n, e in firsts.items() if e is not None), MOST_PANELS))


def _market_sections(plan: Plan, entries: Sequence[Entry]) -> Iterator[str]:
    measures = ("revenue", "welfare", "proved", "missed_deadlines", "fairness")
    subjects = {
        subject: _by_team(plan, (e for e in entries if e["row"]["subject"] == subject))
        for subject in dict.fromkeys(entry["row"]["subject"] for entry in entries)
    }
    if len(subjects) > 1 and len(names := list(_by_team(plan, entries))) > 1:
        yield f"<h2>Welfare, in % of that under {html.escape(names[0])}</h2>"
        shares = ([name, *_welfare_shares(_rows(teams), names)] for name, teams in subjects.items())
        yield _table(["scenario", *names[1:]], shares)
    for subject, teams in subjects.items():
        rows = _rows(teams)
        first = next(iter(rows))
        own, lines = teams[first][0]["trace"].get("measures", []), []
        for name, runs in rows.items():
            gains = ([b[m] - a[m] for a, b in paired(rows[first], runs)] for m in measures[:2])
            tests = ["" if name == first else wilcoxon(gain) for gain in gains]
            columns = ([row[m] for row in runs if row[m] is not None] for m in (*measures, *own))
            lines.append([name, *(mean_of(values) if values else "" for values in columns), *tests])
        yield f"<h2>{html.escape(subject)}</h2>"
        yield _table(
            [
                "team",
                "revenue",
                "welfare",
                "rounds proved",
                "deadlines missed",
                "fairness",
                *own,
                f"p, revenue against {first}",
                f"p, welfare against {first}",
            ],
            lines,
        )
        firsts = _first_runs(teams, subject).items()
        if solved := {n: e for n, e in firsts if any(r[2] for r in e["trace"]["rounds"])}:
            yield "<h3>Roles by round</h3>" + figures.roles_by_round(solved)


def _welfare_shares(rows: dict[str, list[Row]], names: Sequence[str]) -> Iterator[Estimate | str]:
    """Of each other team against the first, seed by seed."""
    for name in names[1:]:
        pairs = paired(rows.get(names[0], []), rows.get(name, []))
        shares = [100 * b["welfare"] / a["welfare"] for a, b in pairs if a["welfare"]]
        yield mean_of(shares) if shares else ""
