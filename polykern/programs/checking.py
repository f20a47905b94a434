"""The public door to the checker of answers."""

from __future__ import annotations

from polykern.certificates import Certificate
from polykern.certificates.answers.statuses import checked_answer
from polykern.core.errors import CertificateError, InputTypeError
from polykern.core.model import evaluate
from polykern.programs.program import Program, model_of
from polykern.programs.solution import Solution

__all__ = ["check"]


def check(program: Program, certificate: Certificate) -> Solution:
    """Return the solution that the certificate of an answer proves for a program. No solver runs.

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
    from polykern.programs.answers import solution_from
    from polykern.solving.duals import duals_of
    from polykern.solving.solver import Answer

    model = model_of(program, "check")
    if not isinstance(certificate, Certificate):
        advice = "Certificate.load opens a file"
        if certificate is None:
            advice = "solve(certificate=True) prefers the methods that give one"
        raise InputTypeError(f"certificate must be a Certificate, not {type(certificate).__name__}; {advice}")
    if "answer" not in certificate._data:
        raise CertificateError("this certificate is of a compression, not of an answer; use polykern verify")
    answer = certificate._data["answer"]
    status, point = checked_answer(model, answer)
    value = evaluate(model.objective or {}, point) if point is not None and status == "optimal" else None
    duals = duals_of(model, answer["proof"]) if status == "optimal" else None
    return solution_from(
        model, Answer(status, value, point, True, "", "", value, None, certificate, "", *duals or ())
    )
