"""Sage's syntax means what it means in Sage, and plain Python keeps its meaning."""

import ast
import contextlib
import json
import random
import sys
import traceback
import warnings
from fractions import Fraction
from pathlib import Path

import numpy
import pytest

import polykern
from polykern import QQ, PolykernError, PolynomialRing, preparse
from polykern.scripts.running import compiled


def run(source, **names):
    exec("from polykern import *", names)
    exec(preparse(source), names)
    return names


def value(expression, **names):
    return run(f"result = {expression}", **names)["result"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1/3 + 1/6", Fraction(1, 2)),
        ("2^-1, -2^2, 2^3^2, (2/3)^-2", (Fraction(1, 2), -4, 512, Fraction(9, 4))),
        ("len([0, 0, 0])/2, 2/len('abc')", (Fraction(3, 2), Fraction(2, 3))),
        ("5^^3, 7//2, 7 % 4, 1 << 4", (6, 3, 3, 16)),
        ("0x1F/0b10, 0o17, 1_000, 007, 00, 5L", (Fraction(31, 2), 15, 1000, 7, 0, 5)),
        ("1r/4r, 2.5r, 0x10r", (0.25, 2.5, 16)),
        ("1.5, 1., .5, 1e3, 1.e-2, 2j, 1.5J", (1.5, 1.0, 0.5, 1000.0, 0.01, 2j, 1.5j)),
        ("QQ(1.0000000000000000000001), QQ(1e400)", (1 + Fraction(1, 10**22), 10**400)),
        ("1 if 0 else.5", 0.5),
        ("12.divisors(), 7.is_prime(), (2^5).nbits()", ([1, 2, 3, 4, 6, 12], True, 6)),
        ("(4/6).numerator(), -[1/6][0].denominator()/4, 3.denominator()", (2, Fraction(-3, 2), 1)),
        ("(4/6).numerator, (1/6).denominator().denominator()", (2, 1)),
        ("'abcd'[1:3], 'ab'*2, [7, 8][-1], list(range(1, 6, 2))", ("bc", "abab", 8, [1, 3, 5])),
        ("{1: 'a'}[len('x')], '%d %s' % (3, 1/2)", ("a", "3 1/2")),
        ("[1..4], [3..1], [1,3..8], [5,4,..,2]", ([1, 2, 3, 4], [], [1, 3, 5, 7], [5, 4, 3, 2])),
        ("[1..2, 7, 9..10], [1..7, step=3], [1,3..1]", ([1, 2, 7, 9, 10], [1, 4, 7], [1])),
        ("[1..3..5], [0,2..5..9]", ([1, 2, 3, 4, 5], [0, 2, 4, 5, 7, 9])),
        ("[0,1/2..1], [0.0,0.25..0.5]", ([0, Fraction(1, 2), 1], [0.0, 0.25, 0.5])),
        ("len([0,0.1..0.3])", 4),
        ("[[1..k] for k in (1..2)], sum(1..4), {1..2}", ([[1], [1, 2]], 10, {1, 2})),
        ("next(k for k in (5..) if k % 4 == 0)", 8),
        ("[k/j for k in [len('a')..len('ab')] for j in range(2, 3)]", [Fraction(1, 2), 1]),
        ("[...], [1, ...][1]", ([...], ...)),
        ("3\xa0\u2212 1", 2),
    ],
)
def test_expressions(expression, expected):
    assert value(expression) == expected


def test_an_integer_of_any_length():
    assert value("1" + "0" * 5000) == 10**5000


def test_assignments_with_carets():
    assert run("a = 3; a ^= 2; a ^^= 1")["a"] == 8


def test_literals_pass_for_integers_in_other_libraries():
    names = {"json": json, "numpy": numpy, "random": random}
    assert value("json.dumps({'a': [1, 2^70], 3: 4/2})", **names) == f'{{"a": [1, {2**70}], "3": 2}}'
    table = value("2*numpy.arange(6).reshape(2, 3)[1, 1:]^2 + numpy.array([1, 2])", **names)
    assert table.dtype == numpy.int64 and table.tolist() == [33, 52]
    assert value("numpy.ones((2, 2))/2", **names).dtype == float
    assert value("random.Random(5).randint(1, 99)", **names) == random.Random(5).randint(1, 99)


@pytest.mark.parametrize(
    "declaration",
    [
        "R.<x,y> = QQ[]",
        "R.<x,y>=QQ[ ]  # R.<z> = 1",
        "R .< x , y , > = QQ['x,y']",
        "R.<x,y> = PolynomialRing(QQ)",
        "R.<x,y> = PolynomialRing(QQ, 2, order='degrevlex',)",
        "R.<x,y> = PolynomialRing(QQ, names=['x', 'y'])",
        "R.<x,\\\n y> = PolynomialRing(\n    QQ,  # the field\n    2\n)",
        "a = 1; R.<x,y> = QQ[]; b = x",
        "if 1 < 2: R.<x,y> = QQ[]",
        "for k in [1..2]:\n\tR.<x,y> = QQ[]\r\n",
        "def f():\n    S.<x,y> = QQ[]\n    return S, x, y\nR, x, y = f()",
        "class A: pass\nA.R.<x,y> = QQ[]\nR = A.R",
        "sage: for k in [1]:\n....:     R.<x,y> = QQ[]\n....:",
    ],
)
def test_declarations(declaration):
    names = run(declaration)
    assert names["R"] is QQ["x,y"] and (names["x"], names["y"]) == QQ["x,y"].gens()
    assert preparse(declaration).count("\n") == declaration.count("\n")


