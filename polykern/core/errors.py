"""The errors that polykern raises, all under one root."""


class PolykernError(Exception):
    """The root of every error that polykern raises on purpose."""


class InputError(PolykernError, ValueError):
    """An argument has the right type and a wrong value."""


class InputTypeError(PolykernError, TypeError):
    """An argument has the wrong type."""


class DivisionError(PolykernError, ZeroDivisionError):
    """A division by zero."""


class FormatError(InputError):
    """A file cannot be read, or a format cannot hold what is to be written.

    The message reads ``path:line: cause``; ``path`` and ``line`` are ``None`` where they do not apply.
    """

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class LimitError(InputError):
    """The input is past one of the adjustable limits; see :func:`polykern.limits`."""


class OutOfReachError(PolykernError):
    """An exact method would need more work than it is allowed, and polykern does not guess."""


class CertificateError(PolykernError):
    """A certificate does not prove that the two programs mean the same."""


class SolverError(PolykernError):
    """A solver failed, or cannot take this program."""


class WorkerError(PolykernError):
    """A worker process died before it returned its result."""


class MissingPackageError(PolykernError, ImportError):
    """An optional package is not installed; the message gives the install command."""
