"""The names that modules had in earlier releases, by which stored pickles still ask for them."""

from __future__ import annotations

import importlib
import sys

#: Every module that held a public class or function, or something that those hold, and where it is now.
MOVED = {
    "polykern._errors": "polykern.core.errors",
    "polykern._limits": "polykern.core.limits",
    "polykern._model": "polykern.core.model",
    "polykern.compression.outcome": "polykern.compression.report",
    "polykern.core.noise": "polykern.core.doubles",
    "polykern.bridges.qubo": "polykern.bridges.arrays",
    "polykern.engine.diophantine": "polykern.compression.engine.textbook",
    "polykern.engine.vectors": "polykern.compression.engine.pipeline",
    "polykern.formats.instances._files": "polykern.formats.instances.files",
    "polykern.problems._kernel": "polykern.problems._problem",
    "polykern.problems.searches.sums": "polykern.problems.subset_sum",
    "polykern.problems.subset_range_sum": "polykern.problems.subset_sum",
    "polykern.programs.arrays": "polykern.bridges.arrays",
    "polykern.programs.outcome": "polykern.compression.report",
    "polykern.programs.qubo": "polykern.bridges.arrays",
    "polykern.programs.verifying": "polykern.programs.checking",
    "polykern.rings.base_rings": "polykern.rings",
    "polykern.rings.collected": "polykern.rings.polynomials.univariate_polynomial",
    "polykern.rings.constraint": "polykern.rings.constraints.constraint",
    "polykern.rings.factorization": "polykern.rings.polynomials.factorization",
    "polykern.rings.ideal": "polykern.rings.ideals.ideal",
    "polykern.rings.matrices.span": "polykern.rings.matrices.spaces",
    "polykern.rings.orders": "polykern.rings.polynomials.orders",
    "polykern.rings.polynomial": "polykern.rings.polynomials.polynomial",
    "polykern.rings.polynomials.collected": "polykern.rings.polynomials.univariate_polynomial",
    "polykern.rings.rational_functions": "polykern.rings.polynomials.rational_functions",
    "polykern.rings.residues": "polykern.rings.base.residues",
    "polykern.rings.ring": "polykern.rings.polynomials.ring",
    "polykern.rings.sampling": "polykern.rings.polynomials.sampling",
    "polykern.toric.budget": "polykern.toric.meter",
}
#: The classes that pickles hold under another name: today's module, the old name and the new one.
RENAMED = [
    ("polykern.core.model", "Variable", "Domain"),
    ("polykern.core.model", "RoundedVariable", "RoundedDomain"),
    ("polykern.rings.polynomials.univariate_polynomial", "Collected", "UnivariatePolynomial"),
]


def keep_old_names() -> None:
    """Let each old name import the module of today."""
    for old, new in MOVED.items():
        sys.modules[old] = importlib.import_module(new)
    for module, old, new in RENAMED:
        setattr(sys.modules[module], old, getattr(sys.modules[module], new))
