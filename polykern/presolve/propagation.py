"""Domain propagation: tightening bounds by single rows, networks, and sums of rows that an LP proposes."""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction

from polykern.certificates.bounds import BoundRules, BoundStep, Flows, Multiple, bounds_meter, sources_of
from polykern.certificates.fields import Meter
from polykern.certificates.replay import cutoff_row
from polykern.core.clock import Clock
from polykern.core.errors import CertificateError, LimitError
from polykern.core.intervals import is_empty
from polykern.core.limits import current, limits
from polykern.core.model import (
    BINARY,
    Domain,
    Model,
    Row,
    Terms,
    degree,
    is_linear,
    is_variable,
    names_in,
    row_bits,
)
from polykern.core.numbers import Number, simplest
from polykern.core.rows import is_bounded, is_fixed, normalized, rows_by_variable, span
from polykern.core.runtime import in_bulk
from polykern.lp.highs import FloatingLP
from polykern.presolve.numerics import USEFUL_BIG_M, big_m_of, is_wide


def network_steps(model: Model, flows: Flows) -> Iterator[BoundStep]:
    """Yield a step for each connected part that looks like a network; the checker may yet refuse it."""
    for integer in (False, True):
        harmed = {
            name: rows
            for name, domain in model.variables.items()
            if domain.integer == integer and domain != BINARY and flows.may_be_arc(name)
            if len(rows := flows.harmed_by_less(name)) <= 2
        }
        nodes = {position for rows in harmed.values() for position in rows}
        incidences = {
            name: rows for name in harmed if len(rows := [k for k in flows.rows_of[name] if k in nodes]) <= 2
        }
        factors: dict[int, Number] = {}
        for first in sorted(nodes):
            if first not in factors:
                part, arcs = _connected(model, first, incidences, factors)
                # One equation gives nothing that it does not give as a row.
                if arcs and (len(part) > 1 or model.rows[first].low != model.rows[first].high):
                    nodes_used = [Multiple(k, factors[k]) for k in part]
                    yield BoundStep(multiples=nodes_used, arcs=arcs, variables=[])


def _connected(
    model: Model, first: int, incidences: dict[str, list[int]], factors: dict[int, Number]
) -> tuple[list[int], list[str]]:
    """Follow arcs from a node, and scale each node so that the arc by which it is reached cancels."""
    part, arcs, factors[first] = [first], dict[str, None](), 1
    for position in part:
        for key, value in model.rows[position].terms.items():
            if not is_variable(key) or (name := key[0][0]) not in incidences:
                continue
            if not arcs:
                factors[first] = simplest(1 / Fraction(value))
            arcs[name] = None
            for other in incidences[name]:
                if other not in factors:
                    entry = model.rows[other].terms[key]
                    factors[other] = simplest(Fraction(-factors[position] * value, entry))
                    part.append(other)
    return part, list(arcs)


# Bounds can creep or square for ever, so each row is visited this often at most, and numbers stay short.
_VISITS = 10
_SPARE_BITS = 4096
_SHORT_BITS = 16
# The checker's work for all the ellipsoids of a model; a variable that spans no more than this needs none.
_ELLIPSOID_WORK, _SMALL_SPAN = 1_000_000, 3


def may_tighten(row: Row, box: Mapping[str, Domain]) -> bool:
    """Tell quickly whether a row could tighten a bound; most have room for the whole range of every term."""
    least: Number = 0
    most: Number = 0
    widest: Number = 0
    open_below = open_above = 0
    for key, value in row.terms.items():
        if len(key) > 1 or key[0][1] > 1:
            return True
        first, last, _ = box[key[0][0]]
        if value < 0:
            first, last = last, first
        if first is None:
            open_below += 1
        else:
            least += value * first
        if last is None:
            open_above += 1
        else:
            most += value * last
            if first is not None and value * (last - first) > widest:
                widest = value * (last - first)
    is_open = bool(open_below or open_above)
    by_high = row.high is not None and open_below < 2 and (is_open or least + widest > row.high)
    return by_high or (row.low is not None and open_above < 2 and (is_open or most - widest < row.low))


class RowQueue:
    """The rows that wait for propagation. Each comes out at most ``most`` times, and ``skipped`` never."""

    def __init__(self, positions: Iterable[int], most: int, skipped: int | None = None) -> None:
        self._queue, self._most = deque(positions), most
        self._waiting, self._visits = {*self._queue, skipped}, dict.fromkeys(self._queue, 1)

    def __iter__(self) -> Iterator[int]:
        while self._queue:
            self._waiting.remove(position := self._queue.popleft())
            yield position

    def add(self, positions: Iterable[int]) -> None:
        """Let some rows wait again."""
        for position in positions:
            if position not in self._waiting and self._visits.get(position, 0) < self._most:
                self._visits[position] = self._visits.get(position, 0) + 1
                self._waiting.add(position)
                self._queue.append(position)


