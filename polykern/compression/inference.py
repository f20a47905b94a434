"""Inferring bounds from the rows, and keeping the inferences that matter."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from polykern.certificates.bounds import bounds_meter, implied_bounds
from polykern.certificates.entries import BoundStep
from polykern.core.bulk import in_bulk
from polykern.core.errors import LimitError
from polykern.core.model import Model, Variable, names_in, row_bits

# Bounds can creep or square for ever, so each row is visited this often at most, and numbers stay short.
_VISITS = 10
_SPARE_BITS = 4096


class Inference(NamedTuple):
    """A tighter box, the steps ``(row, variables)`` that lead to it, and whether some row cannot hold."""

    box: dict[str, Variable]
    steps: list[tuple[int, list[str]]]
    infeasible: bool


@in_bulk()
def infer(model: Model) -> Inference:
    """Pass bounds from row to row. A row that would leave a variable no value is not applied."""
    box, steps, infeasible = dict(model.variables), [], False
    rows_of: dict[str, list[int]] = {}
    for position, row in enumerate(model.rows):
        for name in names_in(row.terms):
            rows_of.setdefault(name, []).append(position)
    longest = _SPARE_BITS + 2 * max(map(row_bits, model.rows), default=0)
    queue, visits = deque(range(len(model.rows))), [1] * len(model.rows)
    waiting, meter = set(queue), bounds_meter(model)
    while queue:
        waiting.remove(position := queue.popleft())
        spent = meter.spent
        try:
            found = implied_bounds(model.rows[position], box, meter)
        except LimitError:
            meter.spent = spent  # the checker never sees a row that it could not afford
            continue
        if any(low is not None and high is not None and low > high for low, high, _ in found.values()):
            infeasible = True
            continue
        names = [
            name
            for name, kind in found.items()
            if all((end or 0).numerator.bit_length() <= longest for end in kind[:2])
        ]
        if names:
            steps.append((position, names))
        for name in names:
            box[name] = found[name]
            for other in rows_of[name]:
                if other not in waiting and visits[other] < _VISITS:
                    visits[other] += 1
                    waiting.add(other)
                    queue.append(other)
    return Inference(box, steps, infeasible)


def tightened(model: Model) -> dict[str, Variable] | None:
    """Return bounds that every feasible point meets, or ``None`` if they show that there is none."""
    inference = infer(model)
    return None if inference.infeasible else inference.box


def steps_for(model: Model, inference: Inference, wanted: Iterable[str]) -> list[BoundStep]:
    """Return the steps on which the inferred bounds of some variables rest."""
    needed, kept = set(wanted), []
    for position, names in reversed(inference.steps):
        if used := [name for name in names if name in needed]:
            kept.append(BoundStep(row=position, variables=used))
            needed.update(names_in(model.rows[position].terms))
    return kept[::-1]
