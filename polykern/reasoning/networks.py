"""Finding the networks in a model: lot sizing, transport and network design are flows with switches."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from polykern.certificates.combinations import Multiple
from polykern.certificates.entries import BoundStep
from polykern.certificates.flows import Flows
from polykern.core.model import BINARY, Model, is_variable
from polykern.core.numbers import Number, simplest


def network_steps(model: Model, flows: Flows) -> Iterator[BoundStep]:
    """Yield a step for each connected part that looks like a network; the checker may yet refuse it."""
    for integer in (False, True):
        harmed = {
            name: rows
            for name, kind in model.variables.items()
            if kind.integer == integer and kind != BINARY and flows.may_be_arc(name)
            if len(rows := flows.harmed_by_less(name)) <= 2
        }
        nodes = {position for rows in harmed.values() for position in rows}
        ends = {
            name: rows for name in harmed if len(rows := [k for k in flows.rows_of[name] if k in nodes]) <= 2
        }
        factors: dict[int, Number] = {}
        for first in sorted(nodes):
            if first not in factors:
                part, arcs = _connected(model, first, ends, factors)
                # One equation gives nothing that it does not give as a row.
                if arcs and (len(part) > 1 or model.rows[first].low != model.rows[first].high):
                    yield BoundStep(
                        multiples=[Multiple(k, factors[k]) for k in part], arcs=arcs, variables=[]
                    )


def _connected(
    model: Model, first: int, ends: dict[str, list[int]], factors: dict[int, Number]
) -> tuple[list[int], list[str]]:
    """Follow arcs from a node, and scale each node so that the arc by which it is reached cancels."""
    part, arcs, factors[first] = [first], dict[str, None](), 1
    for position in part:
        for key, value in model.rows[position].terms.items():
            if not is_variable(key) or (name := key[0][0]) not in ends:
                continue
            if not arcs:
                factors[first] = simplest(1 / Fraction(value))
            arcs[name] = None
            for other in ends[name]:
                if other not in factors:
                    factors[other] = simplest(
                        Fraction(-factors[position] * value, model.rows[other].terms[key])
                    )
                    part.append(other)
    return part, list(arcs)
