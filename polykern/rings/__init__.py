"""Sage-style polynomial rings, ideals and matrices on FLINT. Private: import from ``polykern``."""

from polykern.rings.base.algebraic.field import AA, QQbar
from polykern.rings.base.approximations import ComplexField, RealField
from polykern.rings.base.base_rings import QQ, ZZ, IntegerRing, RationalField
from polykern.rings.base.finite_fields import GF
from polykern.rings.base.number_fields import CyclotomicField, NumberField, QuadraticField
from polykern.rings.base.residues import Integers, Mod, Zmod
from polykern.rings.constraints.constraint import Constraint
from polykern.rings.functions import Frac, cyclotomic_polynomial, derivative, factor, gcd, lcm, prod, sqrt
from polykern.rings.ideals.constructors import BooleanPolynomialRing, FieldIdeal
from polykern.rings.ideals.constructors import quotient_ring as QuotientRing
from polykern.rings.ideals.ideal import Ideal
from polykern.rings.ideals.sequences import sequence as Sequence
from polykern.rings.matrices.constructors import (
    block_diagonal_matrix,
    block_matrix,
    column_matrix,
    diagonal_matrix,
    identity_matrix,
    jacobian,
    matrix,
    ones_matrix,
    random_matrix,
    vector,
    zero_matrix,
    zero_vector,
)
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.matrices.spaces import MatrixSpace
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials.factorization import Factorization
from polykern.rings.polynomials.homomorphisms import End, Hom
from polykern.rings.polynomials.orders import TermOrder
from polykern.rings.polynomials.polynomial import Polynomial
from polykern.rings.polynomials.rational_functions import RationalFunction
from polykern.rings.polynomials.ring import PolynomialRing
from polykern.rings.polynomials.sampling import set_random_seed

FractionField, diff = Frac, derivative
RR = RDF = RealField()
CC = CDF = ComplexField()
FiniteField, IntegerModRing = GF, Zmod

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
    "ComplexField",
    "Constraint",
    "CyclotomicField",
    "End",
    "Factorization",
    "FieldIdeal",
    "FiniteField",
    "Frac",
    "FractionField",
    "Hom",
    "Ideal",
    "IntegerModRing",
    "IntegerRing",
    "Integers",
    "Matrix",
    "MatrixSpace",
    "Mod",
    "NumberField",
    "Polynomial",
    "PolynomialRing",
    "QQbar",
    "QuadraticField",
    "QuotientRing",
    "RationalField",
    "RationalFunction",
    "RealField",
    "Sequence",
    "TermOrder",
    "Vector",
    "Zmod",
    "block_diagonal_matrix",
    "block_matrix",
    "column_matrix",
    "cyclotomic_polynomial",
    "derivative",
    "diagonal_matrix",
    "diff",
    "factor",
    "gcd",
    "identity_matrix",
    "jacobian",
    "lcm",
    "matrix",
    "ones_matrix",
    "prod",
    "random_matrix",
    "set_random_seed",
    "sqrt",
    "vector",
    "zero_matrix",
    "zero_vector",
]
