"""``solve`` beside SCIP and CP-SAT, on integer polynomial programs of MINLPLib."""

import csv
import math
import resource
import time
from fractions import Fraction

from polykern import Program, check, read
from polykern.certificates.definitions import substitution_by
from polykern.core import worker
from polykern.core.intervals import monomial_range
from polykern.core.model import cleared, objective_row
from polykern.presolve.definitions import helpful_definitions
from polykern.presolve.propagation import propagated
from tests.benchmarks.tools import in_fresh_process, peak_megabytes, shown, table, timed
from tests.shared import DATA

FOLDER, SECONDS, TOLERANCE = DATA / "polynomial", 10, 1e-6
#: How the names of each family's files start. A file belongs to the first that fits.
FAMILIES = {
    "autocorrelation": ("autocorr",),
    "graph partitions and tournaments": ("graphpart", "sporttournament"),
    "portfolios and balls, convex": ("smallinv", "ball"),
    "trim loss": ("ex126", "tl"),
    "dense, not convex": ("cardqp", "crossdock", "edgecross", "faclay"),
    "textbook functions and others": ("",),
}


def ours(path, limit=SECONDS):
    program, start = read(path), time.perf_counter()
    s = program.solve(time_limit=limit, snap=False)
    elapsed = time.perf_counter() - start
    checking = timed(check, program, s.certificate)[1] if s.certificate else None
    worker._stop_idle()
    megabytes = peak_megabytes() + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    value = None if s.value is None else float(s.value)
    return {
        "done": s.proved,
        "value": value,
        "seconds": elapsed,
        "by": s.solver,
        "MB": megabytes,
        "checking": checking,
        "checked": bool(s.certificate),
    }


def scip(path, limit=SECONDS):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/time", limit)
    start = time.perf_counter()
    try:
        solver.readProblem(path)
        start = time.perf_counter()
        solver.optimize()
    except Exception:  # it has no class for its refusal of numbers past 1e20
        return {"done": False, "value": None, "seconds": time.perf_counter() - start}
    value = solver.getObjVal() if solver.getNSols() else None
    return {
        "done": solver.getStatus() in ("optimal", "infeasible"),
        "value": value,
        "seconds": time.perf_counter() - start,
    }


def cpsat(path, limit=SECONDS):
    """CP-SAT takes no continuous or open variable, so it gets the model substituted and within its bounds."""
    from ortools.sat.python import cp_model

    source = read(path)._model
    substituted = substitution_by(source, helpful_definitions(source)).model()
    model, target, columns, start = propagated(substituted), cp_model.CpModel(), {}, time.perf_counter()
    if model is None:
        return {"done": True, "value": None, "seconds": 0}

    def column(key):
        if key not in columns:
            ends = monomial_range(key, model.variables)
            columns[key] = target.new_bool_var("") if ends == (0, 1) else target.new_int_var(*ends, "")
            if len(factors := [((name, 1),) for name, n in key for _ in range(n)]) > 1:
                target.add_multiplication_equality(columns[key], list(map(column, factors)))
        return columns[key]

    def linear(terms):
        return cp_model.LinearExpr.weighted_sum(list(map(column, terms)), list(terms.values()))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    try:
        variables = {name: column(((name, 1),)) for name in model.variables}
        for _, terms, low, high in map(cleared, model.rows):
            target.add_linear_constraint(
                linear(terms), -(2**62) if low is None else low, 2**62 if high is None else high
            )
        target.minimize(linear(objective_row(model.objective).terms))
        status = solver.solve(target)
    except (TypeError, OverflowError, RuntimeError):  # numbers past 64 bits
        status = cp_model.MODEL_INVALID
    value = None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        point = {name: solver.value(each) for name, each in variables.items()}
        value = float(Program._from_model(substituted).objective_value(point))
    return {
        "done": status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        "value": value,
        "seconds": time.perf_counter() - start,
    }


def is_near(value, other):
    return value is other or (
        None not in (value, other) and math.isclose(value, other, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    )


def is_wrong(answer, entry, sign):
    """Tell whether a finished run is off the known optimum, or worse than the best value seen."""
    known = None if entry["answer"] == "infeasible" else float(Fraction(entry["answer"]))
    if not answer["done"] or is_near(answer["value"], known):
        return False
    return entry["kind"] == "optimum" or answer["value"] is None or sign * answer["value"] > sign * known


def cell(answer):
    if answer["wrong"]:
        return "wrong"
    return (
        f"{answer['seconds']:.1f}"
        if answer["done"]
        else "–"
        if answer["value"] is None
        else f"({answer['value']:.7g})"
    )


def measure(entry):
    """Return the answers of polykern, SCIP and CP-SAT, with verdicts."""
    path = str(FOLDER / f"{entry['name']}.pip.gz")
    sign = -1 if read(path).is_maximization() else 1
    own, peer, _ = answers = [in_fresh_process(solver, path) for solver in (ours, scip, cpsat)]
    for answer in answers:
        answer["wrong"] = is_wrong(answer, entry, sign)
    differs = not own["done"] and peer["value"] is not None and not is_near(own["value"], peer["value"])
    own["worse"] = differs and (own["value"] is None or sign * own["value"] > sign * peer["value"])
    shown(entry["name"], *map(cell, answers), own["by"], f"{own['MB']:.0f} MB")
    return answers


def summary(name, results):
    by_solver = list(zip(*results))
    right = [[each for each in answers if each["done"] and not each["wrong"]] for answers in by_solver]
    return [
        name,
        len(results),
        *map(len, right),
        sum(each["wrong"] for answers in by_solver for each in answers),
        sum(each["checked"] for each in right[0]),
        f"{max(each['seconds'] for each in right[0]):.1f} s" if right[0] else "",
        sum(each["worse"] for each in by_solver[0]),
    ]


def run():
    results = {name: [] for name in FAMILIES}
    with open(FOLDER / "MANIFEST.tsv", encoding="utf-8") as manifest:
        for entry in csv.DictReader(manifest, delimiter="\t"):
            family = next(name for name, starts in FAMILIES.items() if entry["name"].startswith(starts))
            results[family].append(measure(entry))
    results["**all**"] = [each for family in results.values() for each in family]
    head = [
        "Family",
        "Files",
        "polykern",
        "SCIP",
        "CP-SAT",
        "Wrong",
        "Certificates",
        "Slowest proof",
        "Worse points",
    ]
    return [table(head, *(summary(*family) for family in results.items()))]
