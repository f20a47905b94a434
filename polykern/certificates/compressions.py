"""The checker's door: two models and a certificate in, a refusal or nothing out."""

from __future__ import annotations

from polykern.certificates.certificate import Certificate
from polykern.certificates.comparison import compare
from polykern.certificates.fields import demand
from polykern.certificates.replay import changes_by
from polykern.certificates.second_look import second_look
from polykern.core.bulk import in_bulk
from polykern.core.model import Model
from polykern.core.numbers import Number, format_decimal, shorten


@in_bulk()
def check(
    original: Model,
    result: Model,
    certificate: Certificate,
    keep: str = "all",
    loss: Number = 0,
    substitute: bool = False,
) -> None:
    """Raise :class:`CertificateError` unless the certificate turns ``original`` into ``result``.

    ``keep``, ``loss`` and ``substitute`` are the weakest promise that is accepted.
    """
    demand(
        "answer" not in certificate._data,
        "the certificate proves a solver's answer, not a compression; give it to polykern check",
    )
    demand(
        substitute or not certificate.substituted,
        f"the result lacks {shorten(', '.join(certificate.substituted))}, which the certificate substitutes; "
        "to accept that, give --substitute (substitute=True)",
    )
    demand(
        certificate.keep in ("all", keep),
        "the certificate keeps the optimal points, but not every feasible one; "
        'to accept that, give --keep optimum (keep="optimum")',
    )
    claimed = shorten(format_decimal(certificate.loss), 100)
    demand(
        certificate.loss <= loss,
        f"the objective has a loss of {claimed}; to accept that, give --loss {claimed} (loss=...)",
    )
    changes = changes_by(original, certificate._data)
    compare(changes.proved, result)
    second_look(result, changes)
