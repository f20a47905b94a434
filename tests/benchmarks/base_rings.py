"""Gröbner bases with parameters, and all complex solutions of a system, beside Singular in one run."""

import shutil
import subprocess

from polykern.rings import QQ, Frac, PolynomialRing, QQbar
from polykern.rings.ideals.constructors import Cyclic, Katsura
from tests.benchmarks.groebner import processor_time
from tests.benchmarks.tools import seconds, table
from tests.rings.singular import declaration, ideal_text

PATIENCE = 20


def with_parameters(family, n, parameters):
    """Take a parameter from each of the last generators of a family."""
    field = Frac(QQ[parameters])
    generators = family(PolynomialRing(field, n, "x")).gens()
    for at, parameter in enumerate(field.gens(), 1):
        generators[-at] -= parameter
    return generators.ideal()


def written(parameters, names, order, *generators):
    return PolynomialRing(Frac(QQ[parameters]), names, order=order).ideal(generators)


def dense(count, degree):
    ring = PolynomialRing(QQ, count, "x")
    return ring.ideal([ring.random_element(degree, 10**3, seed=seed) for seed in range(count)])


BASES = {
    "arm of two links, 4 parameters, lex": lambda: written(
        "a,b,l,m",
        "c,s,d,t",
        "lex",
        "l*(c*d - s*t) + m*c - a",
        "l*(c*t + d*s) + m*s - b",
        "c^2 + s^2 - 1",
        "d^2 + t^2 - 1",
    ),
    "three quadrics, 3 parameters, lex": lambda: written(
        "a,b,c", "x,y,z", "lex", "x^2 + y*z - a", "y^2 + x*z + x - b", "z^2 + x*y + y - c"
    ),
    "katsura-5, 2 parameters": lambda: with_parameters(Katsura, 5, "a,b"),
    "katsura-6, 1 parameter": lambda: with_parameters(Katsura, 6, "a"),
    "katsura-6, 3 parameters": lambda: with_parameters(Katsura, 6, "a,b,c"),
    "katsura-7, 2 parameters": lambda: with_parameters(Katsura, 7, "a,b"),
    "cyclic-5, 2 parameters": lambda: with_parameters(Cyclic, 5, "a,b"),
    "cyclic-6, 1 parameter": lambda: with_parameters(Cyclic, 6, "a"),
}
SYSTEMS = {
    "cyclic-5": lambda: Cyclic(PolynomialRing(QQ, 5, "x")),
    "katsura-6": lambda: Katsura(PolynomialRing(QQ, 6, "x")),
    "katsura-7": lambda: Katsura(PolynomialRing(QQ, 7, "x")),
    "three dense cubics": lambda: dense(3, 3),
    "two dense curves of degree 7": lambda: dense(2, 7),
}


def singulars(ideal, statement):
    """Return Singular's time without its start, and the size of its result; or ``None``."""
    script = f"""
        LIB "solve.lib"; system("--ticks-per-sec", 1000); option(redSB);
        {declaration(ideal.ring())}
        ideal given = {ideal_text(ideal.gens())};
        int start = timer; {statement}; timer - start; size(found); quit;
    """
    try:
        run = subprocess.run(
            ["Singular", "-q"], input=script, text=True, capture_output=True, timeout=PATIENCE, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    time, size = map(int, run.stdout.split()[-2:])
    return time / 1000, size


def row(name, make, ours, statement):
    ideal, start = make(), processor_time()
    size = len(ours(ideal))
    own = processor_time() - start
    if not shutil.which("Singular"):
        return name, str(size), seconds(own), "not installed", ""
    peer = singulars(ideal, statement)
    if peer is None:
        return name, str(size), seconds(own), f"over {PATIENCE} s", ""
    assert peer[1] == size
    return (
        name,
        str(size),
        seconds(own),
        *(("under 10 ms", "") if peer[0] < 0.01 else (seconds(peer[0]), f"{own / peer[0]:.1f}")),
    )


def basis_row(name):
    return row(name, BASES[name], lambda ideal: ideal.groebner_basis(), "ideal found = std(given)")


def solution_row(name):
    statement = 'def complexes = solve(given, 16, 0, "nodisplay"); setring complexes; list found = SOL'
    return row(name, SYSTEMS[name], lambda ideal: list(map(repr, ideal.variety(QQbar))), statement)


def run():
    return [
        table(("System", "Polynomials", "polykern", "Singular", "Ratio"), *map(basis_row, BASES)),
        table(("System", "Solutions", "polykern", "Singular", "Ratio"), *map(solution_row, SYSTEMS)),
    ]


if __name__ == "__main__":
    print(*run(), sep="\n\n")
