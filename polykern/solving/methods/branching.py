"""LP-based branch and bound: HiGHS steers, and a node is closed only by exact multipliers.

A row with a harmful big M would spoil the relaxation's arithmetic. It waits, as the row of an indicator does,
until its binary variable is fixed; then it has no M.

References
----------
A. Neumaier and O. Shcherbina, Safe bounds in linear and mixed-integer linear programming, 2004.
W. Cook, T. Koch, D. Steffy and K. Wolter, A hybrid branch-and-bound approach for exact rational MIP, 2013.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from polykern.certificates.answers.leaves import Leaf, leaf_of
from polykern.certificates.answers.presolve import DualBound
from polykern.certificates.linear_form import IndicatorForm, linear_form
from polykern.core.conditions import Indicator
from polykern.core.intervals import Range
from polykern.core.model import BINARY, Domain, Model, Row, evaluate, is_binary, make_row, names_in, scaled
from polykern.core.numbers import Number, common_denominator
from polykern.core.rows import clamped, is_bounded, span, substituted
from polykern.core.worker import report
from polykern.lp.deciding import Verdict, decide
from polykern.lp.highs import FloatingLP, to_float
from polykern.presolve.heuristics import best_given
from polykern.presolve.numerics import HARMFUL_BIG_M, big_m_of
from polykern.solving.external.sizes import WIDE_RANGE
from polykern.solving.method import SMALL, Evidence, Method, Plan, Ray, Request, Role, Structure
from polykern.solving.tree import Node, TreeSearch

#: The ranges that branching has set, by column.
Ranges = Mapping[int, Range]


def _as_indicators(source: Row, variables: Mapping[str, Domain]) -> list[Indicator]:
    """Return a row with a harmful big M on a binary variable as one indicator for each of its values."""
    if big_m_of(source, variables) < HARMFUL_BIG_M:
        return []
    ((name, _),) = max(source.terms, key=lambda key: abs(source.terms[key].numerator))
    if not is_binary(variables[name]):
        return []
    return [
        Indicator(
            name,
            value,
            make_row(source.name, substituted(source.terms, {name: value}), source.low, source.high),
        )
        for value in (0, 1)
    ]


class NodeLP:
    """The LP relaxation of a model with indicator constraints, at one node of the tree."""

    def __init__(self, form: IndicatorForm) -> None:
        model = form.model
        self.variables, self.goal = model.variables, model.objective or {}
        lasting: list[tuple[int, Row]] = []
        waiting = list(enumerate(form.indicators, len(model.rows)))
        for position, each in enumerate(model.rows):
            cases = _as_indicators(each, self.variables)
            waiting += [(position, case) for case in cases]
            lasting += [] if cases else [(position, each)]
        #: For each row of the relaxation, the form's row that it stands for, and the factor that cleared it.
        self._origins: list[tuple[int, int]] = []
        rows = []
        for position, each in [*lasting, *((position, indicator.row) for position, indicator in waiting)]:
            factor = common_denominator([*each.terms.values(), each.low, each.high])
            self._origins.append((position, factor))
            rows.append(each if factor == 1 else scaled(each, factor))
        self._first_waiting, self._lasting = len(lasting), rows[: len(lasting)]
        self.indicators = [
            each._replace(row=whole) for (_, each), whole in zip(waiting, rows[len(lasting) :])
        ]
        rows = self._lasting + [indicator.row._replace(low=None, high=None) for indicator in self.indicators]
        self.lp = FloatingLP(Model(self.variables, rows, self.goal))

        self.names = list(self.variables)
        self.root, self._node = list(self.lp.ranges), dict[int, Range]()
        self._entries = [[(self.lp.index[key], value) for key, value in each.terms.items()] for each in rows]
        self._costs = {self.lp.index[key]: value for key, value in self.goal.items()}
        #: The indicators of each binary variable, by its column.
        self.waiting: dict[int, list[int]] = {}
        for place, indicator in enumerate(self.indicators):
            self.waiting.setdefault(self.lp.index[((indicator.variable, 1),)], []).append(place)
        for column in self.waiting:
            self._confine(column, self.root[column])

    def move_to(self, node: Ranges) -> None:
        """Give the relaxation the domains of a node, and the indicator rows that those activate."""
        for column in self._node.keys() | node.keys():
            interval = node.get(column, self.root[column])
            if interval != self.lp.ranges[column]:
                self._confine(column, interval)
        self._node = dict(node)

    def _confine(self, column: int, interval: Range) -> None:
        self.lp.confine(column, *interval)
        for place in self.waiting.get(column, ()):
            _, value, (_, _, low, high) = self.indicators[place]
            sides = (low, high) if interval == (value, value) else (None, None)
            self.lp.set_sides(self._first_waiting + place, *sides)

    def model_given(self, values: Mapping[str, Number]) -> Model:
        """Return the linear model that holds where the binary variables have these values."""
        active = [each.row for each in self.indicators if values[each.variable] == each.value]
        return Model(self.variables, self._lasting + active, self.goal)

    def violated_indicator(self, values: Any) -> int | None:
        """Return the free binary column whose indicator the relaxation's point violates the most."""
        activities, worst = self.lp.activities() if self.waiting else [], (1e-6, None)
        for column, places in self.waiting.items():
            for place in places if self.lp.ranges[column] == (0, 1) else ():
                _, value, (_, _, low, high) = self.indicators[place]
                at = self._first_waiting + place
                least, most = self.lp.float_sides(at, low, high)
                excess = max(least - activities[at], activities[at] - most)
                if round(values[column]) == value and excess > worst[0]:
                    worst = (excess, column)  # type: ignore[assignment]
        return worst[1]

    def by_duals(self) -> tuple[Leaf, DualBound]:
        """Return the leaf that the duals of the last run give, and the exact bound that it proves."""
        return self._bound(*self.lp.whole_multiples())

    def by_multiples(
        self, multiples: Iterable[Sequence[Any]], refuting: bool = False
    ) -> tuple[Leaf, DualBound]:
        """Return the same for exact multiples of the relaxation's rows."""
        whole = leaf_of(multiples, refuting)
        return self._bound(zip(whole["rows"], whole["factors"]), whole["unit"])

    def refutations(self) -> Iterator[tuple[Leaf, DualBound]]:
        """After "infeasible", yield the leaves that may prove it."""
        return (self.by_multiples(each, refuting=True) for each in self.lp.refutations())

    def by_simplex(self, work: int | None) -> tuple[Verdict, tuple[Leaf, DualBound]]:
        """Decide the relaxation at this node exactly."""
        rows = self.lp.model.rows
        box = {name: Domain(*interval, False) for name, interval in zip(self.names, self.lp.ranges)}
        active = [place for place, each in enumerate(rows) if each[2:] != (None, None)]
        verdict = decide(Model(box, [rows[place] for place in active], self.goal), work=work)
        multiples = ((active[each.row], each.factor) for each in verdict.multiples)
        return verdict, self.by_multiples(multiples, verdict.status == "infeasible")

    def _bound(self, factors: Iterable[tuple[int, int]], unit: int) -> tuple[Leaf, DualBound]:
        """Bound ``unit`` times the costs plus each factor times its row less its side, on the node's box."""
        rows, ranges = self.lp.model.rows, self.lp.ranges
        reduced = {column: value * unit for column, value in self._costs.items()} if unit else {}
        leaf: Leaf = {"unit": unit, "rows": [], "factors": []}
        total: Number = 0
        for place, factor in factors:
            side = rows[place].high if factor > 0 else rows[place].low
            if side is not None:
                position, scale = self._origins[place]
                leaf["rows"].append(position)
                leaf["factors"].append(factor * scale)
                total -= factor * side
                for column, value in self._entries[place]:
                    reduced[column] = reduced.get(column, 0) + factor * value
        for column, value in reduced.items():
            if value:
                end = ranges[column][0 if value > 0 else 1]
                if end is None:
                    return leaf, -math.inf
                total += value * end
        return leaf, Fraction(total, unit) if unit else math.inf if total > 0 else -math.inf

    def values(self) -> Any:
        """Return the relaxation's point, in floats."""
        return np.nan_to_num(self.lp.point(), posinf=0, neginf=0)


