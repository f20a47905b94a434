"""Branch and bound for quadratic programs, with dual bounds from tangents. Convex ones suit it best."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from polykern.certificates.answers.leaves import Leaf, LeafChecker, leaf_of
from polykern.certificates.linear_form import IndicatorForm
from polykern.core.model import BINARY, Domain, Model, Terms, between, degree, evaluate, is_feasible, names_in
from polykern.core.numbers import Number
from polykern.core.rows import continuous_names, magnitude
from polykern.lp.highs import from_float, to_float
from polykern.solving.method import Evidence, Method, Plan, Request, Role, Structure
from polykern.solving.methods import squares
from polykern.solving.methods.convex.active_sets import exact_optimum
from polykern.solving.methods.convex.relaxation import ConvexRelaxation, Tangent, in_floats, least_eigenvalue
from polykern.solving.tree import Node, TreeSearch

_INTEGRAL = 1e-6
# Floating point is trusted this far to say that a node is not yet closed.
_NEAR = 1e-9


class _TangentState(NamedTuple):
    """A node's box in floats, which hold these integers exactly, and its parent's tangent."""

    box: Any
    tangent: Tangent


_TangentNode: TypeAlias = Node[_TangentState]


class TangentSearch(TreeSearch[_TangentState]):
    """Branch and bound whose dual bounds are tangents."""

    selection = "plunge"

    def __init__(self, model: Model) -> None:
        self.goal, self.relaxation = model.objective or {}, ConvexRelaxation(model)
        squares = self.relaxation.squares
        super().__init__(
            model, _TangentState(self.relaxation.box, self.relaxation.first_tangent()), squares=squares
        )
        self.work, self.leaves = self.relaxation.work, LeafChecker(IndicatorForm(model, []), squares)
        self.shift, self.integer = self.relaxation.quadratics[0].shift, self.relaxation.integer
        self.is_mixed = bool(continuous_names(model))

    def _enough(self) -> float:
        """Return the dual bound, in the relaxation's units, from which a node may be cut off."""
        if isinstance(best := self.incumbent, float):
            return math.inf
        wanted = to_float(best - 1 if self.leaves.is_integral else best, self.shift)
        return wanted - _NEAR * abs(wanted)

    def _variables(self, box: Any) -> dict[str, Domain]:
        variables = dict(self.model.variables)
        for column in np.flatnonzero((box != self.relaxation.box).any(axis=0)).tolist():
            old = variables[name := self.leaves.names[column]]
            low, high = (
                int(end) if math.isfinite(end) else own for end, own in zip(box[:, column].tolist(), old)
            )
            variables[name] = Domain(low, high)
        return variables

    def _closes(self, node: _TangentNode, leaf: Leaf) -> bool:
        """Tell whether a leaf proves exactly that a node holds nothing better."""
        self.leaves.box = self._variables(node.state.box)
        self.work.add(20 * len(self.integer) + len(self.goal) // 20)
        if (bound := self.leaves.bound(leaf)) < self.incumbent:
            return False
        node.bound = -math.inf  # until now it was only a guess
        self.closes(node, leaf, bound)
        return True

    def _offer(self, point: dict[str, Number]) -> None:
        if is_feasible(self.model, point):
            self.offer(point, evaluate(self.goal, point))

    def process(self, node: _TangentNode) -> list[_TangentNode]:
        relaxation, box = self.relaxation, node.state.box
        lone = relaxation.row_tangents() if node is self.root else []
        if any(self._closes(node, relaxation.leaf(each)) for each in lone):
            return []
        if node.bound >= self.incumbent and self._closes(node, node.leaf):
            return []
        free = np.flatnonzero(self.integer & (box[0] < box[1]))
        if not len(free) and not self.is_mixed:
            return self._settle_point(node)
        tangent, bound = relaxation.minimum(node.state.tangent, box, self._enough())
        x, leaf = tangent.point, relaxation.leaf(tangent)
        rounded = np.where(self.integer, np.rint(x), x)
        if (
            not self.is_mixed
            and relaxation.value(rounded) <= self._enough()
            and relaxation.is_nearly_feasible(rounded)
        ):
            self._offer(self._point(rounded))
        if bound >= self._enough() and self._closes(node, leaf):
            return []
        if math.isfinite(bound):
            self.closes(node, leaf, from_float(bound, self.shift))
        distances = np.abs(x - rounded)[free]
        if self.is_mixed and not (distances > _INTEGRAL).any():
            self._exact_leaf(np.where(self.integer, rounded, box), x)
        is_due = self.is_mixed and (
            bound >= self._enough() or not (distances > _INTEGRAL).any() or bound == -math.inf
        )
        if is_due and (exact := self._exact_leaf(box, x)) is not None and self._closes(node, exact):
            return []
        if not len(free):
            self.is_complete = False
            return []
        curvatures, lost = (each[free] for each in relaxation.gaps(tangent, box))
        scores = (curvatures + 1e-3 * curvatures.max() + 1e-200) * distances * (1 - distances) * (
            distances > _INTEGRAL
        ) + lost
        column = int(free[np.argmax(scores if scores.max() > 0 else (box[1] - box[0])[free])])
        return self._halves(
            node, tangent if tangent.quadratic[0] else node.state.tangent, column, scores.max() > 0
        )

    def _halves(
        self, node: _TangentNode, tangent: Tangent, column: int, at_point: bool
    ) -> list[_TangentNode]:
        (low, high), value = node.state.box[:, column].tolist(), tangent.point[column]
        middle = value if at_point or not math.isfinite(high - low) else (low + high) / 2
        below = int(min(max(math.floor(middle), low), high - 1))
        lower, upper = node.state.box.copy(), node.state.box.copy()
        lower[1, column], upper[0, column] = below, below + 1
        halves = self.branch(
            node, [column, below], _TangentState(lower, tangent), _TangentState(upper, tangent)
        )
        return halves if value < below + 0.5 else halves[::-1]

    def _point(self, x: Any) -> dict[str, Number]:
        pairs = zip(self.model.variables.items(), x.tolist())
        return {
            name: int(value) if domain.low is None or domain.low != domain.high else domain.low
            for (name, domain), value in pairs
        }

    def _settle_point(self, node: _TangentNode) -> list[_TangentNode]:
        """Close a node of one point, by a row that it breaks or by its value."""
        self._offer(point := self._point(node.state.box[0]))
        leaf = leaf_of([])
        for position, (_, terms, low, high) in enumerate(self.model.rows):
            if not between(value := evaluate(terms, point), low, high):
                leaf = leaf_of([(position, 1 if between(value, low, None) else -1)], refuting=True)
        self.is_complete &= self._closes(node, leaf)
        return []

    def _exact_leaf(self, box: Any, x: Any) -> Leaf | None:
        """Solve a node's relaxation exactly, and keep its point if that is feasible."""
        variables = self._variables(box)
        self.work.add(300 * len(x) + len(x) ** 3 // 2)
        found = exact_optimum(Model(variables, self.model.rows, self.goal), x.tolist())
        if found is not None and found[0] is not None:
            self._offer(found[0])
        return None if found is None else found[1]


# Its matrices are dense.
_MOST_VARIABLES, _MOST_ROWS, _MOST_ENTRIES = 600, 5000, 4_000_000
# Doubles hold the integers of its boxes.
_FARTHEST = 2**48
# An eigenvalue this little below 0, as a share of the largest, comes from rounded data.
_ROUNDING = 1e-5


def _eigenvalue(terms: Terms, sign: int) -> float:
    products = {key: value for key, value in terms.items() if degree([key]) == 2}
    hessian = in_floats(products, {name: k for k, name in enumerate(names_in(products))})[0]
    return least_eigenvalue(sign * hessian) if np.any(hessian) else 0


def convexity(model: Model) -> list[float]:
    """Return the least eigenvalue of the objective and of each side of a quadratic row, by floating point."""
    sides = (
        (terms, sign)
        for _, terms, low, high in model.rows
        if degree(terms) == 2
        for sign, side in ((1, high), (-1, low))
        if side is not None
    )
    return [_eigenvalue(*each) for each in [(model.objective or {}, 1), *sides]]


def _is_convex_given_integers(model: Model) -> bool:
    """Tell whether the objective looks convex in its continuous variables, each of which has a square."""
    goal, domains = model.objective or {}, model.variables
    products = [key for key in goal if degree([key]) == 2]
    has_squares = all(((name, 2),) in goal for name in names_in(products) if not domains[name].integer)
    block = {key: goal[key] for key in products if not any(domains[name].integer for name, _ in key)}
    return has_squares and _eigenvalue(block, 1) > -_ROUNDING


def refusal(structure: Structure) -> str | None:
    """Say why this method cannot take a model, if it cannot."""
    model = structure.model
    if not any(degree([key]) == 2 for key in structure.products) or structure.objective_degree > 2:
        return "takes only programs of degree 2"
    quadratic_rows = [row for row in model.rows if degree(row.terms) > 1]
    count = len(model.variables)
    if (
        count > _MOST_VARIABLES
        or len(model.rows) > _MOST_ROWS
        or count**2 * len(quadratic_rows) > _MOST_ENTRIES
    ):
        return "takes only programs that are small enough for dense matrices"
    if any(magnitude(domain) > _FARTHEST for domain in model.variables.values() if domain.integer):
        return "takes no integer variable with a bound past 2^48"
    if not set(structure.continuous).isdisjoint(
        name for row in quadratic_rows for name in names_in(row.terms)
    ):
        return "takes continuous variables only in linear rows and the objective"
    return None


def is_convex(structure: Structure) -> bool:
    """Tell whether the objective and all quadratic rows look convex, but for rounding."""
    return min(structure.fact(convexity)) > -_ROUNDING


def has_convex_objective(structure: Structure) -> bool:
    """Tell the same of the objective alone."""
    return structure.fact(convexity)[0] > -_ROUNDING


def _plan(structure: Structure, request: Request) -> Plan | str | None:
    if cause := refusal(structure):
        return cause
    objective, *rows = structure.fact(convexity)
    is_quadratic = structure.objective_degree == 2
    if set(structure.unbounded).difference(structure.continuous) and not (
        is_quadratic and objective > _ROUNDING**2
    ):
        return None  # the tree may have no end
    if has_convex_objective(structure) and (is_quadratic or max(rows, default=-1) > -_ROUNDING):
        is_binary = all(structure.model.variables[name] == BINARY for name in structure.free)
        if is_convex(structure) and is_quadratic and not is_binary:
            return Plan(0.3, 16, Evidence.CHECKED, Role.PROVER)
        return Plan(
            0.3 if structure.continuous else 5, 2, Evidence.CHECKED, Role.PROVER, best_case_seconds=0.22
        )
    if structure.continuous and len(structure.nonlinear) > 0 and structure.fact(_is_convex_given_integers):
        return Plan(0.3, 8, Evidence.CHECKED, Role.PROVER)
    if not structure.is_finite:
        return "takes a program that is not convex only on bounded integers" if structure.nonlinear else None
    is_outdone = squares.refusal(structure) is None and squares.is_dense(structure)
    return Plan(60 if is_outdone else 8 if structure.model.rows else 0.5, 1.5, Evidence.CHECKED, Role.PROVER)


METHOD = Method("convex", "convex branch and bound", _plan, lambda turn: turn.resume(TangentSearch))
