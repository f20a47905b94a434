import random
from fractions import Fraction

import pytest

from polykern.core.clock import Work
from polykern.problems import BinPacking
from polykern.problems import bin_packing as _bins
from polykern.programs.checking import verify
from tests.problems import oracles
from tests.problems.oracles import seeded, total
from tests.shared import DATA, needs_data


def packings(sizes, capacity, most, bins=()):
    """Yield every partition into at most ``most`` bins that are not too full."""
    item = sum(map(len, bins))
    if item == len(sizes):
        yield [list(content) for content in bins]
        return
    for number, content in enumerate([*bins, ()][:most]):
        if total(sizes, content) + sizes[item] <= capacity:
            yield from packings(
                sizes, capacity, most, (*bins[:number], (*content, item), *bins[number + 1 :])
            )


def fits(problem, most):
    return next(packings(problem.sizes, problem.capacity, most), None) is not None


def check_packing(problem, bins):
    assert sorted(item for content in bins for item in content) == list(range(len(problem.sizes)))
    assert len(bins) <= problem.k + 1 and all(total(problem.sizes, c) <= problem.capacity for c in bins)


def draw(rng):
    unit, k = rng.choice([10, Fraction(7, 3) * 10**9, rng.getrandbits(100)]), rng.randint(0, 4)
    shares = rng.choice([(3, 4, 5, 6), (4, 6), (6, 7), (4, 4, 8), (3, 4, 12)])
    sizes = []
    while sum(sizes) < (12 * k - 7) * unit and len(sizes) < 7:
        sizes.append(rng.choice(shares) * unit + rng.randint(-1, 1))
    sizes += [rng.choice([0, 1, unit, 2 * unit]) for _ in range(rng.randint(0, 2))]
    rng.shuffle(sizes)
    return BinPacking(sizes, 12 * unit, k)


def test_kernels_keep_both_answers_and_every_packing_lifts():
    fired, shrunk = set(), set()
    for number, problem in enumerate(seeded(draw, 120)):
        kernel, k = problem.kernel(effort="fast" if number % 4 else "default"), problem.k
        small = kernel.instance
        fired.update(step.rule for step in kernel.steps)
        assert len(small.sizes) <= max(1, k * (k + 1)) and all(size > 0 for size in small.sizes)
        assert fits(small, small.k) or not fits(problem, k)
        assert kernel.answer in (None, fits(small, small.k + 1))
        for bins in packings(small.sizes, small.capacity, small.k + 1):
            check_packing(problem, kernel.lift(bins))
        if kernel.answer is None:
            verify(kernel.compression.original, kernel.compression.program, kernel.certificate)
            assert fits(small, k + 1) == fits(problem, k + 1)
            if small.capacity < problem.capacity:
                shrunk.add(fits(problem, k))
    assert shrunk == {True, False}
    assert fired == {
        "an item is larger than a bin",
        "the items together are larger than k bins",
        "small enough to be added last",
        "each large item can have a bin of its own",
    }


def test_solve():
    answers = set()
    for problem in [*seeded(draw, 300), BinPacking([51] * 7, 100, 4)]:
        bins = problem.solve()
        if bins is None:
            assert not fits(problem, problem.k)
        else:
            check_packing(problem, bins)
        answers.add(bins is None)
    assert answers == {True, False}


def test_the_program_holds_exactly_the_packings_with_a_spare_bin():
    problem = BinPacking([4, "7/2", 3, 2], 7, 1)
    program = problem.program()
    assert all(row.polynomial.degree() == 1 for row in program.constraints())
    found = [sorted(problem.solution_from(point)) for point in oracles.feasible_points(program)]
    assert sorted(found) == sorted(2 * list(packings(problem.sizes, 7, 2))) != []


def test_the_size_bound_on_a_large_instance():
    rng, k, capacity = random.Random(1), 3, 2**9000
    sizes = [capacity // 4 + rng.getrandbits(8994) for _ in range(9)] + [
        rng.getrandbits(8985) for _ in range(3000)
    ]
    problem = BinPacking(sizes, capacity, k)
    kernel = problem.kernel()
    assert len(kernel.instance.sizes) == 9 <= k * (k + 1)
    assert kernel.instance.program().bits() <= oracles.theorem_bits(10, k + 3) < 9000
    assert kernel.compression.original.constraints()[-1].max <= k + 1
    check_packing(problem, kernel.lift(kernel.instance.solve()))


def test_compression_keeps_which_sets_of_any_size_fit_a_bin():
    rng = random.Random(2)
    for _ in range(6):
        sizes = [2**80 // 5 + rng.getrandbits(78) for _ in range(9)]
        small = BinPacking(sizes, 2**80, 4).kernel().instance
        assert small.capacity < 2**20
        for items in oracles.subsets(range(9)):
            assert (total(sizes, items) <= 2**80) == (total(small.sizes, items) <= small.capacity)


def test_the_exact_search_agrees_with_enumeration():
    rng, answers = random.Random(3), set()
    for _ in range(200):
        sizes = sorted((rng.randint(4, 17) for _ in range(rng.randint(1, 9))), reverse=True)
        count = -(-sum(sizes) // 30)
        problem = BinPacking(sizes, 30, count - 1)
        bins = _bins._complete_bins(sizes, 30, list(range(len(sizes))), count, Work(10**7))
        assert (bins is not None) == fits(problem, count)
        check_packing(problem, bins) if bins else None
        answers.add(bins is None)
    assert answers == {True, False}


def test_an_instance_on_which_best_fit_wastes_two_bins():
    problem = BinPacking([51] * 6 + [27] * 6 + [26] * 6 + [23] * 12, 100, 9)
    check_packing(problem, problem.solve())


def test_packings_are_checked_exactly():
    problem = BinPacking([3, 3, 4], 6, 1)
    assert problem.is_solution([[0, 1], [2]]) and problem.is_solution(({2}, (1, 0)))
    for wrong in ([[0, 2], [1]], [[0], [1], [2]], [[0, 1]], [[0, 1], [2, 2]], [[0, 1], [1]], [0, 1, 2], None):
        assert not problem.is_solution(wrong)


@needs_data
@pytest.mark.parametrize(("name", "head", "k"), [("Falkenauer_u120_00.txt", 2, 48), ("u60_00.bpa", 4, 27)])
def test_published_optima_get_at_most_one_more_bin(name, head, k):
    problem = BinPacking((DATA / "binpacking" / name).read_text().split()[head:], 150, k)
    check_packing(problem, problem.solve())
    assert BinPacking(problem.sizes, 150, k - 2).solve() is None
