import random
from fractions import Fraction

import pytest

from polykern.core.model import Domain, Model, Row
from polykern.lp.highs import HighsModel, float_bounds, shift_for, to_float


@pytest.mark.parametrize("digits", [2, 14, 100, 400])
def test_a_whole_model_is_scaled_as_its_single_numbers_are(digits):
    rng = random.Random(digits)

    def number():
        whole = rng.choice([-1, 1]) * rng.randint(1, 10 ** rng.randint(0, digits))
        return rng.choice([whole, whole, Fraction(whole, 10 ** rng.randint(1, digits))])

    kinds = {name: Domain(-abs(number()), None, name != "z") for name in "xyz"}
    keys = [(("x", 1),), (("y", 1),), (("z", 1),), (("x", 1), ("y", 1)), (("z", 2),)]
    rows = [
        Row("c", {key: number() for key in rng.sample(keys, k % 4)}, *rng.sample([None, number()], 2))
        for k in range(60)
    ]
    loaded = HighsModel(Model(kinds, rows, {(): 1, keys[0]: number()}), False, {})
    shifts = [shift_for(row.terms, kinds) for row in rows]
    assert loaded.shifts == shifts
    pairs = list(zip(rows, shifts))
    assert loaded.floats.tolist() == [to_float(a, shift) for row, shift in pairs for a in row.terms.values()]
    held = loaded._solver.getLp()
    assert list(zip(held.row_lower_, held.row_upper_)) == [
        float_bounds(*row[2:], shift) for row, shift in pairs
    ]
    assert list(zip(held.col_lower_, held.col_upper_)) == [float_bounds(*ends) for ends in loaded.ranges]
