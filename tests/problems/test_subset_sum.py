import random
from collections import Counter

import pytest

from polykern import OutOfReachError
from polykern.core.clock import Work
from polykern.problems import SubsetSum, subset_sum
from tests.problems import oracles
from tests.problems.oracles import draw_numbers, near, seeded, solutions, some_sum, subsets, total

FROBENIUS = [12223, 12224, 36674, 61119, 85569]


def plain(rng):
    numbers = draw_numbers(rng, rng.randint(0, 6))
    numbers += rng.choices(numbers, k=rng.randint(0, 2)) if numbers else []
    return SubsetSum(numbers, near(rng, some_sum(rng, numbers)))


def counted(rng):
    numbers = draw_numbers(rng, rng.randint(1, 4))
    most = [rng.randint(0, 4) for _ in numbers]
    return SubsetSum(numbers, near(rng, sum(n * rng.randint(0, m) for n, m in zip(numbers, most))), most)


def test_kernels_keep_the_answer():
    rules = [
        "the empty sum is the target",
        "adds nothing",
        "too large for the target",
        "merged with an equal number",
        "multiplicities lowered to what the target allows",
        "all numbers together miss the target",
        "a common divisor of the numbers does not divide the target",
        "few sizes and many items: solved",
    ]
    oracles.check_kernels(seeded(plain, 100) + seeded(counted, 100), rules)


@pytest.mark.parametrize("encoding", ["items", "multiplicities"])
def test_either_encoding_can_be_asked_of_either_instance(encoding):
    for problem in seeded(plain, 25) + seeded(counted, 25):
        kernel = problem.kernel(effort="fast", encoding=encoding)
        assert (kernel.instance.multiplicities is None) == (encoding == "items")
        oracles.check_kernel(problem, kernel)


def test_solve():
    oracles.check_solve(seeded(plain, 200) + seeded(counted, 200))


def test_programs():
    oracles.check_programs(seeded(plain, 15) + seeded(counted, 15))


def test_a_size_of_multiplicity_one_stays_one_item():
    problem = SubsetSum([5, 7, 11, 13], 44, [7, 1, 2, 1])
    sizes = problem.kernel(encoding="multiplicities").instance.numbers
    items = problem.kernel(encoding="items").instance.numbers
    assert items == [sizes[0], 2 * sizes[0], 4 * sizes[0], sizes[1], sizes[2], sizes[2], sizes[3]]


@pytest.mark.parametrize("count", range(35))
def test_binary_splitting_reaches_exactly_the_counts_up_to_the_multiplicity(count):
    parts = [copies for _, copies in subset_sum.powers_of_two([count])]
    assert len(parts) == count.bit_length()
    assert set(map(sum, subsets(parts))) == set(range(count + 1))


def test_few_items_for_their_sizes_are_compressed_to_a_size_bounded_by_k():
    rng = random.Random(1)
    sizes = [rng.getrandbits(30_000) | 1 << 30_000 for _ in range(5)]
    numbers = rng.choices(sizes, k=5**5 - 1)
    problem = SubsetSum(numbers, some_sum(rng, numbers))
    bound = oracles.theorem_bits(6, len(numbers) + 2)
    with_counts, with_items = problem.kernel(encoding="multiplicities"), problem.kernel()
    assert with_counts.answer is None and len(with_counts.instance.numbers) == 5
    assert with_counts.instance.program().bits() <= bound
    assert len(with_items.instance.numbers) <= 5 * 12 and with_items.instance.program().bits() <= bound + 12
    assert total(numbers, with_counts.lift(with_counts.instance.solve())) == problem.target


@pytest.mark.parametrize("miss", [0, 1])
def test_many_items_for_their_sizes_are_decided(miss):
    rng = random.Random(2)
    numbers = rng.choices([rng.getrandbits(200) | 1 for _ in range(5)], k=5**5)
    target = some_sum(rng, numbers)
    kernel = SubsetSum(numbers, target + miss).kernel()
    assert kernel.answer is (not miss) and kernel.instance.numbers == []
    assert miss or total(numbers, kernel.lift([])) == target


@pytest.mark.parametrize("most", [10**4, 10**18])
def test_the_largest_sum_that_five_sizes_miss(most):
    no, yes = (SubsetSum(FROBENIUS, target, [most] * 5) for target in (89643481, 89643482))
    assert no.solve() is None and no.kernel().answer is False
    for counts in (yes.solve(), yes.kernel().lift({})):
        assert sum(FROBENIUS[size] * count for size, count in counts.items()) == 89643482


@pytest.mark.parametrize("sizes", [5, 13])
def test_huge_multiplicities(sizes):
    rng = random.Random(sizes)
    numbers = [rng.choice([1, 1, -1]) * rng.getrandbits(70 * sizes) for _ in range(sizes)]
    counts = {size: rng.randint(1, 10**18) for size in range(sizes)}
    target = sum(numbers[size] * count for size, count in counts.items())
    assert SubsetSum(numbers, target, [10**18] * sizes).solve(work=10**5) == counts


@pytest.mark.parametrize("scale", [1, 2**70])
def test_each_search_agrees_with_enumeration(scale):
    rng = random.Random(scale)
    for _ in range(150):
        values = sorted(rng.randint(1, 90) * scale for _ in range(rng.randint(1, 8)))
        low = rng.randint(1, sum(values))
        high = min(sum(values), low + rng.randrange(4 * scale))
        possible = any(low <= sum(chosen) <= high for chosen in subsets(values))
        results = [subset_sum.meet_in_the_middle(values, low, high, Work(10**6))]
        if scale == 1:
            results.append(subset_sum.SumTable(values, high, Work(10**6)).find(low, high))
        for items in results:
            assert (items is not None) == possible
            assert not possible or (low <= total(values, items) <= high and len(set(items)) == len(items))


@pytest.mark.parametrize(("count", "bits"), [(30, 300), (300, 12), (2000, 30)])
def test_planted_sums_past_enumeration(count, bits):
    rng = random.Random(count)
    numbers = [rng.getrandbits(bits) for _ in range(count)]
    target = some_sum(rng, numbers)
    items = SubsetSum(numbers, target).solve()
    assert total(numbers, items) == target and max(Counter(items).values()) == 1


def test_solve_compresses_when_the_numbers_as_given_are_past_its_reach():
    rng = random.Random(3)
    unit = rng.getrandbits(3000)
    numbers = [unit * rng.randint(1, 60) + rng.randint(0, 9) for _ in range(40)]
    target = some_sum(rng, numbers)
    with pytest.raises(OutOfReachError):
        subset_sum.counts_with_sum(numbers, [1] * 40, target, target, 10**6)
    assert total(numbers, SubsetSum(numbers, target).solve(work=10**6)) == target


def test_past_its_reach_solve_points_to_the_program():
    rng = random.Random(4)
    numbers = [rng.getrandbits(50) for _ in range(50)]
    with pytest.raises(OutOfReachError, match=r"program\(\)\.solve\(\)"):
        SubsetSum(numbers, some_sum(rng, numbers)).solve(work=10**4, time_limit=0.1)


def test_counts_are_checked_exactly():
    problem = SubsetSum([2, 3], 12, [3, 4])
    assert all(map(problem.is_solution, solutions(problem))) and problem.is_solution({0: 0, 1: 4})
    for wrong in ({0: 6}, {0: -3, 1: 6}, {0: 1.5, 1: 3}, {1: 4, 2: 0}, {-1: 4}, {1: 3}, [1, 1, 1, 1], None):
        assert not problem.is_solution(wrong)
