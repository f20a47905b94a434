"""Bisecting the box of a few integer variables, at any degree.

A polynomial is bounded on a part by its terms' ranges, as it is written or expanded around the part's middle.
The second bound's error shrinks with the square of the part's width.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Iterator

from polykern.certificates.answers.leaves import Leaf, centred, leaf_of, middle_of
from polykern.core.intervals import monomial_range, terms_range, times
from polykern.core.model import Model, Terms, Variable, between, evaluate
from polykern.core.numbers import Number
from polykern.core.rows import span
from polykern.solving.findings import Trust
from polykern.solving.method import Budget, Method, Plan, Request, Role, Turn
from polykern.solving.proof_tree import Node, ProofTree
from polykern.solving.shape import Shape

_MOST_VARIABLES, _FEW_VARIABLES = 16, 5


def _sums(model: Model, middle: dict[str, Number]) -> Iterator[tuple[Leaf, Terms, Number | None]]:
    """Yield what may close a part: each row that its middle breaks, as at most a side, and the objective."""
    for position, (_, terms, low, high) in enumerate(model.rows):
        if not between(value := evaluate(terms, middle), low, high):
            sign, side = (1, high) if between(value, low, None) else (-1, low)
            signed = {key: sign * number for key, number in terms.items()}
            yield leaf_of([(position, sign)], refuting=True), signed, sign * (side or 0)
    yield leaf_of([]), model.objective or {}, None


def _shares(terms: Terms, box: dict[str, Variable]) -> Counter[str]:
    """Return each variable's share, in millionths, of how far some centred terms can fall."""
    falls = {key: -int(times(value, monomial_range(key, box))[0] or 0) for key, value in terms.items() if key}
    shares, total = Counter[str](), 1 + sum(falls.values())
    for key, fall in falls.items():
        for name, exponent in key:
            shares[name] += exponent * fall * 10**6 // total
    return shares


def _bound(model: Model, proof: ProofTree, node: Node, box: dict[str, Variable]) -> tuple[str, int] | None:
    """Close a part, or return where to split it: at the middle of the variable that spoils it most."""
    middle = {name: middle_of(kind) for name, kind in box.items()}
    sums, shares = list(_sums(model, middle)), Counter[str]()
    if len(sums) == 1:
        proof.offer(middle, evaluate(model.objective or {}, middle))
    for is_centred, (leaf, terms, side) in itertools.product((False, True), sums):
        proof.work += 30 + len(terms) * (30 if is_centred else 3)
        expanded = centred(terms, box) if is_centred else (terms, box)
        least = terms_range(*expanded)[0] or 0
        floor = least if side is None else math.inf if least > side else -math.inf
        proof.note(node, {**leaf, "centred": True} if is_centred else leaf, floor)
        if node.floor >= proof.best:
            return None
        shares.update(_shares(*expanded) if is_centred else {})
    name = max((name for name in box if span(box[name])), key=lambda name: (shares[name], span(box[name])))
    return name, int(middle[name])


def _search(model: Model, budget: Budget) -> bool:
    """Take the part with the lowest bound first, and of those the smallest."""
    proof, order, names = ProofTree(budget), itertools.count(), list(model.variables)
    heap = [(proof.root.floor, -next(order), proof.root, dict(model.variables))]
    while heap:
        if proof.is_spent():
            return proof.report_part()
        _, _, node, box = heapq.heappop(heap)
        if node.floor < proof.best and (split := _bound(model, proof, node, box)):
            name, at = split
            parts = box[name]._replace(high=at), box[name]._replace(low=at + 1)
            for child, part in zip(proof.split(node, names.index(name), at), parts):
                heapq.heappush(heap, (child.floor, -next(order), child, {**box, name: part}))
    return proof.report_whole()


def _plan(shape: Shape, request: Request) -> Plan | str | None:
    if not shape.is_finite:
        return shape.not_integer()
    if len(shape.free) > _MOST_VARIABLES:
        return f"takes at most {_MOST_VARIABLES} variables, not {len(shape.free)}"
    if not shape.products and request.solver != "boxes":
        return None
    points = math.prod(span(shape.model.variables[name]) + 1 for name in shape.free)
    is_few = len(shape.free) <= _FEW_VARIABLES
    is_wide = points > 16 ** len(shape.free)  # where a solver's products of variables say little
    return Plan(
        3 if is_wide else 9, 6 if is_wide else 1, Trust.CHECKED, Role.PROVER, 0.15 if is_few else math.inf
    )


def _run(turn: Turn) -> None:
    turn.search(_search)


METHOD = Method("boxes", "the search of boxes", _plan, _run)
