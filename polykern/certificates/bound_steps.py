"""The steps that give bounds, of every kind: from a row, a sum of rows, an ellipsoid or a network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from polykern.certificates.bounds import implied_bounds
from polykern.certificates.combinations import combined
from polykern.certificates.ellipsoids import ellipsoid_bounds
from polykern.certificates.entries import BoundStep
from polykern.certificates.fields import Meter, demand
from polykern.certificates.flows import Flows
from polykern.core.model import Model, Row, Variable, row


class BoundRules:
    """What steps imply in one model. ``rows`` are its rows, and perhaps a cutoff after them."""

    def __init__(self, model: Model, rows: Sequence[Row], only_optimal: bool = False) -> None:
        """With ``only_optimal``, a step may cut off a point if that leaves a better one."""
        self._model, self._rows, self._only_optimal = model, rows, only_optimal

    @cached_property
    def flows(self) -> Flows:
        return Flows(self._model)

    def implied_by(self, step: BoundStep, box: Mapping[str, Variable], meter: Meter) -> dict[str, Variable]:
        """Return the variables whose bounds a step tightens; if its rows cannot hold, bounds may cross."""
        if "arcs" in step:
            demand(self._only_optimal, "a network bounds only the optimal points")
            demand(max(sources_of(step), default=0) < len(self._model.rows), "the cutoff is no node")
            return self.flows.bounds(step["multiples"], step["arcs"], box, meter)
        rule = ellipsoid_bounds if step.get("ellipsoid") else implied_bounds
        return rule(source_of(step, self._rows, box, meter), box, meter)


def source_of(step: BoundStep, rows: Sequence[Row], box: Mapping[str, Variable], meter: Meter) -> Row:
    """Return the row from which a step takes its bounds."""
    if "row" in step:
        return rows[step["row"]]
    return row("a sum of rows", combined(step["multiples"], rows, box, meter), None, 0)


def sources_of(step: BoundStep) -> list[int]:
    """List the positions of the rows that a step uses."""
    return [step["row"]] if "row" in step else [multiple.row for multiple in step["multiples"]]
