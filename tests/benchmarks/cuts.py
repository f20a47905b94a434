"""``solve`` on the graphs of Biq Mac, beside a plain ADMM."""

import statistics
import subprocess
import sys

from polykern import read
from tests.benchmarks.polynomial import ours
from tests.benchmarks.quadratic import FOLDER, SECONDS
from tests.benchmarks.tools import in_fresh_process, shown, table
from tests.shared import DATA

PROTOTYPE = DATA.parent / "prototypes" / "squares.py"


def prototype(path):
    """Return its processor seconds with exact checks, which leave out its imports and its reading."""
    output = subprocess.check_output([sys.executable, PROTOTYPE, path], text=True, env={"CHECK": "1"})
    return float(output.split()[-2])


def after_start(path):
    """Solve a file once another has started the worker."""
    read(FOLDER / "g05_60.0.mc").solve()
    return ours(path, SECONDS)


def measure(path):
    answers = in_fresh_process(after_start, str(path)), in_fresh_process(ours, str(path), SECONDS)
    assert all(answer["checked"] for answer in answers)
    return shown(path.name, *(answer["seconds"] for answer in answers), prototype(path))[1:]


def run():
    rows = list(map(measure, sorted(FOLDER.glob("*.mc"))))
    means = (statistics.geometric_mean(row[k] / row[2] for row in rows) for k in (0, 1))
    return [
        table(
            ["Graphs", "With the worker running", "With its start"], [len(rows), *(f"{n:.2f}" for n in means)]
        )
    ]
