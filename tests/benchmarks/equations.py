"""``solve`` on programs with hard equations, beside SCIP, CP-SAT and Z3."""

import math
import tempfile
import time

from polykern import read, write
from polykern.core.rows import is_finite
from polykern.presolve.propagation import propagated
from tests.benchmarks.polynomial import cpsat, is_near, ours, scip
from tests.benchmarks.tools import in_fresh_process, seconds, shown, table
from tests.shared import data_files

SECONDS = 10


def z3(path, limit):
    import z3

    model, start = read(path)._model, time.perf_counter()
    variables = {name: z3.Int(name) for name in model.variables}

    def body(terms):
        return sum(
            math.prod((variables[x] for x, n in key for _ in range(n)), start=a) for key, a in terms.items()
        )

    solver = z3.Optimize() if model.objective else z3.Solver()
    solver.set(timeout=1000 * limit)
    bounded = [(variables[name], *domain[:2]) for name, domain in model.variables.items()]
    for value, low, high in [*bounded, *((body(terms), low, high) for _, terms, low, high in model.rows)]:
        solver.add(*([] if low is None else [value >= low]), *([] if high is None else [value <= high]))
    if model.objective:
        (solver.maximize if model.maximize else solver.minimize)(body(model.objective))
    status, value = solver.check(), None
    if status == z3.sat:
        value = solver.model().eval(body(model.objective)).as_long() if model.objective else 0
    return {"done": status != z3.unknown, "value": value, "seconds": time.perf_counter() - start}


def cell(answer, value):
    if answer is None or not answer["done"]:
        return "" if answer is None else "no"
    return seconds(answer["seconds"]) if is_near(answer["value"], value) else "wrong"


def measure(path):
    program, own = read(path), in_fresh_process(ours, str(path), 3 * SECONDS)
    with tempfile.TemporaryDirectory() as folder:
        write(program, copy := f"{folder}/model.pip")
        is_boxed = (model := propagated(program._model)) is None or is_finite(model)
        peers = (scip, True), (cpsat, is_boxed), (z3, path.suffix == ".pip")
        answers = [in_fresh_process(peer, copy, SECONDS) if applies else None for peer, applies in peers]
    return shown(path.name.partition(".")[0], *(cell(each, own["value"]) for each in (own, *answers)))


def run():
    return [table(["Model", "polykern", "SCIP", "CP-SAT", "Z3"], *map(measure, data_files("equations")))]
