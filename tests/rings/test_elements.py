"""Single elements of finite rings and number fields, against enumeration and against what Sage prints."""

import itertools
import math
import operator
import random
from fractions import Fraction

import pytest

from polykern import GF, QQ, ZZ, CyclotomicField, NumberField, QuadraticField, Zmod, matrix, vector

t = QQ["t"].gen()
FINITE = [GF(2), GF(5), Zmod(12), GF(8, "a"), GF(25, "a"), GF(2**127 - 1), GF((2**127 - 1, 2), "a")]
NUMBER_FIELDS = [QuadraticField(5), NumberField(2 * t**3 - t - 5, "a"), CyclotomicField(12)]


def assert_equality(a, b, expected):
    assert [a == b, b == a, a != b, b != a] == [expected, expected, not expected, not expected]
    assert (a in [b]) == (b in [a]) == expected


@pytest.mark.parametrize("ring", FINITE + NUMBER_FIELDS, ids=str)
def test_an_integer_equals_its_image_in_either_order(ring):
    n = int(ring.characteristic())
    for a, b in itertools.product([-7, -1, 0, 1, 3, 8, 15, n + 3], repeat=2):
        for number in (a, ZZ(a), QQ(a), QQ(a) / 2 * 2):
            assert_equality(number, ring(b), (a - b) % n == 0 if n else a == b)
    assert hash(ring(1)) == hash(ZZ(1)) == hash(QQ(1) / 2 * 2) == 1


@pytest.mark.parametrize("ring", FINITE + NUMBER_FIELDS, ids=str)
def test_a_proper_fraction_equals_nothing_in_a_finite_ring(ring):
    for kind in (Fraction, QQ):
        assert_equality(kind("1/7"), ring("1/7"), not ring.characteristic())
        assert_equality(kind("1/10"), ring(1), False)


def test_residues_are_compared_modulo_the_common_divisor():
    for m, n, a, b in itertools.product([5, 6, 10], [4, 5, 15], range(7), range(7)):
        assert_equality(Zmod(m)(a), Zmod(n)(b), math.gcd(m, n) > 1 and (a - b) % math.gcd(m, n) == 0)
    assert_equality(GF(5)(3), GF(25, "a")(8), True)
    assert_equality(GF(7)(3), GF(25, "a")(3), False)
    assert_equality(GF(5)(3), QuadraticField(2)(3), False)


def test_arithmetic_leaves_its_fractions_alone():
    half, plain = QQ(1) / 2, Fraction(1, 3)
    for operation in (operator.add, operator.sub, operator.mul, operator.truediv):
        for other in (plain, half, 1, ZZ(1)):
            assert operation(half, other) == operation(Fraction(1, 2), Fraction(other))
            assert type(operation(half, other)) is type(operation(other, half)) is type(half)
    assert type(plain) is Fraction and (half * 0, 0 + half) == (0, Fraction(1, 2))


@pytest.mark.parametrize("ring", [*map(Zmod, [2, 3, 4, 8, 17, 64, 72, 81, 250]), GF(16), GF(81)], ids=str)
def test_squares_against_enumeration(ring):
    for a in ring:
        roots = sorted(b for b in ring if b * b == a)
        assert a.is_square() == bool(roots) and a.sqrt(all=True) == roots


@pytest.mark.parametrize("n", [91, 2**40, 2**61 - 1, 10**30])
def test_powers_of_residues_are_pythons(n):
    for a, exponent in itertools.product([1, 3, n - 1], [-(10**25), -1, 0, 5, 2**63, 10**25]):
        assert int(Zmod(n)(a) ** exponent) == pow(a, exponent, n)
    with pytest.raises(ZeroDivisionError):
        Zmod(n)(0) ** -1


@pytest.mark.parametrize("field", [GF(8), GF(3**7), GF(2**70), GF((2**89 - 1, 3))], ids=str)
def test_norms_traces_and_powers_by_the_conjugates(field):
    p, size = int(field.characteristic()), int(field.cardinality())
    for a in [field(0), field(p - 1), *(field.random_element(seed=seed) for seed in range(3))]:
        conjugates = [a ** (p**k) for k in range(field.degree())]
        assert (a.norm(), a.trace()) == (math.prod(conjugates), sum(conjugates))
        assert all(a ** (2**k) * a ** (2**k) == a ** (2 ** (k + 1)) for k in range(61, 67))
        assert a ** ((size - 1) << 64) == bool(a) and a**0 == 1
        assert a.to_integer() == sum(int(digit) * p**k for k, digit in enumerate(a.list()))
        assert field.from_integer(a.to_integer()) == a and (a * a).sqrt() in (a, -a)


@pytest.mark.parametrize("field", [*NUMBER_FIELDS, NumberField(t - 3, "a")], ids=str)
def test_norms_and_traces_are_those_of_the_product(field):
    for a in [field(0), field("2/3"), *(field.random_element(seed=seed) for seed in range(3))]:
        A = matrix(QQ, [(a * field.gen() ** k).list() for k in range(field.degree())])
        assert (a.matrix(), a.norm(), a.trace()) == (A, A.det(), A.trace())
        assert a.denominator() == math.lcm(*(value.denominator for value in a.list()))


def test_the_inverse_of_a_long_element():
    field = NumberField(3 * t**10 - t - 1, "a")
    a = field.random_element(seed=0) ** 200
    assert a * (1 / a) == 1 and 1 / (1 / a) == a


def test_conjugates_of_roots_of_unity():
    for n in (1, 2, 5, 12):
        field = CyclotomicField(n)
        assert [f(field.gen()) for f in field.automorphisms()] == (2 * field.polynomial()).roots(field, False)
    for field in (CyclotomicField(35), QuadraticField(-3), QuadraticField(5)):
        a = field.random_element(seed=1)
        assert complex(a.conjugate()) == pytest.approx(complex(a).conjugate())


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(2), GF(7), GF(9, "a")], ids=str)
def test_a_span_holds_what_leaves_it_unchanged(ring):
    rng = random.Random(0)
    for _ in range(40):
        A = matrix(ring, rng.randint(0, 3), 3, lambda i, j: rng.choice([0, 0, 1, 2, -2]))
        v = vector(ring, [rng.choice([0, 1, 2]) for _ in range(3)])
        assert (v in A.row_space()) == (A.stack(v).row_space() == A.row_space())
        assert A.is_zero() == (not any(A.list()))


def test_many_rows_modulo_a_prime():
    rng, field = random.Random(0), GF(2**61 - 1)
    rows = [[rng.randrange(2**61 - 1) for _ in range(30)] for _ in range(12)]
    A, chosen = matrix(field, rows), [rng.randrange(12) for _ in range(10)]
    assert A[chosen, :] == matrix(field, [rows[i] for i in chosen])
    K = A.right_kernel_matrix()
    assert K.rank() == 18 and K.rref() == K and not any((A * K.T).list())
