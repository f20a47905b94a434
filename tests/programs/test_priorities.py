import pickle
import random
from fractions import Fraction
from pathlib import Path

import pytest

import polykern
from polykern import (
    QQ,
    CertificateError,
    FormatError,
    FormatWarning,
    PolykernError,
    Program,
    read,
    verify,
    write,
)
from polykern.cli import main

STORED = Path(__file__).parents[1] / "third_version"
RING = QQ["x,y,z"]


def ranked(seed):
    rng = random.Random(seed)

    def form(size):
        return RING.sum(rng.randint(-size, size) * x for x in RING.gens())

    program = Program(RING, bounds=(-2, 2))
    program.add_constraint(form(10**9), max=10**9, name="obj2")
    (program.maximize if seed % 2 else program.minimize)([form(1) * 10**12 + 5, form(1), form(9) / 2 - 1])
    return program


def best(program):
    pick = max if program.is_maximization() else min
    return pick(values_at(program, point) for point in program.feasible_points())


def values_at(program, point):
    return tuple(f(*(point[name] for name in "xyz")) for f in program.objectives())


@pytest.mark.parametrize("seed", range(6))
def test_ranks_are_solved_compressed_written_and_pickled(seed, tmp_path):
    program = ranked(seed)
    solution = program.solve("lenstra")
    assert solution.proved and solution.objective_values == best(program) == values_at(program, solution)
    assert solution.value == solution.objective_values[0] and ", then " in str(solution)
    keep = ["all", "optimum"][seed % 3 == 0]
    compression = program.compress(keep=keep)
    assert values_at(program, compression.program.solve("lenstra")) == best(program)
    assert str(pickle.loads(pickle.dumps(program))) == str(program)
    for name in ("a.lp", "a.mps"):
        write(program, tmp_path / name)
        assert str(read(tmp_path / name)) == str(program)
        write(compression.program, tmp_path / name)
        verify(program, read(tmp_path / name), compression.certificate, keep=keep)


def test_a_changed_or_lost_objective_fails_to_verify():
    program = ranked(0)
    compression = program.compress()
    first, second, third = compression.program.objectives()
    for objectives, cause in (([first, second, -third], "objective 3"), ([first], "3 objectives")):
        compression.program.minimize(objectives)
        with pytest.raises(CertificateError, match=cause):
            verify(program, compression.program, compression.certificate)


def test_what_knows_one_objective_refuses_several(tmp_path):
    program = Program(RING, bounds=(0, 1))
    program.minimize(["x", "y"])
    calls = [
        lambda name=name: write(program, tmp_path / "a", name) for name in ("opb", "pip", "qplib", "wcnf")
    ]
    calls += [lambda: program.compress(objective_bits=8), lambda: polykern.to_milp(program)]
    for call in (*calls, lambda: polykern.to_qubo(program)):
        with pytest.raises(PolykernError, match="one objective, and the program has 2"):
            call()
    program.minimize(["x", "y*z"])
    with pytest.raises(FormatError, match="objective 2 is not"):
        write(program, tmp_path / "a.lp")
    program.minimize("x")
    assert len(program.objectives()) == 1


def test_a_later_objective_may_be_unbounded_or_out_of_time():
    program = Program(RING, bounds=(0, None), real=RING.gens())
    program.minimize(["x", "-y"])
    solution = program.solve()
    assert (solution.status, solution.value) == ("unbounded", None) and "objective 2" in solution.reason
    assert ranked(0).solve(time_limit=0).status == "unknown"


LP = """Maximize multi-objectives
 late: Priority=-1
   z
 first: Priority=2 Weight=3 AbsTol={tolerance} RelTol=0
   x + y
 empty: Priority=2

 blended: weight=-0.5 priority=2
   y + 4
Subject To
 room: x + y + z <= 3
End
"""


def test_a_file_ranks_by_priority_and_blends_by_weight(tmp_path, capsys):
    path = tmp_path / "a.lp"
    path.write_text(LP.format(tolerance=0))
    assert [str(f) for f in read(path).objectives()] == ["3*x + 5/2*y - 2", "z"]
    assert main(["solve", str(path)]) == 0 and "value: 7, then 0\n" in capsys.readouterr().out
    assert main(["compress", str(path), "-o", str(tmp_path / "b.mps")]) == 0
    assert len(read(tmp_path / "b.mps").objectives()) == 2
    path.write_text(LP.format(tolerance="1e-06"))
    with pytest.warns(FormatWarning, match=":4: the AbsTol of objective first"):
        read(path)
    path.write_text(LP.format(tolerance=2))
    with pytest.raises(FormatError, match=":4: objective first may give way"):
        read(path)


def test_stored_priorities_and_snaps_open():
    stored = pickle.loads((STORED / "priorities.pickle").read_bytes())
    for program in (stored["program"], read(STORED / "priorities.lp"), read(STORED / "priorities.mps")):
        assert [str(f) for f in program.objectives()] == ["x + y + 2", "1/2*x - z"]
        assert program.constraints()[0].polynomial == RING("1/3*x + 1/3*y - z")
    assert stored["program"].snapped == stored["solution"].snapped
    assert (
        stored["solution"].snapped[0].new == Fraction(1, 3) and len(stored["solution"].objective_values) == 2
    )


def test_an_older_solution_prints_and_has_the_new_fields():
    solution = pickle.loads((STORED.with_name("second_version") / "objects.pickle").read_bytes())["solution"]
    assert "value: 2.5" in str(solution) and (solution.duals, solution.violation) == (None, 0)
