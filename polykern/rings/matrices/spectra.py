"""Eigenvalues and eigenvectors, exactly: those of a rational matrix lie in ``QQbar``."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact
from polykern.rings.base.approximations import ApproximateField
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.matrices.spaces import Listing
from polykern.rings.matrices.tables import Table
from polykern.rings.matrices.vector import Vector

if TYPE_CHECKING:
    from polykern.rings.matrices.matrix import Matrix
    from polykern.rings.polynomials.polynomial import Polynomial


def minpoly(A: Matrix, var: str | None = None) -> Polynomial:
    """Return the monic polynomial of least degree that is 0 at this matrix."""
    if A.is_square() and A and not isinstance(A._raw, Table):
        return A.base_ring()[var or "x"](A._raw.minpoly())
    found = A._over_field().charpoly(var)
    for factor, count in found.factor():
        for _ in range(count - 1):
            if (found // factor)(A):
                break
            found //= factor
    return found.monic().change_ring(A.base_ring())


def _spectrum(A: Matrix, extend: bool) -> list[tuple[Any, int]]:
    """List the eigenvalues with their multiplicities, in the order of Sage's factors of the polynomial."""
    if not A.base_ring().is_exact():
        raise InputTypeError(f"this is not supported over {A.base_ring()._name}: use change_ring(QQ)")
    f, closure = A._over_field().charpoly(["@x"]), ApproximateField._closure
    own = sorted(f.roots(), key=lambda pair: (pair[1], f.base_ring()._rank(-pair[0])))
    if not extend or sum(count for _, count in own) == A.nrows():
        return own
    if not closure._holds(f.base_ring()):
        raise InputTypeError(
            f"not all eigenvalues lie in {f.base_ring()._name}: pass extend=False, or take a larger field"
        )
    rest = f // math.prod((f.variable() - value) ** count for value, count in own)
    factors = [(g.monic(), count) for g, count in rest.factor()]
    factors.sort(
        key=lambda pair: (pair[0].degree(), pair[1], list(map(f.base_ring()._rank, pair[0].list()[::-1])))
    )
    return own + [(root, count) for g, count in factors for root, _ in g.roots(closure)]


def _ascending(value: Any) -> Any:
    """Order the eigenvalues over ``RR`` and ``CC`` as roots are."""
    return ApproximateField._closure._rank(ApproximateField._closure(value))


def eigenvalues(A: Matrix, extend: bool = True) -> list[Any]:
    """List the eigenvalues, each as often as its multiplicity; without ``extend``, those in the base field.

    Examples
    --------
    >>> from polykern import matrix
    >>> matrix([[1, 1, 0], [1, 0, 0], [0, 0, 2]]).eigenvalues()
    [2, -0.6180339887498948?, 1.618033988749895?]
    """
    if isinstance(field := A.base_ring(), ApproximateField):
        return list(
            map(field._like, sorted(eigenvalues(A.change_ring(field._held_in), extend), key=_ascending))
        )
    return [value for value, count in _spectrum(A, extend) for _ in range(count)]


def eigenvectors_right(A: Matrix, extend: bool = True) -> list[tuple[Any, list[Vector], int]]:
    """List each eigenvalue with a basis of the v with A v = value v, and with its multiplicity."""
    if isinstance(field := A.base_ring(), ApproximateField):
        found = eigenvectors_right(A.change_ring(field._held_in), extend)
        found.sort(key=lambda each: _ascending(each[0]))
        return [(z := field._like(x), [v.change_ring(z.parent()) for v in basis], n) for x, basis, n in found]
    return [
        (value, (A._over_field() - value).right_kernel().basis(), exact(count))
        for value, count in _spectrum(A, extend)
    ]


def eigenvectors_left(A: Matrix, extend: bool = True) -> list[tuple[Any, list[Vector], int]]:
    """List each eigenvalue with a basis of the v with v A = value v, and with its multiplicity."""
    return eigenvectors_right(A.T, extend)


def eigenspaces_right(A: Matrix, format: str = "all") -> list[tuple[Any, Any]]:
    """List each eigenvalue with the space of the v with A v = value v."""
    if format != "all":
        raise InputError("polykern lists eigenspaces only in the format 'all'")
    kernels = ((value, (A._over_field() - value).right_kernel()) for value, _ in _spectrum(A, extend=True))
    return Listing((value, space._with_basis(space.basis_matrix())) for value, space in kernels)