class Propagation:
    """Tightened domains with their proof. They hold every feasible point, or all as good as ``point``."""

    @in_bulk()
    def __init__(
        self,
        model: Model,
        point: Mapping[str, Number] | None = None,
        only_optimal: bool = False,
        clock: Clock | None = None,
    ) -> None:
        """With ``only_optimal`` the box may lack any point, the given one too, if it holds a better one.

        That bounds the flows of a network. When the ``clock`` runs out, the box stays as it is then.
        """
        self.box, self._model = dict(model.variables), model
        #: The model's rows, and after them the cutoff if there is one.
        self.rows = model.rows if point is None else [*model.rows, cutoff_row(model, point)]
        self.cutoff = None if point is None else len(model.rows)
        #: Whether some row cannot hold. Such a row is not applied.
        self.infeasible = False
        #: The variables that an ellipsoid bounds.
        self.enclosed: list[str] = []
        self._steps: list[BoundStep] = []
        self._meter, self._clock = bounds_meter(model), clock or Clock()
        self._rules, self._ellipsoid_work = BoundRules(model, self.rows, only_optimal=True), _ELLIPSOID_WORK
        sizes = list(map(row_bits, self.rows))
        self._longest = _SPARE_BITS + 2 * max(sizes, default=0)
        self._rows_of = rows_by_variable(enumerate(self.rows))
        # The bound that a big M gives is mostly beaten by another row's, so those rows wait.
        order = sorted(range(len(model.rows)), key=lambda position: sizes[position] > _SHORT_BITS)
        self._propagate(order, skipped=self.cutoff)
        for position in order:
            self._enclose(position, skipped=self.cutoff)
        if only_optimal:
            self.bound_flows(skipped=self.cutoff)
        if self.cutoff is not None:  # last, so that a bound rests on it only where it must
            self._propagate([self.cutoff])
            self._enclose(self.cutoff)
        #: Whether the clock ran out before the box was settled.
        self.is_cut_short, self._clock = self._clock.left() <= 0, Clock()

    @in_bulk()
    def combine(self, multiples: list[Multiple]) -> list[str]:
        """Take the bounds that a sum of rows implies, pass them on, and list the variables that gained."""
        names = self._apply(BoundStep(multiples=multiples, variables=[]))
        self._pass_on(names)
        return names

    def bound_flows(self, skipped: int | None = None) -> None:
        """Take the bounds that networks give, which hold only at optimal points, and pass them on."""
        if self._clock.left() > 0 and any(map(_is_roomy, self.box.values())):
            steps = network_steps(self._model, self._rules.flows)
            self._pass_on([name for step in steps for name in self._apply(step)], skipped)

    def _enclose(self, position: int, skipped: int | None = None) -> None:
        """Take the box of a quadratic row's ellipsoid, if it has one, and pass it on."""
        terms = self.rows[position].terms
        if self._ellipsoid_work <= 0 or is_linear(terms) or degree(terms) != 2:
            return
        if any(_is_roomy(self.box[name]) for key in terms if not is_linear([key]) for name, _ in key):
            meter = Meter()
            with limits(checker_work=min(self._ellipsoid_work, current().checker_work)):
                names = self._apply(BoundStep(row=position, ellipsoid=True, variables=[]), meter)
            self._ellipsoid_work -= meter.spent + 10 * len(terms)
            self._meter.spent += meter.spent
            self.enclosed += names
            self._pass_on(names, skipped)

    def _pass_on(self, names: Iterable[str], skipped: int | None = None) -> None:
        positions = (position for name in names for position in self._rows_of[name] if position != skipped)
        self._propagate(dict.fromkeys(positions), skipped)

    def _propagate(self, positions: Iterable[int], skipped: int | None = None) -> None:
        """Pass bounds from row to row, starting at these."""
        queue = RowQueue(positions, _VISITS, skipped)
        for position in queue:
            if self._clock.left() <= 0:
                return
            if may_tighten(self.rows[position], self.box):
                for name in self._apply(BoundStep(row=position, variables=[])):
                    queue.add(self._rows_of[name])

    def _apply(self, step: BoundStep, meter: Meter | None = None) -> list[str]:
        """Enter in a step the variables that its source bounds, and record it if there are any."""
        spent = self._meter.spent
        try:
            is_late = self._clock.left() <= 0
            found = {} if is_late else self._rules.implied_by(step, self.box, meter or self._meter)
        except (CertificateError, LimitError):
            found = {}
        if any(is_empty(low, high) for low, high, _ in found.values()):
            self.infeasible, found = True, {}
        for name, domain in found.items():
            if all((end or 0).numerator.bit_length() <= self._longest for end in domain[:2]):
                step["variables"].append(name)
                self.box[name] = domain
        if step["variables"]:
            self._steps.append(step)
        else:
            self._meter.spent = spent  # the checker never sees this step
        return step["variables"]

    def steps_for(self, wanted: Iterable[str]) -> list[BoundStep]:
        """Return the steps on which the inferred bounds of some variables rest."""
        needed, kept, seen = set(wanted), [], set[int]()
        for step in reversed(self._steps):
            if used := [name for name in step["variables"] if name in needed]:
                kept.append(step.copy())
                kept[-1]["variables"] = used
                arcs = set(step.get("arcs", ()))  # a network takes no inferred bound of an arc
                for position in set(sources_of(step)) - seen:
                    needed.update(set(names_in(self.rows[position].terms)) - arcs)
                    if not arcs:
                        seen.add(position)
        return kept[::-1]


