"""Sage-style polynomial rings, ideals and matrices on FLINT. Private: import from ``polykern``."""

from polykern.rings.base_rings import GF, QQ, ZZ
from polykern.rings.constraint import Constraint
from polykern.rings.factorization import Factorization
from polykern.rings.ideal import Ideal
from polykern.rings.matrices.constructors import identity_matrix, jacobian, matrix, vector
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.matrices.vector import Vector
from polykern.rings.orders import TermOrder
from polykern.rings.polynomial import Polynomial
from polykern.rings.rational_functions import RationalFunction
from polykern.rings.ring import PolynomialRing
from polykern.rings.sampling import set_random_seed

# The function ``ideal`` is not here, where it would hide the module of that name from stored pickles.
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
