"""The certificate as a value and as a file."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping
from typing import Any

from polykern.certificates.entries import Contents, read_loss, read_substitutions, version_for
from polykern.certificates.fields import rational, sequence, typed
from polykern.core.errors import CertificateError, FormatError, InputError, InputTypeError
from polykern.core.limits import current, require
from polykern.core.numbers import Number, as_json, format_decimal, shorten
from polykern.core.saving import PathLike, write_files

FORMAT, VERSIONS = "polykern-certificate", (1, 2, 3, 4)
#: What a compression can keep: every feasible point, or every optimal one.
KEEPS = ("all", "optimum")


class _UnreadableError(FormatError, CertificateError):
    """The file is no certificate."""


def keep_named(name: Any) -> str:
    """Return the argument ``keep``, checked."""
    if not isinstance(name, str) or name not in KEEPS:
        raise InputError(f"keep must be 'all' or 'optimum', not {shorten(repr(name))}")
    return name


class Certificate:
    """The proof that a compressed program means the same as its original; :func:`polykern.verify` checks it.

    Examples
    --------
    >>> from polykern import QQ, Program
    >>> p = Program(QQ["x,y"], bounds=(0, 9))
    >>> p.add_constraint("20*x + 30*y", max=75)
    >>> certificate = p.compress().certificate
    >>> Certificate.from_json(certificate.to_json()) == certificate
    True
    """

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = {"format": FORMAT, "version": 1, **data}

    @classmethod
    def _of(cls, contents: Contents) -> Certificate:
        """Wrap contents under the first version that holds them, which the most releases read."""
        return cls({"version": version_for(contents), **contents})

    @property
    def keep(self) -> str:
        """What it claims to keep: ``"all"`` feasible points, or those at the ``"optimum"``."""
        return "optimum" if "point" in self._data else "all"

    @property
    def loss(self) -> Number:
        """The loss that it claims for the objective, in the original's units; 0 if the order is kept."""
        return read_loss(self._data)

    @property
    def substituted(self) -> tuple[str, ...]:
        """The variables that it takes out of the program; its claim is about the others."""
        return tuple(name for _, name in read_substitutions(self._data, sys.maxsize))

    @property
    def snapped(self) -> tuple[tuple[Number, Number], ...]:
        """The sizes of the numbers that it takes as rounded, each with the size that was meant."""
        given = typed(self._data.get("reading", {}), dict, "the reading").get("snapped", [])
        pairs = (sequence(pair, "a snapped number", 2) for pair in sequence(given, "the snapped numbers"))
        return tuple((rational(old, "a number"), rational(new, "a number")) for old, new in pairs)

    @property
    def promise(self) -> str:
        """Its claim, in words."""
        parts = [self._claim()]
        if snapped := self.snapped:
            old, new = (shorten(format_decimal(each)) for each in snapped[0])
            parts.append(
                f"with {old} snapped to {new}" + f" and {len(snapped) - 1} more" * (len(snapped) > 1)
            )
        if "allowances" in self._data.get("reading", {}):
            parts.append("where rows give way by the rounding of their numbers")
        return ", ".join(parts)

    def _claim(self) -> str:
        if isinstance(answer := self._data.get("answer"), dict):
            return f"the status {shorten(str(answer.get('status')))}"
        points = "the same solutions" if self.keep == "all" else "every optimal solution and no new one"
        if self.substituted:
            points += f" without {shorten(', '.join(self.substituted))}"
        if not self.loss:
            return f"{points}, in the same order"
        return f"{points}, in an order that loses at most {shorten(format_decimal(self.loss))}"

    def to_json(self) -> str:
        """Return the certificate as JSON text."""
        return json.dumps(as_json(self._data), separators=(",", ":")) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> Certificate:
        """Read a certificate from JSON text."""
        return cls._parse(text, None)

    @classmethod
    def _parse(cls, text: str | bytes, path: str | None) -> Certificate:
        if not isinstance(text, str | bytes):
            raise InputTypeError(f"a certificate is read from text, not from {type(text).__name__}")
        try:
            data = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
        except json.JSONDecodeError as error:
            raise _UnreadableError(f"the certificate is not JSON: {error.msg}", path, error.lineno) from None
        except (RecursionError, MemoryError):
            raise _UnreadableError("the certificate is nested too deeply, or too large", path) from None
        except UnicodeError:
            raise _UnreadableError("the certificate is not JSON: it is not Unicode text", path) from None
        except ValueError:
            raise _UnreadableError("the certificate has a long number that is not a string", path) from None
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise _UnreadableError("this is not a polykern certificate", path)
        if type(version := data.get("version")) is not int or version not in VERSIONS:
            found = shorten(str(version)) if isinstance(version, int | float | str) else "unknown"
            raise _UnreadableError(f"the certificate has version {found}; this release reads 1 to 4", path)
        return cls(data)

    def save(self, path: PathLike) -> None:
        """Write the certificate to a file, whole or not at all."""
        write_files([(path, self.to_json().encode())])

    @classmethod
    def load(cls, path: PathLike) -> Certificate:
        """Read a certificate from a file; ``-`` is standard input."""
        if not isinstance(path, str | os.PathLike):
            raise InputTypeError(f"the path of a certificate cannot be {type(path).__name__}")
        name, most = os.fspath(path), current().file_bytes + 1
        try:
            with open(sys.stdin.fileno() if name == "-" else name, "rb", closefd=name != "-") as stream:
                text = stream.read(most)
        except OSError as error:
            raise FormatError(f"cannot read: {error.strerror or error}", name) from None
        require("file_bytes", len(text), f"{name}: the size of the certificate")
        return cls._parse(text, name)

    def __eq__(self, other: object) -> bool:
        return self.to_json() == other.to_json() if isinstance(other, Certificate) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __repr__(self) -> str:
        return f"<Certificate, version {self._data['version']}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Certificate.from_json, (self.to_json(),)
