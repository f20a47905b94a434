"""Several objectives in order of rank: each is optimised among the optimal points of those before it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING

from polykern.core.errors import CertificateError, InputError
from polykern.core.model import Model, Terms, evaluate, make_row, objectives

if TYPE_CHECKING:
    from polykern.solving.solver import Answer


def first_rank(model: Model) -> Model:
    """Return the model with its first objective alone."""
    return dataclasses.replace(model, later_objectives=()) if model.later_objectives else model


def refuse_priorities(model: Model, what: str) -> None:
    """Refuse a model with several objectives, for something that knows only one."""
    if model.later_objectives:
        raise InputError(
            f"{what} takes one objective, and the program has {len(objectives(model))} in order of priority"
        )


def solve_in_order(model: Model, solve: Callable[[Model], Answer]) -> Answer:
    """Solve rank after rank. The answer has the value and the bound of the first objective.

    Its evidence, such as a certificate or duals, would speak of one rank only, and is left out.
    """
    stage = first_rank(model)
    first = last = best = solve(stage)
    if not model.later_objectives:
        return first
    proved, reason, trusted = first.proved, first.reason, [first.trusted]
    for rank, terms in enumerate(model.later_objectives, 2):
        if "optimal" not in (last.status, last.solver_status) or last.point is None:
            break
        sides = (last.value, None) if model.maximize else (None, last.value)
        held = make_row(f"objective {rank - 1}", stage.objective or {}, *sides)
        stage = dataclasses.replace(stage, rows=[*stage.rows, held], objective=terms)
        last = solve(stage)
        if last.solver_status == "infeasible" and not last.proved:  # the last point meets it
            last = last._replace(solver_status=None, reason="the solver lost the point in hand")
        best, proved = best if last.point is None else last, proved and last.proved
        trusted.append(last.trusted)
        if last.reason or last.status == "unbounded":
            reason = f"objective {rank}: {last.reason or 'it is unbounded where those before it are optimal'}"
    is_valued = best.point is not None and not (proved and last.status == "unbounded")
    value = evaluate(model.objective or {}, best.point or {}) if is_valued else None
    whose = " and ".join(filter(None, dict.fromkeys(trusted)))
    status = last.status if proved else "unknown" if best.point is None else "feasible"
    believed = last.status if last.proved and not proved else last.solver_status
    answer = type(first)(status, value, best.point, proved, last.solver, reason, first.bound)
    return answer._replace(trusted=whose, solver_status=believed)


def require_same_priorities(original: Model, result: Model) -> None:
    """Raise ``CertificateError`` unless the objectives after the first are the same in both models."""

    def costs(model: Model) -> list[Terms]:
        sign = -1 if model.maximize else 1
        return [{key: sign * n for key, n in terms.items() if key} for terms in model.later_objectives]

    before, after = costs(original), costs(result)
    if len(before) != len(after):
        raise CertificateError(f"the original has {len(before) + 1} objectives, the result {len(after) + 1}")
    for rank, (old, new) in enumerate(zip(before, after), 2):
        if old != new:
            raise CertificateError(f"objective {rank}: it is not the original's")
