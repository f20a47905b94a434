"""Matrices and scripts, beside Sage and raw python-flint. Sage runs if POLYKERN_SAGE names its Python."""

import sys

import flint

from polykern import preparse
from polykern.scripts.running import predefined
from polykern.scripts.runtime import sage_arithmetic
from tests import sage
from tests.benchmarks.tools import table

#: Runs in both systems, which so get the same entries. Sage caches results, so a task there takes a new copy.
COMMON = """
import random as chance, time
def entries(m, n, bound):
    source = chance.Random(int(m + n))
    return [[source.randrange(int(bound)) for j in range(n)] for i in range(m)]
def sample(ring, m, n=None, bound=100):
    rows = entries(m, n or m, ring.order() if ring.is_finite() else bound)
    is_extension = ring.is_field() and ring.is_finite() and ring.order() != ring.characteristic()
    return matrix(ring, [[ring.from_integer(e) for e in row] for row in rows] if is_extension else rows)
def loop(n):
    total = 0
    for k in srange(n):
        total = (total + 3*k*k + 1) % 1000003
def collatz(n):
    for k in [1..n]:
        while k != 1:
            k = k//2 if k % 2 == 0 else 3*k + 1
def knapsack(n):
    p = MixedIntegerLinearProgram(); take = p.new_variable(binary=True); rows = entries(n, n, 100)
    for row in rows:
        p.add_constraint(p.sum(w*take[j] for j, w in enumerate(row)) <= 1000)
def best(task):
    count, times = 1, []
    while len(times) < 3 and sum(times)*count < 2:
        start = time.process_time()
        for _ in range(count):
            task()
        spent = time.process_time() - start
        if spent < 0.02 and not times:
            count *= 4
        else:
            times.append(spent/count)
    return float(min(times))
"""
P = 1000003
#: Each task's setup and expression; and that of python-flint on F, which is A, where it has the call.
TASKS = {
    "inverse, 60 × 60 over GF(2⁸)": ("A = sample(GF(2^8), 60)", "~copy(A)", None),
    "product, 60 × 60 over GF(2⁸)": ("A = sample(GF(2^8), 60)", "A*A", None),
    "inverse, 40 × 40 over GF(3⁵)": ("A = sample(GF(3^5), 40)", "~copy(A)", None),
    "characteristic polynomial, 30 × 30 over GF(2⁸)": ("A = sample(GF(2^8), 30)", "copy(A).charpoly()", None),
    "rank, 1,500 × 1,500 over GF(2)": ("A = sample(GF(2), 1500)", "copy(A).rank()", "F.rank()"),
    "product, 1,000 × 1,000 over GF(2)": ("A = sample(GF(2), 1000)", "A*A", "F*F"),
    "kernel, 300 × 400 over GF(2)": (
        "A = sample(GF(2), 300, 400)",
        "copy(A).right_kernel()",
        "F.nullspace()",
    ),
    "generic determinant, 7 × 7": (
        "A = matrix(7, 7, PolynomialRing(QQ, 49, 'a').gens())",
        "copy(A).det()",
        None,
    ),
    "determinant, 15 × 15 over ZZ[t]": (
        "A = sample(ZZ, 15)*polygen(ZZ)^2 + sample(ZZ, 15).T",
        "copy(A).det()",
        None,
    ),
    "product, 60 × 60 modulo 2³²": ("A = sample(Zmod(2^32), 60)", "A*A", None),
    "determinant, 30 × 30 modulo 26": ("A = sample(Zmod(26), 30)", "copy(A).det()", None),
    "`A[i][j]`, 100 × 100": ("A = sample(ZZ, 100); i = 5", "A[i][i]", None),
    "`A[i, j]`": ("A = sample(ZZ, 100); i = 5", "A[i, i]", "F[5, 5]"),
    "`A[i, j] = c`": ("A = sample(ZZ, 100); i = 5", "A.__setitem__((i, i), i)", "F.__setitem__((5, 5), 5)"),
    "product, 3 × 3 over QQ": ("A = sample(QQ, 3)", "A*A", "F*F"),
    "sum, 3 × 3 over ZZ": ("A = sample(ZZ, 3)", "A + A", "F + F"),
    "product, 4 × 4 over GF(2)": ("A = sample(GF(2), 4)", "A*A", "F*F"),
    "matrix from lists, 200 × 200": (
        "rows = entries(200, 200, 99); A = matrix(rows)",
        "matrix(ZZ, rows)",
        "type(F)(rows)",
    ),
    "all rows, 200 × 200": ("A = sample(ZZ, 200)", "copy(A).rows()", "F.tolist()"),
    "equality, 200 × 200": ("A = sample(QQ, 200); B = copy(A)", "A == B", "F == F"),
    "stack, 200 × 200": ("A = sample(ZZ, 200)", "A.stack(A)", "type(F)(F.tolist() + F.tolist())"),
    "matrix times vector, 200 × 200": ("A = sample(ZZ, 200); v = A[0]", "A*v", None),
    "sum of vectors, length 200": ("A = sample(ZZ, 200); v = A[0]", "v + v", None),
    "dot product, length 200 over GF(p)": (f"A = sample(GF({P}), 200); v = A[0]", "v*v", None),
    "row operation, 100 × 100": ("A = sample(QQ, 100)", "A.add_multiple_of_row(0, 1, 2)", None),
    "power 10⁶, 20 × 20 over GF(p)": (f"A = sample(GF({P}), 20)", "A^1000000", "F**1000000"),
    "power 1,000, 2 × 2 over ZZ": ("A = sample(ZZ, 2)", "A^1000", "F**1000"),
    "determinant, 100 × 100 over ZZ": ("A = sample(ZZ, 100)", "copy(A).det()", "F.det()"),
    "inverse, 60 × 60 over ZZ": ("A = sample(ZZ, 60)", "~copy(A)", "F.inv()"),
    "solving, 100 × 100 over QQ": (
        "A = sample(QQ, 100); v = A[0]",
        "copy(A).solve_right(v)",
        "F.solve(type(F)(100, 1, F.tolist()[0]))",
    ),
    "kernel, 60 × 80 over QQ": ("A = sample(QQ, 60, 80)", "copy(A).right_kernel()", None),
    "kernel, 200 × 250 over GF(p)": (
        f"A = sample(GF({P}), 200, 250)",
        "copy(A).right_kernel()",
        "F.nullspace()",
    ),
    "kernel, 30 × 40 over ZZ": ("A = sample(ZZ, 30, 40)", "copy(A).right_kernel()", None),
    "minimal polynomial, 40 × 40 over QQ": (
        "A = sample(QQ, 20); A = A.block_sum(A)",
        "copy(A).minpoly()",
        "F.minpoly()",
    ),
    "adjugate, 30 × 30 over ZZ": ("A = sample(ZZ, 30)", "copy(A).adjugate()", None),
    "LLL, 40 × 40": ("A = sample(ZZ, 40, 40, 2^100)", "copy(A).LLL()", "F.lll()"),
    "Smith form with transforms, 20 × 20": ("A = sample(ZZ, 20)", "copy(A).smith_form()", None),
    "LU, 30 × 30 over QQ": ("A = sample(QQ, 30)", "copy(A).LU()", None),
    "Gram-Schmidt, 20 × 20 over QQ": ("A = sample(QQ, 20)", "copy(A).gram_schmidt()", None),
    "eigenvectors, 5 × 5 over QQ": ("A = sample(QQ, 5)", "copy(A).eigenvectors_right()", None),
    "a loop of 10⁵ steps on integers": ("", "loop(10^5)", None),
    "Collatz orbits up to 1,000": ("", "collatz(1000)", None),
    "a sum of 2,000 fractions": ("", "sum(1/k for k in [1..2000])", None),
    "`is_prime` up to 10⁴": ("", "[k for k in [1..10^4] if is_prime(k)]", None),
    "`prime_range(10^6)`": ("", "prime_range(10^6)", None),
    "`gcd` of two integers": ("", "gcd(1234, 5678)", None),
    "`factor` of a small integer": ("", "factor(123456)", None),
    "`xgcd` at 2,000 bits": ("a = 3^1300; b = 5^900 + 2", "xgcd(a, b)", None),
    "`floor(sqrt(n))` for 100 integers": ("", "[floor(sqrt(k)) for k in [10^6..10^6 + 99]]", None),
    "a linear program of 100 dense rows, built": ("", "knapsack(100)", None),
}


def shown(seconds):
    if seconds is None:
        return ""
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{seconds * scale:.2g}'):g} {unit}"


def row(name, theirs):
    setup, task, raw_task = TASKS[name]
    names = predefined()
    with sage_arithmetic():
        exec(preparse(f"{COMMON}\n{setup}\nown = best(lambda: {task})"), names)
    raw = raw_task and eval(f"best(lambda: {raw_task})", names | {"F": names["A"].to_flint(), "flint": flint})
    own = names["own"]
    return (
        name,
        *map(shown, (own, theirs, raw)),
        *(f"{own / peer:.2f}" if peer else "" for peer in (theirs, raw)),
    )


def run(names=tuple(TASKS)):
    pieces = (f"{TASKS[name][0]}\nprint(best(lambda: {TASKS[name][1]}))" for name in names)
    theirs = map(float, sage.printed_by_sage(COMMON, *pieces).split()) if sage.PYTHON else [None] * len(names)
    head = ("Task", "polykern", "Sage", "python-flint", "To Sage", "To python-flint")
    return [table(head, *map(row, names, theirs))]


if __name__ == "__main__":
    print(*run([name for name in TASKS if any(word in name for word in sys.argv[1:] or [""])]))
