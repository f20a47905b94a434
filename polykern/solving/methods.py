"""Which back ends can take a model, and in which order they get their turns."""

from __future__ import annotations

from polykern.certificates.switches import linearized, switched
from polykern.core.errors import SolverError
from polykern.core.model import Model, row_bits
from polykern.core.numbers import shorten
from polykern.core.rows import continuous_names, is_discrete, is_finite, nonlinear_names, open_names, span
from polykern.solving.backends.catalogue import (
    BRANCHING,
    CPSAT,
    HIGHS,
    LENSTRA,
    SCIP,
    SCIP_EXACT,
    Backend,
    chosen,
)
from polykern.solving.sizes import WIDE_RANGE, overwide

_LENSTRA_VARIABLES = 30
# Up to this many variables with wide ranges go to lattice reduction first, whichever solver was named.
FEW_VARIABLES = 10
_LONG_EQUATION_BITS, _LONG_ROW_BITS = 16, 40


class _Kind:
    """What decides which solvers can take a model, worked out once."""

    def __init__(self, model: Model) -> None:
        self.model, self.continuous, self.is_finite = model, continuous_names(model), is_finite(model)
        self.products = nonlinear_names(model)
        unswitched = switched(model).model if self.products else Model()
        #: The variables of the products that are no conditions.
        self.plain_products = nonlinear_names(unswitched)
        #: Of those, the ones that are continuous or lack a bound.
        self.curved = [
            name for name in self.plain_products if not is_discrete([((name, 1),)], model.variables)
        ]
        self.has_big_ms = not self.products or self.is_finite or linearized(model) is not None


def can_prove(backend: Backend, model: Model) -> bool:
    """Tell whether a back end's status and bound for this model are proofs.

    Exact SCIP takes a value of 10^20 for infinite, so it can miss a point unless every variable has bounds.
    """
    return backend.exact and not (backend is SCIP_EXACT and open_names(model))


def _free_spans(model: Model) -> list[int]:
    return [int(span(kind)) for kind in model.variables.values() if kind.low is None or kind.low != kind.high]


def refusal(backend: Backend, model: Model) -> str | None:
    """Say why a solver cannot take this kind of program, and name one that can."""
    return _refusal(backend, _Kind(model))


def _refusal(backend: Backend, kind: _Kind) -> str | None:
    other = "cpsat" if not kind.continuous else "scip" if kind.curved else "highs"
    products = kind.products if backend is LENSTRA else kind.plain_products
    if kind.continuous and not backend.mixed:
        cause = f"takes only integer variables, and {shorten(kind.continuous[0])} is continuous"
    elif backend is HIGHS and kind.continuous and kind.curved:
        cause = f"takes products only of bounded integer variables, and {shorten(kind.curved[0])} is not one"
    elif backend.sizes is None and products:
        cause = f"takes only linear programs, and {shorten(products[0])} is in a product"
    elif backend is LENSTRA and (count := len(_free_spans(kind.model))) > _LENSTRA_VARIABLES:
        cause = f"takes at most {_LENSTRA_VARIABLES} variables, not {count}"
    else:
        return None
    return f'{backend.title} {cause}; use solver="{other}" (--solver {other})'


def _can_take(backend: Backend, kind: _Kind) -> bool:
    """Tell whether a solver can take a model in its present box, where a condition may have no big M."""
    if _refusal(backend, kind) is not None:
        return False
    if not backend.mixed:
        return kind.is_finite
    return backend in (BRANCHING, SCIP) or (kind.has_big_ms and not kind.curved)


def _suits_lattice(model: Model, named: Backend | None) -> bool:
    """Tell whether lattice reduction should come first.

    CP-SAT may walk a wide range step by step, and floating point cannot tell the steps apart. Nor does either
    see through a row of long numbers on a few general integers.
    """
    spans = _free_spans(model)
    if len(spans) <= FEW_VARIABLES and (
        max(spans, default=0) >= WIDE_RANGE if named is None or named.exact else overwide(model)
    ):
        return True
    is_long = any(
        row_bits(row) > (_LONG_EQUATION_BITS if row.low == row.high else _LONG_ROW_BITS) for row in model.rows
    )
    is_general = 2 * sum(width > 1 for width in spans) > len(spans)
    return named is None and is_long and is_general and len(spans) <= 2 * FEW_VARIABLES


def methods_for(model: Model, named: Backend | None) -> list[Backend]:
    """List the back ends to try: the named one, or else all that are installed and can take the model."""
    kind = _Kind(model)
    if named is None:
        installed = [
            each for each in (CPSAT, LENSTRA, HIGHS, SCIP_EXACT, SCIP, BRANCHING) if each.is_installed()
        ]
    else:
        installed = [named] if can_prove(named, model) else [named, BRANCHING]
    methods = [each for each in installed if _can_take(each, kind)]
    if named is not SCIP_EXACT and _can_take(LENSTRA, kind) and _suits_lattice(model, named):
        return [LENSTRA] if named else [LENSTRA, *(each for each in methods if each is not LENSTRA)]
    if not methods and named is None:
        chosen("scip")  # only SCIP takes products of continuous variables; this says how to install it
    if not methods and _can_take(BRANCHING, kind):
        return [BRANCHING]  # conditions on variables without bounds
    if not methods:
        raise SolverError(refusal(named or SCIP, model) or "no installed solver takes this program")
    return methods
