"""Verifying a compression: replay its certificate, and compare the outcome with the given result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from polykern.certificates.certificate import KEEPS, Certificate
from polykern.certificates.fields import demand
from polykern.certificates.replay import about, changes_by
from polykern.certificates.second_look import second_look
from polykern.certificates.stages import after_stages
from polykern.core.errors import CertificateError
from polykern.core.intervals import intersection, terms_range, times, without_binary_powers
from polykern.core.model import Domain, Model, Monomial, Row, Terms, between, is_linear, objective_row
from polykern.core.numbers import Number, format_decimal, shorten, simplest
from polykern.core.rows import primitive_scale
from polykern.core.runtime import in_bulk

#: Terms with coprime integer coefficients, and their upper side.
_Inequality: TypeAlias = tuple[frozenset[tuple[Monomial, int]], Number]


def _is_bound(row: Row) -> bool:
    return len(row.terms) == 1 and is_linear(row.terms)


def _box(model: Model) -> dict[str, Domain]:
    """Return the variables, with the rows that are mere bounds taken in."""
    box = dict(model.variables)
    for _, terms, low, high in filter(_is_bound, model.rows):
        ((((name, _),), value),) = terms.items()
        low, high = intersection(box[name][:2], times(1 / Fraction(value), (low, high)))
        if box[name].integer:
            low, high = (low if low is None else math.ceil(low)), (high if high is None else math.floor(high))
        box[name] = Domain(low, high, box[name].integer)
    return box


def _flattened(model: Model) -> tuple[Model, dict[str, Domain]]:
    """Apply x^2 = x, which can turn a row into a bound and so make more variables 0/1; return the box too."""
    while True:
        box = _box(model)
        rows = [row._replace(terms=without_binary_powers(row.terms, box)) for row in model.rows]
        if rows == model.rows:
            return model, box
        model = Model(model.variables, rows, model.objective, model.maximize)


def _inequality(terms: Terms, side: Number, sign: int) -> _Inequality:
    factor = sign * primitive_scale(terms.values())
    whole = frozenset((key, int(value * factor)) for key, value in terms.items())
    return whole, simplest(side * factor) if terms else -(side * sign < 0)


def _inequalities(model: Model) -> Iterator[tuple[_Inequality, str]]:
    for row in model.rows:
        if not _is_bound(row):
            for sign, side in ((-1, row.low), (1, row.high)):
                if side is not None:
                    yield _inequality(row.terms, side, sign), row.name


def _always_holds(inequality: _Inequality, box: Mapping[str, Domain]) -> bool:
    most = terms_range(dict(inequality[0]), box)[1]
    return most is not None and between(most, None, inequality[1])


def _goal(model: Model, box: Mapping[str, Domain]) -> _Inequality:
    terms = without_binary_powers(objective_row(model.objective or {}).terms, box)
    return _inequality(terms, 0, -1 if model.maximize else 1)


def _culprits(name: str, *models: Model) -> str:
    """Name the rows that are bounds on a variable."""
    rows = {row.name: None for model in models for row in model.rows if list(row.terms) == [((name, 1),)]}
    return f" (see row {shorten(', '.join(rows))})" if rows else ""


@in_bulk()
def compare(proved: Model, result: Model) -> None:
    """Raise unless ``result`` is ``proved`` with its rows scaled, split, reordered or turned into bounds."""
    for name in [*proved.variables, *result.variables]:
        demand(name in result.variables, f"variable {shorten(name)}: the result lacks it")
        demand(name in proved.variables, f"variable {shorten(name)}: the original lacks it")
    (proved, box), (result, other_box) = _flattened(proved), _flattened(result)
    for name, domain in box.items():
        if domain != other_box[name]:
            part = "bounds are" if domain.integer == other_box[name].integer else "integrality is"
            raise CertificateError(
                f"variable {shorten(name)}: its {part} not as the certificate proves"
                + _culprits(name, proved, result)
            )
    expected, given = dict(_inequalities(proved)), dict(_inequalities(result))
    for inequalities, others, complaint in (
        (given, expected, "it is not a row that the certificate proves"),
        (expected, given, "the result lacks it"),
    ):
        for inequality, name in inequalities.items():
            if inequality not in others:
                with about(f"row {shorten(name)}"):
                    demand(_always_holds(inequality, box), complaint)
    if _goal(proved, box) != _goal(result, box):
        raise CertificateError("the objective: it is not the one that the certificate proves")


@in_bulk()
def verify_models(
    original: Model,
    result: Model,
    certificate: Certificate,
    keep: str = "all",
    loss: Number = 0,
    substitute: bool = False,
    qubo: bool = False,
) -> None:
    """Raise :class:`CertificateError` unless the certificate turns ``original`` into ``result``.

    ``keep``, ``loss``, ``substitute`` and ``qubo`` are the weakest promise that is accepted.
    """
    demand(
        "answer" not in certificate._data,
        "the certificate proves a solver's answer, not a compression; give it to polykern check",
    )
    demand(
        substitute or not certificate.substituted,
        f"the result lacks {shorten(', '.join(certificate.substituted))}, which the certificate substitutes; "
        "to accept that, give --substitute (substitute=True)",
    )
    demand(qubo or not certificate.qubo, "the result is a QUBO; to accept that, give --qubo (qubo=True)")
    lost = "every feasible one" if (kept := certificate.keep) == "optimum" else "the order of the others"
    demand(
        qubo or KEEPS.index(kept) <= KEEPS.index(keep),
        f"the certificate keeps the optimal points, but not {lost}; "
        f'to accept that, give --keep {kept} (keep="{kept}")',
    )
    claimed = shorten(format_decimal(certificate.loss), 100)
    demand(
        certificate.loss <= loss,
        f"the objective has a loss of {claimed}; to accept that, give --loss {claimed} (loss=...)",
    )
    changes = changes_by(original, certificate._data)
    compare(after_stages(changes.proved, certificate._data), result)
    second_look(changes.proved if kept == "argmin" else result, changes)
