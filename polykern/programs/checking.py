"""The public door to the checker of answers."""

from __future__ import annotations

import dataclasses

from polykern.certificates import Certificate
from polykern.certificates.answers.statuses import checked_answer
from polykern.certificates.fields import demand
from polykern.core.errors import CertificateError, InputTypeError
from polykern.core.model import evaluate
from polykern.programs.program import Program, model_of
from polykern.programs.readings import as_certified
from polykern.programs.solution import Solution
from polykern.programs.tolerance import widened

__all__ = ["check"]


def check(program: Program, certificate: Certificate, *, snap: bool | None = None) -> Solution:
    """Return the solution that the certificate of an answer proves for a program. No solver runs.

    Numbers are snapped as the certificate records, and the solution lists them. ``snap=False`` refuses that.

    Raises
    ------
    CertificateError
        If it proves none: it is damaged, or is for another program.

    Examples
    --------
    >>> from polykern import QQ
    >>> p = Program(QQ["x,y"], bounds=(0, 9), real=["x"])
    >>> p.add_constraint("3*x + 7*y", max=8)
    >>> p.maximize("x + 3*y")
    >>> check(p, p.solve(certificate=True).certificate)
    Solution: optimal, value 10/3
    """
    from polykern.programs.answers import solution_from, with_violations
    from polykern.solving.duals import duals_of
    from polykern.solving.solver import Answer

    model_of(program, "check")
    if not isinstance(certificate, Certificate):
        advice = "Certificate.load opens a file"
        if certificate is None:
            advice = "solve(certificate=True) prefers the methods that give one"
        raise InputTypeError(f"certificate must be a Certificate, not {type(certificate).__name__}; {advice}")
    if "answer" not in certificate._data:
        raise CertificateError("this certificate is of a compression, not of an answer; use polykern verify")
    answer = certificate._data["answer"]
    written, share = program._widening or (program._written, 0)
    reading, model = as_certified(written, program._rounded, certificate, snap)
    has_tolerance = "tolerance" in certificate._data.get("reading", {})
    demand(
        share or not has_tolerance,
        "the certificate is for wider rows: give --tolerance, or check program.widen(T)",
    )
    if share:
        model = widened(model, share, with_big_ms=not has_tolerance)
    status, point = checked_answer(model, answer)
    value = evaluate(model.objective or {}, point) if point is not None and status == "optimal" else None
    duals = duals_of(model, answer["proof"]) if status == "optimal" else None
    solution = solution_from(
        model, Answer(status, value, point, True, "", "", value, None, certificate, "", None, *duals or ())
    )
    solution = dataclasses.replace(solution, snapped=reading.snaps or program._snaps)
    return solution if share or model is reading.model else with_violations(solution, reading.model)
