"""The resultant of n homogeneous polynomials in n variables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError
from polykern.core.limits import require
from polykern.core.model import degree
from polykern.rings.base.base_rings import ZZ, BaseRing
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.polynomials.monomials import of_degree

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def _matrices(ring: PolynomialRing, forms: Sequence[Polynomial]) -> tuple[Matrix, Matrix]:
    """Return Macaulay's matrix, and its minor of the monomials that several of the x_i^d_i divide."""
    degrees = [f._degree() for f in forms]
    powers = [x**n for x, n in zip(ring.gens(), degrees)]
    monomials = of_degree(ring, sum(degrees) - len(degrees) + 1)
    require("terms", len(monomials) ** 2, "the matrix of a Macaulay resultant")
    column_of = {ring._exponents(*m._terms()): column for column, m in enumerate(monomials)}
    entries: dict[tuple[int, int], Any] = {}
    shared = []
    for key, row in column_of.items():
        first, *others = (at for at, n in enumerate(degrees) if key[at] >= n)
        multiple = ring.monomial_quotient(monomials[row], powers[first]) * forms[first]
        entries |= {(row, column_of[ring._exponents(m)]): value for m, value in multiple._public_terms()}
        shared += [row] if others else []
    whole = Matrix(ring._base, len(monomials), len(monomials), entries)
    return whole, whole.matrix_from_rows_and_columns(shared, shared)


def resultant(ring: PolynomialRing, *forms: Any, sparse: bool = False) -> Any:
    """Return the resultant of as many homogeneous polynomials as variables, given one by one or as a list.

    It lies in the base ring, and over a field it is 0 exactly if they have a common zero other than the
    origin, in the algebraic closure. It is Macaulay's quotient of two determinants. Where the lower one is 0,
    it comes from the quotient of the characteristic polynomials (Canny, J. Symbolic Comput. 9, 1990).

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["a"]["x,y,z"].macaulay_resultant("x - a*z", "y - z", "x^2 + y^2 - 5*z^2")
    a^2 - 4
    """
    listed = forms[0] if len(forms) == 1 and isinstance(forms[0], list | tuple) else forms
    given, base = list(map(ring._coerced, listed)), ring._base
    if len(given) != ring.ngens() or not given:
        raise InputError(
            f"a Macaulay resultant needs {ring.ngens()} polynomials, one a variable, not {len(given)}"
        )
    if any(f.is_constant() or len({degree([key]) for key in f._terms()}) > 1 for f in given):
        raise InputError("a Macaulay resultant needs homogeneous polynomials of positive degree")
    whole, minor = _matrices(ring, given)
    has_division = base._is_field or base is ZZ or isinstance(base, BaseRing._polynomial_ring)
    if has_division and base.is_integral_domain() and (extraneous := minor.det()):
        return base(whole.det() / extraneous)
    return ((-whole).charpoly(["@t"]) // (-minor).charpoly(["@t"])).constant_coefficient()
