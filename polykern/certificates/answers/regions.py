"""The steps from a model to a region: a smaller, plain minimisation whose bounds hold for the model."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from polykern.certificates.answers.integers import with_implied_integers
from polykern.certificates.bound_steps import BoundRules
from polykern.certificates.bounds import bounds_meter
from polykern.certificates.definitions import Definition, composed, substitution_by
from polykern.certificates.entries import read_bound_step
from polykern.certificates.fields import demand, integer, rational, sequence, typed
from polykern.core.bulk import in_bulk
from polykern.core.errors import CertificateError
from polykern.core.intervals import terms_range
from polykern.core.model import BINARY, Model, Row, Terms, Variable, between, evaluate, is_linear, row, scaled
from polykern.core.numbers import Number, shorten, simplest
from polykern.core.rows import objective_map, plain

#: A lower bound: ``-inf`` says nothing, and ``inf`` says that there is no point.
Floor: TypeAlias = Number | float
Step: TypeAlias = Mapping[str, Any]


class Region(NamedTuple):
    """A plain minimisation, or ``None`` if it is empty.

    Every point of the original costs more than ``cutoff``, or at least as much as some point here. The cost
    is the objective, negated if it is maximised; here it is ``scale`` times the objective plus ``offset``.
    """

    model: Model | None
    scale: Number = 1
    offset: Number = 0
    cutoff: Floor = math.inf
    definitions: tuple[Definition, ...] = ()

    def cost_floor(self, floor: Floor) -> Floor:
        """Turn a lower bound on this objective into one on the original's cost."""
        if isinstance(floor, float):
            return min(self.cutoff, floor)
        return min(self.cutoff, simplest(self.scale * floor + self.offset)) if self.scale else -math.inf

    def cost_at(self, point: Mapping[str, Number]) -> Number:
        """Return the cost of a point of the region."""
        goal = self.model.objective if self.model else None
        return simplest(self.scale * evaluate(goal or {}, point) + self.offset)

    def value_of(self, cost: Number) -> Number:
        """Return the value of this objective that stands for a cost."""
        return simplest(Fraction(cost - self.offset, self.scale))

    def following(self, model: Model | None) -> Region:
        """Return the region of a model whose objective has the same values as this one's."""
        new = model and plain(model)
        if model is None or new is None:
            return self._replace(model=None)
        goal = {key: -value if model.maximize else value for key, value in (model.objective or {}).items()}
        scale, offset = objective_map(goal, new) or (0, 0)
        return self._replace(model=new, scale=self.scale * scale, offset=self.scale * offset + self.offset)


def first_region(original: Model) -> Region:
    """Return the region from which every proof starts."""
    return Region(original).following(original)


@in_bulk()
def after(region: Region, step: Any) -> Region:
    """Apply one step, or refuse it."""
    rule, model = typed(typed(step, dict, "a step").get("rule"), str, "a step's rule"), region.model
    if model is None:
        return region
    if rule == "integers":
        return region.following(with_implied_integers(model))
    if rule == "feasibility":  # all that a bound can then say is that there is no point
        return region._replace(model=plain(dataclasses.replace(model, objective={})), scale=0)
    if rule == "define":
        pairs = [sequence(pair, "a definition", 2) for pair in sequence(step.get("by"), "the definitions")]
        steps = [(integer(k, "a row", 0, len(model.rows)), typed(name, str, "a name")) for k, name in pairs]
        done = substitution_by(model, steps, relaxing=True)
        return region._replace(definitions=(*region.definitions, *done.definitions)).following(done.model())
    if rule == "spins":
        return _without_spins(region, model)
    if rule == "bounds":
        return _within_bounds(region, model, step)
    raise CertificateError(f"the certificate has a step {shorten(rule)}, which this release does not know")


def spin_names(model: Model) -> list[str]:
    """List the variables of a plain model that are -1 or 1: a row says that some power of theirs is not 0."""
    powers = (
        next(iter(terms))
        for _, terms, low, high in model.rows
        if len(terms) == 1 and (low, high) in ((1, None), (None, -1))
    )
    names = (key[0][0] for key in powers if len(key) == 1)
    return [name for name in dict.fromkeys(names) if model.variables[name] == Variable(-1, 1)]


def _without_spins(region: Region, model: Model) -> Region:
    """Put 2x - 1 in for each spin; the 0/1 variable x takes over its name."""
    values: dict[str, Terms] = {name: {((name, 1),): 2, (): -1} for name in spin_names(model)}
    meter = bounds_meter(model)
    rows = [row(name, composed(terms, values, meter), low, high) for name, terms, low, high in model.rows]
    objective = composed(model.objective or {}, values, meter)
    definitions = (Definition(name, model.variables[name], terms) for name, terms in values.items())
    region = region._replace(definitions=(*region.definitions, *definitions))
    return region.following(Model(model.variables | dict.fromkeys(values, BINARY), rows, objective))


def _within_bounds(region: Region, model: Model, step: Step) -> Region:
    """Take the bounds that rows imply, the last of them a cutoff, and cut each big M to the new box."""
    rows, box, meter = model.rows, dict(model.variables), bounds_meter(model)
    if step.get("cutoff") is not None:
        cutoff = rational(step["cutoff"], "a cutoff")
        demand(region.scale, "a cutoff needs an objective")
        rows = [*rows, Row("cutoff", model.objective or {}, None, region.value_of(cutoff))]
        region = region._replace(cutoff=min(region.cutoff, cutoff))
    rules = BoundRules(model, rows, only_optimal=True)
    for each in sequence(step.get("steps"), "the bounds"):
        read = read_bound_step(each, len(rows))
        found = rules.implied_by(read, box, meter)
        for name in read["variables"]:
            demand(name in found, f"a step does not bound {shorten(name)}")
            low, high, _ = box[name] = found[name]
            if low is not None and not between(low, None, high):
                return region._replace(model=None)
    return region.following(Model(box, [capped(each, box) for each in model.rows], model.objective))


def capped(source: Row, box: Mapping[str, Variable]) -> Row:
    """Return a row with the same points in a box, in which no integer variable has a needless coefficient.

    Say the terms can pass their side by at most e. One step of a variable whose coefficient is larger than e
    makes the row hold whatever the others are, and with e in its place that stays so.

    >>> x, y = (("x", 1),), (("y", 1),)
    >>> box = {"x": Variable(0, 7, False), "y": Variable(0, 1)}
    >>> capped(Row("r", {x: 1, y: -(10**9)}, None, 0), box).terms
    {(('x', 1),): 1, (('y', 1),): -7}
    """
    if source.high is None and source.low is not None:
        flipped = scaled(source, -1)
        return source if (new := capped(flipped, box)) is flipped else scaled(new, -1)
    if source.high is None or source.low is not None or not is_linear(source.terms):
        return source
    most = terms_range(source.terms, box)[1]
    if most is None or most <= source.high:
        return source
    excess, side = math.ceil(most - source.high), source.high
    changed: Terms = {}
    for key, value in source.terms.items():
        low, high, is_integer = box[key[0][0]]
        if is_integer and not -excess <= value <= excess:
            changed[key] = excess if value > 0 else -excess
            side -= (value - changed[key]) * ((high if value > 0 else low) or 0)
    return Row(source.name, source.terms | changed, None, side) if changed else source
