"""The sizes that the project promises, and the structure that it finds in long rows."""

import random

import pytest

from polykern import QQ, Program, verify
from tests import oracles
from tests.benchmarks import rows
from tests.benchmarks.tools import one_row
from tests.oracles import seeds
from tests.shared import needs_data


def compressed(program, effort="default"):
    result = program.compress(effort)
    verify(program, result.program, result.certificate)
    return result


@pytest.mark.parametrize(("name", "build", "goal"), rows.RANDOM, ids=[case[0] for case in rows.RANDOM])
def test_the_goals_on_random_rows(name, build, goal):
    assert compressed(build(random.Random(99))).rows[0].largest.bit_length() <= goal


@needs_data
@pytest.mark.parametrize(("name", "build", "goal"), rows.PUBLIC, ids=[case[0] for case in rows.PUBLIC])
def test_the_goals_on_public_rows(name, build, goal):
    assert compressed(build(None)).rows[0].largest.bit_length() <= (goal or 20)


def assert_same_order_on_samples(weights, result, rng):
    """Compare small sets, which tie on the upper levels far more often than large ones."""
    new = {str(m): c for c, m in result.program.objective()}
    sets = [rng.sample(range(len(weights)), rng.randint(1, 3)) for _ in range(3000)]
    assert oracles.ranks([sum(weights[i] for i in s) for s in sets]) == oracles.ranks(
        [sum(new.get(f"x{i}", 0) for i in s) for s in sets]
    )


def many_levels(rng, count, _):
    return [sum(rng.randint(0, 9) * 10 ** (40 * level) for level in range(14)) for _ in range(count)]


def few_distinct(rng, count, bits):
    return rng.choices(oracles.unrelated(rng, 4, bits), k=count)


def lexicographic(rng, count, _):
    return [10 ** (6 * k) + rng.getrandbits(4 * k) for k in range(count)]


def noisy_multiples(rng, count, bits):
    unit = rng.getrandbits(bits)
    return [unit * rng.getrandbits(24) + rng.randint(-99, 99) for _ in range(count)]


def noisy_hidden(rng, count, bits):
    return [weight + rng.randint(-3, 3) for weight in oracles.hidden(rng, count, bits)]


def blocks(rng, count, _):
    return [rng.getrandbits(200) << 300 * (k // 10) for k in range(count)]


@pytest.mark.parametrize(
    ("kind", "count", "most"),
    [
        (oracles.levels, 3000, 36),
        (oracles.hidden, 3000, 40),
        (noisy_hidden, 600, 48),
        (few_distinct, 3000, 40),
        (noisy_multiples, 3000, 44),
        (many_levels, 400, 160),
        (lexicographic, 300, 300),
        (blocks, 200, 320),
    ],
)
def test_long_rows_with_structure_shrink(kind, count, most):
    rng = random.Random(5)
    weights = kind(rng, count, 900)
    result = compressed(one_row(weights))
    assert result.program.bits() <= most
    assert_same_order_on_samples(weights, result, rng)


@pytest.mark.parametrize(
    "weights",
    [[2**k for k in range(256)], oracles.unrelated(random.Random(0), 2000, 900)],
    ids=["powers", "unrelated"],
)
def test_rows_that_cannot_shrink_stay_and_the_report_says_so(weights):
    program = one_row(weights)
    result = compressed(program)
    assert result.program.objective() == program.objective() and "cannot shrink" in str(result)


@pytest.mark.parametrize("seed", [1023, 1026, 1029])
def test_a_unit_that_is_round_by_chance_is_not_taken(seed):
    assert compressed(one_row(oracles.levels(random.Random(seed), 40, 4096)), "fast").program.bits() < 26


def test_near_ties_on_very_wide_ranges_shrink():
    rng, ring = random.Random(0), QQ["x,y,z"]
    units = oracles.unrelated(rng, 2, 900)
    weights = [
        rng.getrandbits(8) * units[0] + rng.getrandbits(8) * units[1] + rng.getrandbits(99) for _ in range(3)
    ]
    program = Program(ring, bounds=10**12)
    program.minimize(sum(w * x for w, x in zip(weights, ring.gens())))
    assert compressed(program).program.bits() <= 110


def test_a_side_just_under_the_top_power_leaves_one_term():
    (row,) = compressed(one_row([2**k for k in range(200)], 2**199 - 1)).rows
    assert row.bits_after <= 1


def test_a_side_at_half_the_sum_is_no_harder_than_any_other():
    """Twice such a side nearly ties with the sum of all weights, though no point does."""
    for seed in seeds(20):
        weights = oracles.unrelated(random.Random(seed), 10, 256)
        assert compressed(one_row(weights, sum(weights) // 2), "fast").rows[0].largest < 2**18, seed