def test_generators():
    names = run("R.<t> = QQ[]; Q.<u> = R.quotient(t^2 + 1); f = [R.0^2, QQ['a,b'].1, R.0.degree(), Q.0^3]")
    assert str(names["f"]) == "[t^2, b, 1, -u]"
    assert run("R.<a,b> = PolynomialRing(QQ, order='lex')")["R"] is PolynomialRing(QQ, "a,b", order="lex")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("R.<s, t> = QQ[[]]", "no power series in several"),
        ("R.<a,b> = QQ['a']", "2 names for 1 generator"),
        ("[1..]", "needs an end"),
        ("[1,1..2]", "must not be zero"),
    ],
)
def test_refusals(source, cause):
    with pytest.raises(PolykernError, match=cause):
        run(source)


@pytest.mark.parametrize(
    "source",
    [
        "s = 'x^2 [1..3] R.0'  # 1/3 isn't R.<x> = QQ[]",
        's = """\nR.<x> = QQ[]\nsage: 2^3 "\n"""',
        r"s = 'it\'s 2^3', r'\'^', b'1', '\\', u'− 1'",
        "s = f'{{2^3}} 1/2 {a:^10} {a!r:>5} {a=} \\N{DIGIT ONE}'",
        "from .. import a\nfrom ..b import c1",
        "time = case = a1.b2\ncase[a]: b = c\ntime.sleep(a)\ntime (a)",
        "d = {\nsage: a}",
    ],
)
def test_what_stays_as_it_is(source):
    assert preparse(source) == source


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("f'{2^3} {1/3} 2^3'", "8 1/3 2^3"),
        ("f'{1/3:.2f}|{2^2:^{2^2 + 1}}|{{{2^2}}}'", "0.33|  4  |{4}"),
        ("f'{2^3=} {2^3 = :>3} {2^3=!s}'", "2^3=8 2^3 =   8 2^3=8"),
        ("f\"{'^' + f'{3^2}'} {2 != 3} {[1..2]} {[5, 6][0:1]}\"", "^9 True [1, 2] [5]"),
        ("rf'\\{2^2}' F'''{2^\n3}'''", "\\48"),
    ],
)
def test_f_strings(expression, expected):
    assert value(expression) == expected


@pytest.mark.skipif(sys.version_info < (3, 12), reason="nested quotes came with Python 3.12")
def test_f_strings_with_their_own_quotes_and_comments():
    assert value('f"{"^" * 2^2} {2^3 # it\'s }\n}"') == "^^^^ 8"


def test_patterns_keep_plain_literals():
    source = "match 2^2, 1:\n    case (4, -1 | 2): r = 0\n    case (4, k) if k == 2^0: r = k/2"
    assert run(source)["r"] == Fraction(1, 2)


def test_a_script_may_rebind_sages_names():
    assert run("Integer = ZZ = range = None; r = [1/2..2]")["r"] == [Fraction(1, 2), Fraction(3, 2)]


def test_timing(capsys):
    assert run("time R.<x> = QQ[]\ntime f = x^2")["f"].degree() == 2
    assert capsys.readouterr().out.count("Time: CPU") == 2


class Unwrapped(ast.NodeTransformer):
    """Takes out of a tree what the preparser does to plain Python."""

    def visit_Call(self, node):
        self.generic_visit(node)
        return node.args[0] if ast.unparse(node.func) in ("_sage.integer", "_sage.method") else node

    def visit_BitXor(self, node):
        return ast.Pow()


@pytest.mark.parametrize(
    "module", [json.decoder, traceback, polykern.core.numbers, polykern.scripts.sage_tokens]
)
def test_python_keeps_its_tree(module):
    source = Path(module.__file__).read_text("utf-8")
    before, after = (ast.dump(Unwrapped().visit(ast.parse(text))) for text in (source, preparse(source)))
    assert before == after


def test_any_text_keeps_its_lines_and_fails_only_as_python():
    pieces = [*"()[]{}.,;:=<>^'\"#\\\n 01xé", "..", "f'", "R.<", "time ", "from sage", ".real()", "case "]
    source = random.Random(0)
    for _ in range(3000):
        text = "".join(source.choices(pieces, k=source.randint(1, 14)))
        assert preparse(text).count("\n") == text.count("\n"), text
        with contextlib.suppress(SyntaxError), warnings.catch_warnings(action="ignore"):
            compiled(text, "<random>")


@pytest.mark.parametrize("before", ["", "é = '∞'; "])
def test_a_traceback_marks_the_users_own_text(before):
    line = f"{before}R.<x> = QQ[]; f = 2^3 + [1..3][x^2] + 1/3"
    with pytest.raises(TypeError) as caught:
        exec(compiled(f"a = 1\n{line}", "<marked>"), run(""))
    frame = traceback.extract_tb(caught.tb)[-1]
    assert (frame.lineno, frame.line) == (2, line)
    assert line.encode()[frame.colno : frame.end_colno] == b"[1..3][x^2]"


def test_a_sum_of_thousands_of_terms():
    names = run("")
    exec(compiled("s = 0" + " + 1/2^1 - 1" * 2000, "<long>"), names)
    assert names["s"] == -1000
