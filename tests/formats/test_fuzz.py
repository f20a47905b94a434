"""Seeded fuzzing; POLYKERN_FUZZ=100 runs a hundred times as many cases."""

import os
import random
import re

import pytest

from polykern.core.errors import FormatError, LimitError
from polykern.formats.files import FORMATS, parse
from polykern.programs.checking import verify
from tests.formats.models import parsed, plain, random_program, table, written

CASES = range(int(80 * float(os.environ.get("POLYKERN_FUZZ") or 1)))
_PLAIN = r"""
0 1 -1 + - * ^ / [ ] ; : = <= >= < ~ . e h p c x1 ~x1 1e5 1/0 1/3 inf -inf nan free 1e999999999
99999999999 End Bounds Generals Binaries st min: RHS RANGES BOUNDS QMATRIX QCMATRIX OBJNAME ENDATA FR MI
BV UP obj SOS S1 S2:: x1:1 -> Semi-Continuous SC SI INDICATORS IF soft: [2] 1e+30 a-b
"""
WORDS = [
    *_PLAIN.split(),
    *[
        "\n",
        "\n ",
        "\t",
        "\x00",
        "\x0c",
        "\x1c",
        "é",
        "²",
        "٣",
        "$",
        "'MARKER'",
        '"',
        '"0"',
        "\\",
        "+=",
        "9" * 5000,
    ],
]
each_format = pytest.mark.parametrize("format", FORMATS)


@each_format
def test_write_then_read_is_the_identity(format):
    for seed in CASES:
        program = random_program(random.Random(seed), format)
        assert plain(parsed(written(program, format), format)) == plain(program), seed


@each_format
def test_a_file_means_the_same_without_its_notes(format):
    for seed in CASES:
        program = random_program(random.Random(seed), format, bounded=True)
        text = written(program, format)
        bare = parsed(re.sub(r"(?m)^. polykern (?!variables? |objective constant ).*\n", "", text), format)
        sign = -1 if "negated" in text else 1
        before, after = table(program), table(bare)
        assert before.keys() == after.keys(), seed
        shifts = {before[point] - sign * after[point] for point in before}
        assert len(shifts) <= 1 if "offset" in text else shifts <= {0}, seed


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "fixed-mps"])
def test_a_compressed_program_goes_back_into_its_format(format):
    for seed in CASES[::4]:
        original = parsed(written(random_program(random.Random(seed), format, bounded=True), format), format)
        compression = original.compress("fast")
        result = parsed(written(compression.program, format), format)
        verify(original, result, compression.certificate)
        assert table(result).keys() == table(original).keys(), seed


def _mutated(rng, text):
    parts = re.split(r"(\s+)", text) if rng.random() < 0.7 else text.splitlines(keepends=True)
    for _ in range(rng.choice([1, 1, 2, 4])):
        place, word = rng.randrange(len(parts)), rng.choice(rng.choice([WORDS, parts]))
        old, cut = parts[place], rng.randint(0, len(parts[place]))
        parts[place] = rng.choice(
            ["", word, f"{old} {word}", old[:cut] + word + old[cut:], old[:cut], old * 2]
        )
    return "".join(parts).encode()


@each_format
@pytest.mark.filterwarnings("ignore::polykern.formats.doubts.FormatWarning")
def test_damaged_files_give_a_sound_program_or_one_line(format):
    outcomes = set()
    for seed in CASES:
        rng = random.Random(seed)
        text = written(random_program(rng, format), format)
        for _ in range(4):
            try:
                program = parse(_mutated(rng, text), "f", format)
            except (FormatError, LimitError) as error:
                assert re.fullmatch(r"f:(\d+:)? [^\n]{1,300}", str(error)), seed
                outcomes.add("refused")
            else:
                assert plain(parsed(written(program, "pip"), "pip")) == plain(program), seed
                outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "wcnf"])
def test_a_cut_off_file_is_refused(format):
    for seed in CASES[::40]:
        program = random_program(random.Random(seed), format, least=2)
        text = written(program, format)
        # Until the header is whole, nothing says how much is to come.
        start = {
            "opb": text.find("#equal"),
            "wbo": text.find("#equal"),
            "old-wcnf": text.find("\np wcnf") + 2,
        }.get(format, 0)
        end = text.rindex("\n", 0, -1) if format == "qplib" else len(text) - 1
        if program._model.rows:
            for size in range(start, end, 1 + len(text) // 300):
                with pytest.raises(FormatError):
                    parsed(text[:size], format)
