"""Sage-style polynomial rings, ideals and matrices on FLINT. Private: import from ``polykern``."""

from polykern.rings.base.base_rings import QQ, ZZ
from polykern.rings.base.residues import GF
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

__all__ = [
    "GF",
    "QQ",
    "ZZ",
    "Constraint",
    "Factorization",
    "Ideal",
    "Matrix",
    "Polynomial",
    "PolynomialRing",
    "RationalFunction",
    "TermOrder",
    "Vector",
    "identity_matrix",
    "jacobian",
    "matrix",
    "set_random_seed",
    "vector",
]
