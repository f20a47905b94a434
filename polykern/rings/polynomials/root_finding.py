"""What is asked about the roots of a polynomial in one variable, beyond their list."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import flint

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.limits import require_bits
from polykern.core.numbers import shorten, to_integer, to_number
from polykern.rings.base.algebraic.field import AA, QQbar
from polykern.rings.base.algebraic.number import in_one_field
from polykern.rings.base.approximations import ApproximateField, RealField
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.base.number_fields import NumberField
from polykern.rings.base.residues import ResidueRing, Zmod
from polykern.rings.polynomials.factorization import Factorization, prime_factors
from polykern.rings.polynomials.univariate import dense

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def _rounding(f: Polynomial) -> ApproximateField:
    return f._ring._base if isinstance(f._ring._base, ApproximateField) else RealField()


def real_roots(f: Polynomial) -> list[Any]:
    """List the different real roots, ascending, each rounded to a ``float`` or as the coefficients are."""
    return f.roots(_rounding(f)._reals, multiplicities=False)


def complex_roots(f: Polynomial) -> list[Any]:
    """List the different complex roots, each rounded to a ``complex`` or as the coefficients are."""
    return f.roots(_rounding(f)._complex, multiplicities=False)


def any_root(f: Polynomial, ring: BaseRing | None = None) -> Any:
    """Return one root in the base ring, or in another."""
    found = f.roots(ring, multiplicities=False)
    if not found:
        raise InputError(f"{shorten(repr(f))} has no root in {(ring or f.base_ring())._name}")
    return found[0]


def _roots_between(f: Polynomial, a: Any, b: Any) -> list[tuple[Any, int]]:
    return [
        (root, count) for root, count in f.roots(AA) if (a is None or a <= root) and (b is None or root <= b)
    ]


def number_of_roots_in_interval(f: Polynomial, a: Any = None, b: Any = None) -> int:
    """Count the different real roots from a to b, ends included."""
    return exact(len(_roots_between(f, a, b)))


def all_roots_in_interval(f: Polynomial, a: Any = None, b: Any = None) -> bool:
    """Tell whether all roots are real, and lie from a to b."""
    return sum(count for _, count in _roots_between(f, a, b)) == f._degree()


def is_cyclotomic(f: Polynomial, certificate: bool = False) -> bool | int:
    """Tell whether this is the minimal polynomial of a root of unity; or give that root's order, or 0."""
    order: int = int(dense(f.change_ring(QQ), "is_cyclotomic").numer().is_cyclotomic()) * (
        f.denominator() == 1
    )
    if f._ring._characteristic:
        raise InputTypeError("is_cyclotomic needs a polynomial over QQ or ZZ")
    return exact(order) if certificate else order > 0


