"""``polykern solve --solver highs --proof-time 0`` beside HiGHS alone, both from the command line."""

import json
import math
import subprocess
import sys
import time
from fractions import Fraction

from tests.benchmarks.tools import shown, table
from tests.shared import DATA

FILES = [
    *(f"mps/{name}.mps" for name in ("p0033", "flugpl", "enigma", "bell5", "stein27", "p0201")),
    *(f"large/{name}.mps.gz" for name in ("bell3a", "gesa2", "qnet1", "fiber", "dcmulti", "eilB76")),
]
PLAIN = """
import highspy, sys
solver = highspy.Highs()
solver.setOptionValue("output_flag", False)
solver.setOptionValue("threads", 1)
solver.readModel(sys.argv[1])
solver.run()
print(solver.getObjectiveValue())
"""
OURS = ["-m", "polykern", "solve", "--solver", "highs", "--proof-time", "0", "--json"]
START_SECONDS = 0.5


def clocked(*arguments):
    start = time.perf_counter()
    printed = subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.PIPE).stdout
    return time.perf_counter() - start, printed


def measured(file):
    """Return the least times of three runs in turn."""
    runs = [(clocked("-c", PLAIN, DATA / file), clocked(*OURS, DATA / file)) for _ in range(3)]
    (plain, value), (own, printed) = map(min, zip(*runs))
    answer = json.loads(printed)
    assert answer["solver_status"] == "optimal" or answer["proved"]
    assert math.isclose(Fraction(answer["value"]), float(value), rel_tol=1e-4, abs_tol=1e-6)
    return shown(file.partition("/")[2].partition(".")[0], plain, own)


def cells(name, plain, own):
    rest = max(0, own - START_SECONDS)
    return name, f"{plain:.2f} s", f"{own:.2f} s", f"{own / plain:.1f}", f"{rest / plain:.1f}"


def run():
    rows = list(map(measured, FILES))
    rows.append(("Mean", *(sum(row[at] for row in rows) / len(rows) for at in (1, 2))))
    head = ("Instance", "HiGHS", "polykern", "Ratio", f"Ratio after {START_SECONDS} s")
    return [table(head, *(cells(*row) for row in rows))]
