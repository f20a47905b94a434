"""Branch and bound by interval arithmetic, for a few integer variables at any degree.

A polynomial is bounded on a part by its terms' ranges, as it is written or expanded around the part's middle.
The second bound's error shrinks with the square of the part's width.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator

from polykern.certificates.answers.leaves import Leaf, centred, leaf_of, middle_of
from polykern.core.intervals import monomial_range, terms_range, times
from polykern.core.model import Domain, Model, Terms, between, evaluate
from polykern.core.numbers import Number
from polykern.core.rows import span
from polykern.solving.method import Evidence, Method, Plan, Request, Role, Structure
from polykern.solving.tree import Node, TreeSearch

_MOST_VARIABLES, _FEW_VARIABLES = 16, 5


def _sums(model: Model, middle: dict[str, Number]) -> Iterator[tuple[Leaf, Terms, Number | None]]:
    """Yield what may close a part: each row that its middle breaks, as at most a side, and the objective."""
    for position, (_, terms, low, high) in enumerate(model.rows):
        if not between(value := evaluate(terms, middle), low, high):
            sign, side = (1, high) if between(value, low, None) else (-1, low)
            signed = {key: sign * number for key, number in terms.items()}
            yield leaf_of([(position, sign)], refuting=True), signed, sign * (side or 0)
    yield leaf_of([]), model.objective or {}, None


def _shares(terms: Terms, box: dict[str, Domain]) -> Counter[str]:
    """Return each variable's share, in millionths, of how far some centred terms can fall."""
    falls = {key: -int(times(value, monomial_range(key, box))[0] or 0) for key, value in terms.items() if key}
    shares, total = Counter[str](), 1 + sum(falls.values())
    for key, fall in falls.items():
        for name, exponent in key:
            shares[name] += exponent * fall * 10**6 // total
    return shares


class Bisection(TreeSearch[dict[str, Domain]]):
    """Branch and bound by interval arithmetic. A node's state is its box."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, dict(model.variables))

    def process(self, node: Node[dict[str, Domain]]) -> list[Node[dict[str, Domain]]]:
        if self.closes(node):
            return []
        box, model = node.state, self.model
        middle = {name: middle_of(domain) for name, domain in box.items()}
        sums, shares = list(_sums(model, middle)), Counter[str]()
        if len(sums) == 1:
            self.offer(middle, evaluate(model.objective or {}, middle))
        for is_centred, (leaf, terms, side) in itertools.product((False, True), sums):
            self.work.add(30 + len(terms) * (30 if is_centred else 3))
            expanded = centred(terms, box) if is_centred else (terms, box)
            least = terms_range(*expanded)[0] or 0
            bound = least if side is None else math.inf if least > side else -math.inf
            if self.closes(node, {**leaf, "centred": True} if is_centred else leaf, bound):
                return []
            shares.update(_shares(*expanded) if is_centred else {})
        # The variable that spoils the bound most is split at its middle.
        name = max(
            (name for name in box if span(box[name])), key=lambda name: (shares[name], span(box[name]))
        )
        at = int(middle[name])
        parts = box | {name: box[name]._replace(high=at)}, box | {name: box[name]._replace(low=at + 1)}
        return self.branch(node, [list(box).index(name), at], *parts)[::-1]


def _plan(structure: Structure, request: Request) -> Plan | str | None:
    if not structure.is_finite:
        return structure.not_integer()
    if len(structure.free) > _MOST_VARIABLES:
        return f"takes at most {_MOST_VARIABLES} variables, not {len(structure.free)}"
    if not structure.products and request.solver != "boxes":
        return None
    points = math.prod(span(structure.model.variables[name]) + 1 for name in structure.free)
    is_few = len(structure.free) <= _FEW_VARIABLES
    is_wide = points > 16 ** len(structure.free)  # where a solver's products of variables say little
    return Plan(
        3 if is_wide else 9, 6 if is_wide else 1, Evidence.CHECKED, Role.PROVER, 0.15 if is_few else math.inf
    )


METHOD = Method("boxes", "interval bisection", _plan, lambda turn: turn.resume(Bisection))
