"""Exact, certified coefficient compression for integer polynomial programs.

The names in ``__all__``, here and in :mod:`polykern.problems`, are the public interface.
"""

from polykern.bridges.arrays import from_milp, to_milp
from polykern.bridges.qubo import from_qubo, to_qubo
from polykern.certificates import Certificate
from polykern.compression.outcome import RowReport
from polykern.core import moved as _moved
from polykern.core.errors import (
    CertificateError,
    FormatError,
    LimitError,
    OutOfReachError,
    PolykernError,
    SolverError,
    WorkerError,
)
from polykern.core.limits import limits
from polykern.core.version import __version__
from polykern.engine.vectors import frank_tardos
from polykern.formats.doubts import FormatWarning
from polykern.formats.files import read, write
from polykern.formats.instances import read_instance, write_instance
from polykern.programs.compression import Compression
from polykern.programs.program import Program
from polykern.programs.solution import Solution
from polykern.programs.verifying import verify
from polykern.rings import QQ, ZZ, Constraint, Factorization, Ideal, Polynomial, PolynomialRing
from polykern.rings.foreign import compress

_moved.keep_old_names()

__all__ = [
    "QQ",
    "ZZ",
    "Certificate",
    "CertificateError",
    "Compression",
    "Constraint",
    "Factorization",
    "FormatError",
    "FormatWarning",
    "Ideal",
    "LimitError",
    "OutOfReachError",
    "PolykernError",
    "Polynomial",
    "PolynomialRing",
    "Program",
    "RowReport",
    "Solution",
    "SolverError",
    "WorkerError",
    "__version__",
    "compress",
    "frank_tardos",
    "from_milp",
    "from_qubo",
    "limits",
    "read",
    "read_instance",
    "to_milp",
    "to_qubo",
    "verify",
    "write",
    "write_instance",
]
