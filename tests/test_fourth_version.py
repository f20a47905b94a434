"""Certificates of version 4, and older ones that record no reading. The files are never rewritten."""

from fractions import Fraction
from pathlib import Path

import pytest

from polykern import Certificate, CertificateError, check, read, verify

FOLDER = Path(__file__).parent / "fourth_version"
UNRECORDED = FOLDER / "unrecorded"


@pytest.mark.parametrize(
    ("model", "field", "value"),
    [
        ("snapped.lp", "snapped", 21),
        ("allowances.lp", "allowances", 2),
        ("spins.pip", "spins", -24),
        ("stages.pip", "sweep", Fraction(205, 4)),
        ("cut.mc", "excluded", 25),
        ("products.pip", "products", None),
    ],
)
def test_a_stored_answer_checks_without_an_argument(model, field, value):
    certificate = Certificate.load(FOLDER / f"{field}-answer.json")
    assert '"version":4' in certificate.to_json() and f'"{field}"' in certificate.to_json()
    solution = check(read(FOLDER / model), certificate)
    assert (solution.status, solution.value) == ("infeasible" if value is None else "optimal", value)


@pytest.mark.parametrize("name", ["snapped", "allowances"])
def test_a_stored_compression_verifies_but_not_for_the_numbers_as_written(name):
    programs = read(FOLDER / f"{name}.lp"), read(FOLDER / f"{name}-small.lp")
    certificate = Certificate.load(FOLDER / f"{name}-compression.json")
    verify(*programs, certificate)
    with pytest.raises(CertificateError, match="as written"):
        verify(*programs, certificate, snap=False)


@pytest.mark.parametrize(("name", "promise"), [("argmin", {"keep": "argmin"}), ("qubo", {"qubo": True})])
def test_stored_stages_verify(name, promise):
    programs = read(FOLDER / "stages.pip"), read(FOLDER / f"{name}-small.pip")
    verify(*programs, certificate := Certificate.load(FOLDER / f"{name}-compression.json"), **promise)
    with pytest.raises(CertificateError, match="to accept that"):
        verify(*programs, certificate)


def test_a_certificate_lists_what_was_snapped():
    meant = [new for _, new in Certificate.load(FOLDER / "snapped-answer.json").snapped]
    assert meant == [Fraction(1, q) for q in (3, 7, 10, 2**30)]


@pytest.mark.parametrize(("folder", "value"), [(FOLDER, 7), (UNRECORDED, 8)], ids=["version 4", "version 3"])
def test_a_tolerance_keeps_the_meaning_of_its_version(folder, value):
    program, certificate = read(FOLDER / "tolerance.lp"), Certificate.load(folder / "tolerance-answer.json")
    assert check(program.widen("1e-9"), certificate).value == value
    with pytest.raises(CertificateError):
        check(program, certificate)


def test_older_certificates_keep_their_snapping_rule():
    """That rule restored only the double's 1/3, and applied only on request."""
    program, small = read(FOLDER / "snapped.lp"), read(UNRECORDED / "snapped-small.lp")
    verify(program, small, Certificate.load(UNRECORDED / "snapped-compression.json"), snap=True)
    assert check(program, Certificate.load(UNRECORDED / "snapped-answer.json"), snap=True).value == 23
    assert check(program, Certificate.load(UNRECORDED / "written-answer.json")).value == 24
