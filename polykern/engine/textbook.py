"""Frank and Tardos's algorithm (Combinatorica 7, 1987), unimproved: it carries the theorem's bound."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpz_mat

from polykern.certificates.coordinates import homogenized
from polykern.certificates.question import Question, bits
from polykern.certificates.steps import Link, Step
from polykern.engine.integer_matrices import nearest
from polykern.engine.levels import reach


def _norm_limit(question: Question) -> int:
    """Return the N of the theorem: every test vector has a 1-norm of at most N - 1."""
    return 1 + (question.norm if question.norm is not None else sum(map(reach, question.columns)))


def exceeds_theorem(question: Question, size: int) -> bool:
    """Tell whether a number of ``size`` bits may be above 2^(4r^3) N^(r(r+2))."""
    r = len(question.weights)
    return size > 4 * r**3 + r * (r + 2) * (_norm_limit(question).bit_length() - 1)


def textbook_step(question: Question) -> Step:
    """Return the decomposition of a question with finite columns, as one step."""
    if any(question.sides):
        return {"rule": "homogenize", "proof": [textbook_step(homogenized(question))]}
    return {"rule": "levels", "links": list(_links(question))}


def step_within(question: Question, size: int) -> Step | None:
    """For a side of 0, return the same step, or ``None`` at the first top of more than ``size`` bits."""
    links = []
    for link in _links(question):
        if bits(link["weights"]) > size:
            return None
        links.append(link)
    return {"rule": "levels", "links": links}


def _links(question: Question) -> Iterator[Link]:
    limit = max(2, _norm_limit(question))
    rest = {index: question.weights[index] for index in question.support()}
    while rest:
        unit, r = max(map(abs, rest.values())), len(rest)
        # The first reduced vector gives q <= 2^(r^2) N^r with |q w / unit - p| <= 1 / N in every entry.
        stretch = limit ** (r + 1) << -(-r * (r + 1) // 4)
        rows = [[unit, *(stretch * weight for weight in rest.values())]]
        rows += [[stretch * unit * (i == j) for j in range(-1, r)] for i in range(r)]
        scale = abs(int(fmpz_mat(rows).lll()[0, 0])) // unit
        top = {index: nearest(scale * weight, unit) for index, weight in rest.items()}
        sides = [0] * len(question.sides)
        yield Link(columns=list(top), weights=list(top.values()), sides=sides, scale=scale, unit=unit)
        rest = {index: left for index, weight in rest.items() if (left := scale * weight - unit * top[index])}
