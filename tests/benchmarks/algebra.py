"""What the rings cost over raw python-flint, and how building a program scales."""

import json
import random
import subprocess
import sys
import time
import timeit
from fractions import Fraction
from pathlib import Path

import flint

from polykern import QQ, PolynomialRing, Program
from tests.benchmarks.tools import peak_megabytes, seconds, timed

NAMES = ("x", "y", "z", "t", "u")
PRODUCTS = {
    "dense: f·(f + 1), f = (1 + x + y + z + t)²⁰": lambda x, y, z, t, u: (
        (1 + x + y + z + t) ** 20,
        (1 + x + y + z + t) ** 20 + 1,
    ),
    "sparse: (1 + x + y + 2z² + 3t³ + 5u⁵)¹⁰ times its mirror image": lambda x, y, z, t, u: (
        (1 + x + y + 2 * z**2 + 3 * t**3 + 5 * u**5) ** 10,
        (1 + u + t + 2 * z**2 + 3 * y**3 + 5 * x**5) ** 10,
    ),
    "rational: f·(f + 1), f = (1/7 + x/3 + y + z)³⁰": lambda x, y, z, t, u: (
        ((3 + 7 * x) / 21 + y + z) ** 30,
        ((3 + 7 * x) / 21 + y + z) ** 30 + 1,
    ),
    "in a capped child process: the same with f = (1/7 + x/3 + 10³⁰y + z)²⁵": lambda x, y, z, t, u: (
        ((3 + 7 * x) / 21 + 10**30 * y + z) ** 25,
        ((3 + 7 * x) / 21 + 10**30 * y + z) ** 25 + 1,
    ),
}


def product_row(name, factors):
    """Time both in turn, on fresh factors each time, so that nothing is cached."""
    gens = PolynomialRing(QQ, NAMES).gens(), flint.fmpq_mpoly_ctx.get(NAMES, "degrevlex").gens()
    best, counts = [float("inf")] * 2, [0, 0]
    for _ in range(3):
        for side in (0, 1):
            f, g = factors(*gens[side])
            start = time.perf_counter()
            product = f * g
            best[side] = min(best[side], time.perf_counter() - start)
            counts[side] = len(product) if side else product.number_of_terms()
            del product
    assert counts[0] == counts[1]
    return f"| {name} | {counts[0]:,} | {best[0]:.3f} | {best[1]:.3f} | {best[0] / best[1]:.2f} |"


#: Our statement, and python-flint's.
SMALL = {
    "x*y + 1": "x*y + 1",
    "f(2, 3, 5)": "f(2, 3, 5)",
    "f(half, 3, 5)": "f(half, three, five)",
    "f.subs({x: 2})": 'f.subs({"x": 2})',
    "f.subs({x: g})": "f.compose(g, y, z)",
    "f % g": "f % g",
}


def small_row(ours, theirs, order):
    """Time a small operation and FLINT's in turn, in microseconds."""
    scopes = []
    for (x, y, z), number in (
        (PolynomialRing(QQ, "x,y,z", order=order).gens(), Fraction),
        (flint.fmpq_mpoly_ctx.get(("x", "y", "z"), order).gens(), flint.fmpq),
    ):
        f, g = x**3 * y + 2 * x * y * z - 7 * z**2 + 3, x * y - z**3 + 1
        numbers = {"half": number(1, 2), "three": number(3), "five": number(5)}
        scopes.append({"x": x, "y": y, "z": z, "f": f, "g": g, **numbers})
    timers = [
        timeit.Timer(text, timer=time.process_time, globals=scope)
        for text, scope in zip((ours, theirs), scopes)
    ]
    own, raw = (
        min(times) / 2000 * 1e6
        for times in zip(*([timer.timeit(2000) for timer in timers] for _ in range(15)))
    )
    return f"| `{ours}` | {order} | {own:.1f} | {raw:.1f} | {3 * raw + 3:.1f} |"


def small_rows():
    yield from (small_row(ours, theirs, "degrevlex") for ours, theirs in SMALL.items())
    yield from (small_row("f % g", "f % g", order) for order in ("deglex", "lex"))


def square_on_a_box(count):
    """Return the time to reduce the square of a sum of 0/1 variables by the b² - b."""
    ring = PolynomialRing(QQ, count, "b")
    square, divisors = ring.sum(ring.gens()) ** 2, [b**2 - b for b in ring.gens()]
    rest, time_taken = timed(square.reduce, divisors)
    assert rest.number_of_terms() == count * (count + 1) // 2
    return time_taken


def build(size, style):
    rng = random.Random(size)
    if style == "ring":
        ring = PolynomialRing(QQ, size, "x")
        program, x = Program(ring, bounds=(0, 1)), ring.gens()
    else:
        program = Program()
        x = program.new_variable(binary=True)
    program.maximize(sum(rng.getrandbits(100) * x[i] for i in range(size)))
    for _ in range(size):
        row = sum(rng.getrandbits(100) * x[i] for i in rng.sample(range(size), 5))
        program.add_constraint(row <= rng.getrandbits(101))
    assert len(program.bounds()) == size


def measured(size, style):
    """Return the least seconds and the peak megabytes of a process that builds the program three times."""
    command = [sys.executable, "-m", __spec__.name, str(size), style]
    return json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[2]))


def run():
    lines = [
        "## Algebra",
        "",
        "Products over QQ, against the same `fmpq_mpoly` product in python-flint; the best of three runs.",
        "The goal is a ratio of at most 1.2. The last product may need more memory than the limit",
        "`polynomial_bytes`, so it runs in a child process and its result is copied back.",
        "",
        "| Product | Terms | polykern (s) | python-flint (s) | Ratio |",
        "|---|---:|---:|---:|---:|",
        *(product_row(name, factors) for name, factors in PRODUCTS.items()),
        "",
        "Small operations on f = x³y + 2xyz − 7z² + 3 and g = xy − z³ + 1, with `half` the fraction 1/2;",
        "the best of 15 runs of 2,000. The goal is 3 times python-flint's time plus 3 µs.",
        "",
        "| Operation | Order | polykern (µs) | python-flint (µs) | Goal (µs) |",
        "|---|---|---:|---:|---:|",
        *small_rows(),
        "",
        f"Reducing (b₁ + … + b₃₀₀)² by the bᵢ² − bᵢ takes {seconds(square_on_a_box(300))}.",
        "",
        "A program of n binary variables, an objective over all, and n five-term rows of 100-bit numbers,",
        "built with `*`, `sum` and `<=` in a process of its own; the best of three runs, and its peak.",
        "The goals are 500 MB, and 15 times the time for ten times the size.",
        "",
        "| Variables from | n = 1,000 (s) | n = 10,000 (s) | Ratio | Peak at 10,000 (MB) |",
        "|---|---:|---:|---:|---:|",
    ]
    for style, name in (("ring", "`PolynomialRing`"), ("family", "`new_variable`")):
        (small, _), (large, peak) = measured(1000, style), measured(10_000, style)
        lines.append(f"| {name} | {small:.3f} | {large:.3f} | {large / small:.1f} | {peak:.0f} |")
    return "\n".join(lines)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        print(run())
    else:
        times = timeit.repeat(lambda: build(int(sys.argv[1]), sys.argv[2]), "gc.enable()", number=1, repeat=3)
        print(json.dumps([min(times), peak_megabytes()]))
