"""The lower bound that a tree proves: its splits cover the box, and each leaf bounds its own part."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from polykern.certificates.answers.leaves import Leaves
from polykern.certificates.answers.linear_form import linear_form
from polykern.certificates.answers.regions import Floor, Region, after
from polykern.certificates.fields import demand, integer, integers, sequence
from polykern.certificates.switches import Switched
from polykern.core.model import Row, Variable, between, collect

#: Each step may take `checker_work`, so there is a limit to their number.
MOST_STEPS = 100


def cost_floors(region: Region, proof: Mapping[str, Any]) -> Iterator[Floor]:
    """Yield a bound for each leaf of a proof. No point of the original costs less than the least of them."""
    steps = sequence(proof.get("steps"), "the steps")
    demand(len(steps) <= MOST_STEPS, f"the proof has more than {MOST_STEPS} steps")
    for step in steps:
        region = after(region, step)
    if region.model is None:
        yield region.cost_floor(math.inf)
        return
    form = linear_form(region.model) if proof.get("linear") else Switched(region.model, [])
    leaves = Leaves(form, proof.get("squares"))
    # For each split above the present node: its upper part if that is still to come, and what it replaced.
    path: list[tuple[Row | tuple[str, Variable] | None, tuple[str, Variable] | None]] = []
    is_covered = False
    for entry in sequence(proof.get("tree"), "the tree"):
        demand(not is_covered, "the tree goes on after its last leaf")
        if type(entry) is not dict:
            lower, upper = _parts(entry, leaves)
            path.append((upper, _enter(lower, leaves)))
            continue
        yield region.cost_floor(leaves.floor(entry))
        is_covered = True
        while path and is_covered:
            waiting, replaced = path.pop()
            _enter(replaced, leaves) if replaced else leaves.rows.pop()
            if waiting is not None:
                path.append((None, _enter(waiting, leaves)))
                is_covered = False
    demand(is_covered, "the tree ends before it covers the box")


def _enter(part: Row | tuple[str, Variable], leaves: Leaves) -> tuple[str, Variable] | None:
    """Add a row, or else give a variable a range and return its old one."""
    if isinstance(part, Row):
        leaves.rows.append(part)
        return None
    name, old = part[0], leaves.box[part[0]]
    leaves.box[name] = part[1]
    return name, old


def _parts(split: Any, leaves: Leaves) -> list[Row] | list[tuple[str, Variable]]:
    """Return the parts where an integer variable, or an integer form, is at most a value and is above it."""
    subject, given = sequence(split, "a split", 2)
    value = integer(given, "a split's value")
    if type(subject) is int:
        name = leaves.names[integer(subject, "a split's variable", 0, len(leaves.names))]
        low, high, is_integer = leaves.box[name]
        demand(is_integer, "the tree splits a continuous variable")
        demand(between(value, low, high) and value != high, "the tree splits a variable outside its range")
        return [(name, Variable(low, value)), (name, Variable(value + 1, high))]
    factors = integers(subject, "a split's form", len(leaves.names))
    terms = collect((((name, 1),), factor) for name, factor in zip(leaves.names, factors))
    demand(all(leaves.box[key[0][0]].integer for key in terms), "the tree splits a continuous variable")
    demand(terms, "the tree splits on a form of no variable")
    return [Row("split", terms, None, value), Row("split", terms, value + 1, None)]


def version_of(proof: Mapping[str, Any]) -> int:
    """Return the first version of the format that has all rules of a proof."""
    return 4 if any(step["rule"] == "spins" for step in proof.get("steps", ())) else 3
