"""Runs one other solver on one auction, and prints its answer as JSON.

Each peer has a process of its own, may use every CPU, and is asked for a zero gap. Its time leaves
out building the model.
"""

import functools
import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

CPUS = os.cpu_count() or 1
Found = dict[str, Any]


class Program(NamedTuple):
    """An integer program: maximise `prices . x`, where `lower <= matrix x <= upper`."""

    prices: Any
    matrix: Any
    lower: Any
    upper: Any


def _rows(program: Program) -> Iterator[tuple[list[int], Any, float, float]]:
    """The bids, quantities and limits of each row that can matter."""
    rows = program.matrix.tocsr()
    bids, quantities = (np.split(part, rows.indptr[1:-1]) for part in (rows.indices, rows.data))
    for row, (lower, upper) in enumerate(zip(program.lower, program.upper, strict=True)):
        if lower > 0 or quantities[row].sum() > upper:
            yield bids[row].tolist(), quantities[row], lower, upper


def _whole(prices: Any) -> tuple[list[int], int]:
    """The prices as whole numbers, and what they were multiplied by."""
    fractions = ((10**k, prices * 10**k % 1) for k in range(9))
    scale = next(
        (s for s, part in fractions if np.allclose(part * (1 - part), 0, atol=1e-6)), 10**9
    )
    return np.rint(prices * scale).astype(int).tolist(), scale


def _timed(call: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(), time.perf_counter() - began


def highs(program: Program, limit: float, method: str | None = None) -> Found:
    """With a `method`, the linear relaxation to a gap of 1e-4."""
    import highspy

    model, prices, matrix = highspy.HighsLp(), program.prices, program.matrix
    model.num_row_, model.num_col_ = matrix.shape
    model.sense_, model.col_cost_ = highspy.ObjSense.kMaximize, prices
    model.col_lower_, model.col_upper_ = np.zeros(len(prices)), np.ones(len(prices))
    model.row_lower_, model.row_upper_ = program.lower, program.upper
    columns = model.a_matrix_
    columns.start_, columns.index_, columns.value_ = matrix.indptr, matrix.indices, matrix.data
    options: dict[str, Any] = {"output_flag": False, "threads": CPUS, "time_limit": limit}
    if method is None:
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(prices)
        options |= {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "parallel": "on"}
    else:
        options |= {"solver": method, "run_crossover": "off", "kkt_tolerance": 1e-4}
    solver = highspy.Highs()
    for name, value in options.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses {name} = {value}")
    solver.passModel(model)
    _, seconds = _timed(solver.run)
    info, solution = solver.getInfo(), solver.getSolution()
    feasible = info.primal_solution_status == 2 and method is None
    return {
        "winners": np.flatnonzero(np.array(solution.col_value) > 0.5).tolist() if feasible else [],
        "bound": info.objective_function_value if method else info.mip_dual_bound,
        "seconds": seconds,
        "proved": solver.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        "status": solver.modelStatusToString(solver.getModelStatus()),
    }


def scip(program: Program, limit: float) -> Found:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    wins = [model.addVar(vtype="B", obj=price) for price in program.prices.tolist()]
    for bids, quantities, lower, upper in _rows(program):
        used = pyscipopt.quicksum(
            q * wins[b] for b, q in zip(bids, quantities.tolist(), strict=True)
        )
        model.addCons(used == upper if lower > 0 else used <= upper)
    model.setMaximize()
    model.setParams({"limits/time": limit, "limits/gap": 0.0, "lp/threads": CPUS})
    _, seconds = _timed(model.optimize)
    best = model.getBestSol() if model.getNSols() else None
    return {
        "winners": [bid for bid, win in enumerate(wins) if best is not None and best[win] > 0.5],
        "bound": model.getDualbound(),
        "seconds": seconds,
        "proved": model.getStatus() == "optimal",
    }


def cpsat(program: Program, limit: float) -> Found:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    wins = [model.new_bool_var("") for _ in program.prices]
    for bids, quantities, lower, upper in _rows(program):
        asking = [wins[bid] for bid in bids]
        if upper == 1 and (quantities == 1).all():
            (model.add_exactly_one if lower > 0 else model.add_at_most_one)(asking)
        else:
            *counts, most = _whole(np.append(quantities, upper))[0]
            used = cp_model.LinearExpr.weighted_sum(asking, counts)
            model.add_linear_constraint(used, most if lower > 0 else 0, most)
    weights, scale = _whole(program.prices)
    model.maximize(cp_model.LinearExpr.weighted_sum(wins, weights))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, CPUS
    status, seconds = _timed(lambda: solver.solve(model))
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "winners": [bid for bid, win in enumerate(wins) if found and solver.value(win)],
        "bound": solver.best_objective_bound / scale if found else math.inf,
        "seconds": seconds,
        "proved": status == cp_model.OPTIMAL,
    }


def chils(program: Program, limit: float) -> Found:
    """A local search on the conflict graph, with its own default of 16 solutions. It has no bound."""
    from chils import CHILS

    solver, prices, matrix = CHILS(), program.prices, program.matrix
    for weight in _whole(prices)[0]:
        solver.add_vertex(weight)
    conflicts = sparse.triu(matrix.T @ matrix, 1).tocoo()
    for bid, rival in zip(conflicts.row.tolist(), conflicts.col.tolist(), strict=True):
        solver.add_edge(bid, rival)
    _, seconds = _timed(lambda: solver.run_full(limit, 16, 1))
    winners = [b for b in range(len(prices)) if solver.get_solution_vertex_configuration(b)]
    return {"winners": winners, "bound": math.inf, "seconds": seconds, "proved": False}


def main() -> None:
    name, path, limit = sys.argv[1:]
    data = np.load(path)
    shape = len(data["upper"]), len(data["prices"])
    matrix = sparse.csc_matrix((data["quantities"], data["goods"], data["starts"]), shape)
    program = Program(data["prices"], matrix, data["lower"], data["upper"])
    solvers: dict[str, Callable[..., Found]] = {f.__name__: f for f in (highs, scip, cpsat, chils)}
    solve = solvers.get(name) or functools.partial(highs, method=name)
    print("\n" + json.dumps(solve(program, float(limit))))


if __name__ == "__main__":
    main()
