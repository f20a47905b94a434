"""The ring in which the entries of a matrix or a vector lie, and how a matrix holds them."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from polykern.core.errors import DivisionError, InputTypeError
from polykern.core.limits import require
from polykern.core.numbers import to_number
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing, ring_of
from polykern.rings.base.flint_types import RATIONAL, FlintType
from polykern.rings.matrices.generic_matrix import Table

if TYPE_CHECKING:
    pass

_ENTRY_BYTES = 32


def is_scalar(value: Any) -> bool:
    """Tell whether a value is a number or an element of a ring."""
    return ring_of(value) is not None


def _entry_ring(value: Any) -> BaseRing:
    return ring_of(value) or (ZZ if isinstance(to_number(value, "an entry"), int) else QQ)


def common_ring(*rings: BaseRing) -> BaseRing:
    """Return the ring in which the elements of these meet."""
    return functools.reduce(BaseRing._common, rings)


def scaled_ring(ring: BaseRing, scalar: Any) -> BaseRing:
    """Return the ring of the products with a scalar. A fraction stands for its residue modulo a prime."""
    own = _entry_ring(scalar)
    return ring if own is QQ and ring._characteristic else common_ring(ring, own)


def least_ring(values: Iterable[Any]) -> BaseRing:
    """Return the least ring that holds all the values."""
    rings = dict.fromkeys(map(_entry_ring, values))
    if any(ring._characteristic for ring in rings):
        rings.pop(QQ, None)
    return common_ring(ZZ, *rings)


def require_shape(rows: int, columns: int) -> None:
    require("polynomial_bytes", _ENTRY_BYTES * (rows + 1) * (columns + 1), f"a {rows} x {columns} matrix")


@functools.lru_cache(maxsize=64)
def matrix_type(ring: BaseRing) -> FlintType:
    """Return FLINT's type of the matrices over a ring, or ours where it has none."""
    ring._require_exact("matrices")
    return ring._matrix_type or RATIONAL._replace(
        matrix=functools.partial(Table, ring), to_flint=ring, from_flint=ring._element
    )


def stored(ring: BaseRing, value: Any) -> Any:
    """Return a value as a matrix over the ring holds it."""
    return ring._matrix_type.to_flint(ring._plain(value)) if ring._matrix_type else ring(value)


def given_out(ring: BaseRing, entry: Any) -> Any:
    """Return an entry as users are given it."""
    return ring._element(ring._matrix_type.from_flint(entry)) if ring._matrix_type else entry


def can_meet(first: BaseRing, second: BaseRing) -> bool:
    """Tell whether the two have a common ring."""
    try:
        common_ring(first, second)
    except InputTypeError:
        return False
    return True


def reciprocal(ring: BaseRing, scalar: Any) -> Any:
    """Return the element by which to multiply those of a ring, so as to divide them by a scalar."""
    target = scaled_ring(ring, scalar)
    if not target(scalar):
        raise DivisionError("division by zero")
    return 1 / target(scalar)
