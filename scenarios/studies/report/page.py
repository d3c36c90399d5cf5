"""A study's report: one HTML file that needs nothing else, and its figures as files."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from bidboard.market.files.disk import write_text
from bidboard.scenarios.studies.identity import FIRST_RELEASE
from bidboard.scenarios.studies.report import reasons, results
from bidboard.scenarios.studies.report.axes import Axis
from bidboard.scenarios.studies.report.gallery import Gallery, saved_by
from bidboard.scenarios.studies.report.markup import document, folded, note, table, tag
from bidboard.scenarios.studies.report.measures import Finished, grouped
from bidboard.scenarios.studies.report.palette import Palette
from bidboard.scenarios.studies.report.standings import Field, Standings
from bidboard.scenarios.studies.report.statistics import fewest_needed
from bidboard.scenarios.studies.report.words import counted, listed
from bidboard.scenarios.studies.settings import Plan

MOST_OPEN, MOST_DRAWN = 2, 4  # Of the scenarios. With more, each is folded, and has no figures.


def write_report(
    path: Path, plan: Plan, standings: Standings, axes: Sequence[Axis], finding: Sequence[str]
) -> None:
    """Figures that only the last report had are removed, lest they be taken for this one's."""
    policies = [str(run.row["policy"]) for run in standings.runs]
    gallery = Gallery(Palette([*policies, *(run.trial.series for run in standings.runs)]))
    markets = [field for field in standings.fields if field.is_market]
    runs = f"{counted(len(standings.runs), 'run')} on the {plan.clock} clock"
    parts = [
        f'<div id="finding">{"".join(tag("p", text) for text in finding)}</div>',
        note(f"{runs}. Small figures are 95% confidence intervals. The method is at the end."),
    ]
    with gallery.drawing():
        parts += results.sweeps(axes, gallery) if axes else ()
        for field in standings.fields:
            parts += results.overview(markets) if field in markets[:1] else ()
            drawn = field not in markets[MOST_DRAWN - 1 : -1]
            sections = _sections(field, gallery if drawn else None)
            if field.is_market and len(markets) > MOST_OPEN:
                parts += [tag("h2", "Each scenario")] * (field is markets[0])
                parts.append(folded(field.name, sections))
            else:
                parts += [tag("h2", field.name), *sections]
    parts += [*_failures(standings), *_releases(standings), *_method(standings)]
    with contextlib.suppress(OSError):  # Writing into it then says why.
        (path.parent / "figures").mkdir(exist_ok=True)
        for name in saved_by(path.read_text("utf-8", "replace")) - gallery.files.keys():
            (path.parent / name).unlink(missing_ok=True)
    for name, content in gallery.files.items():
        write_text(path.parent / name, content)
    write_text(path, document(plan.title, parts).encode(errors="backslashreplace"))


def _sections(field: Field, gallery: Gallery | None) -> Iterator[str]:
    yield from results.results(field)
    if gallery is not None and not field.is_market:
        yield from results.curves(field, gallery)
    yield from reasons.regret(field)
    yield from reasons.schedules(field)
    yield from reasons.first_picks(field)
    yield from reasons.spending(field, gallery)
    yield from reasons.switches(field)
    if gallery is not None:
        yield from reasons.timelines(field, gallery)


def _failures(standings: Standings) -> Iterator[str]:
    if standings.failed:
        yield tag("h2", "Failed runs")
        alike = grouped(standings.failed, lambda run: (run.row["policy"], run.row["error"]))
        rows = (
            {"policy": policy, "runs": len(runs), "on": _names(runs, "subject"), "error": error}
            for (policy, error), runs in alike.items()
        )
        yield table(rows, text=["on", "error"])


def _releases(standings: Standings) -> Iterator[str]:
    yield tag("h2", "Which release made which rows")
    first = f"{FIRST_RELEASE} (commit 9e95833)"
    rows = (
        {"release": first if release == FIRST_RELEASE else release, "rows": len(runs)}
        | {
            title: _names(runs, key)
            for title, key in (("policies", "policy"), ("subjects", "subject"))
        }
        | {"replicates": _names(runs, "replicate")}
        for release, runs in standings.releases.items()
    )
    yield table(rows, text=["policies", "subjects", "replicates"])
    yield note("Each row of results.csv has its release. After the + comes a digest of the code.")


def _names(runs: Sequence[Finished], column: str) -> str:
    return listed(list(dict.fromkeys(str(run.row[column]) for run in runs)))


def _method(standings: Standings) -> Iterator[str]:
    yield tag("h2", "Method")
    for text in (
        "The unit of evidence is the auction: its replicates are averaged before any interval or test. "
        "In a scenario it is the seed, since each draws other people, and a result holds for that "
        "scenario alone.",
        "Each team is compared with the first policy, on the same subjects and seeds, with the same "
        "agents, latency and time limit. Each p is from a two-sided Wilcoxon signed-rank test that "
        f"allows for ties, with Holm's correction for all the comparisons here ({standings.tests}). "
        f"Reliably means p < 0.05. Teams that differ on under {fewest_needed()} units get no test. "
        "Intervals are Student's t, and are not corrected.",
        "Times are geometric means. A run that ends unproved counts as its time limit, and two such "
        "runs tie. A figure that rests on one is marked: > is a lower limit, < an upper one, and ~ "
        "neither. \u03c6 is the geometric mean of the speed-ups, and "
        "\u03c8 the ratio of the mean times.",
    ):
        yield tag("p", text)
