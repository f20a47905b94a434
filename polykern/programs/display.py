"""A program as text and as LaTeX."""

from __future__ import annotations

from collections import Counter

from polykern.core.model import BINARY, Domain, Model, all_rows, degree, objectives
from polykern.core.numbers import printable
from polykern.core.printing import counted, name_latex, relation, terms_latex, word_latex
from polykern.rings import Polynomial, PolynomialRing
from polykern.rings.polynomials.terms import as_printed

# A notebook shows this many rows, terms of a row and variables of a domain, and counts the rest.
_SHOWN = 12


def summary(model: Model) -> str:
    """Describe a program in one line."""
    domains = Counter(
        "binary" if domain == BINARY else "integer" if domain.integer else "continuous"
        for domain in model.variables.values()
    )
    detail = ", ".join(f"{count:,} {domain}" for domain, count in sorted(domains.items()))
    top = max([0, *(degree(row.terms) for row in all_rows(model))])
    goal = "Feasibility" if model.objective is None else "Maximization" if model.maximize else "Minimization"
    return (
        f"{goal} program of degree {top} with {counted(len(model.variables), 'variable')}"
        f"{f' ({detail})' if detail else ''} and {counted(len(model.rows), 'constraint')}"
        + (f", and {len(objectives(model))} objectives in order of rank" if model.later_objectives else "")
    )


def _by_domain(model: Model) -> dict[Domain, list[str]]:
    groups: dict[Domain, list[str]] = {}
    for name, domain in model.variables.items():
        groups.setdefault(domain, []).append(name)
    return groups


def _goal(model: Model, rank: int) -> str:
    return ("then " if rank else "") + ("maximize" if model.maximize else "minimize")


def text(model: Model, ring: PolynomialRing) -> str:
    """Write a whole program."""
    lines = []
    for rank, terms in enumerate(objectives(model)):
        lines += [_goal(model, rank), f"  {ring._from_terms(terms)}"]
    if model.rows:
        lines.append("subject to")
        for name, terms, low, high in model.rows:
            lines.append(f"  {name or None}: {relation(repr(ring._from_terms(terms)), low, high)}")
    lines.append("variables")
    for (low, high, integer), names in _by_domain(model).items():
        lines.append(f"  {relation(', '.join(names), low, high)}  {'integer' if integer else 'real'}")
    return "\n".join(map(printable, lines))


def _shortened(polynomial: Polynomial) -> str:
    terms = as_printed(polynomial)
    more = len(terms) - _SHOWN
    return terms_latex(terms[:_SHOWN]) + (rf" + \text{{({counted(more, 'more term')})}}" if more > 0 else "")


def latex(model: Model, ring: PolynomialRing) -> str:
    """Write a program in LaTeX, with long parts cut and counted."""
    lines = []
    for rank, terms in enumerate(objectives(model)):
        lines.append(rf"\text{{{_goal(model, rank)}}} & {_shortened(ring._from_terms(terms))} &")
    for position, row in enumerate(model.rows[:_SHOWN]):
        body = relation(_shortened(ring._from_terms(row.terms)), row.low, row.high, latex=True)
        heading = r"\text{subject to}" if position == 0 else ""
        lines.append(f"{heading} & {body} & ({word_latex(row.name)})")
    if len(model.rows) > _SHOWN:
        lines.append(rf"& \text{{({counted(len(model.rows) - _SHOWN, 'more constraint')})}} &")
    groups = list(_by_domain(model).items())
    for (low, high, integer), names in groups[:_SHOWN]:
        listed = ", ".join(map(name_latex, names[:_SHOWN]))
        if len(names) > _SHOWN:
            listed += r", \ldots"
        integrality = "integer" if integer else "real"
        lines.append(rf"& {relation(listed, low, high, latex=True)} & \text{{{integrality}}}")
    if len(groups) > _SHOWN:
        more = sum(len(names) for _, names in groups[_SHOWN:])
        lines.append(rf"& \text{{({counted(more, 'more variable')})}} &")
    return r"$$\begin{array}{lll} " + r" \\ ".join(lines) + r" \end{array}$$"
