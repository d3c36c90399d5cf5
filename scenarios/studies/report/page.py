"""A study's report: one HTML file that needs nothing else, and its figures as files."""

from collections.abc import Iterator, Sequence

from bidboard.scenarios.studies.identity import FIRST_RELEASE
from bidboard.scenarios.studies.report import reasons, results
from bidboard.scenarios.studies.report.axes import Axis
from bidboard.scenarios.studies.report.gallery import Gallery
from bidboard.scenarios.studies.report.markup import document, folded, note, table, tag
from bidboard.scenarios.studies.report.measures import Finished, grouped
from bidboard.scenarios.studies.report.standings import Field, Standings
from bidboard.scenarios.studies.report.statistics import fewest_needed
from bidboard.scenarios.studies.report.words import counted, listed
from bidboard.scenarios.studies.settings import Plan

MOST_OPEN, MOST_DRAWN = 2, 4  # Of the scenarios. With more, each is folded, and has no figures.


def render(
    plan: Plan, standings: Standings, axes: Sequence[Axis], finding: Sequence[str]
) -> dict[str, bytes]:
    """The files, by their paths in the study's folder."""
    gallery, markets = Gallery(), [field for field in standings.fields if field.is_market]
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
    page = document(plan.title, parts).encode(errors="backslashreplace")
    return gallery.files | {"report.html": page}


def _sections(field: Field, gallery: Gallery | None) -> Iterator[str]:
    yield from results.results(field)
    if gallery is not None and not field.is_market:
        yield from results.curves(field, gallery)
    yield from reasons.regret(field)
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
        for release, runs in grouped(standings.runs, lambda run: str(run.row["release"])).items()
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
        f"allows for ties, with Holm's correction for the {counted(standings.tests, 'test')} here. "
        f"Reliably means p < 0.05. Under {fewest_needed()} units there is no test. "
        "Intervals are Student's t, and are not corrected.",
        "Times are geometric means. A run that ends unproved counts as its time limit, which understates "
        "a difference, and a pair of two such runs is left out. \u03c6 is the geometric mean of the "
        "speed-ups, and \u03c8 the ratio of the mean times.",
    ):
        yield tag("p", text)
