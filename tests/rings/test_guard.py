"""Past a limit there is a refusal, and never an abort inside FLINT."""

import functools
import math
import os
import random
import select
import signal
import subprocess
import sys
import threading
from fractions import Fraction

import pytest
import sympy

from polykern import QQ, ZZ, LimitError, PolynomialRing, WorkerError, limits
from polykern.rings.polynomials import division, guard

R, (x, y, z) = QQ["x,y,z"].objgens()
capped = pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps the child's memory")


@pytest.mark.parametrize(
    ("attempt", "limit"),
    [
        (lambda: R("x^10^10"), "exponent"),
        (lambda: R("1e99999999999*x"), "digits"),
        (lambda: R("9^9^9^9"), "digits"),
        (lambda: R("(" * 5000 + "x" + ")" * 5000), "nesting"),
        (lambda: R("(x + y + z + 1)^100000"), "polynomial_bytes"),
        (lambda: R((sympy.Symbol("x") + 1) ** 10**9), "exponent"),
        (lambda: R({(10**30, 0, 0): 1}), "exponent"),
        (lambda: functools.reduce(lambda f, _: f * f, range(80), x), "exponent"),
        (lambda: math.prod([PolynomialRing(QQ, 99, "v")("v0^60000")] * 2), "exponent"),
        (lambda: (x**100_000)(10**1000, 1, 1), "digits"),
        (lambda: (x**100_000).subs(x=x + y), "polynomial_bytes"),
        (lambda: (x**100_000).derivative(x, 100_000), "digits"),
        (lambda: (x + y + z + 1) ** 40 + Fraction(1, 10**150_000), "polynomial_bytes"),
        (lambda: (x**9999 + 10**999 * y).resultant(x**9999 + z), "digits"),
        (lambda: PolynomialRing(QQ, 10**9, "x"), "declared"),
    ],
)
def test_refused_under_the_default_limits(attempt, limit):
    with pytest.raises(LimitError, match=f"limit {limit}="):
        attempt()


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: math.prod(1 - v for v in PolynomialRing(QQ, 40, "v").gens()),
        lambda: math.prod(1 - v for v in PolynomialRing(QQ, 99, "v").gens()),
        lambda: R("+".join(f"(x + y)^999*z^{n}" for n in range(999))),
        lambda: R({(n, 0, 0): Fraction(1, 10**99 + n) for n in range(999)}) * x,
        pytest.param(lambda: x**100_000 % (x - 10**100), marks=capped),
        pytest.param(lambda: ZZ["x"]("x^100000") // ZZ["x"]("x - 10^100"), marks=capped),
        pytest.param(lambda: R.ideal(x - 10**100).reduce(x**100_000), marks=capped),
        pytest.param(lambda: R("(x^9999 - 1)*(y^9999 - 1)/((x - 1)*(y - 1))"), marks=capped),
        pytest.param(
            lambda: R("(x^9999-1)*(y^9999-1)*(z^9999-1)").gcd("(x^9998-1)*(y^9998-1)*(z^9998-1)"),
            marks=capped,
        ),
    ],
)
def test_refused_for_memory_and_in_silence(attempt, capfd):
    with limits(polynomial_bytes=10**7), pytest.raises(LimitError, match="polynomial_bytes"):
        attempt()
    assert capfd.readouterr() == ("", "")


def test_small_results_are_not_refused_for_their_bounds():
    f, g = x**900 * y**900 + Fraction(10**5000, 3) * z**900 + 1, x**700 - y * z
    assert (f * g) / g == f and (f * g).gcd(g * x) == g and (g * g).factor()[0] == (g, 2)
    assert (x**1000 + y).resultant(x**999 + z) == z**1000 + y**999
    total = R(0)
    for n in range(3000):
        total += Fraction(10**200, 7) * x ** (n % 3)
    assert total(1, 0, 0) == Fraction(3000 * 10**200, 7)


def test_a_long_row_needs_no_common_denominator():
    ring = PolynomialRing(QQ, 500, "v")
    row = ring.sum(v / (10**999 + n) for n, v in enumerate(ring.gens()))
    assert (2 * row).lc() == Fraction(2, 10**999)


def test_without_fork_the_bound_decides(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    assert R.ideal(x * y, x + y).groebner_basis() == [y**2, x + y] and (x**2 - 1) // (x - 1) == x + 1
    with pytest.raises(LimitError, match="may need"):
        x**100_000 % (x - 10**100)


@capped
def test_an_interrupt_ends_the_child(monkeypatch):
    children, fork = [], os.fork

    def fork_and_interrupt():
        child = fork()
        if child:
            children.append(child)
            threading.Timer(0.2, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
        return child

    monkeypatch.setattr(os, "fork", fork_and_interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            (x**100_000 - 1).factor()
    finally:
        signal.signal(signal.SIGINT, previous)
    with pytest.raises(ChildProcessError):
        os.waitpid(children[0], os.WNOHANG)


@pytest.mark.parametrize("order", ["lex", "deglex", "degrevlex"])
def test_a_small_division_needs_no_child(order, monkeypatch):
    ring = R.change_ring(order=order)
    f, g = ring("x + y + z + 1") ** 6, ring("x*y - z^3 + y^2 + 1/3")
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("forked"), raising=False)
    assert f // g * g + f % g == f and (f - f.reduce([g])) / g == f // g


@pytest.mark.parametrize("order", ["lex", "deglex", "degrevlex"])
def test_the_bound_on_a_division_holds(order):
    ring, rng = R.change_ring(order=order), random.Random(0)
    for _ in range(60):
        f, g = (
            ring.random_element(9, 2, seed=rng) * 1,
            ring.random_element(3, rng.randint(1, 4), seed=rng) * 1,
        )
        values = [value for part in f.quo_rem(g) for value in part.coefficients()]
        size = sum(
            (value.numerator.bit_length() + value.denominator.bit_length()) // 8 + 27 for value in values
        )
        rough = division._bytes(f, g, ring._frame)
        with limits(polynomial_bytes=1):
            assert size <= min(rough, division._bytes(f, g, ring._frame))


@capped
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGABRT])
def test_a_child_that_is_killed_is_not_called_out_of_memory(number):
    with pytest.raises(WorkerError, match=f"a basis was killed by signal {number}"):
        guard.capped(lambda: os.kill(os.getpid(), number), "a basis")
    with pytest.raises(KeyError):
        guard.capped(lambda: {}[0], "a basis")


@capped
def test_a_child_ends_with_its_parent():
    """The child inherits a pipe, which therefore closes only when both have ended."""
    source, sink = os.pipe()
    script = f"""
import os, time
from polykern.rings.polynomials.guard import capped
capped(lambda: (os.write({sink}, b"started"), time.sleep(60)), "a basis")
"""
    with (
        subprocess.Popen([sys.executable, "-c", script], pass_fds=[sink]) as parent,
        open(source, "rb", 0) as pipe,
    ):
        os.close(sink)
        assert pipe.read(7) == b"started"
        parent.terminate()
        assert select.select([pipe], [], [], 20)[0] and pipe.read() == b""
