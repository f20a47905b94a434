"""Exact, certified coefficient compression for integer polynomial programs.

The names in ``__all__``, here and in :mod:`polykern.problems`, are the public interface.
"""

import inspect
import typing

from polykern.bridges.arrays import from_milp as from_milp
from polykern.bridges.arrays import from_qubo as from_qubo
from polykern.bridges.arrays import to_milp as to_milp
from polykern.bridges.arrays import to_qubo as to_qubo
from polykern.bridges.models import compress as compress
from polykern.bridges.models import solve as solve
from polykern.bridges.models import to_program as to_program
from polykern.bridges.scipy import linprog as linprog
from polykern.bridges.scipy import milp as milp
from polykern.certificates import Certificate as Certificate
from polykern.compression.engine.pipeline import frank_tardos as frank_tardos
from polykern.compression.engine.textbook import simultaneous_approximation as simultaneous_approximation
from polykern.compression.report import RowReport as RowReport
from polykern.core import moved as _moved
from polykern.core.doubles import NoiseWarning as NoiseWarning
from polykern.core.errors import CertificateError as CertificateError
from polykern.core.errors import FormatError as FormatError
from polykern.core.errors import LimitError as LimitError
from polykern.core.errors import OutOfReachError as OutOfReachError
from polykern.core.errors import PolykernError as PolykernError
from polykern.core.errors import SolverError as SolverError
from polykern.core.errors import WorkerError as WorkerError
from polykern.core.limits import limits as limits
from polykern.core.version import __version__ as __version__
from polykern.formats.doubts import FormatWarning as FormatWarning
from polykern.formats.files import read as read
from polykern.formats.files import write as write
from polykern.formats.instances.files import read_instance as read_instance
from polykern.formats.instances.files import write_instance as write_instance
from polykern.programs.checking import check as check
from polykern.programs.checking import verify as verify
from polykern.programs.compression import Compression as Compression
from polykern.programs.conflicts import Conflict as Conflict
from polykern.programs.costs import compress_costs as compress_costs
from polykern.programs.program import Program as Program
from polykern.programs.program import certify as certify
from polykern.programs.solution import Solution as Solution
from polykern.rings import *  # noqa: F403
from polykern.rings.ideals.constructors import Cyclic as Cyclic
from polykern.rings.ideals.constructors import Katsura as Katsura
from polykern.rings.ideals.constructors import ideal as ideal
from polykern.rings.ideals.toric import ToricIdeal as ToricIdeal
from polykern.rings.ideals.toric import graver_basis as graver_basis
from polykern.rings.ideals.toric import markov_basis as markov_basis
from polykern.scripts import runtime as _runtime
from polykern.scripts.mip import MIPSolverException as MIPSolverException
from polykern.scripts.mip import MixedIntegerLinearProgram as MixedIntegerLinearProgram
from polykern.scripts.preparser import preparse as preparse
from polykern.scripts.running import load_ipython_extension as load_ipython_extension
from polykern.scripts.running import unload_ipython_extension as unload_ipython_extension

_sage = _runtime
_moved.keep_old_names()

# A type checker cannot read a computed list; it takes each ``import name as name`` as public.
if not typing.TYPE_CHECKING:
    __all__ = [name for name, value in vars().items() if name[0] != "_" and not inspect.ismodule(value)]
    __all__ = ["__version__", "_sage", *(name for name in __all__ if not name.endswith("_ipython_extension"))]