def eigenspaces_left(A: Matrix, format: str = "all") -> list[tuple[Any, Any]]:
    """List each eigenvalue with the space of the v with v A = value v."""
    return eigenspaces_right(A.T, format)


def eigenmatrix_right(A: Matrix) -> tuple[Matrix, Matrix]:
    """Return a diagonal D and a P with A P = P D. Where eigenvectors are lacking, P has columns of zeros."""
    found = eigenvectors_right(A)
    values = [value for value, _, count in found for _ in range(count)]
    columns = [v for _, basis, count in found for v in basis + [basis[0] * 0] * (count - len(basis))]
    P = type(A)(columns).T
    return type(A)(P.base_ring(), len(values), {(at, at): value for at, value in enumerate(values)}), P


def eigenmatrix_left(A: Matrix) -> tuple[Matrix, Matrix]:
    """Return a diagonal D and a P with P A = D P."""
    D, P = eigenmatrix_right(A.T)
    return D, P.T


def is_diagonalizable(A: Matrix) -> bool:
    """Tell whether the eigenvectors over the field of the entries span the whole space."""
    return sum(len(basis) for _, basis, _ in eigenvectors_right(A, extend=False)) == A.nrows()


def jordan_form(
    A: Matrix, base_ring: BaseRing | None = None, transformation: bool = False, subdivide: bool = False
) -> Any:
    """Return the Jordan form J, over a field that holds the eigenvalues; or J and a P with A P = P J."""
    own = A._over_field() if base_ring is None else A.change_ring(base_ring)
    spectrum, ring, columns = _spectrum(own, extend=False), own.base_ring(), list[Vector]()
    if sum(count for _, count in spectrum) < A.nrows():
        raise InputError(f"not all eigenvalues lie in {ring._name}: give a larger field, such as QQbar")
    if ring in (ApproximateField._closure, ApproximateField._closure._reals):
        spectrum.sort(key=lambda pair: ring._rank(pair[0]))  # there Sage's blocks ascend
    for value, count in spectrum:
        step, chains = own - value, list[list[Vector]]()
        for length in range(count, 0, -1):
            # A chain of this length starts at a vector that is new to the shorter and the longer ones.
            known = (step ** (length - 1)).right_kernel().basis() + [chain[length - 1] for chain in chains]
            for v in (step**length).right_kernel().basis():
                if type(A)(ring, [*known, v]).rank() > len(known):
                    known.append(v)
                    chains.append([step**k * v for k in reversed(range(length))])
        columns += [v for chain in chains for v in chain]
    P = type(A)(ring, columns).T
    return (P.solve_right(own * P), P) if transformation else P.solve_right(own * P)


def norm(A: Matrix, p: Any = 2) -> float:
    """Return a norm, rounded to a float: that of the operator for p = 1, 2 or infinity, or "frob"."""
    if p not in (1, 2, math.inf, "frob"):
        raise InputError('a matrix has the norms 1, 2, infinity and "frob"')
    if p in (1, math.inf):
        return float(max((line.norm(1) for line in (A.columns() if p == 1 else A.rows())), default=0))
    own, reals = _complex(A, "a norm"), ApproximateField._closure._reals
    square = own.conjugate_transpose() * own
    values = [square.trace()] if p == "frob" else square.charpoly().roots(reals, multiplicities=False)
    return float(reals(max(values, default=0)).sqrt())


def _complex(A: Matrix, what: str) -> Matrix:
    """Return the same matrix over ``ZZ``, ``QQ`` or ``QQbar``."""
    A = A.change_ring(field._held_in) if isinstance(field := A.base_ring(), ApproximateField) else A
    if not ApproximateField._closure._holds(A.base_ring()):
        raise InputTypeError(f"{what} needs real or complex entries, not those of {A.base_ring()._name}")
    return A if A.base_ring() in (ZZ, QQ) else A.change_ring(ApproximateField._closure)


def _signed_coefficients(A: Matrix) -> list[Any]:
    """List the coefficients of det(x + A). If A is Hermitian, they tell the signs of its eigenvalues."""
    own = _complex(A, "definiteness")
    return (-own).charpoly().list() if own.is_hermitian() else [-1]


def is_positive_definite(A: Matrix) -> bool:
    """Tell whether this is Hermitian with positive eigenvalues."""
    return all(value > 0 for value in _signed_coefficients(A))


def is_positive_semidefinite(A: Matrix) -> bool:
    """Tell whether this is Hermitian without a negative eigenvalue."""
    return all(value >= 0 for value in _signed_coefficients(A))
