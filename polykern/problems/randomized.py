"""The randomized kernels that came before the deterministic ones."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

from flint import fmpz

from polykern.core.errors import InputError
from polykern.core.numbers import integers, to_integer, to_number
from polykern.problems._arguments import require_type, shown
from polykern.problems.subset_sum import SubsetRangeSum, SubsetSum, powers_of_two, recounted


@dataclass(frozen=True, eq=False)
class RandomKernel:
    """A Subset Sum instance that may, with a small probability, have solutions that the original lacks.

    Attributes
    ----------
    original : SubsetSum or SubsetRangeSum
    instance : SubsetSum
        The remainders modulo the prime, then the prime times 1, 2, 4, ...: those extra items let an
        ordinary sum stand for a sum modulo the prime.
    prime : int or None
        ``None`` if the numbers were already no longer than the prime would be; they then stay.
    """

    original: SubsetSum | SubsetRangeSum
    instance: SubsetSum
    prime: int | None
    _restore: Callable[[Iterable[int]], Any] = field(repr=False)

    def lift(self, solution: Iterable[int] | None) -> Any:
        """Turn a solution of ``instance`` into one of ``original``, checked exactly.

        The result is ``None`` for ``None``, and for a solution that holds only modulo the prime.
        """
        if solution is None:
            return None
        items = list(solution) if isinstance(solution, Iterable) else None
        if items is None or not self.instance.is_solution(items):
            raise InputError("solution does not solve the kernel's instance, so it cannot be lifted")
        lifted = self._restore(items)
        return lifted if self.original.is_solution(lifted) else None


def modulo_random_prime(problem: SubsetSum, *, error: Any = "2^-40", seed: int = 0) -> RandomKernel:
    """Take the numbers modulo a random prime, as Harnik and Naor do.

    A yes stays a yes. With probability at least 1 − ``error`` over the seed, every solution of the
    kernel lifts, so a no stays a no. For n numbers of b bits the prime has about
    n + log₂(b / error) bits.

    Parameters
    ----------
    problem : SubsetSum
    error : number
        Between 0 and 1.
    seed : int
        The same seed gives the same prime.

    Examples
    --------
    >>> from polykern.problems import SubsetSum, modulo_random_prime
    >>> numbers = [3**500, 5**400, 7**300]
    >>> kernel = modulo_random_prime(SubsetSum(numbers, 3**500 + 7**300), error=0.001, seed=1)
    >>> kernel.prime.bit_length() < 30, kernel.lift(kernel.instance.solve())
    (True, [0, 2])
    """
    require_type(problem, SubsetSum, "problem")
    *sizes, target = integers([*problem.numbers, problem.target])
    parts = powers_of_two(problem._counts())
    numbers = [sizes[size] * copies for size, copies in parts]
    prime = _random_prime(numbers, abs(target), 1, error, seed)
    return RandomKernel(problem, _modulo(numbers, target, prime), prime, partial(_selection, problem, parts))


def turing_kernel(problem: SubsetRangeSum, *, error: Any = "2^-40", seed: int = 0) -> Iterator[RandomKernel]:
    """Yield small Subset Sum instances, one of which is a yes if the range can be reached.

    This follows Nederlof, van Leeuwen and van der Zwaan. Each sum near an end of the range gets an
    instance of its own. For the sums further inside, all numbers are halved and the step repeats.
    For n numbers and a range whose width has b bits, there are at most 2n(b + 1) + 1 instances.
    With probability at least 1 − ``error`` over the seed, every solution of every instance lifts.

    Parameters
    ----------
    problem : SubsetRangeSum
    error : number
        Between 0 and 1; it covers all instances together.
    seed : int

    Examples
    --------
    >>> from polykern.problems import SubsetRangeSum, turing_kernel
    >>> problem = SubsetRangeSum([3**90, 5**60, 7**50], 3**90 + 7**50 - 100, 3**90 + 7**50 + 100)
    >>> solutions = (kernel.lift(kernel.instance.solve()) for kernel in turing_kernel(problem))
    >>> next(solution for solution in solutions if solution is not None)
    [0, 2]
    """
    require_type(problem, SubsetRangeSum, "problem")
    *numbers, low, high = integers([*problem.numbers, problem.low, problem.high])
    low = max(low, sum(number for number in numbers if number < 0))
    high = min(high, sum(number for number in numbers if number > 0))
    most = 2 * len(numbers) * ((high - low).bit_length() + 1) + 1
    prime = _random_prime(numbers, max(abs(low), abs(high)), most, error, seed)
    restore = partial(_own_items, len(numbers))
    return (
        RandomKernel(problem, _modulo(halved, target, prime), prime, restore)
        for halved, target in _exact_targets(numbers, low, high)
    )


def _exact_targets(numbers: list[int], low: int, high: int) -> Iterator[tuple[list[int], int]]:
    """Yield numbers and a target, so that the subsets in the range are those that hit some target."""
    count = len(numbers)
    while high - low > 2 * count:
        for target in (*range(low, low + count), *range(high - count + 1, high + 1)):
            yield numbers, target
        # A sum is twice the sum of the halves, plus something from 0 to count.
        numbers, low, high = [number // 2 for number in numbers], -(-low // 2), (high - count) // 2
    for target in range(low, high + 1):
        yield numbers, target


def _random_prime(numbers: list[int], target: int, instances: int, error: Any, seed: int) -> int | None:
    """Draw a prime that divides no non-zero difference of a subset sum and a target, except by ``error``."""
    chance = to_number(error, "error")
    if not 0 < chance < 1:
        raise InputError(f"error must lie strictly between 0 and 1, not {shown(chance)}")
    generator = random.Random(to_integer(seed, "seed"))
    # A difference has fewer prime factors than bits, and more than 2^bits / bits primes lie below 2^bits.
    length = (sum(map(abs, numbers)) + target).bit_length()
    needed = math.ceil(Fraction(instances * length << len(numbers)) / chance)
    bits = max(5, needed.bit_length())
    while 1 << bits < needed * bits:
        bits += 1
    if bits + len(numbers).bit_length() >= length:
        return None
    while True:
        candidate = fmpz(generator.getrandbits(bits))
        if candidate.is_probable_prime() and candidate.is_prime():
            return int(candidate)


def _modulo(numbers: list[int], target: int, prime: int | None) -> SubsetSum:
    if prime is None:
        return SubsetSum(numbers, target)
    remainders = [number % prime for number in numbers]
    wraps = sum(remainders) // prime
    fillers = [prime * copies for _, copies in powers_of_two([wraps])]
    return SubsetSum(remainders + fillers, target % prime + wraps * prime)


def _own_items(count: int, items: Iterable[int]) -> list[int]:
    return sorted(int(item) for item in items if item < count)


def _selection(problem: SubsetSum, parts: list[tuple[int, int]], items: Iterable[int]) -> Any:
    counts = recounted(parts, _own_items(len(parts), items))
    return problem._selection([counts.get(item, 0) for item in range(len(problem.numbers))])
