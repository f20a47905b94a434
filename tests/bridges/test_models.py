"""What the three calls do whatever the library."""

import subprocess
import sys

import dimod
import pytest

import polykern
from polykern import QQ, CertificateError, Program
from polykern.bridges.dimod import DimodBridge


def program():
    p = Program(QQ["x,y"], bounds=(0, 100))
    p.add_constraint("10001*x + 9999*y", max=105000)
    p.maximize("x + 2*y")
    return p


def test_a_program_is_a_model_too():
    p = program()
    small, compression = polykern.compress(p, effort="fast", full_output=True)
    assert small is compression.program and str(polykern.compress(p).constraints()) == "[x + y <= 10]"
    assert polykern.solve(p, solver="lenstra").value == 20
    assert polykern.to_program(p) is not p and str(polykern.to_program(p)) == str(p)


def test_a_polynomial_takes_its_arguments_as_before():
    f = QQ["x,y"]("10^9*x + 5*y")
    for g in (polykern.compress(f, (0, 2), "fast"), polykern.compress(expr=f, box=(0, 2), effort="max")):
        assert str(g) == "3*x + y"


def test_wrong_arguments_are_named():
    f = QQ["x,y"]("x")
    for call, message in [
        (lambda: polykern.compress(f), "with a box"),
        (lambda: polykern.compress(f, 3, max_bits=8), "no option but effort"),
        (lambda: polykern.compress(program(), "max"), "takes no box"),
        (lambda: polykern.compress(program(), bits=3), "bits"),
        (lambda: polykern.solve([1]), "dimod or OR-Tools, not list"),
    ]:
        with pytest.raises(TypeError, match=message):
            call()


def test_a_subclass_is_a_model_of_its_library():
    class Mine(dimod.BQM):
        pass

    assert polykern.to_program(Mine({"a": 1}, {}, 0, "BINARY")).bounds() == {"a": (0, 1)}


def test_neither_a_wrong_compression_nor_a_wrong_copy_is_returned(monkeypatch):
    bqm = dimod.BQM({"a": 1e30, "b": -2.5}, {}, 0, "BINARY")
    with monkeypatch.context() as patch:
        patch.setattr(DimodBridge, "rebuilt", lambda self, changes: -bqm)
        with pytest.raises(CertificateError, match="objective"):
            polykern.compress(bqm)
    honest = Program.compress

    def flipped(self, **options):
        compression = honest(self, **options)
        compression.program._written.maximize = True
        return compression

    monkeypatch.setattr(Program, "compress", flipped)
    with pytest.raises(CertificateError, match="objective"):
        polykern.compress(bqm)


def test_no_library_is_imported_before_it_is_used():
    script = """
import sys, polykern, pulp
polykern.to_program(pulp.LpProblem())
print(sorted({"pyomo", "dimod", "scipy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_a_path_is_read(tmp_path):
    path = tmp_path / "model.lp"
    path.write_text("Maximize\n x\nSubject To\n 1000001 x <= 7000000\nGenerals\n x\nEnd\n")
    assert polykern.solve(path).value == polykern.solve(str(path)).value == 6
    assert polykern.compress(path).bits() <= 3 < polykern.to_program(path).bits()
