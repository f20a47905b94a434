"""Buchberger's algorithm as a textbook has it, for courses. ``groebner_basis`` is the one for work."""

from __future__ import annotations

import itertools
from collections import deque
from typing import Any

from polykern.core.errors import InputError
from polykern.rings import Ideal, Polynomial, Sequence

__all__ = ["buchberger", "spol"]


def spol(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return the S-polynomial: the difference of the least monic multiples whose leading terms cancel.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> spol(2*x**2 - y, x*y - 1)
    -1/2*y^2 + x
    """
    pair = Ideal([f, g])
    pair._require_field("spol")
    ring, f, g = pair.ring(), pair.gen(0), pair.gen(1)
    if not f or not g:
        raise InputError("the zero polynomial has no leading term, and so no S-polynomial")
    common = ring.monomial_lcm(f, g)
    return ring.monomial_quotient(common, f) * f.monic() - ring.monomial_quotient(common, g) * g.monic()


def buchberger(generators: Any) -> list[Polynomial]:
    """Add the remainders of S-polynomials to generators until all are 0. The Gröbner basis is not reduced.

    Examples
    --------
    >>> from polykern import QQ
    >>> buchberger(QQ["x,y"].ideal("x^2 - y", "x*y - 1"))
    [x^2 - y, x*y - 1, -y^2 + x]
    """
    ideal = generators if isinstance(generators, Ideal) else Ideal(generators)
    ideal._require_field("buchberger")
    basis = list(dict.fromkeys(filter(None, ideal.gens())))
    pairs = deque(itertools.combinations(basis, 2))
    while pairs:
        if rest := spol(*pairs.popleft()).reduce(basis):
            pairs.extend((f, rest) for f in basis)
            basis.append(rest)
    return Sequence(basis, ideal.ring())
