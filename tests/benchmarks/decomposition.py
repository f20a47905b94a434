"""Primary decompositions beside Singular's, of the same ideals in one run."""

import itertools
import shutil
import subprocess

from polykern import GF, QQ, Cyclic, Katsura, PolynomialRing, matrix
from tests.benchmarks.groebner import processor_time
from tests.benchmarks.tools import seconds, table

PATIENCE = 4
#: The order conditions of a Runge-Kutta method, after Butcher.
BUTCHER = """
    a+c+d+e+h, 2*d*f+2*c*g+2*e*h-2*h^2-h-1, 3*d*f^2+3*c*g^2-3*e*h^2+3*h^3+3*h^2-e+4*h,
    6*b*d*g-6*e*h^2+6*h^3-3*e*h+6*h^2-e+4*h, 4*d*f^3+4*c*g^3+4*e*h^3-4*h^4-6*h^3+4*e*h-10*h^2-h-1,
    8*b*d*f*g+8*e*h^3-8*h^4+4*e*h^2-12*h^3+4*e*h-14*h^2-3*h-1,
    12*b*d*g^2+12*e*h^3-12*h^4+12*e*h^2-18*h^3+8*e*h-14*h^2-h-1,
    -24*e*h^3+24*h^4-24*e*h^2+36*h^3-8*e*h+26*h^2+7*h+1
"""


def generic(field, rows, columns):
    ring = PolynomialRing(field, rows * columns, "x")
    return ring, matrix(ring, rows, columns, ring.gens())


def adjacent_minors(field, rows, columns):
    ring, A = generic(field, rows, columns)
    corners = itertools.product(range(rows - 1), range(columns - 1))
    return ring.ideal([A[i, j] * A[i + 1, j + 1] - A[i, j + 1] * A[i + 1, j] for i, j in corners])


def permanents(field, size):
    ring, A = generic(field, size, size)
    pairs = list(itertools.combinations(range(size), 2))
    return ring.ideal([A[i, j] * A[k, m] + A[i, m] * A[k, j] for i, k in pairs for j, m in pairs])


def square_zero(field, size):
    ring, A = generic(field, size, size)
    return ring.ideal((A * A).list())


IDEALS = {
    "cyclic-4": lambda field: Cyclic(PolynomialRing(field, 4, "x")),
    "cyclic-5": lambda field: Cyclic(PolynomialRing(field, 5, "x")),
    "cyclic-6": lambda field: Cyclic(PolynomialRing(field, 6, "x")),
    "katsura-6": lambda field: Katsura(PolynomialRing(field, 6, "x")),
    "adjacent minors, 2×5": lambda field: adjacent_minors(field, 2, 5),
    "adjacent minors, 3×3": lambda field: adjacent_minors(field, 3, 3),
    "adjacent minors, 3×4": lambda field: adjacent_minors(field, 3, 4),
    "2×2 permanents of 3×3": lambda field: permanents(field, 3),
    "A² = 0, 3×3": lambda field: square_zero(field, 3),
    "multiple points": lambda field: field["x,y,z"].ideal(
        "(x^2 - 1)^2*(x - 3)", "(y^2 - x - 1)^2*y", "(z - x*y)^3*(z^2 - 2)"
    ),
    "Butcher": lambda field: field["a,b,c,d,e,f,g,h"].ideal(" ".join(BUTCHER.split()).split(",")),
}


def ours(ideal):
    start = processor_time()
    count = len(ideal.ring().ideal(ideal.gens()).primary_decomposition())
    return processor_time() - start, count


def singulars(ideal, procedure):
    """Return the time without Singular's start, and the number of components; ``None`` if it is stopped."""
    ring = ideal.ring()
    script = f"""
        LIB "primdec.lib"; system("--ticks-per-sec", 1000);
        ring r = {ring.characteristic()}, ({", ".join(ring.variable_names())}), dp;
        ideal given = {", ".join(map(str, ideal.gens()))};
        int start = timer; list found = {procedure}(given); timer - start; size(found); quit;
    """
    command = ["sh", "-c", f"ulimit -t {PATIENCE}; exec Singular -q"]
    finished = subprocess.run(command, input=script, text=True, capture_output=True)
    if finished.returncode:
        return None
    time, count = finished.stdout.split()[-2:]
    return int(time) / 1000, int(count)


def cells(ideal):
    own, count = min(ours(ideal), ours(ideal))
    if not shutil.which("Singular"):
        return count, seconds(own), "not installed", "", ""
    peers = [singulars(ideal, procedure) for procedure in ("primdecSY", "primdecGTZ")]
    shown = [
        f"over {PATIENCE} s" if peer is None else seconds(peer[0]) + f" ({peer[1]})" * (peer[1] != count)
        for peer in peers
    ]
    times = [peer[0] for peer in peers if peer and peer[1] == count]
    assert times or not any(peers)
    return count, seconds(own), *shown, f"{own / min(times):.1f}" if times else f"under {own / PATIENCE:.1f}"


def run():
    rows = [
        (name, label, *cells(make(field)))
        for name, make in IDEALS.items()
        for label, field in (("QQ", QQ), ("GF(32003)", GF(32003)))
    ]
    head = ("Ideal", "Field", "Components", "polykern", "primdecSY", "primdecGTZ", "Ratio")
    return [table(head, *rows)]


if __name__ == "__main__":
    print(*run(), sep="\n\n")