# A variable is tried out until it has been seen this often in each direction; so many are tried at one node.
_RELIABLE, _TRIALS = 2, 8
_LEAST_GAIN = 1e-6


class Pseudocosts:
    """For each column and direction (0 is down), the mean gain in the bound for a whole unit of change."""

    def __init__(self, columns: int) -> None:
        self._sums, self._counts = np.zeros((2, columns)), np.zeros((2, columns))

    def record(self, column: int, upwards: bool, distance: float, gain: float) -> None:
        """Note what moving a column by some distance gained."""
        self._sums[int(upwards), column] += max(0.0, gain) / max(distance, _LEAST_GAIN)
        self._counts[int(upwards), column] += 1

    def choose(self, columns: Any, parts: Any, gain_of: Callable[[int, bool], float]) -> int:
        """Return the best of some columns with these fractional parts; ``gain_of`` tries one branch out."""
        for place in np.argsort(-self._scores(columns, parts), kind="stable")[:_TRIALS].tolist():
            column = int(columns[place])
            for upwards, distance in ((False, parts[place]), (True, 1 - parts[place])):
                if self._counts[int(upwards), column] < _RELIABLE and len(columns) > 1:
                    self.record(column, upwards, distance, gain_of(column, upwards))
        return int(columns[np.argmax(self._scores(columns, parts))])

    def _scores(self, columns: Any, parts: Any) -> Any:
        counts = self._counts[:, columns]
        usual = (self._sums.sum() + 1) / (self._counts.sum() + 1)
        means = np.where(counts > 0, self._sums[:, columns] / np.maximum(counts, 1), usual)
        least = _LEAST_GAIN * usual
        return np.maximum(means[0] * parts, least) * np.maximum(means[1] * (1 - parts), least)


