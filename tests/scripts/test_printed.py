"""Scripts print what Sage does. The expected text is checked against Sage itself, where that is installed."""

# ruff: noqa: E501

import subprocess
import sys

import pytest
import sympy

from polykern import QQ, PolykernError, preparse
from polykern.scripts.running import predefined
from polykern.scripts.runtime import sage_arithmetic
from tests.sage import needs_sage, printed_by_sage

START = "var('a b k m y'); f(x) = x^3 - x; R.<u> = QQ[]; A = matrix(QQ, [[3, 1], [6, 2]])"
#: Expressions, and what ``print`` shows of them, with one space for each run of white space.
PRINTED = {
    "((a - 2*y)^2).expand(), 3*(x + 1)*y/2, 1/(2*x), x^-3, y^(1/3)": "a^2 - 4*a*y + 4*y^2 3/2*(x + 1)*y 1/2/x x^(-3) y^(1/3)",
    "factor(x^4 - y^4), ((x^2 - 4)/(x + 2)).simplify_full(), (1/x + 1/y).denominator()": "(x^2 + y^2)*(x + y)*(x - y) x - 2 x*y",
    "sqrt(18), 3^(1/2)/3, cos(pi/6), arctan(1), exp(I*pi), e^(2*x), 0.25*x": "3*sqrt(2) 1/3*sqrt(3) 1/2*sqrt(3) 1/4*pi -1 e^(2*x) 0.250000000000000*x",
    "log(81, 3), log(1/16, 8), ceil(log(2^90 + 1, 2)), floor(log(2^90 - 1, 2)), N(e), sin(2.0)": "4 -4/3 91 89 2.71828182845905 0.909297426825682",
    "floor(sqrt(7^301)) == isqrt(7^301), int(-pi), round(10*e), pi.n(digits=25)": "True -3 27 3.141592653589793238462643",
    "bool(sqrt(5 + 2*sqrt(6)) == sqrt(2) + sqrt(3)), bool(x == y), bool(pi < 22/7), x^2 <= 1/2": "True False True x^2 <= (1/2)",
    "3 == x + 1, (2 < x).rhs(), -1/2 >= x, -1 != GF(5)(4), 8 == GF(5)(3), solve([1 == 1, x == 2], x, solution_dict=True), solve([1 == 2, x == 2], x, solution_dict=True)": "3 == x + 1 x (-1/2) >= x False True [{x: 2}] []",
    "diff(x^a, x), ((x + a)*(x - 1)).collect(x).coefficient(x), taylor(exp(a*x + x), x, 0, 1)": "a*x^(a - 1) a - 1 (a + 1)*x + 1",
    "f, f(y + 1).expand(), f.diff()(2), f.integrate(x, 0, 2)": "x |--> x^3 - x y^3 + 3*y^2 + 2*y 11 2",
    "diff(x*log(x), x), diff(x^2*y^3, x, y, 2), diff(abs(x), x)(x=-3)": "log(x) + 1 12*x*y -1",
    "integrate(x*cos(x), x), integrate(exp(-2*x), x, 0, oo), sum(k^3, k, 1, m).factor()": "x*sin(x) + cos(x) 1/2 1/4*(m + 1)^2*m^2",
    "limit((1 - cos(x))/x^2, x=0), limit(1/x, x=0, dir='-'), taylor(log(x), x, 1, 2)": "1/2 -Infinity -1/2*(x - 1)^2 + x - 1",
    "solve(x^2 == 3, x), solve([x + 2*y == 1, x == y], x, y)": "[ x == -sqrt(3), x == sqrt(3) ] [ [x == (1/3), y == (1/3)] ]",
    "solve(x^2 > 9, x), solve(a*x == b, x, solution_dict=True), (x^2 + 4).roots()": "[[x < -3], [x > 3]] [{x: b/a}] [(-2*I, 1), (2*I, 1)]",
    "(x + y).subs({x: y, y: a}), (a*x^2 + b).coefficients(x), ((x == 2)*3 + 1).rhs()": "a + y [[b, 0], [a, 2]] 7",
    "pi*u, sin(u), (u^2 + 1)(a), R(SR('u^2/2')), GF(5)['x'](7*x), NumberField(x^2 - 3, 'r').gen()^2, QQ[y].gen()": "pi*u sin(u) a^2 + 1 1/2*u^2 2*x 3 y",
    "matrix([[a, 1], [b, y]]).det(), jacobian([x*y], [x, y]), A*vector([x, 1]), vector([1, 2]).norm()": "a*y - b [y x] (3*x + 1, 6*x + 2) sqrt(5)",
    "plot(sin(x), (x, 0, pi), color='red') + plot(f, -1, 1)": "Graphics object consisting of 2 graphics primitives",
    "round(0.5), round(-1.5), round(5/2), round(1/7, 3), (7/2).trunc(), 255.str(16), 30.nth_root(3, True)": "1 -2 2 0.143 3 ff (3, False)",
    "moebius(30), sigma(12), (-7).mod(-3), 6.bits(), prime_range(90, 110), len(prime_range(10^4))": "-1 28 2 [0, 1, 1] [97, 101, 103, 107, 109] 1229",
    "xgcd(4, 6), xgcd(-4, 6), xgcd(6, 4), xgcd(5, 5), xgcd(0, -3), xgcd(3, 6), xgcd(7, 2), xgcd(-7, 2), xgcd(0, 0)": "(2, -1, 1) (2, 1, 1) (2, 1, -1) (5, 0, 1) (3, 0, -1) (3, 1, 0) (1, 1, -3) (1, -1, -3) (0, 0, 0)",
    "diagonal_matrix([4, 4, -1, 2]).eigenvalues(), diagonal_matrix(GF(5), [1, 0, 3]).eigenvalues()": "[2, -1, 4, 4] [0, 3, 1]",
    "A.eigenspaces_left()[0], kernel(A).basis(), ZZ^2": "(5, Vector space of degree 2 and dimension 1 over Rational Field User basis matrix: [ 1 1/3]) [ (1, -1/2) ] Ambient free module of rank 2 over the principal ideal domain Integer Ring",
    "[M.list() for M in A.LU()], A.norm(1), list(GF(2)^2)": "[[0, 1, 1, 0], [1, 0, 1/2, 1], [6, 2, 0, 0]] 9.0 [(0, 0), (1, 0), (0, 1), (1, 1)]",
    "(p := MixedIntegerLinearProgram())[0] - p[1]/4 + 2, p.add_constraint(0 <= p[0] <= 3), p.set_objective(p[0]), p.solve(), p": "2 + x_0 - 0.25*x_1 None None 3.0 Linear Program (maximization, 2 variables, 2 constraints)",
}


