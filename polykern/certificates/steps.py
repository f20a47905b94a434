"""The steps of a proof, as types, and reading one from untrusted JSON.

A step is JSON data, so the engine builds it, the certificate stores it and the checker reads it without
conversion. Reading checks the types and lengths of one step; a proof inside it is read when it is run.
"""

from __future__ import annotations

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict, cast

from polykern.certificates.fields import demand, integer, integers, typed
from polykern.certificates.subproblem import Subproblem
from polykern.core.errors import CertificateError


class ReduceStep(TypedDict):
    """Fold fixed columns, settle decided sides, and divide by the gcd."""

    rule: Literal["reduce"]


class CapStep(TypedDict):
    """Cap the weights from the low end (``sign`` 1) or the high end (-1) of the row's range."""

    rule: Literal["cap"]
    sign: int


class CoordinateStep(TypedDict):
    """Shrink the weights in other coordinates, which the checker derives, by ``proof``."""

    rule: Literal["merge", "shift", "homogenize"]
    proof: RowProof


class SparseForm(TypedDict):
    """A linear form on some columns."""

    columns: list[int]
    weights: list[int]


class FactorStep(TypedDict):
    """The row is a combination of ``parts``; shrink its ``factors``, by ``proof``."""

    rule: Literal["factor"]
    parts: list[SparseForm]
    factors: list[int]
    proof: RowProof


class LatticeGap(TypedDict):
    """A lattice's evidence that no test vector comes near a side; see :mod:`polykern.certificates.levels`."""

    shift: int
    radius: int
    scales: list[int]
    centred: bool
    ratio: list[int]
    basis: list[list[int]]
    ties: int
    rest: NotRequired[list[int]]


class Level(SparseForm):
    """One level: a leading form, the ``unit`` or ``gap`` that sets it above the remainder, and its proof."""

    sides: list[int]
    unit: NotRequired[int]
    scale: NotRequired[int]
    gap: NotRequired[LatticeGap]
    proof: NotRequired[RowProof]


class LevelsStep(TypedDict):
    """Split off each level in ``links``, shrink the last remainder by ``proof``, and stack the results."""

    rule: Literal["levels"]
    links: list[Level]
    proof: NotRequired[RowProof]


class EnumerationStep(TypedDict):
    """Take these numbers, after trying them on every test vector; the rule says how those are listed."""

    rule: Literal["search", "points", "listed", "sums"]
    weights: list[int]
    sides: list[int]
    #: ``False`` to search the columns' ranges past the subproblem's norm too.
    norm: NotRequired[bool]


RowStep: TypeAlias = ReduceStep | CapStep | CoordinateStep | FactorStep | LevelsStep | EnumerationStep
RowProof: TypeAlias = list[RowStep]


def weights_by_column(form: SparseForm) -> dict[int, int]:
    """Return a form as a mapping, in its own order."""
    return dict(zip(form["columns"], form["weights"]))


def rules_in(proof: RowProof) -> set[str]:
    """Return the rules that a proof of our own uses, at any depth."""
    rules: set[str] = set()
    for step in proof:
        rules.add(step["rule"])
        parts: list[Any] = [step, *step["links"]] if step["rule"] == "levels" else [step]
        for part in parts:
            rules |= rules_in(part.get("proof", []))
    return rules


def read_step(value: Any, subproblem: Subproblem) -> RowStep:
    """Return a step for this subproblem, or refuse what is none."""
    data, width = typed(value, dict, "a step"), len(subproblem.weights)
    rule = data.get("rule")
    if rule == "reduce":
        return ReduceStep(rule=rule)
    if rule == "cap":
        sign = integer(data.get("sign"), "sign")
        demand(sign in (1, -1), "the sign of a cap is neither 1 nor -1")
        return CapStep(rule=rule, sign=sign)
    if rule in ("merge", "shift", "homogenize"):
        return CoordinateStep(rule=rule, proof=_inner_proof(data.get("proof")))
    if rule == "factor":
        parts = [_read_form(part, width) for part in typed(data.get("parts"), list, "parts")]
        factors = integers(data.get("factors"), "factors", len(parts))
        return FactorStep(rule=rule, parts=parts, factors=factors, proof=_inner_proof(data.get("proof")))
    if rule == "levels":
        links = [_read_level(level, subproblem) for level in typed(data.get("links"), list, "links")]
        return LevelsStep(rule=rule, links=links, proof=_inner_proof(data.get("proof", [])))
    if rule in ("search", "points", "listed", "sums"):
        weights = integers(data.get("weights"), "weights", width)
        sides = integers(data.get("sides"), "sides", len(subproblem.sides))
        norm = typed(data.get("norm", True), bool, "norm")
        return EnumerationStep(rule=rule, weights=weights, sides=sides, norm=norm)
    raise CertificateError("a step names no known rule")


def _inner_proof(value: Any) -> RowProof:
    return cast(RowProof, typed(value, list, "a proof"))


def _read_form(value: Any, width: int) -> SparseForm:
    data = typed(value, dict, "a form")
    columns = integers(data.get("columns"), "columns", least=0, below=width)
    demand(len(set(columns)) == len(columns), "a column is named twice")
    return SparseForm(columns=columns, weights=integers(data.get("weights"), "weights", len(columns)))


def _read_level(value: Any, subproblem: Subproblem) -> Level:
    form = _read_form(value, len(subproblem.weights))
    sides = integers(value.get("sides"), "sides", len(subproblem.sides))
    level = Level(columns=form["columns"], weights=form["weights"], sides=sides)
    level["proof"] = _inner_proof(value.get("proof", []))
    if "gap" in value:
        level["gap"] = _read_gap(value["gap"], len(form["columns"]), len(sides))
    else:
        level["scale"] = integer(value.get("scale", 1), "scale", least=1)
        level["unit"] = integer(value.get("unit"), "unit", least=1)
    return level


def _read_gap(value: Any, columns: int, sides: int) -> LatticeGap:
    data, width = typed(value, dict, "a gap"), columns + sides
    basis = [integers(vector, "a basis vector", width) for vector in typed(data.get("basis"), list, "basis")]
    demand(len(basis) == width, "the basis has the wrong number of vectors")
    gap = LatticeGap(
        shift=integer(data.get("shift"), "shift", least=0),
        radius=integer(data.get("radius"), "radius", least=0),
        scales=integers(data.get("scales"), "scales", columns + 1, least=1),
        centred=typed(data.get("centred"), bool, "centred"),
        ratio=integers(data.get("ratio"), "ratio", 2, least=1),
        basis=basis,
        ties=integer(data.get("ties"), "ties", least=0, below=width + 1),
    )
    if "rest" in data:
        gap["rest"] = integers(data["rest"], "rest", width)
    return gap
