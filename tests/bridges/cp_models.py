"""The checks of test_ortools.py, for a process that holds OR-Tools."""

import random
import sys

import pytest

import polykern


def random_model(cp_model, seed):
    rng, model = random.Random(seed), cp_model.CpModel()
    a, b = model.new_bool_var("a"), model.new_bool_var("a")
    x, y = model.new_int_var(-2, 3, ""), model.new_int_var(0, 3, "y")
    z = model.new_int_var_from_domain(cp_model.Domain.from_values([-4, 0, 1, 2, 6]), "z")
    variables = [a, b, x, y, z]

    def form(size=10**9):
        return sum(rng.randint(-size, size) * each for each in rng.sample(variables, 3))

    makers = [
        lambda: model.add_linear_constraint(form(), -(10**9), 2 * 10**9),
        lambda: model.add(form() <= 10**8),
        lambda: model.add(form(2) != 1),
        lambda: model.add(form(2) == 1),
        lambda: model.add_multiplication_equality(1000 * z, [1000 * x, y - 1]),
        lambda: model.add_bool_or([a, ~b]),
        lambda: model.add_bool_and([~a, b]),
    ]
    for make in rng.sample(makers, 3):
        make().only_enforce_if(rng.sample([rng.choice([a, ~a]), ~b], rng.randrange(3)))
    rng.choice([model.add_at_most_one, model.add_exactly_one, list])([a, ~b])
    rng.choice([model.minimize, model.maximize])(form() * rng.choice([1, 0.5]) + 7)
    return model, variables


def points(cp_model, model, variables):
    found = set()

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.add(tuple(map(self.value, variables)))

    free, solver = model.clone(), cp_model.CpSolver()
    free.clear_objective()
    solver.parameters.enumerate_all_solutions = True
    solver.solve(free, Collector())
    return found


def check(cp_model, seed):
    model, variables = random_model(cp_model, seed)
    text, program, solver = str(model.proto), polykern.to_program(model), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    feasible = points(cp_model, model, variables)
    assert {tuple(point.values()) for point in program.feasible_points()} == feasible, seed
    small = polykern.compress(model, max_bits=6 if seed % 4 == 3 else None)
    assert points(cp_model, small, variables) == feasible and str(model.proto) == text, seed
    solution = polykern.solve(model)
    assert (solution.status == "optimal") == bool(feasible) == (solver.solve(model) == cp_model.OPTIMAL), seed
    if feasible:
        assert solution.value == round(2 * solver.objective_value) / 2, seed
        assert tuple(solution[each] for each in variables) in feasible, seed
        solver.solve(small)
        point = dict(zip(program.bounds(), map(solver.value, variables)))
        assert program.objective_value(point) == solution.value, seed


def main(count):
    from ortools.sat.python import cp_model

    for seed in range(count):
        check(cp_model, seed)

    model = cp_model.CpModel()
    x, y = model.new_int_var(0, 100, "x"), model.new_int_var(0, 100, "y")
    model.add((10**17 + 1) * x + (10**17 - 1) * y <= 105 * 10**16).with_name("load")
    assert "overflow" in model.validate()
    assert str(polykern.to_program(polykern.compress(model)).constraints()) == "[x + y <= 10]"
    model.add_all_different([x, y]).with_name("apart")
    with pytest.raises(polykern.PolykernError, match="constraint apart is of the kind all_diff"):
        polykern.solve(model)
    with pytest.raises(polykern.PolykernError, match="a CpModel, not CpSolver"):
        polykern.solve(cp_model.CpSolver())
    print("done")


if __name__ == "__main__":
    main(int(sys.argv[1]))
