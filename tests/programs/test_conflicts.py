import json

import pulp
import pytest

import polykern
from polykern import QQ, OutOfReachError, Program
from polykern.cli import main

PARITY = "Minimize\n x\nSubject To\n spare: x + z <= 9\n odd: 2 x - 2 y = 1\nGenerals\n x y\nEnd\n"


def test_a_conflict_has_the_programs_names():
    program = Program(QQ["x,y,z"], bounds=(0, 3), real="z")
    program.add_constraint("x + z", min=1, name="spare")
    assert program.conflict() is None
    program.add_constraint("x - y", min=4, name="lead")
    conflict = program.conflict(time_limit=60)
    assert (conflict.rows, conflict.bounds, conflict.minimal) == (
        ["lead"],
        [("x", "max"), ("y", "min")],
        True,
    )
    assert program.violations({"x": 4, "y": 1, "z": "1/2"}) == {"lead": 1, "x": 1}
    with pytest.raises(OutOfReachError):
        program.conflict(time_limit=0)


def test_a_library_keeps_its_names():
    problem = pulp.LpProblem("plan")
    staff = problem.add_variable("staff", 0, 2)
    problem += staff >= 3, "cover"
    conflict = polykern.to_program(problem).conflict()
    assert (conflict.rows, conflict.bounds) == (["cover"], [("staff", "max")])


def test_the_command_prints_it_where_integrality_is_the_cause(tmp_path, capsys):
    path = tmp_path / "model.lp"
    path.write_text(PARITY)
    assert main(["solve", str(path), "--time-limit", "60"]) == 0
    assert capsys.readouterr().out.endswith("1 row and 0 bounds together\n  row odd\n")
    main(["solve", str(path), "--json"])
    assert json.loads(capsys.readouterr().out)["conflict"] == {"rows": ["odd"], "bounds": [], "minimal": True}
