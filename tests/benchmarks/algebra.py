"""What the rings cost over raw python-flint, and how building a program scales."""

import random
import time
import timeit
from fractions import Fraction

import flint

from polykern import GF, QQ, NumberField, PolynomialRing, Program
from tests.benchmarks.tools import in_fresh_process, peak_megabytes, seconds, table, timed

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
    "in a capped child process: f·(f + 1), f = (1/7 + x/3 + 10³⁰y + z)²⁵": lambda x, y, z, t, u: (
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
    return name, *map(seconds, best), f"{best[0] / best[1]:.2f}"


#: Our statement, and python-flint's.
SMALL = {
    "x*y + 1": "x*y + 1",
    "f(half, 3, 5)": "f(half, three, five)",
    "f.subs({x: g})": "f.compose(g, y, z)",
    "f % g": "f % g",
}


def small_scopes():
    for (x, y, z), number in (
        (PolynomialRing(QQ, "x,y,z").gens(), Fraction),
        (flint.fmpq_mpoly_ctx.get(("x", "y", "z"), "degrevlex").gens(), flint.fmpq),
    ):
        f, g = x**3 * y + 2 * x * y * z - 7 * z**2 + 3, x * y - z**3 + 1
        numbers = {"half": number(1, 2), "three": number(3), "five": number(5)}
        yield {"x": x, "y": y, "z": z, "f": f, "g": g, **numbers}


def long_scopes():
    """Two polynomials of 1,771 terms that differ in the constant."""
    for scope in small_scopes():
        f = (scope["x"] + 2 * scope["y"] - 3 * scope["z"] + 1) ** 20
        yield scope | {"f": f, "g": f + 1}


def byte_scopes():
    """Two polynomials of degree 254 over GF(2⁸), and an element."""
    rng, field = random.Random(0), GF(256, "a")
    digits = [[[rng.getrandbits(1) for _ in range(8)] for _ in range(254)] + [[1]] for _ in "fg"]
    context = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(2)(list(map(int, field.modulus()))))
    for ring, element in ((field["t"], field), (flint.fq_default_poly_ctx(context), context)):
        f, g = (ring(list(map(element, each))) for each in digits)
        yield {"f": f, "g": g, "c": element([1, 0, 1, 1])}


def prime_scopes():
    """Degrees 20,000 and 10,000 modulo a prime of 31 bits."""
    rng, p = random.Random(0), 2**31 - 1
    f, g = ([rng.randrange(p) for _ in range(degree)] + [1] for degree in (20_000, 10_000))
    yield {"f": GF(p)["t"](f), "g": GF(p)["t"](g)}
    yield {"f": flint.nmod_poly(f, p), "g": flint.nmod_poly(g, p)}


def number_field_scopes():
    """Degree 100 over a cubic field. FLINT has the generator as a second variable, and reduces."""
    rng, field = random.Random(0), NumberField(QQ["x"]("x^3 - x - 1"), "a")
    digits = [[[rng.randint(-99, 99) for _ in range(3)] for _ in range(101)] for _ in "fg"]
    yield dict(zip("fg", (field["t"](list(map(field, each))) for each in digits)))
    context = flint.fmpq_mpoly_ctx.get(("a", "t"), "lex")
    terms = ({(k, n): c for n, row in enumerate(each) for k, c in enumerate(row)} for each in digits)
    yield dict(zip("fg", map(context.from_dict, terms)), m=context.gen(0) ** 3 - context.gen(0) - 1)


#: What is timed, our statement, python-flint's, and what makes the names for both.
CALLS = [
    *((f"`{ours}`", ours, theirs, small_scopes) for ours, theirs in SMALL.items()),
    ("`f == g`, unequal, 1,771 terms", "f == g", "f == g", long_scopes),
    ("`f.lm()`, 1,771 terms", "f.lm()", "f.context().term(exp_vec=f.monomial(0))", long_scopes),
    ("`f.coefficient(x)`, 1,771 terms", "f.coefficient(x)", "(f // x).subs({0: 0})", long_scopes),
    ("`f.derivative(x)`, 1,771 terms", "f.derivative(x)", "f.derivative(0)", long_scopes),
    ("evaluating at degree 254 over GF(2⁸)", "f(c)", "f(c)", byte_scopes),
    ("a product at degree 254 over GF(2⁸)", "f * g", "f * g", byte_scopes),
    ("`quo_rem` over GF(p), degree 20,000 by 10,000", "f.quo_rem(g)", "divmod(f, g)", prime_scopes),
    ("a product at degree 100 over a cubic field", "f * g", "f * g % m", number_field_scopes),
]


def call_row(name, ours, theirs, scopes):
    """Time an operation and FLINT's in turn, in microseconds."""
    timers = [
        timeit.Timer(text, timer=time.process_time, globals=scope)
        for text, scope in zip((ours, theirs), scopes())
    ]
    count = int(0.02 / max(timers[0].timeit(3) / 3, 1e-5)) + 1
    own, raw = (
        min(times) / count * 1e6
        for times in zip(*([timer.timeit(count) for timer in timers] for _ in range(15)))
    )
    return name, f"{own:,.1f} µs", f"{raw:,.1f} µs", f"{own / raw:.1f}"


def square_on_a_box(count):
    """Return the time to reduce the square of a sum of 0/1 variables by the b² - b."""
    ring = PolynomialRing(QQ, count, "b")
    square, divisors = ring.sum(ring.gens()) ** 2, [b**2 - b for b in ring.gens()]
    rest, time_taken = timed(square.reduce, divisors)
    assert rest.number_of_terms() == count * (count + 1) // 2
    return time_taken


def build(size):
    rng, program = random.Random(size), Program()
    x = program.new_variable(binary=True)
    program.maximize(sum(rng.getrandbits(100) * x[i] for i in range(size)))
    for _ in range(size):
        row = sum(rng.getrandbits(100) * x[i] for i in rng.sample(range(size), 5))
        program.add_constraint(row <= rng.getrandbits(101))
    assert len(program.bounds()) == size


def building(size):
    """Return the least seconds of three runs, and the peak megabytes."""
    return min(timeit.repeat(lambda: build(size), "gc.enable()", number=1, repeat=3)), peak_megabytes()


def run():
    rows = [product_row(*product) for product in PRODUCTS.items()]
    rows += [call_row(*call) for call in CALLS]
    rows.append(("reducing (b₁ + … + b₃₀₀)² by the bᵢ² − bᵢ", seconds(square_on_a_box(300)), "", ""))
    elapsed, peak = in_fresh_process(building, 10_000)
    rows.append(("building a program of 10,000 rows", f"{seconds(elapsed)}, {peak:.0f} MB", "", ""))
    return [table(("Operation", "polykern", "python-flint", "Ratio"), *rows)]
