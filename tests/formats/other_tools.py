"""Builds and exports models in a real tool, and solves files by its reader. It runs in a process of its own.

A model has ``variables`` (name, low, high, integer), ``rows`` (coefficients, low, high), ``costs``,
a ``constant`` and ``maximize``. ``export_TOOL`` gives its files, and ``solve_TOOL`` a file's optimum.
"""

import json
import math
import re
import subprocess
import sys
from pathlib import Path


def total(coefficients, variables):
    return sum(value * variable for value, variable in zip(coefficients, variables))


def closed(low, high, infinity=math.inf):
    return -infinity if low is None else low, infinity if high is None else high


def sides(model, variables):
    """Give each side of each row as a comparison, for the tools that have no ranges."""
    for coefficients, low, high in model["rows"]:
        if low == high:
            yield total(coefficients, variables) == low
            continue
        if low is not None:
            yield total(coefficients, variables) >= low
        if high is not None:
            yield total(coefficients, variables) <= high


def export_pulp(model, stem):
    import pulp

    problem = pulp.LpProblem("a_model", pulp.LpMaximize if model["maximize"] else pulp.LpMinimize)
    x = [
        pulp.LpVariable(name, low, high, "Integer" if integer else "Continuous")
        for name, low, high, integer in model["variables"]
    ]
    # PuLP's files leave a bare constant out.
    problem += total(model["costs"], x) + model["constant"] * pulp.LpVariable("one", 1, 1)
    for side in sides(model, x):
        problem += side
    problem.writeLP(f"{stem}.lp")
    problem.writeMPS(f"{stem}.mps")
    problem.writeMPS(f"{stem}-sense.mps", with_objsense=True)
    return [f"{stem}.lp", f"{stem}.mps", f"{stem}-sense.mps"]


def solve_pulp(path):
    import pulp

    _, problem = pulp.LpProblem.fromMPS(path)
    problem.solve(pulp.HiGHS(msg=False))
    return pulp.value(problem.objective)


def export_pyomo(model, stem):
    import pyomo.environ as pyomo

    built, declared = pyomo.ConcreteModel(), {name: rest for name, *rest in model["variables"]}
    built.x = pyomo.Var(
        list(declared),
        bounds=lambda _, name: tuple(declared[name][:2]),
        domain=lambda _, name: pyomo.Integers if declared[name][2] else pyomo.Reals,
    )
    x, sense = list(built.x.values()), pyomo.maximize if model["maximize"] else pyomo.minimize
    built.goal = pyomo.Objective(expr=total(model["costs"], x) + model["constant"], sense=sense)
    built.rows = pyomo.ConstraintList()
    for coefficients, low, high in model["rows"]:
        built.rows.add((low, total(coefficients, x), high))
    paths = {f"{stem}-{named}.{suffix}": named for named in (False, True) for suffix in ("lp", "mps")}
    for path, named in paths.items():
        built.write(path, io_options={"symbolic_solver_labels": named})
    return list(paths)


def export_dimod(model, stem):
    import dimod

    built, x = dimod.ConstrainedQuadraticModel(), []
    for name, low, high, integer in model["variables"]:
        low, high = closed(low, high, 2**53 - 1 if integer else 1e30)
        label = re.sub(r"[^\w(),.]|^e", "_", name)  # dimod refuses to write other labels
        x.append((dimod.Integer if integer else dimod.Real)(label, lower_bound=low, upper_bound=high))
    # dimod only minimises.
    goal = total(model["costs"], x) + model["constant"]
    built.set_objective(-goal if model["maximize"] else goal)
    for number, side in enumerate(sides(model, x)):
        built.add_constraint(side, label=f"row{number}")
    Path(f"{stem}.lp").write_text(dimod.lp.dumps(built))
    return [f"{stem}.lp"]


def solve_dimod(path):
    import dimod
    from scipy.optimize import Bounds, LinearConstraint, milp

    model = dimod.lp.load(path)
    names = list(model.variables)

    def vector(terms):
        return [terms.linear.get(name, 0) for name in names]

    rows = []
    for row in model.constraints.values():
        side, symbol = row.rhs - row.lhs.offset, row.sense.value
        ends = closed(None if symbol == "<=" else side, None if symbol == ">=" else side)
        rows.append(LinearConstraint([vector(row.lhs)], *ends))
    result = milp(
        vector(model.objective),
        integrality=[model.vartype(name) is not dimod.REAL for name in names],
        bounds=Bounds(
            *(
                [max(min(end(name), 1e6), -1e6) for name in names]
                for end in (model.lower_bound, model.upper_bound)
            )
        ),
        constraints=rows,
    )
    value = result.fun + model.objective.offset
    return -value if "Maximize" in Path(path).read_text() else value


def export_ortools(model, stem):
    from ortools.linear_solver.python import model_builder

    built = model_builder.Model()
    x = [built.new_var(*closed(low, high), integer, name) for name, low, high, integer in model["variables"]]
    for coefficients, low, high in model["rows"]:
        built.add_linear_constraint(total(coefficients, x), *closed(low, high))
    (built.maximize if model["maximize"] else built.minimize)(total(model["costs"], x) + model["constant"])
    Path(f"{stem}.lp").write_text(built.export_to_lp_string())
    Path(f"{stem}.mps").write_text(built.export_to_mps_string())
    return [f"{stem}.lp", f"{stem}.mps"]


