"""``keep="optimum"`` and ``objective_bits``, against enumeration."""

import json
import pickle
import random
from fractions import Fraction

import pytest

from polykern import QQ, Certificate, CertificateError, PolykernError, PolynomialRing, Program, read, verify
from polykern.certificates.replay import replay
from tests import oracles
from tests.benchmarks.big_m import largest_bits
from tests.benchmarks.big_m_models import FAMILIES
from tests.benchmarks.tools import one_row
from tests.certificates.mutation import mutated
from tests.oracles import KINDS, meaning, seeds, value
from tests.shared import DATA, STUBBORN, needs_data, stated_answer


def checked(program, **options):
    result = program.compress(**options)
    certificate = Certificate.from_json(result.certificate.to_json())
    verify(program, result.program, certificate, keep=result.keep, loss=result.loss)
    return result


def costs(program, points):
    sense = -1 if program.is_maximization() else 1
    return [sense * value(program.objective(), point) for point in points]


def assert_promise(original, result, candidates, keep, loss):
    feasible, kept = meaning(original, candidates)[0], meaning(result, candidates)[0]
    assert all(point in feasible for point in kept)
    old = costs(original, feasible)
    needed = [point for point, cost in zip(feasible, old) if keep == "all" or cost == min(old)]
    assert all(point in kept for point in needed)
    before, after = costs(original, kept), costs(result, kept)
    if not loss:
        assert oracles.ranks(before) == oracles.ranks(after)
    pairs = set(zip(before, after))
    assert all(a - b <= loss for a, new_a in pairs for b, new_b in pairs if new_a <= new_b)


def with_objective(rng, kind):
    program, candidates = oracles.random_program(rng, kind, 120)
    goal = oracles.random_polynomial(rng, program.ring(), kind, rng.choice([1, 1, 2, 3]))
    rng.choice([program.minimize, program.maximize])(goal + rng.randint(0, 5))
    return program, candidates


@pytest.mark.parametrize("kind", KINDS)
def test_both_promises_hold(kind):
    weaker = 0
    for seed in seeds(12):
        rng = random.Random(seed)
        program, candidates = with_objective(rng, kind)
        keep, bits = [("optimum", None), ("all", rng.randint(1, 3)), ("optimum", 1)][seed % 3]
        result = checked(program, keep=keep, objective_bits=bits)
        assert_promise(program, result.program, candidates, result.keep, result.loss)
        assert result.keep in ("all", keep) and (bits or not result.loss)
        assert not bits or result.rows[0].bits_after <= bits
        weaker += result.keep == "optimum" or result.loss > 0
    assert weaker


def chained(rng):
    """Integers without upper bounds, which only sums of rows bound, and a big M."""
    ring = QQ["a,b,c,on"]
    a, b, c, on = ring.gens()
    program = Program(ring, bounds={a: (0, None), b: (0, None), c: (None, None), on: (0, 1)})
    program.add_constraint(a + b - c <= rng.randint(0, 2))
    program.add_constraint(c - a <= rng.randint(1, 3) + 10**9 * on)
    program.add_constraint(a - b <= 10**12 * on)
    program.add_constraint(2 * b - a + c >= rng.randint(1, 5))
    program.minimize((10**9 + rng.randint(0, 10**8)) * (3 * c - 2 * a) + rng.getrandbits(29) * b + 3**19 * on)
    return program, oracles.points({"a": (0, 7), "b": (0, 7), "c": (-3, 9), "on": (0, 1)})


def test_sums_of_rows_bound_what_single_rows_do_not():
    for seed in seeds(4):
        program, candidates = chained(random.Random(seed))
        result = checked(program, keep="optimum")
        assert '"multiples"' in result.certificate.to_json() and largest_bits(result.program) <= 20
        assert_promise(program, result.program, candidates, "optimum", 0)


@pytest.mark.parametrize("kind", [*KINDS[:4], None])
def test_a_changed_point_multiplier_bound_or_loss_proves_nothing_false(kind):
    refused = 0
    for seed in seeds(4):
        rng = random.Random(seed)
        program, candidates = chained(rng) if kind is None else with_objective(rng, kind)
        data = json.loads(program.compress(keep="optimum", objective_bits=2).certificate.to_json())
        for _ in range(12 if kind is None else 30):
            try:
                changed = Certificate.from_json(json.dumps(mutated(rng, data)))
                proved = Program._from_model(replay(program._model, changed._data))
            except CertificateError:
                refused += 1
            else:
                assert_promise(program, proved, candidates, changed.keep, changed.loss)
    assert refused > 20


def test_verify_refuses_a_weaker_promise_and_names_the_flag():
    program = read(STUBBORN / "one-machine.lp")
    result = checked(program, keep="optimum", objective_bits=2)
    assert result.keep == "optimum" and result.loss > 0 and "every optimal" in result.certificate.promise
    for options, flag in (
        ({"loss": result.loss}, "--keep optimum"),
        ({"keep": "optimum"}, "--loss"),
        ({"keep": "optimum", "loss": result.loss * Fraction(99, 100)}, "--loss"),
    ):
        with pytest.raises(CertificateError, match=flag):
            verify(program, result.program, result.certificate, **options)
    data = json.loads(result.certificate.to_json())
    for change, complaint in (
        ({"version": 1}, "more than its version"),
        ({"point": {}}, "point: it does not meet"),
        ({"fit": {**data["fit"], "loss": 0}}, "loss may be larger"),
    ):
        with pytest.raises(CertificateError, match=complaint):
            verify(program, result.program, Certificate({**data, **change}), keep="optimum", loss=10**9)
    copy = pickle.loads(pickle.dumps(result))
    assert (str(copy), copy.loss, copy.keep) == (str(result), result.loss, "optimum")


