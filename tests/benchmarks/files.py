"""Reading and writing model files: growth at ten times the size, and refusals under a memory cap."""

import gzip
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from polykern.core.errors import LimitError
from polykern.core.model import BINARY, Model, Row
from polykern.formats.files import read, write
from polykern.programs.program import Program
from tests.benchmarks.tools import peak_megabytes, shown, table, timed

ROWS = 10_000
CAP = 10**9
RUNAWAYS = {
    "`1e99999999999`": ("lp", lambda: b"min\n 1e99999999999 x\nend"),
    "`x^10^10`": ("pip", lambda: b"min\n x^10^10\nend"),
    "forty `~x` in a term": ("opb", lambda: b"+1 %b >= 1;" % b" ".join(b"~x%d" % i for i in range(1, 41))),
    "100,000 times `1e199999`": ("opb", lambda: b"+1e199999 x1 >= 1;\n" * 100_000),
    "10 GB of spaces in gzip": ("mps", lambda: gzip.compress(b" " * 10**7) * 1000),
    "10^11 declared variables": ("qplib", lambda: b"q\nLBN\nminimize\n100000000000\n"),
    "variable number 10^11": ("wcnf", lambda: b"h 100000000000 0\n"),
}


def _program(size, clauses):
    rng = random.Random(size)
    keys = [((f"x{i}", 1),) for i in range(1, size + 1)]
    model = Model(
        {key[0][0]: BINARY for key in keys}, objective={key: rng.getrandbits(64) + 1 for key in keys}
    )
    for number in range(1, size + 1):
        terms = {key: 1 if clauses else rng.getrandbits(64) + 1 for key in rng.sample(keys, 5)}
        model.rows.append(Row(f"c{number}", terms, 1 if clauses else sum(terms.values()) // 2, None))
    return Program._from_model(model)


def _read_here(path):
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    before, start, refused = peak_megabytes(), time.process_time(), False
    try:
        read(path)
    except LimitError as error:
        refused = "past the limit" in str(error)
    return time.process_time() - start, peak_megabytes() - before, refused


def _read_apart(path):
    command = [sys.executable, "-m", "tests.benchmarks.files", str(path)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=True)
    return json.loads(done.stdout)


def _measured(program, path):
    return timed(write, program, path)[1], *_read_apart(path)[:2]


def formats(folder):
    for clauses, names in ((False, ("opb", "lp", "mps", "qplib")), (True, ("wcnf",))):
        programs = [_program(size, clauses) for size in (ROWS, 10 * ROWS)]
        for name in names:
            small, large = (_measured(program, Path(folder, f"a.{name}")) for program in programs)
            cells = f"{small[0]:.2f} s", f"{small[1]:.2f} s", f"{small[2]:.0f} MB"
            yield name.upper(), *(f"{cell} (×{ten / one:.1f})" for cell, one, ten in zip(cells, small, large))


def refusals(folder):
    for title, (name, make) in RUNAWAYS.items():
        (path := Path(folder, f"a.{name}")).write_bytes(make())
        elapsed, memory, refused = _read_apart(path)
        shown(title, f"{elapsed:.2f} s", f"{memory:.0f} MB", "refused" if refused else "read")
        yield elapsed, memory, refused


def run():
    with tempfile.TemporaryDirectory() as folder:
        growth = table(*zip(("Format", "Writing", "Reading", "Memory"), *formats(folder)))
        times, memory, refused = zip(*refusals(folder))
    head = "Runaway inputs", "Refused by a limit", "Slowest", "Most memory"
    return [growth, table(head, (len(refused), sum(refused), f"{max(times):.2f} s", f"{max(memory):.0f} MB"))]


if __name__ == "__main__":
    print(json.dumps(_read_here(sys.argv[1])))
