"""Runs one trial, in whichever process it was sent to."""

import functools
import json
import time
from typing import Any

import attrs
import numpy as np

from bidboard.agents.bound import bound
from bidboard.agents.solve import solve
from bidboard.market.auction import Auction
from bidboard.market.generators.generate import generate
from bidboard.scenarios.run import run
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.studies.account import Account
from bidboard.scenarios.studies.identity import release
from bidboard.scenarios.studies.plan import Trial

MOST_ROUNDS = 400

Entry = dict[str, Any]  # "row" for the table, and "trace" for the report's figures.


def run_trial(trial: Trial) -> Entry:
    try:
        recipe = trial.subject.recipe
        content = trial.subject.content if recipe is None else _generated(json.dumps(recipe))
        if isinstance(content, Scenario):
            row, trace = _run_scenario(trial, content)
        elif trial.entrant.method:
            row, trace = _relax(trial, content), {}
        else:
            row, trace = _solve(trial, content)
    except Exception as error:
        return failure(trial, f"{type(error).__name__}: {error}")
    return _entry(trial, row, trace)


def failure(trial: Trial, error: str) -> Entry:
    return _entry(trial, {"status": "failed", "error": error}, {})


def _entry(trial: Trial, row: Entry, trace: Entry) -> Entry:
    row = trial.labels() | {"release": release()} | row
    return {"key": trial.key, "imports": trial.imports, "row": row, "trace": trace}


@functools.lru_cache(2)
def _generated(recipe: str) -> Auction:
    return generate(**json.loads(recipe))


def _refuse_faults(faults: tuple[str, ...]) -> None:
    """The team got over the fault, but the run no longer measures the policy that it is listed under."""
    if faults:
        raise RuntimeError(faults[0])


def _solve(trial: Trial, auction: Auction) -> tuple[Entry, Entry]:
    account = Account(team := trial.team())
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
    names = ("status", "seconds", "revenue", "upper_bound", "gap", "nodes", "switches")
    row = {name: getattr(result, name) for name in names} | account.columns()
    row |= {f"{name}_seconds": role.seconds for name, role in result.roles.items()}
    row |= {f"races_{ending}": count for ending, count in result.races.items()}
    trace = account.trace() | {"progress": account.progress()}
    return row, trace | ({} if trial.replicate else {"lanes": account.lanes(result.seconds)})


def _run_scenario(trial: Trial, scenario: Scenario) -> tuple[Entry, Entry]:
    account = Account(team := trial.team())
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
