"""Runs one trial, in whichever process it was sent to."""

import time
from typing import Any

import attrs
import numpy as np

from bidboard.agents.bound import bound
from bidboard.agents.solve import solve
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.auction import Auction
from bidboard.scenarios.run import run
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.studies.account import Account
from bidboard.scenarios.studies.held import held
from bidboard.scenarios.studies.identity import release
from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.schedules import Search, scheduled

MOST_ROUNDS = 400

Entry = dict[str, Any]  # "row" for the table, and "trace" for the report's figures.


def run_trial(trial: Trial) -> Entry:
    try:
        if trial.subject.is_market:
            row, trace = _run_scenario(trial, trial.subject.content)
        elif trial.entrant.method:
            row, trace = _relax(trial, trial.subject.auction()), {}
        elif trial.yardstick == "schedule":
            row, trace = _best_schedule(trial, trial.subject.auction())
        else:
            row, trace = _solve(trial, trial.subject.auction(), _team(trial))
    except Exception as error:
        return failure(trial, f"{type(error).__name__}: {error}")
    return _entry(trial, row, trace)


def failure(trial: Trial, error: str) -> Entry:
    return _entry(trial, {"status": "failed", "error": error}, {})


def _entry(trial: Trial, row: Entry, trace: Entry) -> Entry:
    row = trial.labels() | {"release": release()} | row
    return {"key": trial.key, "imports": trial.imports, "row": row, "trace": trace}


def _team(trial: Trial) -> TeamSettings:
    return held(trial.team()) if trial.yardstick == "held" else trial.team()


def _refuse_faults(faults: tuple[str, ...]) -> None:
    """The team got over the fault, but the run no longer measures the policy that it is listed under."""
    if faults:
        raise RuntimeError(faults[0])


def _best_schedule(trial: Trial, auction: Auction) -> tuple[Entry, Entry]:
    search = Search(
        auction, team := trial.team(), trial.time_limit, trial.seed, bool(trial.rank_by)
    )
    schedule, rehearsed = search.best_of(trial.schedules)
    row, trace = _solve(trial, auction, scheduled(team, schedule))
    text = "; else ".join([*map(str, schedule), "adaptive"])
    return row | {"rehearsed": rehearsed, "schedule": text}, trace


def _solve(trial: Trial, auction: Auction, team: TeamSettings) -> tuple[Entry, Entry]:
    account = Account(team)
    result = solve(
        auction,
        ties="any",
        time_limit=trial.time_limit,
        clock=trial.clock,
        seed=trial.seed,
        observers=[account],
        wait_for_observers=True,
        **attrs.asdict(team, recurse=False),
    )
    _refuse_faults(result.faults)
    totals = ("cost", "lower_bound") if auction.rules.tender else ("revenue", "upper_bound")
    names = ("status", "seconds", *totals, "gap", "nodes", "switches")
    row = {name: getattr(result, name) for name in names} | account.columns()
    # A team that stalls keeps its gap to the end.
    row["gap_integral"] += result.gap * max(trial.time_limit - result.seconds, 0.0)
    row |= {f"{name}_seconds": role.seconds for name, role in result.roles.items()}
    row |= {f"races_{ending}": count for ending, count in result.races.items()}
    trace = account.trace() | {"progress": account.progress()}
    return row, trace | ({} if trial.replicate else {"lanes": account.lanes(result.seconds)})


def _run_scenario(trial: Trial, scenario: Scenario) -> tuple[Entry, Entry]:
    account = Account(team := _team(trial))
    scenario = attrs.evolve(scenario, team=team, clock=trial.clock, seed=trial.seed)
    result = run(
        scenario, mechanism=trial.entrant.mechanism, observers=[account], wait_for_observers=True
    )
    _refuse_faults(result.faults)
    rounds = [[one.time, one.phase, dict(one.role_seconds)] for one in result.rounds[:MOST_ROUNDS]]
    row = {"status": "finished", **account.columns(), **result.summary}
    return row, account.trace() | {"rounds": rounds}


def _relax(trial: Trial, auction: Auction) -> Entry:
    """To a gap of 1e-4, or by HiGHS through SciPy to its own tolerance."""
    method = trial.entrant.method or ""
    if auction.rules.tender:
        raise ValueError(f"{method} is timed on the relaxations of sales, and this is a tender")
    if not method.startswith("highs"):
        found = bound(
            auction,
            method="lp" if method == "lp" else "ad3",
            plain=method == "ad3-plain",
            threads=trial.conditions.cells["agents"],
            time_limit=trial.time_limit,
        )
        status = "optimal" if found.gap <= 1e-4 else "time_limit"
        return {
            "status": status,
            "seconds": found.seconds,
            "upper_bound": found.upper_bound,
            "gap": found.gap,
        }
    if rules := auction.rules.stated():
        raise ValueError(f"{method} takes no rules, such as {rules[0]}; the methods lp and ad3 do")
    from scipy import optimize, sparse

    edges: Any = np.ones(len(auction.goods)), auction.goods.copy(), auction.starts.copy()
    matrix: Any = sparse.csc_array(edges)
    options: Any = {"method": method, "options": {"time_limit": trial.time_limit}}
    began = time.perf_counter()
    solved = optimize.linprog(
        -auction.prices, matrix, np.ones(matrix.shape[0]), bounds=(0, 1), **options
    )
    seconds = time.perf_counter() - began
    if solved.status:
        return {"status": "time_limit", "seconds": seconds}
    return {"status": "optimal", "seconds": seconds, "upper_bound": -solved.fun}
