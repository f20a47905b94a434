"""Brute force for every problem, written from the definitions, and the check that all kernels must pass."""

import itertools
import random
from collections import Counter
from fractions import Fraction

from polykern.problems import HittingSet, Knapsack, MaxCut, SetPacking, SubsetRangeSum, SubsetSum, VertexCover
from polykern.programs.checking import verify


def subsets(members, most=None):
    members = list(members)
    for size in range(1 + min(len(members), len(members) if most is None else most)):
        yield from itertools.combinations(members, size)


def total(weights, chosen):
    return sum(weights[member] for member in chosen)


def cut_weight(graph, side):
    return sum(weight for u, v, weight in graph.edges(data="weight") if (u in side) != (v in side))


def _knapsack(p):
    fitting = [s for s in subsets(range(len(p.weights))) if total(p.weights, s) <= p.capacity]
    needed = max((total(p.profits, s) for s in fitting), default=0) if p.target is None else p.target
    return [s for s in fitting if total(p.profits, s) >= needed]


def _subset_sum(p):
    if p.multiplicities is None:
        return [s for s in subsets(range(len(p.numbers))) if total(p.numbers, s) == p.target]
    return [
        {item: count for item, count in enumerate(counts) if count}
        for counts in itertools.product(*(range(most + 1) for most in p.multiplicities))
        if sum(number * count for number, count in zip(p.numbers, counts)) == p.target
    ]


def _subset_range_sum(p):
    return [s for s in subsets(range(len(p.numbers))) if p.low <= total(p.numbers, s) <= p.high]


def _covers(sets, weights, k, budget):
    return [
        s
        for s in subsets(weights, k)
        if all(any(member in s for member in members) for members in sets) and total(weights, s) <= budget
    ]


def _set_packing(p):
    return [
        s
        for s in subsets(range(len(p.sets)), p.k)
        if (len(s) == p.k or not p.exact)
        and not any(p.sets[i] & p.sets[j] for i, j in itertools.combinations(s, 2))
        and total(p.weights, s) >= p.target
    ]


_ORACLES = {
    Knapsack: _knapsack,
    SubsetSum: _subset_sum,
    SubsetRangeSum: _subset_range_sum,
    HittingSet: lambda p: _covers(p.sets, p.weights, p.k, p.budget),
    VertexCover: lambda p: _covers(list(p.graph.edges()), dict(p.graph.nodes(data="weight")), p.k, p.budget),
    SetPacking: _set_packing,
    MaxCut: lambda p: [s for s in subsets(p.graph) if cut_weight(p.graph, s) >= p.target],
}


def solutions(problem):
    """List all solutions; for Knapsack without a target, the optimal ones."""
    return [s if isinstance(s, dict) else list(s) for s in _ORACLES[type(problem)](problem)]


def key(solution):
    """Forget the order of a solution, but not a member that it names twice."""
    return frozenset((solution if isinstance(solution, dict) else Counter(solution)).items())


def draw_numbers(rng, count, signed=True):
    """Draw small, rational, unrelated or nearly tied numbers; at times some are negative or zero."""
    unit = rng.getrandbits(120) | 1 << 120
    draw = rng.choice(
        [
            lambda: rng.randint(1, 9),
            lambda: Fraction(rng.randint(7, 60), rng.randint(1, 7)),
            lambda: rng.getrandbits(100) + 1,
            lambda: unit * rng.randint(1, 5) + rng.randint(-2, 2),
            lambda: unit * rng.randint(1, 3) + Fraction(rng.randint(-2, 2), 10**20),
        ]
    )
    signs = [1, 1, 1, 1, -1, -1, 0] if signed and rng.random() < 0.4 else [1]
    return [draw() * rng.choice(signs) for _ in range(count)]


def near(rng, value):
    """Return the value itself, or one that just misses it."""
    return value + rng.choice([0, 0, 0, 1, -1, Fraction(1, 10**30), Fraction(-1, 10**30)])


def some_sum(rng, numbers):
    return sum(number for number in numbers if rng.random() < 0.5)


def seeded(draw, count):
    return [draw(random.Random(seed)) for seed in range(count)]


def check_kernel(problem, kernel):
    """The kernel has the original's answer, all its solutions lift, and its certificate holds."""
    expected, found = set(map(key, solutions(problem))), solutions(kernel.instance)
    assert type(kernel.instance) is type(problem)
    assert bool(found) == bool(expected)
    assert kernel.answer in (None, bool(expected))
    lifted = {key(kernel.lift(solution)) for solution in found}
    assert lifted <= expected
    if kernel.answer is None:
        verify(kernel.compression.original, kernel.compression.program, kernel.certificate)
    return lifted, expected


def check_kernels(problems, rules):
    """Check every kernel; exactly these rules must fire, and compression must meet both answers."""
    fired, shrunk = set(), set()
    for number, problem in enumerate(problems):
        kernel = problem.kernel(effort="fast" if number % 4 else "default")
        _, expected = check_kernel(problem, kernel)
        fired.update(step.rule for step in kernel.steps)
        if kernel.answer is None and kernel.instance.program().bits() < kernel.compression.original.bits():
            shrunk.add(bool(expected))
    assert fired == set(rules), fired ^ set(rules)
    assert shrunk == {True, False}


def check_solve(problems):
    """``solve`` returns one of the solutions, or ``None`` if there is none; both must occur."""
    answers = set()
    for problem in problems:
        expected, found = set(map(key, solutions(problem))), problem.solve()
        assert (found is None and not expected) or (key(found) in expected and problem.is_solution(found))
        answers.add(found is None)
    assert answers == {True, False}


def feasible_points(program):
    bounds = program.bounds()
    for values in itertools.product(*(range(low, high + 1) for low, high in bounds.values())):
        point = dict(zip(bounds, values))
        if program.is_feasible(point):
            yield point


def check_programs(problems):
    """The program has degree 1, and its feasible points are exactly the solutions."""
    small = [problem for problem in problems if len(problem.program().bounds()) <= 8]
    assert len(small) >= 10
    for problem in small:
        program = problem.program()
        assert all(row.polynomial.degree() <= 1 for row in program.constraints())
        found = [key(problem.solution_from(point)) for point in feasible_points(program)]
        assert Counter(found) == Counter(map(key, solutions(problem)))


def theorem_bits(count, norm):
    """Bound the bits of one number, by the theorem of Frank and Tardos with r = count and N = norm."""
    return 4 * count**3 + (norm ** (count * (count + 2))).bit_length()
