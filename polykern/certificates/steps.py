"""The steps of a proof, as types, and reading one from untrusted JSON.

A step is plain JSON data, so the engine builds it, the certificate stores it and the checker reads it without
conversion. Reading checks the types and lengths of one step; a proof inside it is read when it is run.
"""

from __future__ import annotations

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict, cast

from polykern.certificates.fields import demand, integer, integers, typed
from polykern.certificates.subproblem import Subproblem
from polykern.core.errors import CertificateError


class Reduce(TypedDict):
    """Fold fixed columns, settle decided sides, and divide by the gcd."""

    rule: Literal["reduce"]


class Cap(TypedDict):
    """Cap the weights from the low end (``sign`` 1) or the high end (-1) of the row's range."""

    rule: Literal["cap"]
    sign: int


class Substitute(TypedDict):
    """Answer the question in other coordinates, which the checker derives, by ``proof``."""

    rule: Literal["merge", "shift", "homogenize"]
    proof: Proof


class SparseForm(TypedDict):
    """A linear form on some columns."""

    columns: list[int]
    weights: list[int]


class Factor(TypedDict):
    """The row is a combination of ``parts``; answer it in their values, by ``proof``."""

    rule: Literal["factor"]
    parts: list[SparseForm]
    factors: list[int]
    proof: Proof


class Gap(TypedDict):
    """A lattice's evidence that no test vector comes near a side; see :mod:`polykern.certificates.levels`."""

    shift: int
    radius: int
    scales: list[int]
    centred: bool
    ratio: list[int]
    basis: list[list[int]]
    ties: int
    rest: NotRequired[list[int]]


class Link(SparseForm):
    """A top form, with the ``unit`` or the ``gap`` that sets it above the rest, and its own proof."""

    sides: list[int]
    unit: NotRequired[int]
    scale: NotRequired[int]
    gap: NotRequired[Gap]
    proof: NotRequired[Proof]


class Levels(TypedDict):
    """Split off each link's top, answer the last rest by ``proof``, and stack the answers."""

    rule: Literal["levels"]
    links: list[Link]
    proof: NotRequired[Proof]


class Search(TypedDict):
    """Take these numbers, after trying them on every test vector; the rule says how those are listed."""

    rule: Literal["search", "points", "listed", "sums"]
    weights: list[int]
    sides: list[int]
    #: ``False`` to search the columns' ranges past the question's norm too.
    norm: NotRequired[bool]


Step: TypeAlias = Reduce | Cap | Substitute | Factor | Levels | Search
Proof: TypeAlias = list[Step]


def weights_by_column(form: SparseForm) -> dict[int, int]:
    """Return a form as a mapping, in its own order."""
    return dict(zip(form["columns"], form["weights"]))


def rules_in(proof: Proof) -> set[str]:
    """Return the rules that a proof of our own uses, at any depth."""
    rules: set[str] = set()
    for step in proof:
        rules.add(step["rule"])
        parts: list[Any] = [step, *step["links"]] if step["rule"] == "levels" else [step]
        for part in parts:
            rules |= rules_in(part.get("proof", []))
    return rules


def read_step(value: Any, subproblem: Subproblem) -> Step:
    """Return a step for this question, or refuse what is none."""
    data, width = typed(value, dict, "a step"), len(subproblem.weights)
    rule = data.get("rule")
    if rule == "reduce":
        return Reduce(rule=rule)
    if rule == "cap":
        sign = integer(data.get("sign"), "sign")
        demand(sign in (1, -1), "the sign of a cap is neither 1 nor -1")
        return Cap(rule=rule, sign=sign)
    if rule in ("merge", "shift", "homogenize"):
        return Substitute(rule=rule, proof=_inner_proof(data.get("proof")))
    if rule == "factor":
        parts = [_read_form(part, width) for part in typed(data.get("parts"), list, "parts")]
        factors = integers(data.get("factors"), "factors", len(parts))
        return Factor(rule=rule, parts=parts, factors=factors, proof=_inner_proof(data.get("proof")))
    if rule == "levels":
        links = [_read_link(link, subproblem) for link in typed(data.get("links"), list, "links")]
        return Levels(rule=rule, links=links, proof=_inner_proof(data.get("proof", [])))
    if rule in ("search", "points", "listed", "sums"):
        return Search(
            rule=rule,
            weights=integers(data.get("weights"), "weights", width),
            sides=integers(data.get("sides"), "sides", len(subproblem.sides)),
            norm=typed(data.get("norm", True), bool, "norm"),
        )
    raise CertificateError("a step names no known rule")


def _inner_proof(value: Any) -> Proof:
    return cast(Proof, typed(value, list, "a proof"))


def _read_form(value: Any, width: int) -> SparseForm:
    data = typed(value, dict, "a form")
    columns = integers(data.get("columns"), "columns", least=0, below=width)
    demand(len(set(columns)) == len(columns), "a column is named twice")
    return SparseForm(columns=columns, weights=integers(data.get("weights"), "weights", len(columns)))


def _read_link(value: Any, subproblem: Subproblem) -> Link:
    form = _read_form(value, len(subproblem.weights))
    sides = integers(value.get("sides"), "sides", len(subproblem.sides))
    link = Link(columns=form["columns"], weights=form["weights"], sides=sides)
    link["proof"] = _inner_proof(value.get("proof", []))
    if "gap" in value:
        link["gap"] = _read_gap(value["gap"], len(form["columns"]), len(sides))
    else:
        link["scale"] = integer(value.get("scale", 1), "scale", least=1)
        link["unit"] = integer(value.get("unit"), "unit", least=1)
    return link


def _read_gap(value: Any, columns: int, sides: int) -> Gap:
    data, width = typed(value, dict, "a gap"), columns + sides
    basis = [integers(vector, "a basis vector", width) for vector in typed(data.get("basis"), list, "basis")]
    demand(len(basis) == width, "the basis has the wrong number of vectors")
    gap = Gap(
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
