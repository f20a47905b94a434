"""4ti2 as an oracle and a peer, and matrices to ask it about."""

import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

HAS_4TI2 = bool(shutil.which("4ti2int64") and shutil.which("graver"))
_ENDINGS = {"graver": "gra", "markov": "mar", "groebner": "gro"}


def by_4ti2(command, matrix, costs=None, timeout=300):
    """Return the vectors that one of 4ti2's programs finds for a matrix."""
    with tempfile.TemporaryDirectory() as folder:
        for ending, rows in (("mat", matrix), ("cost", costs)):
            if rows:
                lines = [(len(rows), len(rows[0])), *rows]
                Path(folder, f"a.{ending}").write_text("".join(" ".join(map(str, x)) + "\n" for x in lines))
        subprocess.run(
            [command, "-q", "-p", "64", "a"], cwd=folder, check=True, capture_output=True, timeout=timeout
        )
        lines = Path(folder, f"a.{_ENDINGS[command]}").read_text().splitlines()[1:]
    return [tuple(map(int, line.split())) for line in lines]


def up_to_sign(vectors):
    return {max(tuple(v), tuple(-entry for entry in v)) for v in vectors}


def line_sums(*shape):
    """Return the matrix that adds up each line of a table; for two axes, that of a transport problem."""
    cells = list(itertools.product(*map(range, shape)))
    lines = sorted({(axis, cell[:axis] + cell[axis + 1 :]) for cell in cells for axis in range(len(shape))})
    return [[int(cell[:axis] + cell[axis + 1 :] == rest) for cell in cells] for axis, rest in lines]


def random_matrix(rng, height, width, low, high):
    return [[rng.randint(low, high) for _ in range(width)] for _ in range(height)]


def dot(first, second):
    return sum(a * b for a, b in zip(first, second, strict=True))


def seeds(count):
    return range(count * int(os.environ.get("POLYKERN_FUZZ", "1")))