_INTEGRAL, _NEAR = 1e-6, 1e-7
# For the exact simplex at a node that floating point calls closed, but cannot show to be.
_SIMPLEX_WORK = 50_000
# Down to this depth every node gets a proved bound, for the report of a run that is cut short.
_BOUNDED_DEPTH = 8


class _BranchingState(NamedTuple):
    """The bounds that branching has set, and the branching that led here."""

    ranges: Ranges
    #: The column that was branched on, whether upwards, how far, and the parent's value.
    origin: tuple[int, bool, float, float] | None = None


_BranchingNode: TypeAlias = Node[_BranchingState]


class BranchAndBound(TreeSearch[_BranchingState]):
    """Depth-first branch and bound, since a floating-point solver has mostly found the optimum."""

    selection = "depth"

    def __init__(self, model: Model) -> None:
        super().__init__(model, _BranchingState({}), linear=True)
        self.relaxed = NodeLP(linear_form(model))
        self.lp, domains = self.relaxed.lp, self.relaxed.variables
        self.work = self.lp.work
        #: The columns to branch on. A product is an integer once its factors are.
        self.integers = np.flatnonzero(
            [
                domain.integer and (name in model.variables or domain == BINARY)
                for name, domain in domains.items()
            ]
        )
        self.pseudocosts = Pseudocosts(len(domains))
        #: The objective's coefficients are coprime integers, so on integer variables it moves in steps of 1.
        self.is_integral = all(domains[name].integer for name in names_in(self.relaxed.goal))
        self._is_unbounded = False
        self._completed: set[tuple[Number, ...]] = set()

    def run(self) -> bool:
        self.lp.set(time_limit=self.lp.seconds_so_far() + self.budget.seconds)
        return super().run()

    @property
    def threshold(self) -> float:
        """The value of the relaxation from which a node may hold nothing better."""
        if isinstance(best := self.incumbent, float):
            return math.inf
        wanted = to_float(best - 1 if self.is_integral else best, self.lp.cost_shift)
        return wanted - _NEAR * (1 + abs(wanted)) if math.isfinite(wanted) else -math.inf

    def _offer(self, point: Mapping[str, Number]) -> None:
        self.offer({name: point[name] for name in self.model.variables}, evaluate(self.relaxed.goal, point))

    def _is_closed(self, node: _BranchingNode, found: tuple[Leaf, DualBound]) -> bool:
        leaf, bound = found
        return self.closes(
            node, leaf, math.ceil(bound) if self.is_integral and not isinstance(bound, float) else bound
        )

    def process(self, node: _BranchingNode) -> list[_BranchingNode]:
        if self.closes(node) or self._is_unbounded:
            return []
        relaxed = self.relaxed
        relaxed.move_to(node.state.ranges)
        status = self.lp.minimize()
        if status == "infeasible":
            if any(self._is_closed(node, each) for each in relaxed.refutations()) or self._closes_by_simplex(
                node
            ):
                return []
        elif node.depth <= _BOUNDED_DEPTH and self._is_closed(node, relaxed.by_duals()):
            return []
        values = relaxed.values()
        if status != "optimal":
            return [node] if self.is_spent() else self._split_anywhere(node, values)
        value = self.lp.value()
        if node.state.origin is not None:
            column, upwards, distance, before = node.state.origin
            self.pseudocosts.record(column, upwards, distance, min(value, self._ceiling(before)) - before)
        if self._closes_by_duals(node, value):
            return []

        parts = values[self.integers] % 1
        candidates = [
            k
            for k in np.flatnonzero(np.minimum(parts, 1 - parts) > _INTEGRAL).tolist()
            if self._is_inside(k, values)
        ]
        if candidates:
            return self._split_fractional(node, self.integers[candidates], values, value)
        if (binary := relaxed.violated_indicator(values)) is not None:
            return self._split_at(node, binary, round(values[binary]))
        self._complete(values)
        if self._closes_by_duals(node, value) or self._closes_by_simplex(node):
            return []
        return self._split_anywhere(node, values)

    def _is_inside(self, place: int, values: Any) -> bool:
        """Tell whether both branches on an integer variable's fractional value hold something."""
        column = self.integers[place]
        (low, high), below = self.lp.ranges[column], math.floor(values[column])
        return (low is None or low <= below) and (high is None or below < high)

    def _closes_by_duals(self, node: _BranchingNode, value: float) -> bool:
        """Tell whether the relaxation's multipliers prove that nothing here is better."""
        if value < self.threshold:
            return False
        if self._is_closed(node, found := self.relaxed.by_duals()):
            return True
        # A stepped objective seldom needs the last digits, but a variable without a bound must cancel.
        if found[1] > -math.inf and self.is_integral:
            return False
        return self._is_closed(node, self.relaxed.by_multiples(self.lp.exact_multiples() or []))

    def _closes_by_simplex(self, node: _BranchingNode) -> bool:
        return self._is_closed(node, self.relaxed.by_simplex(_SIMPLEX_WORK)[1])

    def _complete(self, values: Any) -> None:
        """Round the integer variables, solve exactly for the others, and keep the point if it is better."""
        names, ranges = self.relaxed.names, self.lp.ranges
        domains = self.relaxed.variables
        integers = {
            names[k]: clamped(
                round(values[k]), domains[names[k]]._replace(low=ranges[k][0], high=ranges[k][1])
            )
            for k in self.integers.tolist()
        }
        if (key := tuple(integers.values())) not in self._completed:
            self._completed.add(key)
            near = {name: Fraction(round(value)) for name, value in zip(names, values.tolist())}
            if (point := best_given(self.relaxed.model_given(integers), integers, near).point) is not None:
                self._offer(point)

    def _ceiling(self, value: float) -> float:
        """Return the value at which a branch counts as closed, for rating it."""
        return self.threshold if math.isfinite(self.threshold) else value + 1 + abs(value)

    def _branch(self, ranges: Ranges, column: int, below: int, upwards: bool) -> dict[int, Range]:
        low, high = ranges.get(column) or self.relaxed.root[column]
        return {**ranges, column: (below + 1, high) if upwards else (low, below)}

    def _halves(self, node: _BranchingNode, column: int, below: int) -> list[_BranchingNode]:
        parts = (
            _BranchingState(self._branch(node.state.ranges, column, below, upwards))
            for upwards in (False, True)
        )
        return self.branch(node, [column, below], *parts)

    def _split_fractional(
        self, node: _BranchingNode, columns: Any, values: Any, value: float
    ) -> list[_BranchingNode]:
        def gain_of(column: int, upwards: bool) -> float:
            self.relaxed.move_to(self._branch(node.state.ranges, column, math.floor(values[column]), upwards))
            reached = self.lp.value() if self.lp.minimize() == "optimal" else math.inf
            return min(reached, self._ceiling(value)) - value

        column = self.pseudocosts.choose(columns, values[columns] % 1, gain_of)
        part = float(values[column] % 1)
        lower, upper = self._halves(node, column, math.floor(values[column]))
        lower.state = lower.state._replace(origin=(column, False, part, value))
        upper.state = upper.state._replace(origin=(column, True, 1 - part, value))
        return [upper, lower] if part > 0.5 else [lower, upper]

    def _split_at(self, node: _BranchingNode, column: int, value: int) -> list[_BranchingNode]:
        """Return the nodes with a column at a value, above it, and below it."""
        low, high = self.lp.ranges[column]
        at = int(
            clamped(value, self.relaxed.variables[self.relaxed.names[column]]._replace(low=low, high=high))
        )
        parts = []
        if at != low:
            below, node = self._halves(node, column, at - 1)
            parts.append(below)
        if at != high:
            node, above = self._halves(node, column, at)
            parts.append(above)
        return [node, *parts[::-1]]

    def _split_anywhere(self, node: _BranchingNode, values: Any) -> list[_BranchingNode]:
        """Branch where floating point gives no lead. With every integer fixed, exact arithmetic decides."""
        ranges = self.lp.ranges
        free = [k for k in self.integers.tolist() if ranges[k][0] is None or ranges[k][0] != ranges[k][1]]
        if free:
            column = max(free, key=lambda k: (k in self.relaxed.waiting, abs(values[k] - round(values[k]))))
            return self._split_at(node, column, round(values[column]))
        verdict, found = self.relaxed.by_simplex(None)
        if verdict.point is not None:
            self._offer(verdict.point)
            if verdict.status == "unbounded":
                report(Ray({name: verdict.point[name] for name in self.model.variables}, verdict.ray))
                self._is_unbounded, self.is_complete = True, False
        self._is_closed(node, found)
        return []


def _plan(structure: Structure, request: Request) -> Plan | None:
    if structure.nonlinear or structure.is_lp:
        return None
    if structure.plain_products and structure.is_finite:
        return Plan(cost=25, seconds=1, evidence=Evidence.CHECKED, role=Role.PROVER)
    # On equations in wide integers, splitting one variable at a time gets nowhere.
    model = structure.model
    is_wide = any(not is_bounded(domain) or span(domain) >= WIDE_RANGE for domain in model.variables.values())
    is_lattice = not structure.continuous and is_wide and any(row.low == row.high for row in model.rows)
    best_case_seconds = 0.05 if structure.size <= SMALL and not is_lattice else math.inf
    return Plan(
        cost=3, seconds=1, evidence=Evidence.CHECKED, role=Role.PROVER, best_case_seconds=best_case_seconds
    )


METHOD = Method(
    "highs", "exact branch and bound", _plan, lambda turn: turn.resume(BranchAndBound), is_solver=False
)