def _is_roomy(domain: Domain) -> bool:
    return not is_bounded(domain) or span(domain) > _SMALL_SPAN


def propagated(
    model: Model,
    point: Mapping[str, Number] | None = None,
    is_normalized: bool = False,
    only_optimal: bool = False,
) -> Model | None:
    """Return the normalized model within its propagated domains, or ``None`` if it is infeasible."""
    propagation = Propagation(model, point, only_optimal)
    if is_normalized and not propagation.infeasible and propagation.box == model.variables:
        return model
    tightened = dataclasses.replace(model, variables=propagation.box)
    return None if propagation.infeasible else normalized(tightened)


# Work for all the linear programs of one model.
_WORK = 3_000_000
_Listener = Callable[[list[Multiple]], object] | None


def tighten_by_sums(propagation: Propagation, wanted: Iterable[str], listen: _Listener = None) -> None:
    """Tighten wide domains by LPs (OBBT); with a cutoff, also fix variables by their reduced costs.

    ``listen`` gets each sum that gained.
    """
    wanted = [name for name in wanted if is_wide(propagation.box[name])]
    if propagation.infeasible or (not wanted and propagation.cutoff is None):
        return
    search = _LPBoundSearch(propagation, listen)
    if propagation.cutoff is not None:
        search.by_reduced_costs(propagation.cutoff)
    search.bound_together(wanted)
    for name in wanted:
        for sign in (1, -1):
            search.bound_alone(name, sign)


class _LPBoundSearch:
    def __init__(self, propagation: Propagation, listen: _Listener) -> None:
        self.propagation, self._listen, box = propagation, listen, propagation.box
        rows = list(propagation.rows)
        for position, row in enumerate(rows):
            if big_m_of(row, box) >= USEFUL_BIG_M and position != propagation.cutoff:
                rows[position] = Row(row.name, {}, None, None)
        self.program = FloatingLP(Model(dict(box), rows), _WORK // 2)

    def _gains(self, multiples: list[Multiple]) -> bool:
        gained = self.propagation.combine(multiples)
        if gained and self._listen is not None:
            self._listen(multiples)
        return bool(gained)

    def _minimize(self, terms: Terms, also: list[Multiple]) -> None:
        """Minimise terms, and take the bounds that the multipliers prove."""
        program, box = self.program, self.propagation.box
        if program.work.spent > _WORK or program.minimize(terms) != "optimal":
            return
        gained = self._gains([*program.multiples(), *also])
        # A variable without a bound must cancel exactly.
        is_open = not all(map(is_bounded, box.values()))
        if not gained and is_open and (exact := program.exact_multiples()) is not None:
            self._gains([*exact, *also])
        program.work.add(20 * len(box) + 100 * program.step_work)
        for column, domain in enumerate(box.values()):
            if program.ranges[column] != domain[:2]:
                program.confine(column, domain.low, domain.high)

    def by_reduced_costs(self, cutoff: int) -> None:
        row = self.propagation.rows[cutoff]
        sign = 1 if row.low is None else -1
        self._minimize({key: sign * value for key, value in row.terms.items()}, [Multiple(cutoff, sign)])

    def bound_together(self, names: list[str]) -> None:
        """Bound at once the variables that lack one bound, by how far they can move away from the other."""
        box = self.propagation.box
        one_sided = (name for name in names if (box[name].low is None) != (box[name].high is None))
        terms: Terms = {((name, 1),): 1 if box[name].low is None else -1 for name in one_sided}
        if len(terms) > 1:
            self._minimize(terms, [])

    def bound_alone(self, name: str, sign: int) -> None:
        """Bound one variable from below (``sign`` 1) or from above, if that bound is far out."""
        domain = self.propagation.box[name]
        if is_wide(domain._replace(high=0) if sign > 0 else domain._replace(low=0)) and not is_fixed(domain):
            self._minimize({((name, 1),): sign}, [])