def solve_ortools(path):
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(path)
    solver.solve(model)
    return solver.objective_value


def quiet_highs():
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def export_highspy(model, stem):
    import highspy

    built = quiet_highs()
    for column, ((name, low, high, integer), cost) in enumerate(zip(model["variables"], model["costs"])):
        built.addCol(cost, *closed(low, high), 0, [], [])
        built.passColName(column, name)
        if integer:
            built.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    for coefficients, low, high in model["rows"]:
        built.addRow(*closed(low, high), len(coefficients), range(len(coefficients)), coefficients)
    built.changeObjectiveOffset(model["constant"])
    if model["maximize"]:
        built.changeObjectiveSense(highspy.ObjSense.kMaximize)
    paths = [f"{stem}.lp", f"{stem}.mps"]
    for path in paths:
        built.writeModel(path)
    return paths


def solve_highspy(path):
    solver = quiet_highs()
    solver.readModel(path)
    solver.run()
    return solver.getObjectiveValue()


def quiet_scip():
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    return solver


def export_pyscipopt(model, stem):
    import pyscipopt

    built = quiet_scip()
    x = [
        built.addVar(name, "I" if integer else "C", low, high)
        for name, low, high, integer in model["variables"]
    ]
    for coefficients, low, high in model["rows"]:
        built.addCons(pyscipopt.scip.ExprCons(total(coefficients, x), low, high))
    sense = "maximize" if model["maximize"] else "minimize"
    built.setObjective(total(model["costs"], x) + model["constant"], sense)
    paths = [f"{stem}.{suffix}" for suffix in ("lp", "mps", "pip")]
    if all(rest == [0, 1, True] for _, *rest in model["variables"]):
        paths.append(f"{stem}.opb")
    for path in paths:
        built.writeProblem(path, genericnames=path.endswith("opb"))
    return paths


def solve_pyscipopt(path):
    solver = quiet_scip()
    solver.readProblem(path)
    solver.optimize()
    return solver.getObjVal()


def export_glpsol(model, stem):
    """Build the model in MathProg. GLPK's files leave a bare constant out, and its MPS the sense."""
    x = [f"x{column}['{name}']" for column, (name, *_) in enumerate(model["variables"])]
    lines = ["var one = 1;"]
    for column, (name, low, high, integer) in enumerate(model["variables"]):
        ends = [f"{symbol} {end}" for symbol, end in ((">=", low), ("<=", high)) if end is not None]
        lines.append(f"var x{column}{{{{'{name}'}}}} {'integer' if integer else ''} {' '.join(ends)};")

    def linear(coefficients):
        return " + ".join(f"({value}) * {name}" for value, name in zip(coefficients, x))

    sense = "maximize" if model["maximize"] else "minimize"
    lines.append(f"{sense} goal: {linear(model['costs'])} + ({model['constant']}) * one;")
    for number, (coefficients, low, high) in enumerate(model["rows"]):
        parts = [str(part) for part in (low, linear(coefficients), high) if part is not None]
        lines.append(f"s.t. row{number}: {' <= '.join(parts)};")
    Path(f"{stem}.mod").write_text("\n".join([*lines, "end;", ""]))
    flags = {"--wlp": f"{stem}.lp"}
    if not model["maximize"]:
        flags |= {"--wfreemps": f"{stem}.mps", "--wmps": f"{stem}-fixed.mps"}
    writing = [word for pair in flags.items() for word in pair]
    subprocess.run(["glpsol", "--check", "--math", f"{stem}.mod", *writing], check=True, capture_output=True)
    return list(flags.values())


def solve_glpsol(path):
    flag = "--lp" if path.endswith("lp") else "--mps" if path.endswith("fixed-mps.mps") else "--freemps"
    command = ["glpsol", flag, path, "-o", f"{path}.txt"]
    subprocess.run(command, check=True, capture_output=True)
    return float(re.search(r"OPTIMAL\nObjective: .*?(\S+) \(M", Path(f"{path}.txt").read_text())[1])


def solve_cbc(path):
    """Return the optimum, or None if CBC gives none."""
    report = Path(f"{path}.txt")
    subprocess.run(["cbc", path, "solve", "solution", report], capture_output=True, timeout=60)
    found = report.exists() and re.match(r"Optimal - objective value (\S+)", report.read_text())
    return float(found[1]) if found else None


def solve_gurobipy(path):
    import gurobipy

    model = gurobipy.read(path)
    model.optimize()
    return model.ObjVal


if __name__ == "__main__":
    tool, models, paths, folder = json.load(sys.stdin)
    exports = [globals()[f"export_{tool}"](model, f"{folder}/{tool}{n}") for n, model in enumerate(models)]
    optima = [globals()[f"solve_{tool}"](path) for path in paths]
    Path(folder, "answer.json").write_text(json.dumps({"exports": exports, "optima": optima}))
