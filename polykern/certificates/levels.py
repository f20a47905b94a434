"""Levels: a top form decides wherever it is off its side, and a rest breaks the ties."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from polykern.certificates.fields import Meter, demand
from polykern.certificates.gap import rest_past_gap
from polykern.certificates.question import EQUAL, SIGN, Question, bits
from polykern.certificates.ranged_forms import Form
from polykern.certificates.steps import Levels, Link, Proof, weights_by_column


class Top(NamedTuple):
    """The top form of one link, as a question on its own columns."""

    indices: list[int]
    question: Question


def split_off(rest: Form, link: Link, meter: Meter) -> tuple[Top, Form]:
    """Check one link against the form that is left; return its top and what is left then."""
    question = rest.question
    weights, sides = weights_by_column(link), link["sides"]
    demand(all(question.columns[index].integer for index in weights), "a level holds a continuous variable")
    if "gap" in link:
        rest = rest_past_gap(rest, weights, sides, link["gap"], meter)
    else:
        scale, unit = link.get("scale", 1), link["unit"]
        if scale > 1:
            meter.spend(
                4 * len(rest.weights) + 4, bits([*rest.weights.values(), *rest.sides]), scale.bit_length()
            )
            rest = Form(question).add(scale, rest.weights, rest.sides)
        _charge(rest, weights, unit, meter)
        needed = rest.add(-unit, weights, sides).outweighed_by()
        demand(needed is not None and needed <= unit, "the rest of a level can outweigh its unit")
    kinds = tuple(EQUAL if kind == EQUAL else SIGN for kind in question.kinds)
    top = question.restricted(list(weights)).answered(weights.values(), sides)._replace(kinds=kinds)
    return Top(list(weights), top), rest


def _charge(form: Form, weights: dict[int, int], unit: int, meter: Meter) -> None:
    """Pay for adding ``unit * weights`` to a form and finding its extent."""
    meter.spend(4 * len(weights) + 4, unit.bit_length(), bits(weights.values()))
    if form.question.norm is not None:
        meter.spend(2 * len(form.weights), unit.bit_length())


def recombined(
    question: Question, step: Levels, run: Callable[[Question, Proof], Question], meter: Meter
) -> Question:
    """Split off every link, answer each top and the last rest, and stack them as tightly as possible."""
    rest, tops = Form.of(question), []
    for link in step["links"]:
        top, rest = split_off(rest, link, meter)
        tops.append(Top(top.indices, run(top.question, link.get("proof", []))))
    total = Form.of(run(rest.dense(), step.get("proof", [])))
    for indices, answer in reversed(tops):
        unit, weights = total.outweighed_by() or 0, dict(zip(indices, answer.weights))
        demand(unit, "an unbounded variable lies below the top level")
        _charge(total, weights, unit, meter)
        total.add(unit, weights, answer.sides)
    return total.dense()
