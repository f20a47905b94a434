"""Other solvers, plain: each gets a model as it is, on one thread, in a process of its own.

A peer's time runs from before its library is imported to its answer. Converting the file for it is left out.
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

from polykern import Program, read, write
from polykern.core.model import Model, cleared, degree, objective_row


def _as_file(program, folder):
    """Write a program for a solver's own reader, with its variables called v0, v1, and so on."""
    model = program._model
    names = {name: f"v{place}" for place, name in enumerate(model.variables)}

    def renamed(terms):
        return {tuple(sorted((names[name], n) for name, n in key)): value for key, value in terms.items()}

    rows = [row._replace(name=f"r{place}", terms=renamed(row.terms)) for place, row in enumerate(model.rows)]
    goal = objective_row(model.objective or {}).terms
    variables = {names[name]: kind for name, kind in model.variables.items()}
    path = Path(folder) / "model.lp"
    write(Program._from_model(Model(variables, rows, renamed(goal), model.maximize)), path)
    return str(path)


def _in_order(values, program):
    return [values.get(f"v{place}", 0) for place in range(len(program.bounds()))]


def highs(program, seconds, gap, folder):
    path, start = _as_file(program, folder), time.perf_counter()
    import highspy

    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "time_limit": float(seconds)}
    for name, value in (options if gap else {**options, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}).items():
        solver.setOptionValue(name, value)
    if solver.readModel(path) == highspy.HighsStatus.kError or solver.run() == highspy.HighsStatus.kError:
        return "refused", None, start
    status = {"kOptimal": "optimal", "kInfeasible": "infeasible"}.get(solver.getModelStatus().name, "unknown")
    values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value))
    return status, _in_order(values, program), start


def scip(program, seconds, gap, folder):
    path, start = _as_file(program, folder), time.perf_counter()
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/time", seconds)
    solver.readProblem(path)
    solver.optimize()
    if solver.getStatus() != "optimal":
        return "infeasible" if solver.getStatus() == "infeasible" else "unknown", None, start
    return "optimal", _in_order({x.name: solver.getVal(x) for x in solver.getVars()}, program), start


def _is_bounded_integer(model):
    return all(
        integer and low is not None and high is not None for low, high, integer in model.variables.values()
    )


def cpsat(program, seconds, gap, folder):
    model, start = program._model, time.perf_counter()
    from ortools.sat.python import cp_model

    if not _is_bounded_integer(model):
        return "refused", None, start
    target = cp_model.CpModel()
    columns = {
        ((name, 1),): target.new_int_var(low, high, "") for name, (low, high, _) in model.variables.items()
    }

    def column(key):
        if key not in columns:  # the products in these files are of two 0/1 variables
            columns[key] = target.new_bool_var("")
            target.add_multiplication_equality(columns[key], [columns[((name, 1),)] for name, _ in key])
        return columns[key]

    def linear(terms):
        return cp_model.LinearExpr.weighted_sum(list(map(column, terms)), list(terms.values()))

    for _, terms, low, high in map(cleared, model.rows):
        target.add_linear_constraint(
            linear(terms), -(2**62) if low is None else low, 2**62 if high is None else high
        )
    if model.objective:
        goal = linear(cleared(objective_row(model.objective)).terms)
        (target.maximize if model.maximize else target.minimize)(goal)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    statuses = {
        cp_model.OPTIMAL: "optimal",
        cp_model.INFEASIBLE: "infeasible",
        cp_model.MODEL_INVALID: "refused",
    }
    status = statuses.get(solver.solve(target), "unknown")
    return status, list(solver.response_proto.solution)[: len(model.variables)], start


def exact(program, seconds, gap, folder):
    model, start = program._model, time.perf_counter()
    import exact

    if not _is_bounded_integer(model):
        return "refused", None, start
    solver = exact.Exact([("verbosity", "0")])
    columns = {((name, 1),): f"v{place}" for place, name in enumerate(model.variables)}
    for name, (low, high, _) in zip(columns.values(), model.variables.values()):
        solver.addVariable(name, low, high)

    def column(key):
        if key not in columns:
            columns[key] = name = f"p{len(columns)}"
            solver.addVariable(name)
            solver.addMultiplication([columns[((factor, 1),)] for factor, _ in key], True, name, True, name)
        return columns[key]

    for _, terms, low, high in map(cleared, model.rows):
        pairs = [(value, column(key)) for key, value in terms.items()]
        solver.addConstraint(pairs, low is not None, low or 0, high is not None, high or 0)
    goal = cleared(objective_row(model.objective or {})).terms
    solver.setObjective([(value, column(key)) for key, value in goal.items()], not model.maximize)
    if solver.runFull(bool(goal), seconds) == "TIMEOUT":
        return "unknown", None, start
    if not solver.hasSolution():
        return "infeasible", None, start
    return "optimal", solver.getLastSolutionFor(list(columns.values())[: len(model.variables)]), start


PEERS = {"CP-SAT": cpsat, "HiGHS": highs, "SCIP": scip, "Exact": exact}


def _value(program, values):
    """Return the objective at a peer's point, with its integers rounded; ``None`` if those break a row."""
    point = {
        name: round(Fraction(value)) if program.is_integer(name) else Fraction(value)
        for name, value in zip(program.bounds(), values)
    }
    if all(map(program.is_integer, point)) and not program.is_feasible(point):
        return None
    return str(program.objective_value(point))


def _answer(peer, path, seconds, gap):
    program = read(path)
    if peer == "HiGHS" and degree(program._model.objective or {}) > 1:
        return {"status": "refused"}
    with tempfile.TemporaryDirectory() as folder:
        status, values, start = PEERS[peer](program, seconds, gap, folder)
        elapsed = time.perf_counter() - start
    if status != "optimal":
        return {"status": status, "seconds": elapsed, "value": None}
    point = {name: round(Fraction(value)) for name, value in zip(program.bounds(), values)}
    return {"status": status, "seconds": elapsed, "value": _value(program, values), "rounded": point}


def ask(peer, paths, seconds, gap=False):
    """Return a peer's status, value, point and time for each file; ``gap`` leaves HiGHS its default gap."""
    command = [sys.executable, "-m", __name__, peer, str(seconds), str(int(gap)), *map(str, paths)]
    try:
        printed = subprocess.run(
            command, capture_output=True, text=True, timeout=len(paths) * seconds + 15
        ).stdout
    except subprocess.TimeoutExpired:
        return [{"status": "unknown"}] * len(paths)
    answers = [json.loads(line) for line in printed.splitlines() if line.startswith('{"status"')]
    return answers + [{"status": "refused"}] * (len(paths) - len(answers))


def is_right(answer, optimum, tolerance=1e-6):
    """Tell whether a finished peer has the optimum, which is ``None`` for an infeasible model."""
    if optimum is None or answer["status"] != "optimal" or answer["value"] is None:
        return optimum is None and answer["status"] == "infeasible"
    value = Fraction(answer["value"])
    return value == optimum or (
        tolerance > 0 and math.isclose(value, optimum, rel_tol=tolerance, abs_tol=1e-6)
    )


if __name__ == "__main__":
    peer, seconds, gap, *paths = sys.argv[1:]
    for path in paths:
        try:
            print("\n" + json.dumps(_answer(peer, path, float(seconds), gap == "1")), flush=True)
        except Exception:  # each library has errors of its own for a model that it cannot take
            print("\n" + json.dumps({"status": "refused"}), flush=True)
