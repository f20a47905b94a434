"""Single elements of finite fields, residue rings and number fields, beside python-flint's own."""

import random
import sys
import time
import timeit

import flint

from polykern import GF, QQ, ZZ, NumberField, Zmod
from tests.benchmarks.matrices import shown
from tests.benchmarks.tools import table

TASKS = ("a*b + a", "3*a - 1", "a/b", "a**100", "a == b", "K(5)")


def residues(modulus):
    ring, source = Zmod(modulus), random.Random(0)
    a, b = source.randrange(modulus), source.randrange(modulus) | 1
    own = flint.fmpz_mod_ctx(modulus) if modulus >> 64 else lambda n: flint.nmod(n, modulus)
    return ({"K": K, "a": K(a), "b": K(b)} for K in (ring, own))


def finite_field(prime, degree):
    source = random.Random(0)
    a, b = ([source.randrange(prime) for _ in range(degree - 1)] + [1] for _ in "ab")
    return ({"K": K, "a": K(a), "b": K(b)} for K in (GF(prime**degree), flint.fq_default_ctx(prime, degree)))


def number_field(degree):
    """python-flint has no number fields, so its polynomials are reduced after each product."""
    source, modulus = random.Random(0), [-2] + [0] * (degree - 1) + [1]
    a, b = ([source.randint(1, 99) for _ in range(degree)] for _ in "ab")
    K, raw = NumberField(QQ["x"](modulus), "a"), flint.fmpq_poly
    written = {"a*b + a": "a*b % m + a", "a/b": "a * b.xgcd(m)[1] % m", "a**100": "a**100 % m"}
    return {"K": K, "a": K(a), "b": K(b)}, {"K": raw, "a": raw(a), "b": raw(b), "m": raw(modulus), **written}


def rationals(ring, own, *values):
    return ({"K": K, "a": make(values[0]), "b": make(values[1])} for K, make in ((ring, ring), (own, own)))


RINGS = {
    "ZZ": lambda: rationals(ZZ, flint.fmpz, 1234, 567),
    "QQ": lambda: rationals(QQ, flint.fmpq, "12/35", "5/67"),
    "GF(1000003)": lambda: residues(1000003),
    "GF(2²⁵⁵ − 19)": lambda: residues(2**255 - 19),
    "Zmod(2³²)": lambda: residues(2**32),
    "GF(2⁸)": lambda: finite_field(2, 8),
    "GF(3⁵)": lambda: finite_field(3, 5),
    "GF(2¹²⁸)": lambda: finite_field(2, 128),
    "GF(p²), p = 2¹²⁷ − 1": lambda: finite_field(2**127 - 1, 2),
    "QQ(√2)": lambda: number_field(2),
    "QQ(2^(1/12))": lambda: number_field(12),
}


def best(task, names):
    """Return the least processor time of a statement, in five runs of at least 10 ms."""
    timer, count = timeit.Timer(names.get(task, task), timer=time.process_time, globals=names), 1
    while timer.timeit(count) < 0.01:
        count *= 4
    return min(timer.repeat(5, count)) / count


def cell(task, own, raw):
    if own["K"] is ZZ and task == "a/b":
        raw = raw | {task: "fmpq(a, b)", "fmpq": flint.fmpq}
    time = best(task, own)
    return f"{shown(time)} ({time / best(task, raw):.1f})"


def row(name):
    own, raw = RINGS[name]()
    return name, *(cell(task, own, raw) for task in TASKS)


def run(names=tuple(RINGS)):
    return [table(("Ring", *(f"`{task}`" for task in TASKS)), *map(row, names))]


if __name__ == "__main__":
    print(*run([name for name in RINGS if any(word in name for word in sys.argv[1:] or [""])]))
