"""What the benchmarks share."""

import json
import subprocess
import sys
import time

from polykern import QQ, PolynomialRing, Program


def timed(job, *arguments, **options):
    """Return a job's result and its processor time."""
    start = time.process_time()
    result = job(*arguments, **options)
    return result, time.process_time() - start


def table(*rows):
    head, *body = rows
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (head, ["---"] * len(head), *body))


def shown(*cells):
    """Print one instance's row as it is measured, and return it. The page has only a summary of such rows."""
    print(*cells, sep=" | ", flush=True)
    return cells


def seconds(value):
    return f"{value:.1f} s" if value >= 1 else f"{value * 1000:.0f} ms"


def peak_megabytes():
    """Return this process's own peak; on Linux, getrusage would include its parent's."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1000


def in_fresh_process(function, *arguments):
    """Call a benchmark's function in a new interpreter, so that its memory is its own."""
    call = f"from {function.__module__} import {function.__name__} as f; import json; "
    call += f"print(json.dumps(f(*{arguments!r})))"
    return json.loads(subprocess.run([sys.executable, "-c", call], check=True, stdout=subprocess.PIPE).stdout)


def one_row(weights, side=None):
    """Return a 0/1 program with one inequality or, without a side, with an objective alone."""
    ring = PolynomialRing(QQ, len(weights), "x")
    program, body = Program(ring, bounds=(0, 1)), ring.sum(w * x for w, x in zip(weights, ring.gens()))
    if side is None:
        program.minimize(body)
    else:
        program.add_constraint(body, max=side)
    return program
