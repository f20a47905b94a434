"""Inferring bounds from the rows, and keeping the inferences that matter."""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Iterable, Mapping

from polykern.certificates.bound_steps import BoundRules, sources_of
from polykern.certificates.bounds import bounds_meter
from polykern.certificates.combinations import Multiple
from polykern.certificates.entries import BoundStep
from polykern.certificates.fields import Meter
from polykern.certificates.optimum import cutoff_row
from polykern.core.bulk import in_bulk
from polykern.core.clock import Clock
from polykern.core.errors import CertificateError, LimitError
from polykern.core.limits import current, limits
from polykern.core.model import Model, Row, Variable, degree, is_linear, names_in, row_bits
from polykern.core.numbers import Number
from polykern.core.rows import is_closed, plain, span
from polykern.reasoning.networks import network_steps

# Bounds can creep or square for ever, so each row is visited this often at most, and numbers stay short.
_VISITS = 10
_SPARE_BITS = 4096
_SHORT_BITS = 16
# The checker's work for all the ellipsoids of a model; a variable that spans no more than this needs none.
_ELLIPSOID_WORK, _NARROW = 1_000_000, 3


def may_tighten(row: Row, box: Mapping[str, Variable]) -> bool:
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
    return (row.high is not None and open_below < 2 and (is_open or least + widest > row.high)) or (
        row.low is not None and open_above < 2 and (is_open or most - widest < row.low)
    )


class Inference:
    """A box that holds every feasible point, or with a ``point`` all that are as good, and its proof."""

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
        self._rows_of: dict[str, list[int]] = {}
        for position, row in enumerate(self.rows):
            for name in names_in(row.terms):
                self._rows_of.setdefault(name, []).append(position)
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
        queue = deque(positions)
        waiting, visits = {*queue, skipped}, dict.fromkeys(queue, 1)
        while queue and self._clock.left() > 0:
            waiting.remove(position := queue.popleft())
            if not may_tighten(self.rows[position], self.box):
                continue
            for name in self._apply(BoundStep(row=position, variables=[])):
                for other in self._rows_of[name]:
                    if other not in waiting and visits.get(other, 0) < _VISITS:
                        visits[other] = visits.get(other, 0) + 1
                        waiting.add(other)
                        queue.append(other)

    def _apply(self, step: BoundStep, meter: Meter | None = None) -> list[str]:
        """Enter in a step the variables that its source bounds, and record it if there are any."""
        spent = self._meter.spent
        try:
            found = (
                self._rules.implied_by(step, self.box, meter or self._meter) if self._clock.left() > 0 else {}
            )
        except (CertificateError, LimitError):
            found = {}
        if any(low is not None and high is not None and low > high for low, high, _ in found.values()):
            self.infeasible, found = True, {}
        for name, kind in found.items():
            if all((end or 0).numerator.bit_length() <= self._longest for end in kind[:2]):
                step["variables"].append(name)
                self.box[name] = kind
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


def _is_roomy(kind: Variable) -> bool:
    return not is_closed(kind) or span(kind) > _NARROW


def narrowed(
    model: Model,
    point: Mapping[str, Number] | None = None,
    is_plain: bool = False,
    only_optimal: bool = False,
) -> Model | None:
    """Return the plain model within its inferred bounds, or ``None`` if those show it infeasible."""
    inference = Inference(model, point, only_optimal)
    if is_plain and not inference.infeasible and inference.box == model.variables:
        return model
    return None if inference.infeasible else plain(dataclasses.replace(model, variables=inference.box))
