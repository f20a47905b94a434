"""Weighted problems with their kernels, their degree-1 programs and exact solvers.

The kernels are those of M. Etscheid, S. Kratsch, M. Mnich and H. Röglin, "Polynomial Kernels for
Weighted Problems"; docs/kernels.md maps each theorem to its function.
"""

from polykern.problems._problem import Kernel, Step
from polykern.problems.bin_packing import BinPacking
from polykern.problems.hitting_set import HittingSet
from polykern.problems.knapsack import Knapsack
from polykern.problems.lower_bound import SatReduction, heavy_light
from polykern.problems.max_cut import MaxCut
from polykern.problems.randomized import RandomKernel, modulo_random_prime, turing_kernel
from polykern.problems.set_packing import SetPacking
from polykern.problems.subset_sum import SubsetRangeSum, SubsetSum
from polykern.problems.sunflowers import Sunflower, sunflower
from polykern.problems.vertex_cover import HalfIntegralReduction, VertexCover, half_integral_reduction

__all__ = [
    "BinPacking",
    "HalfIntegralReduction",
    "HittingSet",
    "Kernel",
    "Knapsack",
    "MaxCut",
    "RandomKernel",
    "SatReduction",
    "SetPacking",
    "Step",
    "SubsetRangeSum",
    "SubsetSum",
    "Sunflower",
    "VertexCover",
    "half_integral_reduction",
    "heavy_light",
    "modulo_random_prime",
    "sunflower",
    "turing_kernel",
]
