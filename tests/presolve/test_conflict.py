import itertools
import math
import random
import time
from fractions import Fraction

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from polykern.core.clock import Clock
from polykern.core.errors import OutOfReachError
from polykern.core.model import Domain, Model, Row
from polykern.presolve.conflict import InfeasibleSet, find_conflict
from tests.lp.evidence import linear, random_program

FREE = Domain(None, None, False)


def never(model, clock):
    raise AssertionError("a linear program needs no test")


def part(model, rows, bounds):
    kinds = {
        name: Domain(
            low if (name, "min") in bounds else None, high if (name, "max") in bounds else None, integer
        )
        for name, (low, high, integer) in model.variables.items()
    }
    return Model(kinds, [model.rows[place] for place in rows])


def assert_minimal(model, conflict, is_feasible):
    rows, bounds, minimal = conflict
    assert minimal and not is_feasible(part(model, rows, bounds))
    for each in rows + bounds:
        assert is_feasible(part(model, [k for k in rows if k != each], [b for b in bounds if b != each]))


def by_scipy(model):
    def ends(pairs):
        lows = [-math.inf if each.low is None else float(each.low) for each in pairs]
        return lows, [math.inf if each.high is None else float(each.high) for each in pairs]

    matrix = [[float(row.terms.get(((name, 1),), 0)) for name in model.variables] for row in model.rows]
    rows = LinearConstraint(matrix, *ends(model.rows)) if matrix else None
    return milp(
        [0] * len(model.variables), constraints=rows, bounds=Bounds(*ends(model.variables.values()))
    ).success


def enumerated(model, clock=None):
    """Try the integers up to 7 in size, which is far enough for the small numbers here."""
    ranges = [
        range(-7 if low is None else low, (7 if high is None else high) + 1)
        for low, high, _ in model.variables.values()
    ]
    for values in itertools.product(*ranges):
        point = dict(zip(model.variables, values))
        if all(
            (low is None or low <= total) and (high is None or total <= high)
            for _, terms, low, high in model.rows
            for total in [sum(a * math.prod(point[x] ** e for x, e in key) for key, a in terms.items())]
        ):
            return True, point
    return False, None


@pytest.mark.parametrize(("columns", "rows"), [(4, 9), (14, 30)])
def test_linear_programs_against_scipy(columns, rows):
    kinds = set()
    for seed in range(40):
        model = random_program(random.Random(seed), columns, rows)
        model.rows = [row for row in model.rows if row.terms or seed < 5]
        conflict = find_conflict(model, never, Clock())
        kinds.add(conflict and bool(conflict.bounds))
        if conflict is None:
            assert by_scipy(model)
        else:
            assert_minimal(model, conflict, by_scipy)
    assert kinds >= {None, True}


@pytest.mark.parametrize("gives_points", [True, False])
def test_integers_and_products_against_enumeration(gives_points):
    def test(model, clock):
        is_feasible, point = enumerated(model)
        return is_feasible, point if gives_points else None

    sizes = set()
    for seed in range(40):
        rng = random.Random(seed)
        keys = [((name, 1),) for name in "xyz"] + [(("x", 1), ("y", 1)), (("z", 2),)] * (seed % 2)
        rows = []
        for _ in range(5):
            terms = {key: rng.choice([-3, -2, 2, 3]) for key in rng.sample(keys, 2)}
            side = rng.randint(-2, 2)
            rows.append(Row("c", terms, *rng.choice([(side, None), (None, side), (side, side + 1)])))
        model = Model({name: Domain(rng.choice([-1, 0]), rng.choice([1, 2])) for name in "xyz"}, rows)
        if (conflict := find_conflict(model, test, Clock())) is None:
            assert enumerated(model)[0]
        else:
            assert_minimal(model, conflict, lambda less: enumerated(less)[0])
            sizes.add(len(conflict.rows) + len(conflict.bounds))
    assert len(sizes) > 3


def chain(length, kind):
    """Each variable exceeds the one before it, by more in all than the bounds at the ends allow."""
    kinds = {f"x{k}": kind for k in range(length + 1)}
    kinds |= {"x0": kind._replace(low=0), f"x{length}": kind._replace(high=length - 1)}
    rows = [Row("step", linear(**{f"x{k + 1}": 1, f"x{k}": -1}), 1, None) for k in range(length)]
    rows += [Row("slack", linear(**{f"x{k + 2}": 1, f"x{k}": -1}), 0, None) for k in range(length - 1)]
    return Model(kinds, rows), InfeasibleSet(
        list(range(length)), [("x0", "min"), (f"x{length}", "max")], True
    )


def test_a_conflict_of_a_thousand_rows():
    model, expected = chain(1000, FREE)
    assert find_conflict(model, never, Clock()) == expected


def test_one_point_shows_that_a_long_chain_of_integers_is_needed():
    model, expected = chain(300, Domain(None, None))
    asked = []

    def test(less, clock):
        asked.append(less)
        missing = [k for k in range(300) if model.rows[k] not in less.rows]
        return True, {f"x{k}": k - (k > missing[0]) for k in range(301) if f"x{k}" in less.variables}

    assert find_conflict(model, test, Clock()) == expected
    assert len(asked) < 12


def test_a_conflict_too_slight_for_floats():
    model, expected = chain(40, FREE)
    model.variables["x40"] = Domain(None, 40 - Fraction(1, 10**30), False)
    assert find_conflict(model, never, Clock()) == expected
    model.variables["x40"] = Domain(None, 40, False)
    assert find_conflict(model, never, Clock()) is None


def test_empty_ranges():
    row = Row("c", linear(x=1), 0, None)
    assert find_conflict(Model({"x": FREE}, [row, row._replace(high=-1)]), never, Clock()) == ([1], [], True)
    model = Model({"x": FREE, "y": Domain(1, 0)}, [row])
    assert find_conflict(model, never, Clock()) == ([], [("y", "min"), ("y", "max")], True)


PARITY = Model(
    {"x": Domain(0, 3), "y": Domain(0, 3), "z": Domain(0, 3)},
    [Row("other", linear(z=1), 1, None), Row("odd", linear(x=2, y=-2), 1, 1)],
)


def test_what_a_test_leaves_open_stays_in_and_is_not_called_minimal():
    def needs_bounds(model, clock):
        return (None, None) if any(None in kind for kind in model.variables.values()) else enumerated(model)

    assert find_conflict(PARITY, enumerated, Clock()) == ([1], [], True)
    bounds = [("x", "min"), ("x", "max"), ("y", "min"), ("y", "max")]
    assert find_conflict(PARITY, needs_bounds, Clock()) == ([1], bounds, False)


def test_the_best_so_far_comes_back_when_the_time_is_up():
    whole = Clock(1000)

    def test(model, clock):
        if len(model.rows) == 1:
            whole.refund(-1000)
        return enumerated(model)

    rows, bounds, minimal = find_conflict(PARITY, test, whole)
    assert (rows, len(bounds), minimal) == ([1], 4, False)


def test_a_test_that_ran_out_gets_more_time():
    def slow(model, clock):
        if clock.left() < 10:
            clock._end = time.monotonic()
            return None, None
        return enumerated(model)

    assert find_conflict(PARITY, slow, Clock()) == ([1], [], True)


def test_no_conflict_is_claimed_for_an_open_question():
    with pytest.raises(OutOfReachError, match="unknown whether"):
        find_conflict(PARITY, lambda model, clock: (None, None), Clock())
    with pytest.raises(OutOfReachError, match="more time"):
        find_conflict(PARITY, enumerated, Clock(0))
