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
from tests.shared import data_files

START = "var('a b k m y'); f(x) = x^3 - x; R.<u> = QQ[]; A = matrix(QQ, [[3, 1], [6, 2]]); S.<s,t> = QQ[]; Q.<q> = QQ[[]]"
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
    "(0.25*u^2 - 3).roots(), (2*u^2 - 1.0).factor(), (u^2 + 0.25).roots(CC), (u/3 + 1.5).parent()": "[(-3.46410161513775, 1), (3.46410161513775, 1)] (2.00000000000000) * (u - 0.707106781186548) * (u + 0.707106781186548) [(-0.500000000000000*I, 1), (0.500000000000000*I, 1)] Univariate Polynomial Ring in u over Real Field with 53 bits of precision",
    "0.5 + 1/4, 2^0.5, 1e7, 3*1.5j, 1.0/factorial(180), RDF(2)/3, 1/5 == 0.2, (u^3 - 1)(1.5), ZZ(2.0^60), 7.5 % 2": "0.750000000000000 1.41421356237310 1.00000000000000e7 4.50000000000000*I 4.97769835585657e-330 0.6666666666666666 True 2.37500000000000 1152921504606846976 -0.500000000000000",
    "2.718281828459045235360287, RealField(80)(3).sqrt()*u, N(2/7, digits=20), matrix([[0.5, 1], [1, 4]])^-1": "2.71828182845904523536029 1.7320508075688772935274*u 0.28571428571428571429 [ 4.00000000000000 -1.00000000000000] [-1.00000000000000 0.500000000000000]",
    "RealField(80)(3).sqrt() % 1, 7 % 2.0, 1e25 == 10^25, RR['x'](pi*x + 1), matrix(RR, [[4, 1], [0, 2]]).eigenvalues() == [2, 4]": "-0.26794919243112270647255 -1.00000000000000 True 3.14159265358979*x + 1.00000000000000 True",
    "(5*u^3).radical(), ZZ['w'](4).xgcd(ZZ['w'](10)), ZZ['w'](3).xgcd(ZZ['w']([1, 0, 1])), GF(5)['w'](2) in GF(5)": "5*u (2, -2, 1) (9, 3, 0) True",
    "(u + 1)^2 == u^2 + 1, [u == 1], u != 1, R(4) in ZZ, R(1/4) in ZZ, u in QQ, GF(5)(2) in ZZ, GF(5)(2) in QQ, R(4) > 3": "False [False] True True False False True False True",
    "list(2*u^3 - u), (u^4 + 5*u).dict(), (u^4 + 5*u).monomials(), (u^2/6 + u/4).numerator().parent(), (u^2 + 3).resultant(u - 1)^-1": "[0, -1, 0, 2] {1: 5, 4: 1} [u^4, u] Univariate Polynomial Ring in u over Integer Ring 1/4",
    "list(g := 5*PolynomialRing(QQ, 1, 'w').0^2 + 7), g.coefficients(), g.parent(), g.exponents()": "[(5, w^2), (7, 1)] [5, 7] Multivariate Polynomial Ring in w over Rational Field [(2,), (0,)]",
    "((3*u + 1)*(u - 4)^2*(u + 6)*(u^2 + 2)).factor(), ((u - 4)^2*(u + 6)*(u - 1)).roots(), (u^2*(u - 1)^3).number_of_real_roots()": "(3) * (u + 1/3) * (u + 6) * (u - 4)^2 * (u^2 + 2) [(1, 1), (-6, 1), (4, 2)] 2",
    "(h := 5 - 7*ZZ['h'].0) // 3, h.quo_rem(2*h.parent().0), (18*h).factor(), h.xgcd(h^2 + 1), 1/h": "-3*h + 1 (-4, h + 5) (-1) * 2 * 3^2 * (7*h - 5) (49, 343*h - 245, 49) 1/(-7*h + 5)",
    "list(GF(9, 'c')), GF(27, 'c').0.matrix(), (GF(13)['h'].0^4 - 3).roots(), 6*GF(7)['s,t'].0 + 3": "[0, c, c + 1, 2*c + 1, 2, 2*c, 2*c + 2, c + 2, 1] [0 0 2] [1 0 1] [0 1 0] [(11, 1), (10, 1), (3, 1), (2, 1)] -s + 3",
    "sorted([s*t, t, s^2, -s, S(2)]), max(s, t^2), min(u, u^2), sorted([u + 1, -u^2, u - 1])": "[-s, 2, t, s*t, s^2] t^2 u [u - 1, u + 1, -u^2]",
    "(s^3 + t^2).quo_rem(s - t), (s^2 + t) // (s + 2*t), gcd(4*s^2 - 1, 6*s*t + 3*t), (1/(3*s) - 1/(5*t)).numerator(), 1/(1 - s)": "(-s - t, s^3 + s^2) 1/2 2*s + 1 -3*s + 5*t 1/(-s + 1)",
    "ideal(3*s^2 - t, t - 2).elimination_ideal(t).gens(), ideal(s^2 - 4, t - 3*s).variety(), R.ideal(u^2 - 4, 3*u - 6), S.term_order()": "[3*s^2 - 2] [{t: 6, s: 2}, {t: -6, s: -2}] Principal ideal (u - 2) of Univariate Polynomial Ring in u over Rational Field Degree reverse lexicographic term order",
    "(s^2*t + s*t + 1).polynomial(s).list(), (s*t).polynomial(s).parent(), QQ['h'](u + 2), (u^2).subs(u=3).parent() is not R": "[1, t, t] Univariate Polynomial Ring in s over Univariate Polynomial Ring in t over Rational Field h + 2 True",
    "(g := PolynomialRing(QQ, 's,t', order=TermOrder('wdeglex', (3, 4)))('s^4 + t^3')).degree(), g.is_homogeneous(), g.degree(std_grading=True)": "12 True 4",
    "1/(1 - 2*q) + O(q^4), exp(q^2 + O(q^5)), (1 - 4*q).sqrt()[6], (q - q^2).reverse(5), 1/(q + q^2 + O(q^4)), QQ[['q']] is q.parent()": "1 + 2*q + 4*q^2 + 8*q^3 + O(q^4) 1 + q^2 + 1/2*q^4 + O(q^5) -84 q + q^2 + 2*q^3 + 5*q^4 + O(q^5) q^-1 - 1 + q + O(q^2) True",
    "gcd((h := GF(2^17 - 1)['h'].0)^(2^17 - 1) - h, h^4 - 16).degree(), list(R.quotient(u^3 - 2).0^4), number_of_divisors(360)": "2 [0, 2, 0] 24",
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


@pytest.mark.parametrize("path", data_files("sage"), ids=lambda path: path.stem)
def test_a_shared_script_prints_what_its_comment_expects(path, capsys):
    source, _, comment = path.read_text(encoding="utf-8").partition("# expected")
    with sage_arithmetic():
        exec(preparse(source), predefined())
    assert capsys.readouterr().out.splitlines() == [line[4:] for line in comment.splitlines()[1:]]
