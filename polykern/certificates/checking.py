"""The checker's door: two models and a certificate in, a refusal or nothing out."""

from __future__ import annotations

from polykern.certificates.certificate import Certificate
from polykern.certificates.comparison import compare
from polykern.certificates.replay import replay
from polykern.core.model import Model


def check(original: Model, result: Model, certificate: Certificate) -> None:
    """Raise :class:`CertificateError` unless the certificate turns ``original`` into ``result``."""
    compare(replay(original, certificate._data), result)
