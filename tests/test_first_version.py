"""What the first release stored still opens. The files in first_version/ are never rewritten."""

import pickle
from pathlib import Path

import pytest

import polykern
from polykern import QQ, ZZ, Certificate, CertificateError, read, verify

FOLDER = Path(__file__).parent / "first_version"


@pytest.mark.parametrize("name", ["default", "fast", "textbook"])
def test_a_certificate_of_version_1_verifies(name):
    """Between them, the three hold every kind of step."""
    original, certificate = read(FOLDER / "original.lp"), Certificate.load(FOLDER / f"{name}.json")
    verify(original, read(FOLDER / f"{name}.lp"), certificate)
    with pytest.raises(CertificateError):
        verify(original, original, certificate)


@pytest.mark.parametrize(
    ("module", "name", "today"),
    [
        ("polykern._errors", "FormatError", polykern.FormatError),
        ("polykern.programs.outcome", "RowReport", polykern.RowReport),
        ("polykern.programs.arrays", "from_milp", polykern.from_milp),
        ("polykern.programs.qubo", "to_qubo", polykern.to_qubo),
        ("polykern._limits", "limits", polykern.limits),
    ],
)
def test_a_pickle_finds_what_has_moved(module, name, today):
    assert pickle.loads(f"c{module}\n{name}\n.".encode()) is today


def test_pickles_of_the_first_release_open_whole():
    stored = pickle.loads((FOLDER / "objects.pickle").read_bytes())
    x, y = QQ["x,y"].gens()
    assert stored["ring"] is ZZ["a,b"]
    assert stored["polynomial"] == x**2 / 3 + 10**30 * y and stored["constraint"] == (x < y)
    assert x**4 in stored["ideal"] and x**3 not in stored["ideal"]
    assert {factor for factor, _ in stored["factorization"]} in ({x - y, x + y}, {y - x, x + y})
    program, compression = stored["program"], stored["compression"]
    assert program.constraints() == [10001 * x + 9999 * y <= 105000] and program.objective() == x * y / 3
    verify(program, compression.program, compression.certificate)
    assert compression.rows[1].name == "load" and "17" in str(compression)
    assert (stored["solution"].status, stored["solution"][x], stored["solution"].value * 3) == (
        "optimal",
        5,
        25,
    )
    assert stored["problem"].solve() == stored["kernel"].lift(stored["kernel"].instance.solve()) == [0, 1, 3]
    assert sorted(stored["sets"].lift(stored["sets"].instance.solve())) == [1, 3]
