"""The names that modules had in earlier releases, by which stored pickles still ask for them."""

from __future__ import annotations

import importlib
import sys

#: Every module that held a public class or function, or a class inside one of those, and where it is now.
MOVED = {
    "polykern._errors": "polykern.core.errors",
    "polykern._limits": "polykern.core.limits",
    "polykern._model": "polykern.core.model",
    "polykern.core.noise": "polykern.core.doubles",
    "polykern.programs.arrays": "polykern.bridges.arrays",
    "polykern.programs.outcome": "polykern.compression.outcome",
    "polykern.programs.qubo": "polykern.bridges.qubo",
    "polykern.rings.base_rings": "polykern.rings",
    "polykern.rings.collected": "polykern.rings.polynomials.collected",
    "polykern.rings.constraint": "polykern.rings.constraints.constraint",
    "polykern.rings.factorization": "polykern.rings.polynomials.factorization",
    "polykern.rings.ideal": "polykern.rings.ideals.ideal",
    "polykern.rings.matrices.span": "polykern.rings.matrices.spaces",
    "polykern.rings.orders": "polykern.rings.polynomials.orders",
    "polykern.rings.polynomial": "polykern.rings.polynomials.polynomial",
    "polykern.rings.rational_functions": "polykern.rings.polynomials.rational_functions",
    "polykern.rings.residues": "polykern.rings.base.residues",
    "polykern.rings.ring": "polykern.rings.polynomials.ring",
    "polykern.rings.sampling": "polykern.rings.polynomials.sampling",
}


def keep_old_names() -> None:
    """Let each old name import the module of today."""
    for old, new in MOVED.items():
        sys.modules[old] = importlib.import_module(new)
