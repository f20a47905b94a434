"""``solve`` beside SCIP and CP-SAT, on integer polynomial programs of MINLPLib."""

import csv
import json
import math
import resource
import subprocess
import sys
import time
from fractions import Fraction

from polykern import Program, read
from polykern.certificates.definitions import substitution_by
from polykern.core import worker
from polykern.core.intervals import monomial_range
from polykern.core.model import cleared, objective_row
from polykern.presolve.definitions import helpful_definitions
from polykern.presolve.propagation import propagated
from tests.benchmarks.tools import in_fresh_process, peak_megabytes, table
from tests.shared import DATA

FOLDER, SECONDS, TOLERANCE = DATA / "polynomial", 10, 1e-6


def ours(path, threads=1):
    program, start = read(path), time.perf_counter()
    s = program.solve(time_limit=SECONDS, threads=threads, snap=False, tolerance=0)
    elapsed = time.perf_counter() - start
    worker._stop_idle()
    megabytes = peak_megabytes() + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
    value = None if s.value is None else float(s.value)
    return {
        "done": s.proved,
        "value": value,
        "seconds": elapsed,
        "by": s.solver,
        "MB": megabytes,
        "checked": bool(s.certificate),
    }


def scip(path):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/time", SECONDS)
    solver.readProblem(path)
    start = time.perf_counter()
    solver.optimize()
    value = solver.getObjVal() if solver.getNSols() else None
    return {
        "done": solver.getStatus() in ("optimal", "infeasible"),
        "value": value,
        "seconds": time.perf_counter() - start,
    }


def cpsat(path):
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
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, SECONDS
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


def is_wrong(equivalent, entry, sign):
    """Tell whether a finished run is off the known optimum, or worse than the best value seen."""
    known = None if entry["answer"] == "infeasible" else float(Fraction(entry["answer"]))
    if not equivalent["done"] or is_near(equivalent["value"], known):
        return False
    return (
        entry["kind"] == "optimum" or equivalent["value"] is None or sign * equivalent["value"] > sign * known
    )


def cell(equivalent):
    if equivalent["wrong"]:
        return "wrong"
    return (
        f"{equivalent['seconds']:.1f}"
        if equivalent["done"]
        else "–"
        if equivalent["value"] is None
        else f"({equivalent['value']:.7g})"
    )


def command_seconds(name):
    start = time.perf_counter()
    command = [sys.executable, "-m", "polykern", "solve", FOLDER / f"{name}.pip.gz", "--json"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["proved"]
    return time.perf_counter() - start


def run():
    title = "## Polynomial programs\n\n"
    if not FOLDER.is_dir():
        return title + "Not run: it needs the public instances.\n"
    with open(FOLDER / "MANIFEST.tsv", encoding="utf-8") as manifest:
        entries = list(csv.DictReader(manifest, delimiter="\t"))
    rows, results, worse = [], [], []
    for entry in entries:
        path = str(FOLDER / f"{entry['name']}.pip.gz")
        sign = -1 if read(path).is_maximization() else 1
        own, peer, _ = equivalents = [in_fresh_process(solver, path) for solver in (ours, scip, cpsat)]
        for equivalent in equivalents:
            equivalent["wrong"] = is_wrong(equivalent, entry, sign)
        if not own["done"] and peer["value"] is not None and not is_near(own["value"], peer["value"]):
            worse += (
                [entry["name"]] if own["value"] is None or sign * own["value"] > sign * peer["value"] else []
            )
        results.append(equivalents)
        rows.append(
            [entry["name"], *map(cell, equivalents), own["by"] + "*" * own["checked"] if own["done"] else ""]
        )
        print(*rows[-1], sep=" | ", flush=True)
    right = [sum(each[k]["done"] and not each[k]["wrong"] for each in results) for k in range(3)]
    wrong = [sum(each[k]["wrong"] for each in results) for k in range(3)]
    threads = [
        in_fresh_process(ours, str(FOLDER / "autocorr_bern45-23.pip.gz"), count)["seconds"]
        for count in (1, 2)
    ]
    return (
        f"{title}{len(entries)} programs of MINLPLib as published, with a limit of "
        f"{SECONDS} s and one thread, in a "
        "new process each. A cell has the seconds by the clock to the end of the search, "
        "after reading; in brackets "
        "the best value of an unfinished one; or – without a point. SCIP works in "
        "floating point. CP-SAT cannot take "
        "the files, so it gets them with the objective substituted and our bounds. A "
        "star marks a certificate.\n\n"
        + table(
            ["File", "polykern", "SCIP", "CP-SAT", "Our method"],
            *rows,
            ["**Finished**", *right, ""],
            ["**Wrong**", *wrong, ""],
        )
        + "\n\nWhere polykern does not finish, its point is "
        + (f"worse than SCIP's on {', '.join(worse)}" if worse else "always at least as good as SCIP's")
        + f". Its processes' peaks add up to at most {max(each[0]['MB'] for each in results):.0f} MB. "
        f"`polykern solve` on autocorr_bern60-15 takes "
        f"{command_seconds('autocorr_bern60-15'):.1f} s from start to end. "
        f"Two threads solve autocorr_bern45-23 {threads[0] / threads[1]:.1f} times as fast as one.\n"
    )
