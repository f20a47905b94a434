"""The public instances, which lie beside the checkout; tests that need them skip without them."""

import csv
import re
from fractions import Fraction
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
#: Our own small models after public bug reports; each opens with its right answer.
STUBBORN = Path(__file__).resolve().parent / "stubborn"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public instances are not here")


def data_files(*folders):
    return [path for folder in folders for path in sorted((DATA / folder).glob("*"))]


def stated_answer(path):
    """Return the optimum that a model of stubborn/ gives in its first line; ``None`` if it is infeasible."""
    line = path.read_text().splitlines()[0]
    number = re.search(r"(?:right answer:|Optimum) (\d+(?:\.\d+)?)", line)
    return Fraction(number[1]) if number else None if "right answer: infeasible" in line else 0


def large_files():
    """Yield each instance with large numbers, and its published optimum in its own units, or a word."""
    with open(DATA / "large" / "MANIFEST.tsv", encoding="utf-8", newline="") as manifest:
        for entry in csv.DictReader(manifest, delimiter="\t"):
            answer, scale = entry["answer"], re.search(r"scaled by (\de\d+)", entry["published in"])
            if answer not in ("", "UNSAT"):
                answer = Fraction(answer) * Fraction(scale[1] if scale else 1)
            yield DATA / "large" / entry["file"], answer
