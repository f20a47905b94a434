"""Writing a polynomial of an ideal as a combination of its generators.

Each generator g_i becomes ``m * g_i + e_i`` in new variables: m marks the polynomial, and the e_i record
how it came about. Buchberger's algorithm keeps that record while it completes the marked parts to a basis.
Dividing ``m * f`` by the result leaves ``-(q_1 e_1 + ...)`` with f = q_1 g_1 + ..., if f is in the ideal.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from polykern.rings.ideals.bases import cleared, from_dense, occurring, restored, run, to_dense
from polykern.rings.ideals.groebner.buchberger import buchberger, reducer_for
from polykern.rings.ideals.groebner.packing import Dense
from polykern.rings.polynomials.orders import TermOrder

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


def cofactors(f: Polynomial, generators: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the q_i with f = sum of q_i g_i, for an f that is known to lie in the ideal."""
    ring, field = f._ring, f._ring._base._domain
    if not f:
        return [f] * len(generators)
    unit = next((at for at, g in enumerate(generators) if g.is_unit()), None)
    if unit is not None:
        return [f / g if at == unit else ring.zero() for at, g in enumerate(generators)]
    names, count = occurring(ring, [f, *generators]), len(generators)
    order = TermOrder(f"lex(1),degrevlex({len(names)}),degrevlex({count})")

    def marked(g: Polynomial) -> Dense:
        return {(1, *key, *[0] * count): value for key, value in to_dense(g, names).items()}

    def scale_of(g: Polynomial) -> Any:
        return cleared(ring, [*g._terms().values(), ring._base._plain(1)])[-1]

    def record(position: int) -> tuple[int, ...]:
        return (0, *[0] * len(names), *[int(at == position) for at in range(count)])

    given = [marked(g) | {record(at): scale_of(g)} for at, g in enumerate(generators) if g]

    def remainder() -> tuple[Dense, int]:
        reducer = reducer_for(order, field)
        reducer.load(buchberger(given, order, field, is_wanted=lambda lead: lead[0] > 0))
        return reducer.normal_forms([marked(f)])[0]

    rest, scale = run(ring, remainder)
    parts: list[Dense] = [{} for _ in generators]
    for key, value in rest.items():
        parts[key[-count:].index(1)][key[1:-count]] = value
    divisor = restored(ring, -scale * scale_of(f))
    return [from_dense(ring, names, part) / divisor for part in parts]
