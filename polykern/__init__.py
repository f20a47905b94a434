"""Exact, certified coefficient compression for integer polynomial programs.

The names in ``__all__``, here and in :mod:`polykern.problems`, are the public interface.
"""

from polykern.bridges.arrays import from_milp, to_milp
from polykern.bridges.models import compress, solve, to_program
from polykern.bridges.qubo import from_qubo, to_qubo
from polykern.bridges.scipy import linprog, milp
from polykern.certificates import Certificate
from polykern.compression.outcome import RowReport
from polykern.core import moved as _moved
from polykern.core.doubles import NoiseWarning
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
from polykern.engine.diophantine import simultaneous_approximation
from polykern.engine.vectors import frank_tardos
from polykern.formats.doubts import FormatWarning
from polykern.formats.files import read, write
from polykern.formats.instances import read_instance, write_instance
from polykern.programs.checking import check
from polykern.programs.compression import Compression
from polykern.programs.conflicts import Conflict
from polykern.programs.costs import compress_costs
from polykern.programs.program import Program, certify
from polykern.programs.solution import Solution
from polykern.programs.verifying import verify
from polykern.rings import (
    AA,
    CC,
    CDF,
    GF,
    QQ,
    RDF,
    RR,
    ZZ,
    BooleanPolynomialRing,
    ComplexField,
    Constraint,
    CyclotomicField,
    End,
    Factorization,
    FieldIdeal,
    FiniteField,
    Frac,
    FractionField,
    Hom,
    Ideal,
    IntegerModRing,
    IntegerRing,
    Integers,
    Matrix,
    MatrixSpace,
    Mod,
    NumberField,
    Polynomial,
    PolynomialRing,
    QQbar,
    QuadraticField,
    QuotientRing,
    RationalField,
    RationalFunction,
    RealField,
    Sequence,
    TermOrder,
    Vector,
    Zmod,
    block_diagonal_matrix,
    block_matrix,
    column_matrix,
    cyclotomic_polynomial,
    derivative,
    diagonal_matrix,
    diff,
    factor,
    gcd,
    identity_matrix,
    jacobian,
    lcm,
    matrix,
    ones_matrix,
    prod,
    random_matrix,
    set_random_seed,
    sqrt,
    vector,
    zero_matrix,
    zero_vector,
)
from polykern.rings.ideals.constructors import Cyclic, Katsura, ideal
from polykern.rings.ideals.toric import ToricIdeal, graver_basis, markov_basis
from polykern.scripts import runtime as _sage
from polykern.scripts.ipython import load_ipython_extension as load_ipython_extension
from polykern.scripts.ipython import unload_ipython_extension as unload_ipython_extension
from polykern.scripts.preparser import preparse

_moved.keep_old_names()

__all__ = [
    "AA",
    "CC",
    "CDF",
    "GF",
    "QQ",
    "RDF",
    "RR",
    "ZZ",
    "BooleanPolynomialRing",
    "Certificate",
    "CertificateError",
    "ComplexField",
    "Compression",
    "Conflict",
    "Constraint",
    "Cyclic",
    "CyclotomicField",
    "End",
    "Factorization",
    "FieldIdeal",
    "FiniteField",
    "FormatError",
    "FormatWarning",
    "Frac",
    "FractionField",
    "Hom",
    "Ideal",
    "IntegerModRing",
    "IntegerRing",
    "Integers",
    "Katsura",
    "LimitError",
    "Matrix",
    "MatrixSpace",
    "Mod",
    "NoiseWarning",
    "NumberField",
    "OutOfReachError",
    "PolykernError",
    "Polynomial",
    "PolynomialRing",
    "Program",
    "QQbar",
    "QuadraticField",
    "QuotientRing",
    "RationalField",
    "RationalFunction",
    "RealField",
    "RowReport",
    "Sequence",
    "Solution",
    "SolverError",
    "TermOrder",
    "ToricIdeal",
    "Vector",
    "WorkerError",
    "Zmod",
    "__version__",
    "_sage",
    "block_diagonal_matrix",
    "block_matrix",
    "certify",
    "check",
    "column_matrix",
    "compress",
    "compress_costs",
    "cyclotomic_polynomial",
    "derivative",
    "diagonal_matrix",
    "diff",
    "factor",
    "frank_tardos",
    "from_milp",
    "from_qubo",
    "gcd",
    "graver_basis",
    "ideal",
    "identity_matrix",
    "jacobian",
    "lcm",
    "limits",
    "linprog",
    "markov_basis",
    "matrix",
    "milp",
    "ones_matrix",
    "preparse",
    "prod",
    "random_matrix",
    "read",
    "read_instance",
    "set_random_seed",
    "simultaneous_approximation",
    "solve",
    "sqrt",
    "to_milp",
    "to_program",
    "to_qubo",
    "vector",
    "verify",
    "write",
    "write_instance",
    "zero_matrix",
    "zero_vector",
]
