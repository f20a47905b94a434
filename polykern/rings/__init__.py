"""Sage-style polynomial rings, ideals and matrices on FLINT. Private: import from ``polykern``."""

from polykern.rings.base.algebraic.field import AA, QQbar
from polykern.rings.base.approximations import ComplexField, RealField
from polykern.rings.base.base_rings import QQ, ZZ
from polykern.rings.base.finite_fields import GF
from polykern.rings.base.number_fields import CyclotomicField, NumberField, QuadraticField
from polykern.rings.base.residues import Mod, Zmod
from polykern.rings.constraints.constraint import Constraint
from polykern.rings.ideals.ideal import Ideal
from polykern.rings.matrices.constructors import identity_matrix, jacobian, matrix, vector
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.matrices.vector import Vector
from polykern.rings.polynomials.factorization import Factorization
from polykern.rings.polynomials.orders import TermOrder
from polykern.rings.polynomials.polynomial import Polynomial
from polykern.rings.polynomials.rational_functions import RationalFunction
from polykern.rings.polynomials.ring import PolynomialRing
from polykern.rings.polynomials.sampling import set_random_seed

RR = RDF = RealField()
CC = CDF = ComplexField()
FiniteField, Integers, IntegerModRing = GF, Zmod, Zmod

__all__ = [
    "AA",
    "CC",
    "CDF",
    "GF",
    "QQ",
    "RDF",
    "RR",
    "ZZ",
    "ComplexField",
    "Constraint",
    "CyclotomicField",
    "Factorization",
    "FiniteField",
    "Ideal",
    "IntegerModRing",
    "Integers",
    "Matrix",
    "Mod",
    "NumberField",
    "Polynomial",
    "PolynomialRing",
    "QQbar",
    "QuadraticField",
    "RationalFunction",
    "RealField",
    "TermOrder",
    "Vector",
    "Zmod",
    "identity_matrix",
    "jacobian",
    "matrix",
    "set_random_seed",
    "vector",
]
