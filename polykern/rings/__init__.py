"""Sage-style polynomial rings, ideals and matrices on FLINT. Import these names from ``polykern``."""

import inspect
import typing

from polykern.rings.base.algebraic.field import AA as AA
from polykern.rings.base.algebraic.field import QQbar as QQbar
from polykern.rings.base.approximations import ComplexField as ComplexField
from polykern.rings.base.approximations import RealField as RealField
from polykern.rings.base.base_rings import QQ as QQ
from polykern.rings.base.base_rings import ZZ as ZZ
from polykern.rings.base.base_rings import IntegerRing as IntegerRing
from polykern.rings.base.base_rings import RationalField as RationalField
from polykern.rings.base.finite_fields import GF as GF
from polykern.rings.base.number_fields import CyclotomicField as CyclotomicField
from polykern.rings.base.number_fields import NumberField as NumberField
from polykern.rings.base.number_fields import QuadraticField as QuadraticField
from polykern.rings.base.real_numbers import ComplexDouble as _ComplexDouble
from polykern.rings.base.real_numbers import RealDouble as _RealDouble
from polykern.rings.base.residues import Integers as Integers
from polykern.rings.base.residues import Mod as Mod
from polykern.rings.base.residues import Zmod as Zmod
from polykern.rings.constraints.constraint import Constraint as Constraint
from polykern.rings.functions import Frac as Frac
from polykern.rings.functions import cyclotomic_polynomial as cyclotomic_polynomial
from polykern.rings.functions import derivative as derivative
from polykern.rings.functions import factor as factor
from polykern.rings.functions import gcd as gcd
from polykern.rings.functions import lcm as lcm
from polykern.rings.functions import prod as prod
from polykern.rings.functions import sqrt as sqrt
from polykern.rings.ideals.constructors import BooleanPolynomialRing as BooleanPolynomialRing
from polykern.rings.ideals.constructors import FieldIdeal as FieldIdeal
from polykern.rings.ideals.constructors import quotient_ring as _quotient_ring
from polykern.rings.ideals.ideal import Ideal as Ideal
from polykern.rings.ideals.sequences import sequence as _sequence
from polykern.rings.matrices.constructors import block_diagonal_matrix as block_diagonal_matrix
from polykern.rings.matrices.constructors import block_matrix as block_matrix
from polykern.rings.matrices.constructors import column_matrix as column_matrix
from polykern.rings.matrices.constructors import diagonal_matrix as diagonal_matrix
from polykern.rings.matrices.constructors import identity_matrix as identity_matrix
from polykern.rings.matrices.constructors import jacobian as jacobian
from polykern.rings.matrices.constructors import matrix as matrix
from polykern.rings.matrices.constructors import ones_matrix as ones_matrix
from polykern.rings.matrices.constructors import random_matrix as random_matrix
from polykern.rings.matrices.constructors import random_vector as random_vector
from polykern.rings.matrices.constructors import vector as vector
from polykern.rings.matrices.constructors import zero_matrix as zero_matrix
from polykern.rings.matrices.constructors import zero_vector as zero_vector
from polykern.rings.matrices.matrix import Matrix as Matrix
from polykern.rings.matrices.spaces import FreeModule as FreeModule
from polykern.rings.matrices.spaces import MatrixSpace as MatrixSpace
from polykern.rings.matrices.spaces import VectorSpace as VectorSpace
from polykern.rings.matrices.vector import Vector as Vector
from polykern.rings.polynomials.factorization import Factorization as Factorization
from polykern.rings.polynomials.homomorphisms import End as End
from polykern.rings.polynomials.homomorphisms import Hom as Hom
from polykern.rings.polynomials.orders import TermOrder as TermOrder
from polykern.rings.polynomials.polynomial import Polynomial as Polynomial
from polykern.rings.polynomials.power_series import LaurentSeriesRing as LaurentSeriesRing
from polykern.rings.polynomials.power_series import O as O
from polykern.rings.polynomials.power_series import PowerSeriesRing as PowerSeriesRing
from polykern.rings.polynomials.rational_functions import RationalFunction as RationalFunction
from polykern.rings.polynomials.ring import PolynomialRing as PolynomialRing
from polykern.rings.polynomials.sampling import set_random_seed as set_random_seed
from polykern.rings.polynomials.univariate_polynomial import UnivariatePolynomial as UnivariatePolynomial

FractionField, diff = Frac, derivative
QuotientRing, Sequence = _quotient_ring, _sequence
RR, CC = RealField(), ComplexField()
RDF, CDF = _RealDouble._field, _ComplexDouble._field
FiniteField, IntegerModRing = GF, Zmod

# A type checker cannot read a computed list; it takes each ``import name as name`` as public.
if not typing.TYPE_CHECKING:
    __all__ = [name for name, value in vars().items() if name[0] != "_" and not inspect.ismodule(value)]
