"""Whether a fibre is a field, and if not, polynomials that split it."""

from __future__ import annotations

import functools
import itertools
import operator
import random
from collections.abc import Iterator
from typing import Any

from polykern.rings.ideals.decomposition.fibres import Fibre
from polykern.rings.ideals.decomposition.space import Space
from polykern.rings.ideals.groebner.algebra import FiniteAlgebra
from polykern.rings.ideals.groebner.packing import Dense

#: How many values of the parameters are tried, over the rationals and modulo a prime.
_RATIONAL_TRIALS, _MODULAR_TRIALS = 2, 12


def splitting(fibre: Fibre) -> list[Dense] | None:
    """List polynomials outside the fibre's ideal whose product is nilpotent there; none if it is a field.

    ``None`` asks for other parameters: over these, no component is separable. Since a prime field is
    perfect, each component has a choice over which it is.
    """
    if fibre.degree == 1:
        return []
    if not fibre.parameters:
        return _splitting_of_points(fibre)
    if _has_irreducible_values(fibre):
        return []
    space, wider = fibre.space, Space(fibre.space.count + 1, fibre.space.field)
    for element in _elements(fibre):
        factors = [pair for pair in wider.factors(fibre.minimal_polynomial(element)) if _degree(pair[0])]
        (first, count), prime = factors[0], space.field.characteristic
        if len(factors) > 1 or count > 1:
            return [space.substituted(f, element) for f, _ in factors]
        if _degree(first) == fibre.degree:
            return []
        if prime and not any(key[-1] % prime for key in first):
            return None
    raise AssertionError("a separable algebra has a primitive element")


def _degree(f: Dense) -> int:
    """Return the degree in the last variable."""
    return max(key[-1] for key in f)


def _elements(fibre: Fibre) -> Iterator[Dense]:
    """Yield the unknowns, linear forms in them, and then, since a field may be too small, any polynomials."""
    space, source = fibre.space, random.Random(0)
    prime, variables = space.field.characteristic, [space.variable(at) for at in fibre.unknowns]
    yield from reversed(variables)
    for trial in itertools.count(1):
        raw: Any = sum(source.randint(1, 3 * trial) * space.raw(x) for x in variables)
        for _ in range(trial - 2 if 0 < prime <= fibre.degree**2 else 0):
            positions = source.choices(range(space.count), k=source.randint(1, trial // 3 + 1))
            raw += source.randrange(prime) * space.raw(space.product(map(space.variable, positions)))
        if not raw.is_constant():
            yield space.dense(raw)


def _multiplication(algebra: FiniteAlgebra, element: Dense) -> Any:
    """Return the matrix that multiplies a row by an element."""

    def by_monomial(key: tuple[int, ...]) -> Any:
        if sum(key) == 1:
            return algebra.multiplication(key.index(1))
        return algebra.rows([tuple(map(operator.add, key, monomial)) for monomial in algebra.monomials])

    return functools.reduce(operator.add, (by_monomial(key) * value for key, value in element.items()))


def _has_irreducible_values(fibre: Fibre) -> bool:
    """Try to prove that the fibre is a field, by giving values to the parameters.

    If a characteristic polynomial is squarefree there, the fibre is a product of fields, and the degree of
    each is a sum of degrees of that polynomial's factors.
    """
    source, prime = random.Random(0), fibre.space.field.characteristic
    line = Space(len(fibre.unknowns), fibre.space.field)
    possible, repeated = set(range(1, fibre.degree)), 0
    for _ in range(_MODULAR_TRIALS if prime else _RATIONAL_TRIALS):
        algebra = fibre.specialized([source.randint(2, prime + 30) for _ in fibre.parameters])
        if algebra is None:
            continue
        form = {key: source.randint(1, 30) for at in range(line.count) for key in line.variable(at)}
        factors = _multiplication(algebra, form).charpoly().factor()[1]
        if any(count > 1 for _, count in factors):
            repeated += 1
            if repeated > 2:
                return False
            continue
        sums = {0}
        for factor, _ in factors:
            sums |= {total + factor.degree() for total in sums}
        possible &= sums
        if not possible:
            return True
    return False


def _splitting_of_points(fibre: Fibre) -> list[Dense]:
    """Split an ideal of dimension zero by the characteristic polynomial of a matrix."""
    algebra = fibre.ideal.algebra
    one = algebra.rows(algebra.monomials[:1])
    for element in _elements(fibre):
        matrix = _multiplication(algebra, element)
        factors = [factor for factor, _ in matrix.charpoly().factor()[1]]
        if factors[0].degree() == algebra.size:
            return []
        if len(factors) > 2:
            # Each part costs an echelon form of the whole, so halving is cheaper than one part a factor.
            factors.sort(key=lambda factor: factor.degree())
            factors = [functools.reduce(operator.mul, factors[half::2]) for half in (0, 1)]
        values = []
        for factor in factors:
            row = one * 0
            for coefficient in reversed(factor.coeffs()):
                row = row * matrix + one * coefficient
            values.append(
                {key: entry for key, entry in zip(algebra.monomials, algebra.cleared(row)) if entry}
            )
        if all(values):
            return values
    raise AssertionError("a finite algebra that is no field has an element that shows it")
