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
from tests.benchmarks.tools import peak_megabytes, timed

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
    runs = [(timed(write, program, path)[1], *_read_apart(path)[:2]) for _ in range(2)]
    return tuple(map(min, zip(*runs)))


def run():
    lines = [
        "## Model files",
        "",
        f"A program of {ROWS:,} binary variables and as many five-term rows with 64-bit numbers",
        "(clauses, for WCNF) is written and read, and then one ten times the size. Times are processor",
        "seconds, the better of two runs. Each read is in a new process capped at 1 GB, and memory is the",
        "rise of its peak.",
        "",
        "| Format | Write, s | At ten times | Read, s | At ten times | Memory, MB | At ten times |",
        "|---|---|---|---|---|---|---|",
    ]
    with tempfile.TemporaryDirectory() as folder:
        for clauses, formats in ((False, ("opb", "lp", "mps", "qplib")), (True, ("wcnf",))):
            programs = [_program(size, clauses) for size in (ROWS, 10 * ROWS)]
            for format in formats:
                small, large = (_measured(program, Path(folder, f"a.{format}")) for program in programs)
                cells = (f"{one:.2f} | ×{ten / one:.1f}" for one, ten in zip(small, large))
                lines.append(f"| {format.upper()} | {' | '.join(cells)} |")
        lines += ["", "| Runaway input | Refused by a limit | Seconds | Memory, MB |", "|---|---|---|---|"]
        for title, (format, make) in RUNAWAYS.items():
            path = Path(folder, f"a.{format}")
            path.write_bytes(make())
            seconds, memory, refused = _read_apart(path)
            lines.append(f"| {title} | {'yes' if refused else 'no'} | {seconds:.2f} | {memory:.0f} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(json.dumps(_read_here(sys.argv[1])) if sys.argv[1:] else run())