def is_primitive(f: Polynomial) -> bool:
    """Tell whether a root generates the units of its finite field; or over a ring, if the content is 1."""
    base: Any = f.base_ring()
    if not base._is_field:
        return f._ring(f.content()).is_unit()
    if not base.is_finite():
        raise InputTypeError(f"is_primitive has no meaning over the infinite field {base._name}")
    if not f.is_irreducible() or not f.constant_coefficient():
        return False
    count = int(base.cardinality() ** f._degree() - 1)
    return all(
        pow(f.variable(), count // prime, f) != 1 for prime, _ in prime_factors(count, "the number of units")
    )


def factor_mod(f: Polynomial, p: Any) -> Factorization:
    """Factor modulo a prime."""
    return f.change_ring(Zmod(p)).factor()


def hensel_lift(f: Polynomial, p: Any, e: Any) -> list[Polynomial]:
    """List the monic factors modulo p^e that lift those modulo the prime p, of which none may be repeated.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x"]("x^2 + 1").hensel_lift(5, 3)
    [x + 57, x + 68]
    """
    field, exponent = Zmod(p), to_integer(e, "the exponent of the modulus", 1)
    if f.base_ring() not in (ZZ, QQ) or f.nvariables() != 1 or not field.is_field():
        raise InputError("hensel_lift needs a polynomial in one variable over QQ or ZZ, and a prime")
    require_bits(exponent * field._characteristic.bit_length(), "the modulus of a Hensel lift")
    residues, monic = Zmod(field._characteristic**exponent), f.univariate_polynomial().monic()
    if not monic.denominator() % field._characteristic:
        raise InputError(f"the polynomial, made monic, has a denominator that {p} divides")
    low, high = monic.change_ring(field), monic.change_ring(residues)
    if not low.is_squarefree():
        raise InputError(f"the polynomial has a repeated factor modulo {p}, which has no one lift")
    lifts = []
    for factor, _ in low.factor():
        # Newton's method, for the factor and for the inverse of its cofactor: each step doubles the digits.
        g, inverse = (
            each.change_ring(ZZ).change_ring(residues)
            for each in (factor, (low // factor).inverse_mod(factor))
        )
        while rest := high % g:
            g += rest * inverse % g
            inverse = inverse * (2 - inverse * (high // g)) % g
        lifts.append(g)
    return lifts


def root_field(f: Polynomial, names: Any = None) -> BaseRing:
    """Return the base field with a root of this irreducible polynomial."""
    return f.base_ring().fraction_field().extension(f, names)


def splitting_field(f: Polynomial, names: Any = None) -> Any:
    """Return the least number field or finite field over which this has only linear factors."""
    base = f.base_ring().fraction_field()
    if base is QQ:
        root, _ = in_one_field(f.roots(QQbar, multiplicities=False))
        return NumberField(f.univariate_polynomial().parent().change_ring(QQ)(root.modulus).monic(), names)
    if not isinstance(base, ResidueRing):
        raise InputTypeError(f"splitting_field is supported over QQ and GF(p), not over {base._name}")
    return base.extension(math.lcm(*(g._degree() for g, _ in f.factor())), names)


def small_roots(f: Polynomial, X: Any = None, beta: Any = 1, epsilon: Any = None) -> list[Any]:
    """List the roots up to X of a monic f over ``Zmod(n)``, modulo a divisor of n that is at least n^beta.

    The method is Coppersmith's (J. Cryptology 10, 1997). Each root is checked. All are found if X is at most
    n^(beta^2 / degree - epsilon) / 2, which is its default; a smaller ``epsilon`` takes a larger lattice.

    Examples
    --------
    >>> from polykern import Zmod
    >>> x = Zmod((2**61 - 1) * (2**89 - 1))["x"].gen()
    >>> ((x + 10**40)**3 - (10**40 + 12345)**3).small_roots()
    [12345]
    """
    base, share = f.base_ring(), Fraction(to_number(beta, "beta"))
    if not isinstance(base, ResidueRing) or f.lc() != 1 or f.nvariables() != 1 or not 0 < share <= 1:
        raise InputError(
            "small_roots needs a monic polynomial in one variable over Zmod(n), and 0 < beta <= 1"
        )
    slack = share / 8 if epsilon is None else Fraction(to_number(epsilon, "epsilon"))
    if slack <= 0:
        raise InputError("epsilon must be positive")
    n, degree, whole = base._characteristic, f._degree(), f.univariate_polynomial().change_ring(ZZ)
    default = (flint.arb(n) ** flint.arb(float(share**2 / degree - slack)) / 2).upper().ceil().upper()
    bound = max(1, int(default.unique_fmpz()) if X is None else math.ceil(X))
    m, x = math.ceil(max(share**2 / (degree * slack), 7 * share / degree)), whole.variable()
    shifts = [x**j * n ** (m - i) * whole**i for i in range(m) for j in range(degree)]
    shifts += [x**j * whole**m for j in range(math.floor(degree * m * (1 / share - 1)))]
    rows = flint.fmpz_mat([[int(c) for c in g(bound * x).padded_list(len(shifts))] for g in shifts])
    short = whole.parent()([int(entry) // bound**k for k, entry in enumerate(rows.lll().tolist()[0])])
    with flint.ctx.workprec(128):
        least = flint.arb(n) ** flint.arb(flint.fmpq(*share.as_integer_ratio()))
    # Where the ball of n^beta cannot tell, integers do.
    shared = {
        root: math.gcd(whole(root), n) for root in short.roots(multiplicities=False) if abs(root) <= bound
    }
    return [
        base(root)
        for root, divisor in sorted(shared.items())
        if divisor > least or (not divisor < least and divisor**share.denominator >= n**share.numerator)
    ]
