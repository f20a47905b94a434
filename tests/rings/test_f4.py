"""F4 and the steps under many primes, against SymPy, Python's integers and Singular.

``POLYKERN_SEEDS=500`` makes a long run of the random ideals.
"""

import itertools
import math
import os
import random

import numpy as np
import pytest
import sympy
import threadpoolctl
from sympy.polys.orderings import grevlex, grlex, lex

from polykern import GF, QQ, Cyclic, Katsura, LimitError, PolynomialRing, limits
from polykern.rings.ideals.groebner import multimodular, reducers, trial
from polykern.rings.ideals.groebner.residue_arrays import residues_modulo
from tests.rings import singular

SEEDS = range(int(os.environ.get("POLYKERN_SEEDS", 2)))
#: The primes on both sides of each change of arithmetic.
PRIMES = [2, 3, 31, 37, 32003, 4194301, 4194319, 2**31 - 1, 2**32 - 5, 2**32 + 15, 2**63 - 25, 2**63 + 29]
FIELDS = [QQ, *map(GF, PRIMES)]


@pytest.fixture
def lifted(monkeypatch):
    """Make no step small and every step worth primes. The list tells which of those steps were proved."""
    outcomes, lift = [], multimodular.ManyPrimes._lifted

    def recorded(self, matrix, count):
        outcomes.append((found := lift(self, matrix, 60)) is not None)
        return found

    for name, value in [
        ("_SMALL_STEP", -1),
        ("_SMALL_SHARE", 0),
        ("_SAMPLES", 1),
        ("_SECONDS_FOR_A_MATRIX", -1),
    ]:
        monkeypatch.setattr(reducers, name, value)
    monkeypatch.setattr(multimodular, "_PRIME_SECONDS", 1e-12)
    monkeypatch.setattr(multimodular, "_ENTRY_SECONDS", 0)
    monkeypatch.setattr(multimodular.ManyPrimes, "_lifted", recorded)
    monkeypatch.delattr(os, "fork", raising=False)
    return outcomes


def random_generators(ring, rng, degree, terms):
    """Return too few, enough or too many polynomials, perhaps homogeneous or with a common factor."""
    is_homogeneous, size = rng.random() < 0.3, ring.characteristic() or rng.choice([3, 100, 10**6])

    def polynomial(top):
        degrees = [top, *(top if is_homogeneous else rng.randint(0, top) for _ in range(terms - 1))]
        monomials = (math.prod(rng.choices(ring.gens(), k=each), start=ring(1)) for each in degrees)
        return ring.sum(rng.choice([-1, 1]) * rng.randrange(1, size) * m for m in monomials)

    given = [polynomial(rng.randint(2, degree)) for _ in range(ring.ngens() + rng.choice([-1, 0, 0, 1]))]
    if rng.random() < 0.3:
        common = polynomial(1)
        given[:2] = [common * f for f in given[:2]]
    return [f for f in given if f] or [ring.gen(0)]


def by_sympy(ring, given):
    domain = sympy.GF(int(ring.characteristic())) if ring.characteristic() else sympy.QQ
    order = {"degrevlex": grevlex, "deglex": grlex, "lex": lex}[ring.term_order()]
    theirs = sympy.ring(",".join(ring.variable_names()), domain, order)[0]
    return list(map(ring, sympy.polys.groebnertools.groebner([theirs(f.to_sympy()) for f in given], theirs)))


