"""Damaged files give an instance or a PolykernError. POLYKERN_FUZZ multiplies the number of tries."""

import os
import random
import re

import pytest

from polykern import PolykernError, limits
from polykern.formats.instances.files import write_instance
from tests.formats.instances.helpers import SAMPLES, facts

TRIES = 150 * int(os.environ.get("POLYKERN_FUZZ") or 1)
PIECES = [
    *' \t\n,;."#%-/^:0123²٣\0\x0c\x1c',
    *["", "1e9", "1e99999999999", "9" * 30, "1,234", "1 234", "nan", "-----", "p", "e", "n", "c", "sep=,"],
    *["\ntarget 3\n", "\nk 1\n", "\ncount 2\n", "\ncapacity;5\n", "\nweight,value\n", "\nsize quantity\n"],
    *["\nc polykern ", "\nname 1 ", "\nweight 1 2\n", "\nat-most\n", "[[1]]", "\nweights 1 2\n", "\n1 2\n"],
]
OPTIONS = [
    {"k": 1},
    {"target": 4},
    {"capacity": 9},
    {"instance": 1},
    {"decimal": "comma"},
    {"decimal": "point"},
    {"columns": "number"},
    {"columns": "weight,profit"},
    {"columns": "skip,number,multiplicity"},
    {"layout": None},
    *({"layout": layout} for layout in SAMPLES),
]
PROBLEMS = sorted({problem for problem, _, _ in SAMPLES.values()} | {"set-packing"})


def damaged(text, rng):
    parts = re.findall(r"\w+|\W", text) if rng.random() < 0.8 else text.splitlines(keepends=True)
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randint(0, len(parts))
        parts[start : start + rng.choice([0, 1, 1, 2, 99])] = [
            rng.choice(rng.choice([PIECES, parts or PIECES]))
        ]
    return "".join(parts)


@pytest.mark.parametrize("layout", SAMPLES)
def test_a_damaged_file_is_refused_or_reads_back(read, tmp_path, layout):
    rng, accepted = random.Random(layout), 0
    for _ in range(TRIES):
        problem, text, options = SAMPLES[layout]
        problem = problem if rng.random() < 0.9 else rng.choice(PROBLEMS)
        options = options if rng.random() < 0.7 else {**options, **rng.choice(OPTIONS)}
        text = damaged(text, rng)
        try:
            with limits(declared=1000):
                instance = read(problem, text, **options)
        except PolykernError as error:
            assert len(str(error).splitlines()) == 1, text
            continue
        accepted += 1
        write_instance(instance, tmp_path / "out")
        assert facts(read(problem, (tmp_path / "out").read_bytes())) == facts(instance), text
    assert 0 < accepted < TRIES