@pytest.mark.parametrize("build", FAMILIES.values(), ids=FAMILIES)
@pytest.mark.parametrize("big", [10**6, 10**15, 10**400], ids=["1e6", "1e15", "1e400"])
def test_a_big_m_of_any_size_shrinks(build, big):
    program, optimum = build(0, big)
    result = checked(program, keep="optimum")
    assert largest_bits(result.program) <= 20 and "tolerances can be trusted: yes" in str(result)
    assert result._findings.best_value >= optimum and result.program.objective() == program.objective()


@pytest.mark.parametrize("name", ["three-tasks.lp", "lot-sizing.lp", "one-machine.lp"])
def test_the_reported_models_shrink_and_the_default_says_how(name):
    program = read(STUBBORN / name)
    plain, result = checked(program), checked(program, keep="optimum")
    assert "trusted: no (row r" in str(plain) and "try --keep optimum" in str(plain) and plain.keep == "all"
    assert plain.program.objective() == program.objective()
    assert largest_bits(result.program) <= 20 and result._findings.best_value == stated_answer(
        STUBBORN / name
    )


def test_a_start_is_taken_or_refused_by_its_row():
    program = read(STUBBORN / "three-tasks.lp")
    start = {"a": 0, "b": "0.1", "c": 5, "end1": 40, "p": 0, "q": 0}
    with pytest.raises(PolykernError, match="not feasible: it does not meet row r3"):
        program.compress(keep="optimum", start={**start, "p": 1})
    assert checked(program, keep="optimum", start=start).program.bounds()["c"] == (0, 39)
    with pytest.raises(PolykernError, match="only with keep"):
        program.compress(start=start)


def test_without_a_point_or_an_objective_all_is_kept_and_the_report_says_so():
    program = Program(QQ["x,y"], bounds=(0, None))
    program.add_constraint("x^2 - 61*y^2", min=1, max=1)
    program.add_constraint("y", min=1)
    assert "no objective" in str(checked(program, keep="optimum"))
    program.minimize("x")
    result = checked(program, keep="optimum")
    assert result.keep == "all" and "no feasible point was found" in str(result)


def test_an_unbounded_variable_is_named_or_bounded_by_the_cutoff():
    program = Program(QQ["x,y"], bounds=(0, None), real=["x", "y"])
    program.add_constraint("x + y", min=10)
    program.minimize(f"{3**40}*x + {2**64 + 1}*y")
    with pytest.raises(PolykernError, match=r"variable x has no bound.*--keep optimum"):
        program.compress(objective_bits=8)
    result = checked(program, keep="optimum", start={"x": 0, "y": 10}, objective_bits=8)
    assert result.rows[0].bits_after <= 8 and 0 < result.loss < 3**40 // 10
    assert "of the best known value" in str(result)


def test_an_objective_that_fits_exactly_loses_nothing():
    result = checked(one_row([10**40, 10**20, 7]), objective_bits=3)
    assert result.loss == 0 and result.program.bits() == 3


def test_groups_tighten_the_loss():
    weights = oracles.unrelated(random.Random(0), 300, 60)
    program = one_row(weights)
    free, gens = checked(program, objective_bits=12).loss, program.ring().gens()
    for start in range(0, 300, 30):
        program.add_constraint(sum(gens[start : start + 30]) == 1)
    assert checked(program, objective_bits=12).loss < free / 5


def test_a_whole_program_fits_one_width():
    rng, ring = random.Random(1), PolynomialRing(QQ, 140, "x")
    program, gens = Program(ring, bounds=(0, 1)), ring.gens()
    program.add_constraint(ring.sum(rng.getrandbits(70) * x for x in gens) <= 2**75)
    program.maximize(ring.sum(rng.getrandbits(70) * rng.choice(gens) * x for x in gens))
    assert checked(program, max_bits=10, objective_bits=10).program.bits() == 10


def test_an_objective_that_gains_no_bits_stays_and_a_multiple_is_mapped():
    program = Program(QQ["x,y,z"], bounds={"x": (0, 9), "y": (0, 9), "z": (2, 2)})
    program.minimize("7*x + 5*y + 6*z + 1")
    assert checked(program).program.objective() == program.objective()
    program.minimize("7000*x + 5000*y + 6*z + 1")
    result = checked(program)
    assert result.objective_map == (1000, 13) and "old objective = 1000 * new objective + 13" in str(result)


@pytest.mark.parametrize("name", ["coins.lp", "wide-slacks.lp"])
def test_declared_bounds_that_defeat_a_solver_give_way_to_inferred_ones(name):
    result = checked(read(STUBBORN / name), effort="fast")
    assert all(
        abs(end) < 2**30 for x, ends in result.program.bounds().items() if x[0] in "nd" for end in ends
    )


@needs_data
@pytest.mark.parametrize(
    ("name", "loss"), [("eilB76.mps.gz", 3e-5 * 1066), ("QPLIB_0633.opb.gz", 1e-5 * 79.56e11)]
)
def test_the_loss_on_public_objectives(name, loss):
    assert 0 < checked(read(DATA / "large" / name), objective_bits=20).loss < loss