@pytest.mark.parametrize("prime", [*PRIMES, 2**127 - 1])
def test_products_are_exact_at_their_largest(prime):
    field, rng = residues_modulo(prime), random.Random(prime)
    extremes = [prime // 2, prime // 2 + 1, prime - 1, max(prime // 2 - 1, 1)]
    rows = [[value % prime] * 5000 for value in extremes] + [[rng.randrange(prime) for _ in range(5000)]]
    found = field.product(field.array(rows), field.array(rows).T)
    assert (
        field.integers(found.ravel())
        == (np.array(rows, object) @ np.array(rows, object).T % prime).ravel().tolist()
    )


@pytest.mark.parametrize("field", FIELDS, ids=lambda field: str(field.characteristic()))
def test_random_bases_are_sympys(field, lifted):
    for seed in SEEDS:
        ring = PolynomialRing(field, "x,y,z", order=["degrevlex", "deglex"][seed % 2])
        given = random_generators(ring, random.Random(f"{field} {seed}"), 2, 4)
        assert ring.ideal(given).groebner_basis() == by_sympy(ring, given)


@singular.needs_singular
@pytest.mark.parametrize("is_forced", [False, True])
@pytest.mark.parametrize("field", [QQ, GF(2), GF(32003), GF(2**31 - 1)], ids=str)
def test_random_bases_are_singulars(field, is_forced, request):
    if is_forced:
        request.getfixturevalue("lifted")
    ring = field["a,b,c,d"]
    systems = [random_generators(ring, random.Random(seed), 3, 3 + seed % 3) for seed in SEEDS]
    answers = singular.answers(ring, [f"simplify(std({singular.ideal_text(given)}), 1)" for given in systems])
    for given, expected in zip(systems, answers):
        assert set(ring.ideal(given).groebner_basis()) == set(expected)


@pytest.mark.parametrize("bits", [22, 8, 5])
def test_steps_under_primes_are_proved_or_given_up(bits, lifted, monkeypatch):
    """Among primes of a few bits many are unlucky, and they soon run out."""
    monkeypatch.setattr(multimodular, "_PRIME_BITS", bits)
    ring = QQ["a,b,c,d"]
    for given in (Katsura(ring).gens(), [f + n * ring("a") for n, f in enumerate(Cyclic(ring).gens())]):
        assert ring.ideal(given).groebner_basis() == by_sympy(ring, given)
    assert all(lifted) == (bits > 5) and lifted


def test_a_fraction_that_looks_small_to_the_first_primes_is_found_out():
    fields = [residues_modulo(prime) for prime in (4194301, 4194287, 4194277)]
    for entry, expected in [(-5, [[7, -35]]), (-5 + 4194301, None), (-5 + 4194301 * 4194287, None)]:
        kernels = {field: field.array([[1, entry % field.prime]]).astype(np.float32) for field in fields}
        assert multimodular._numerators(kernels, 7, 100, 10**9, [0]) == expected
        assert multimodular._numerators(kernels, 7, 100, 4194287 * 4194277, [0]) is None


def test_monomials_that_outgrow_a_word(lifted):
    ring = PolynomialRing(GF(101), 45, "x")
    x = ring.gens()
    given = [a * b - c - 1 for a, b, c in zip(x[:2], x[1:], x[2:])] + [math.prod(x) ** 2 + x[0] + x[44]]
    assert ring.ideal(given).groebner_basis() == by_sympy(ring, given)


@pytest.mark.parametrize("field", [QQ, GF(32003)], ids=str)
def test_small_work_starts_no_process(field, monkeypatch):
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("forked"), raising=False)
    ideal = PolynomialRing(field, "x,y", order="lex").ideal("x^2 + y^2 - 5", "x*y - 2")
    assert len(ideal.variety()) == len(ideal.primary_decomposition()) == 4
    assert ideal.radical().intersection("x").quotient("x") == ideal and len(ideal.syzygy_module().rows()) == 1


@pytest.mark.parametrize(("name", "value"), [("terms", 500), ("polynomial_bytes", 10**5), ("exponent", 7)])
def test_f4_keeps_the_limits(name, value):
    ideal = Cyclic(PolynomialRing(GF(32003), 6, "x"))
    with limits(**{name: value}), pytest.raises(LimitError, match=f"limit {name}="):
        ideal.groebner_basis()


@pytest.mark.parametrize("field", [QQ, GF(7), GF(2**89 - 1)], ids=str)
def test_inverses_modulo_finitely_many_points(field):
    ring = PolynomialRing(field, "x,y", order="lex")
    ideal = ring.ideal("x^2 - x", "y^3 - 3*x*y - y")
    for a, b in itertools.product(range(3), repeat=2):
        f = a * ring("x") + ring("y^2") - b
        if (ideal + f).is_one():
            assert ideal.reduce(f * f.inverse_mod(ideal)) == 1
        else:
            with pytest.raises(ZeroDivisionError):
                f.inverse_mod(ideal)


def test_a_capped_child_has_one_thread_of_blas():
    """With more, OpenBLAS may hang where memory is short."""

    def threads():
        trial.reserve()
        return [pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"]

    with threadpoolctl.threadpool_limits(2):
        assert 1 in trial.run(threads) or not threads()


def test_matrices_in_this_process_have_one_thread_of_blas():
    def threads():
        return [pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"]

    with threadpoolctl.threadpool_limits(2):
        before = threads()
        assert (1 in trial.run(trial.one_thread()(threads)) or not before) and threads() == before
