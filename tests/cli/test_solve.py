import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from polykern import read, write
from polykern.cli import main
from polykern.solving.method import Process
from tests.solving.test_solving import market_split

ROOT = Path(__file__).resolve().parents[2]
BIG = 10**30
KNAPSACK = f"""Maximize
 gain: {BIG + 1} x + {BIG} y + 0.5 z
Subject To
 load: {BIG + 3} x + {BIG + 2} y + {BIG + 1} z <= {2 * BIG + 4}
Binaries
 x y z
End
"""
MIXED = "Maximize\n x + y\nSubject To\n 3 x + 2 y <= 3\nBounds\n y <= 1\nGenerals\n y\nEnd\n"


@pytest.fixture
def solve(tmp_path, capsys):
    def run(text, *flags):
        path = tmp_path / "model.lp"
        path.write_text(text)
        return main(["solve", str(path), *flags]), *capsys.readouterr()

    return run


def test_text(solve):
    assert solve(KNAPSACK) == (0, f"status: optimal\nvalue: {BIG + 1}.5\nx = 1\ny = 0\nz = 1\n", "")


def test_json_is_exact(solve):
    facts = json.loads(solve(MIXED, "--json", "--solver", "highs")[1])
    assert (facts["status"], facts["value"], facts["proved"]) == ("optimal", "4/3", True)
    assert facts["point"] == {"x": "1/3", "y": 1} and facts["bound"] == "4/3"
    facts = json.loads(solve(f"Minimize\n x\nSubject To\n x >= {BIG}\nGenerals\n x\nEnd\n", "--json")[1])
    assert (facts["value"], facts["point"]) == (str(BIG), {"x": str(BIG)})


def test_every_status_is_a_success(solve, capsys, monkeypatch):
    code, out, _ = solve(KNAPSACK, "--json", "--time-limit", "0")
    assert (code, *list(json.loads(out).values())[:3]) == (0, "unknown", None, None)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"+1 x1 +1 x2 >= 3 ;\n")))
    assert main(["solve", "-", "--format", "opb"]) == 0
    assert capsys.readouterr().out.startswith("status: infeasible\nconflict: ")


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (MIXED, ["--solver", "cpsat"], "--solver highs"),
        (KNAPSACK, ["--solver", "gurobi"], "gurobi"),
        (KNAPSACK, ["--time-limit", "soon"], "'soon' is not a number"),
        (KNAPSACK.replace("<=", "<= <="), [], "model.lp:4"),
    ],
)
def test_a_refusal_is_one_line(solve, text, flags, cause):
    code, out, err = solve(text, *flags)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_output_is_the_same_whichever_solver_the_caller_has_loaded(tmp_path):
    """OR-Tools and highspy cannot always share a process. The ties make any race or hash order show."""
    path = tmp_path / "ties.opb"
    terms = " ".join(f"+{BIG + i % 2} x{i}" for i in range(1, 9))
    path.write_text(f"max: {terms} ;\n{terms} <= {5 * BIG + 2} ;\n")
    outputs = []
    for seed, module in enumerate(["highspy", "ortools.sat.python.cp_model"]):
        script = (
            f"import sys, {module}; from polykern.cli import main; loaded = set(sys.modules)\n"
            "for name in ('cpsat', 'highs'): main(['solve', sys.argv[1], '--solver', name])\n"
            "assert not {'highspy', 'ortools'} & (set(sys.modules) - loaded)"
        )
        environment = {**os.environ, "PYTHONHASHSEED": str(seed)}
        done = subprocess.run(
            [sys.executable, "-c", script, path], cwd=ROOT, env=environment, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, "")
        outputs.append(done.stdout)
    assert outputs[0] == outputs[1]
    assert outputs[0].count(f"value: {5 * BIG + 2}") == 2


def test_ctrl_c_prints_the_best_point(tmp_path, capsys, monkeypatch):
    """The interruption arrives while HiGHS is at work, just after it has reported a point."""
    call = Process.call

    def interrupted(self, function, *arguments, clock, listen=None):
        def hear(report):
            listen(report)
            if isinstance(report, list):
                raise KeyboardInterrupt

        return call(self, function, *arguments, clock=clock, listen=listen and hear)

    monkeypatch.setattr(Process, "call", interrupted)
    write(program := market_split(), tmp_path / "hard.lp")
    assert main(["solve", str(tmp_path / "hard.lp"), "--solver", "highs", "--json"]) == 130
    facts = json.loads(capsys.readouterr().out)
    assert facts["status"] == "feasible" and read(tmp_path / "hard.lp").is_feasible(facts["point"])
    with pytest.raises(KeyboardInterrupt) as caught:
        program.solve("highs")
    assert program.is_feasible(caught.value.solution)


def test_the_solvers_own_bound_stands_beside_the_proved_one(capsys):
    assert main(["solve", str(ROOT / "examples" / "lots.lp"), "--solver", "highs", "--proof-time", "0"]) == 0
    printed = capsys.readouterr().out
    assert "solver's bound (unproved): 970\ngap: 0% to the solver's bound, " in printed
    assert "status: feasible\nreason: HiGHS calls it optimal" in printed and "\nbound: " in printed


def test_rounded_output_still_serves_as_a_start(solve, tmp_path):
    text = MIXED.replace("3 x + 2 y <= 3", f"{3**40} x + {2**60} y = {7**23}")
    printed = solve(text)[1]
    assert "(rounded)\ny = 1" in printed
    (tmp_path / "start.txt").write_text(printed)
    assert (
        main(
            [
                "compress",
                str(tmp_path / "model.lp"),
                "--keep",
                "optimum",
                "--start",
                str(tmp_path / "start.txt"),
            ]
        )
        == 0
    )