def run(source):
    with sage_arithmetic():
        exec(preparse(f"{START}\n{source}"), predefined())


@pytest.mark.parametrize("source", PRINTED)
def test_printed(source, capsys):
    run(f"print({source})")
    assert " ".join(capsys.readouterr().out.split()) == PRINTED[source]


@needs_sage
def test_sage_prints_the_same():
    printed = printed_by_sage(*START.split("; "), *(f"print({source}, end='@')" for source in PRINTED))
    assert [" ".join(text.split()) for text in printed.split("@")[:-1]] == list(PRINTED.values())


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("solve(x^5 - x - a, x)", "no radicals"),
        ("solve([x^5 - x == 1, y == x], x, y)", "variety"),
        ("solve([x*(y - 1), x*(x - 2)], x, y)", "variety"),
        ("solve(sin(x) == 0, x)", "trigonometric"),
        ("integrate(1/x^2, x, -1, 1)", "divergent"),
        ("integrate(exp(-a*x), x, 0, oo)", "depends"),
        ("limit(abs(x)/x, x=0)", "differ"),
        ("(1/x)(x=0)", "no value"),
        ("(x + y)(1)", "name them"),
        ("diff(x*y)", "several variables"),
        ("GF(7)(3)*x", "does not convert"),
        ("R(sin(u))", "not a polynomial"),
        ("(2*x)^(10^9)", "limit"),
        ("plot(x*y)", "several variables"),
    ],
)
def test_what_has_no_sure_answer_is_refused(source, message):
    with pytest.raises(PolykernError, match=message):
        run(source)


def test_solve_still_takes_programs(capsys):
    run("p = Program(R, bounds=(0, 4)); p.maximize(u); print(solve(p, time_limit=60).value)")
    assert capsys.readouterr().out == "4\n"


def test_a_plot_is_saved(tmp_path):
    run(f"plot([log(x), 1/x], -1, 1, legend_label='f', ymax=3).save({str(tmp_path / 'p.png')!r}, figsize=3)")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_a_script_without_symbols_loads_no_sympy():
    source = "R.<t> = QQ[]; print(factor(t^2 - 1), sqrt(9), sum([1..3]), cos(0.0), log(1.0), 'sympy' in sys.modules)"
    command = [sys.executable, "-m", "polykern", "run", "-"]
    assert subprocess.run(command, input=source, text=True, capture_output=True).stdout.endswith(" False\n")


def test_a_missing_method_is_named_as_ours():
    command = [sys.executable, "-m", "polykern", "run", "-"]
    error = subprocess.run(command, input="12.class_number()", text=True, capture_output=True).stderr
    assert "no method 'class_number': if Sage has it, polykern lacks it" in error


def test_sympys_functions_take_a_generator_or_refuse_it():
    u, symbol = QQ["u"].gen(), sympy.Symbol("u")
    assert hash(u) == hash(symbol) and sympy.series(1 / (1 - u), u) == sympy.series(1 / (1 - symbol), symbol)
    assert sympy.roots(u**2 - 1) == {-1: 1, 1: 1} and sympy.solve(u**2 - 1, u) == [-1, 1]
