"""No changed program or certificate passes unless the meaning is the same."""

import json
import pickle
import random

import pytest

from polykern import QQ, Certificate, CertificateError, PolykernError, Program, verify
from polykern.certificates.replay import replay
from tests import oracles
from tests.certificates.mutation import mutated
from tests.oracles import KINDS, meaning, points, seeds


def rebuilt(program, rng=None, change=None):
    """Copy a program through the public interface, with one seeded change."""
    ring, bounds, rows = program.ring(), program.bounds(), program.constraints()
    rows = [[row.polynomial, row.min, row.max] for row in rows]
    objective, maximize = program.objective(), program.is_maximization()
    step, x = (rng.choice([1, -1]), rng.choice(ring.gens())) if rng else (0, 0)
    if change == "bound":
        low, high = bounds[str(x)]
        bounds[str(x)] = rng.choice([(min(low + step, high), high), (low, max(high + step, low))])
    elif change == "objective" and objective is not None:
        objective += step * x
    elif change == "sense":
        maximize = not maximize
    elif change == "extra":
        rows.append([x + step * rng.choice(ring.gens()), None, rng.randint(-1, 3)])
    elif change and rows:
        row = rng.choice(rows)
        if change == "coefficient":
            row[0] += step * x
        elif change == "side":
            row[2 if row[1] is None else 1] += step
        elif change == "drop":
            rows.remove(row)
    result = Program(ring, bounds=bounds)
    for polynomial, low, high in rows:
        result.add_constraint(polynomial, min=low, max=high)
    if objective is not None:
        (result.maximize if maximize else result.minimize)(objective)
    return result


def passes(original, result, certificate):
    try:
        verify(original, result, certificate)
    except CertificateError:
        return False
    return True


def same_meaning(first, second):
    box = {
        name: (min(low, second.bounds()[name][0]), max(high, second.bounds()[name][1]))
        for name, (low, high) in first.bounds().items()
    }
    return meaning(first, points(box)) == meaning(second, points(box))


@pytest.mark.parametrize("kind", KINDS)
def test_a_changed_program_passes_only_with_the_same_meaning(kind):
    refused = 0
    for seed in seeds(8):
        rng = random.Random(seed)
        program, _ = oracles.random_program(rng, kind, 100)
        result = program.compress(rng.choice(["fast", "default"]))
        assert passes(rebuilt(program), rebuilt(result.program), result.certificate)
        for change in ("bound", "objective", "sense", "extra", "coefficient", "side", "drop"):
            for pair in (
                (rebuilt(program, rng, change), result.program),
                (program, rebuilt(result.program, rng, change)),
            ):
                if passes(*pair, result.certificate):
                    assert same_meaning(*pair), (seed, change)
                else:
                    refused += 1
    assert refused > 20


@pytest.mark.parametrize("kind", KINDS)
def test_a_changed_certificate_proves_only_programs_with_the_same_meaning(kind):
    refused = 0
    for seed in seeds(6):
        rng = random.Random(seed)
        program, candidates = oracles.random_program(rng, kind, 100)
        data, expected = json.loads(program.compress().certificate.to_json()), meaning(program, candidates)
        for _ in range(25):
            try:
                proved = replay(program._model, Certificate.from_json(json.dumps(mutated(rng, data)))._data)
            except CertificateError:
                refused += 1
            else:
                assert meaning(Program._from_model(proved), candidates) == expected, seed
    assert refused > 20


def example():
    ring = QQ["x,y,z"]
    program = Program(ring, bounds=(0, 3))
    program.add_constraint("1000*x + 1301*y - 707*z", min=900, max=2500, name="band")
    program.add_constraint("x + y + z", max=4, name="count")
    program.maximize("10^20*x + 3*y*z")
    return program, program.compress()


