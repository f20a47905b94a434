"""What was stored with version 2 of certificates still opens. The files are never rewritten."""

import pickle
from fractions import Fraction
from pathlib import Path

import pytest

from polykern import GF, QQ, Certificate, CertificateError, read, verify

FOLDER = Path(__file__).parent / "second_version"


@pytest.mark.parametrize("name", ["optimum", "fit", "within", "subtract", "sums", "indicator"])
def test_a_certificate_of_version_2_verifies(name):
    original, certificate = read(FOLDER / f"{name}.lp"), Certificate.load(FOLDER / f"{name}.json")
    promise = {"keep": certificate.keep, "loss": certificate.loss}
    verify(original, read(FOLDER / f"{name}-small.lp"), certificate, **promise)
    with pytest.raises(CertificateError):
        verify(original, original, certificate, **promise)


def test_pickles_open_whole():
    stored = pickle.loads((FOLDER / "objects.pickle").read_bytes())
    (x, y), t = QQ["x,y"].gens(), GF(7)["t"].gen()
    assert stored["residue"] * 5 == 1 and stored["modular"] == 3 * t**2 + 1
    assert stored["quotient"] * (x + y) == x and stored["coefficient"] == Fraction(1, 3)
    assert stored["matrix"].det() == -2 and list(stored["vector"]) == [1, Fraction(1, 2)]
    a, b = stored["ring"].gens()
    assert (a + b).lm() == b
    compression, solution = stored["compression"], stored["solution"]
    verify(compression.original, compression.program, compression.certificate, keep="optimum")
    assert "the value 2.5 proves" in str(compression)
    assert solution.value == solution.bound == Fraction(5, 2)
