"""Gröbner bases beside Singular's and msolve's, of the same systems in one run."""

import itertools
import math
import random
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from polykern import GF, QQ, Cyclic, Katsura, PolynomialRing
from tests.benchmarks.tools import seconds, table

PATIENCE = 20


def noon(ring):
    squares = sum(v * v for v in ring.gens())
    return ring.ideal([10 * u * (squares - u * u) - 11 * u + 10 for u in ring.gens()])


def eco(ring):
    *x, last = ring.gens()
    sums = [x[k] + sum(a * b for a, b in zip(x, x[k + 1 :])) for k in range(len(x))]
    return ring.ideal([*(each * last - k for k, each in enumerate(sums, 1)), sum(x) + 1])


def reimer(ring):
    powers = range(2, ring.ngens() + 2)
    return ring.ideal([sum((-1) ** i * 2 * v**k for i, v in enumerate(ring.gens())) - 1 for k in powers])


def quadrics(ring, missing=0):
    rng, pairs = random.Random(0), list(itertools.combinations_with_replacement([1, *ring.gens()], 2))
    count = ring.ngens() - missing
    return ring.ideal([sum(rng.randint(-99, 99) * math.prod(pair) for pair in pairs) for _ in range(count)])


def boolean(ring):
    return quadrics(ring) + [v * v - v for v in ring.gens()]


FAMILIES = {
    "katsura": Katsura,
    "cyclic": Cyclic,
    "homogeneous cyclic": lambda ring: Cyclic(ring, ring.ngens() - 1, homog=True),
    "noon": noon,
    "eco": eco,
    "reimer": reimer,
    "quadrics": quadrics,
    "quadrics of a surface": lambda ring: quadrics(ring, missing=2),
    "boolean": boolean,
}
#: A family, its number of variables, and the prime.
MODULAR = [
    *(("katsura", n, 32003) for n in (9, 10, 11)),
    ("cyclic", 7, 32003),
    ("homogeneous cyclic", 8, 32003),
    *(("noon", n, 32003) for n in (7, 8)),
    *(("eco", n, 32003) for n in (10, 11)),
    *(("reimer", n, 32003) for n in (6, 7)),
    ("quadrics", 10, 32003),
    ("quadrics of a surface", 10, 32003),
    ("boolean", 15, 2),
    ("katsura", 10, 2**31 - 1),
    ("cyclic", 7, 2**31 - 1),
]
#: A family, its number of variables, and the term order.
RATIONAL = [
    *(("katsura", n, "degrevlex") for n in (8, 9)),
    *(("cyclic", n, "degrevlex") for n in (6, 7)),
    ("noon", 7, "degrevlex"),
    *(("eco", n, "degrevlex") for n in (9, 10)),
    ("quadrics", 7, "degrevlex"),
    ("cyclic", 6, "lex"),
    ("katsura", 7, "lex"),
]


def processor_time():
    """Return the time of this process and of the children that it has waited for."""
    import resource

    uses = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(use.ru_utime + use.ru_stime for use in uses)


def ours(ideal):
    """Return the time for the reduced basis, and its leading monomials."""
    start = processor_time()
    basis = ideal.ring().ideal(ideal.gens()).groebner_basis()
    return processor_time() - start, {str(f.lm()) for f in basis}


def singulars(ideal):
    """Return the same of Singular, without its start; ``None`` if it does not finish."""
    ring, is_lex = ideal.ring(), ideal.ring().term_order() == "lex"
    script = f"""
        system("--ticks-per-sec", 1000); option(redSB);
        ring r = {ring.characteristic()}, ({", ".join(ring.variable_names())}), {"lp" if is_lex else "dp"};
        ideal given = {", ".join(map(str, ideal.gens()))};
        int start = timer; ideal basis = {"stdfglm" if is_lex else "std"}(given); timer - start;
        string(simplify(lead(basis), 1)); quit;
    """
    try:
        printed = subprocess.run(
            ["Singular", "-q"], input=script, text=True, capture_output=True, timeout=PATIENCE, check=True
        ).stdout.split()
    except subprocess.TimeoutExpired:
        return None
    return int(printed[0]) / 1000, set(printed[1].split(","))


def msolves(ideal):
    """Return the time of msolve on one thread, with its start and its output."""
    ring, generators = ideal.ring(), (str(f).replace(" ", "") for f in ideal.gens() if f)
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder, "system.ms")
        given.write_text(
            "\n".join([",".join(ring.variable_names()), str(ring.characteristic()), ",\n".join(generators)])
        )
        start = processor_time()
        subprocess.run(
            ["msolve", "-g", "2", "-t", "1", "-f", given, "-o", given.with_suffix(".out")], check=True
        )
        return processor_time() - start, None


def best(measure, ideal):
    """Take the best of three runs, or one if that is long."""
    first = measure(ideal)
    if first is None or first[0] > 2:
        return first
    return min(first, measure(ideal), measure(ideal), key=lambda result: result[0])


def beside(own, leads, program, measure, ideal):
    """Return a peer's time, and the ratio of ours to it."""
    if not shutil.which(program):
        return "not installed", ""
    if (peer := best(measure, ideal)) is None:
        return f"over {PATIENCE} s", f"under {own / PATIENCE:.2f}"
    assert peer[1] in (None, leads)
    return seconds(peer[0]), f"{own / peer[0]:.2f}"


def row(family, n, field, order="degrevlex"):
    ideal = FAMILIES[family](PolynomialRing(field, n, "x", order=order))
    own, leads = best(ours, ideal)
    cells = [*beside(own, leads, "Singular", singulars, ideal)]
    if field is not QQ:
        cells += beside(own, leads, "msolve", msolves, ideal)
    return f"{family}, {n}", field.characteristic() or order, seconds(own), *cells


def run():
    modular = [row(family, n, GF(prime)) for family, n, prime in MODULAR]
    if shutil.which("msolve"):
        modular.append(("Median", *[""] * 5, f"{statistics.median(float(each[-1]) for each in modular):.2f}"))
    rational = [row(family, n, QQ, order) for family, n, order in RATIONAL]
    return [
        table(("System, variables", "Prime", "polykern", "Singular", "Ratio", "msolve", "Ratio"), *modular),
        table(("System over QQ, variables", "Order", "polykern", "Singular", "Ratio"), *rational),
    ]


if __name__ == "__main__":
    print(*run(), sep="\n\n")
