"""The relations between polynomials, and the cofactors that combine them to a member of their ideal.

Each generator g_i becomes ``m * g_i + e_i`` in new variables: m marks the polynomial, and the e_i record how
it came about. Products of the new variables mean nothing, and are dropped. The elements without m of a
Gröbner basis generate the relations, and ``m * f`` reduces to ``-(q_1 e_1 + ...)`` if f = q_1 g_1 + ....
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputTypeError
from polykern.core.model import degree
from polykern.rings.base.base_rings import QQ
from polykern.rings.ideals.bases import cleared, from_dense, occurring, restored, to_dense
from polykern.rings.ideals.groebner import trial
from polykern.rings.ideals.groebner.buchberger import buchberger, reducer_for
from polykern.rings.ideals.groebner.exponents import Dense, leads_of, unit
from polykern.rings.polynomials.orders import TermOrder

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


class _Tagged:
    """The ``m * g_i + e_i``, in the variables m, the e_i, and those that occur."""

    def __init__(self, ring: PolynomialRing, generators: Sequence[Polynomial], names: list[str]) -> None:
        self._ring, self._names, self.rank = ring, names, len(generators)
        self.weights = [max(g._degree(), 0) + 1 for g in generators] + [1] * len(names)
        self.order = TermOrder(TermOrder("lex", 1) + TermOrder("wdegrevlex", self.weights))
        self.elements = [
            self.marked(g) | {unit(1 + len(self.weights), 1 + at): self.scale(g)}
            for at, g in enumerate(generators)
        ]

    def marked(self, f: Polynomial) -> Dense:
        return {(1, *[0] * self.rank, *key): value for key, value in to_dense(f, self._names).items()}

    def scale(self, f: Polynomial) -> Any:
        """Return the factor by which :meth:`marked` multiplies."""
        return cleared(self._ring, [*f._terms().values(), self._ring._base._plain(1)])[-1]

    def row(self, f: Dense) -> list[Polynomial]:
        """List the coefficients of the e_i."""
        parts: list[Dense] = [{} for _ in range(self.rank)]
        for key, value in f.items():
            parts[key.index(1, 1) - 1][key[self.rank + 1 :]] = value
        return [from_dense(self._ring, self._names, part) for part in parts]


def cofactors(f: Polynomial, generators: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the q_i with f = sum of q_i g_i, for an f that is known to lie in the ideal."""
    ring, field = f._ring, f._ring._base._domain
    if not f:
        return [f] * len(generators)
    constant = next((at for at, g in enumerate(generators) if g.is_unit()), None)
    if constant is not None:
        return [f / g if at == constant else ring.zero() for at, g in enumerate(generators)]
    tagged = _Tagged(ring, generators, occurring(ring, [f, *generators]))

    def remainder() -> tuple[Dense, int]:
        reducer = reducer_for(tagged.order, field)
        reducer.load(buchberger(tagged.elements, tagged.order, field, is_wanted=lambda lead: lead[0] > 0))
        return reducer.normal_forms([tagged.marked(f)])[0]

    rest, scale = trial.run(remainder)
    divisor = restored(ring, -scale * tagged.scale(f))
    return [part / divisor for part in tagged.row(rest)]


def syzygies(ring: PolynomialRing, generators: Sequence[Polynomial]) -> list[list[Polynomial]]:
    """List rows that generate the relations between some polynomials, among which zero may be."""
    if not ring._base.is_field():
        raise InputTypeError(f"a syzygy module is not supported over {ring._base._name}")
    if not generators:
        return []
    tagged, field = _Tagged(ring, generators, occurring(ring, generators)), ring._base._domain

    def basis_of(given: Sequence[Dense]) -> list[Dense]:
        return buchberger(given, tagged.order, field, is_wanted=lambda m: sum(m[: tagged.rank + 1]) == 1)

    def relations() -> list[Dense]:
        found = [f for f in reversed(basis_of(tagged.elements)) if not next(iter(f))[0]]
        is_graded = all(len({degree([key]) for key in g._terms()}) <= 1 for g in generators)
        return _minimal(found, [0, *tagged.weights], basis_of) if is_graded else found

    rows = map(tagged.row, trial.run(relations, "a syzygy module"))
    signed = ((row, ring._base is QQ and next(filter(None, row)).lc() < 0) for row in rows)
    return [[-f for f in row] if is_negative else row for row, is_negative in signed]


def _minimal(
    basis: list[Dense], weights: Sequence[int], basis_of: Callable[[Sequence[Dense]], list[Dense]]
) -> list[Dense]:
    """Keep of a graded basis, which ascends, the elements whose leads those of lower degree do not reach."""
    kept: list[Dense] = []
    for _, group in itertools.groupby(basis, key=lambda f: sum(map(operator.mul, weights, next(iter(f))))):
        reached = set(leads_of(basis_of(kept))) if kept else set()
        kept += [f for f in group if next(iter(f)) not in reached]
    return kept