def test_the_refusal_names_the_row():
    program, result = example()
    band, count = result.program.constraints()
    wrong = Program(program.ring(), bounds=result.program.bounds())
    wrong.add_constraint(count)
    with pytest.raises(CertificateError, match="row band: the result lacks it"):
        verify(program, wrong, result.certificate)
    wrong.add_constraint(band)
    with pytest.raises(CertificateError, match="the objective"):
        verify(program, wrong, result.certificate)


def test_the_spelling_of_a_format_is_tolerated():
    program, result = example()
    spelled = Program(program.ring())
    for name, (low, high) in result.program.bounds().items():
        spelled.add_constraint(2 * program.ring()(name), min=2 * low - 1, max=2 * high)
    for row in result.program.constraints()[::-1]:
        spelled.add_constraint(-3 * row.polynomial >= -3 * row.max)
        if row.min is not None:
            spelled.add_constraint(row.polynomial >= row.min)
    spelled.minimize(5 - result.program.objective() / 7)
    assert passes(program, spelled, result.certificate)


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([{"row": 1, "proof": 0, "count": 1}], "rests on a count"),
        ([{"row": 1, "proof": 0, "count": 0}], "does not count"),
        ([{"row": 0, "proof": 0}, {"row": 0, "proof": 0}], "twice"),
        (
            [
                {"row": 0, "digits": {"bits": 4, "prefix": "", "binary": False}},
                {"row": 1, "digits": {"bits": 2, "prefix": "", "binary": False}},
            ],
            "name of another",
        ),
    ],
)
def test_rows_cannot_vouch_for_themselves_or_share_carries(rows, complaint):
    program, _ = example()
    with pytest.raises(CertificateError, match=complaint):
        verify(program, program, Certificate({"bounds": [], "proofs": [[{"rule": "reduce"}]], "rows": rows}))


def test_a_certificate_survives_a_file_and_a_pickle(tmp_path):
    program, result = example()
    result.certificate.save(tmp_path / "c.json")
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        (tmp_path / "d.json").write_bytes((tmp_path / "c.json").read_text().encode(encoding))
        assert Certificate.load(tmp_path / "d.json") == result.certificate
    copy = pickle.loads(pickle.dumps(result))
    assert str(copy) == str(result) and passes(program, copy.program, copy.certificate)


def test_large_numbers_are_strings():
    ring = QQ["x,y"]
    program = Program(ring, bounds=(0, 9))
    program.minimize(10**5000 * ring("x") + 7**3000 * ring("y"))
    text = program.compress().certificate.to_json()
    json.loads(
        text, parse_int=lambda digits: int(digits) if len(digits) < 17 else pytest.fail("a long literal")
    )
    assert passes(program, program.compress().program, Certificate.from_json(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not JSON"),
        ('{"format": "polykern-certificate", "vers', "not JSON"),
        ("[]", "not a polykern certificate"),
        ('{"format": "polykern-certificate", "version": 5}', "version 5"),
        ("[" * 100_000, "nested too deeply"),
        ("1" * 5000, "long number"),
        (b"\xff\xfe\xfd", "not JSON"),
    ],
    ids=range(7),
)
def test_what_is_no_certificate_is_refused_with_the_cause(text, cause):
    with pytest.raises(PolykernError, match=cause):
        Certificate.from_json(text)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"rows": [{"row": 0, "digits": {"bits": 2, "prefix": "c", "binary": True}}]}, "limit terms"),
        ({"rows": [{"row": 0, "digits": {"bits": 2, "prefix": "c" * 10**5, "binary": False}}]}, "too long"),
        ({"bounds": [{"row": 0, "variables": []}]}, "no variable"),
    ],
)
def test_a_short_certificate_cannot_ask_for_much(change, complaint):
    program = Program(QQ["x,y"], bounds=10**1000)
    program.add_constraint("3^600*x + 7^350*y", max=5)
    with pytest.raises(CertificateError, match=complaint):
        verify(program, program, Certificate({"bounds": [], "proofs": [], "rows": [], **change}))
