"""``polykern run`` and ``%load_ext polykern``."""

import subprocess
import sys
from fractions import Fraction

import pytest

from polykern import GF, QQ
from polykern.cli import main


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(source, *arguments):
        (tmp_path / "s.sage").write_bytes(source if isinstance(source, bytes) else source.encode())
        return main(["run", "s.sage", *arguments]), *capsys.readouterr()

    return run


def test_a_script_is_the_main_program(run, tmp_path):
    (tmp_path / "beside_the_script.py").write_text("third = 1 / 4")
    source = """
import pickle, sys, beside_the_script
def f(): pass
print(__name__, sys.argv, beside_the_script.third, pickle.loads(pickle.dumps(f)) is f)
print([1/3], len(str(10^5000)), x^2)
"""
    before = sys.argv, sys.path[:], sys.modules["__main__"], sys.get_int_max_str_digits()
    assert run(source, "-n", "3") == (0, "__main__ ['s.sage', '-n', '3'] 0.25 True\n[1/3] 5001 x^2\n", "")
    assert before == (sys.argv, sys.path, sys.modules["__main__"], sys.get_int_max_str_digits())
    assert repr(QQ(1) / 3) == repr(Fraction(1, 3))


def test_operators_have_sages_meaning_only_while_it_runs(run):
    source = "print(~2, ~(2/3), 1/2 % 7, 7/2 % (2/3), [5, 6, 7][1/2*4], ~len('a'))\n[0][1/2]"
    status, out, error = run(source)
    assert (status, out) == (1, "1/2 3/2 4 1/6 7 -2\n") and "1/2 is not an integer" in error
    assert run("print(eval('~a, b % 1', {'a': 2, 'b': 3/2}))")[1] == "(-3, 1/2)\n"
    assert (~QQ(2), QQ("1/2") % 7, hasattr(QQ("1/2"), "__index__")) == (-3, Fraction(1, 2), False)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" = ", "\xa0=\xa0").encode(),
    ],
)
def test_strings_survive_any_way_of_saving(run, saved):
    assert run(saved("s = '''é \xa0–\n'''\nprint(s, \\\n 1/2)\n")) == (0, "é \xa0–\n 1/2\n", "")


def test_an_error_shows_the_users_lines_alone(run):
    status, out, error = run("R.<x> = QQ[]\nprint(1)\ndef f(n):\n    return 2^3 + R.3\nf(1/2)\n")
    assert (status, out) == (1, "1\n")
    assert 'File "s.sage", line 4, in f\n    return 2^3 + R.3\n' in error and "    f(1/2)\n" in error
    assert error.count("File") == 2 and "_sage" not in error


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("print(1)\nf = 2^3 +* 1", "s.sage:2: invalid syntax: f = 2^3 +* 1"),
        ("R.<x = QQ[]", "s.sage:1: invalid syntax; generators are declared as in"),
        ("f(2) = x^2", "s.sage:1: cannot assign to function call"),
        ("\nreturn 1/2", "s.sage:2: 'return' outside function: return 1/2"),
        (b"\x7fELF\0\0\1", "s.sage: this is not a text file"),
    ],
)
def test_what_is_no_script_runs_no_line(run, source, message):
    status, out, error = run(source)
    assert (status, out, error.count("\n")) == (2, "", 1) and message in error


def test_a_missing_file(capsys):
    assert main(["run", "absent.sage"]) == 2
    assert "absent.sage: cannot read" in capsys.readouterr().err


SESSION = """
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance(colors="nocolor")
for cell in [
    "ideal = 'mine'", "%load_ext polykern",
    "R.<x,y> = QQ[]\\nprint(ideal, 1/2*x^2, [1/3..2], 12.divisors()[1])",
    "%time print(2^5)", "f = 2^3 + R.7 + 1/3", "g = 2^3 +* 1", "%reload_ext polykern", "%reset -f",
    "print(5^^1)", "%unload_ext polykern", "print(2^3, 1/4, [QQ(1)/4])",
]:
    shell.run_cell(cell, store_history=True)
    if "reload" in cell:
        print(shell.check_complete("for k in [1..3]:\\n    R.<x> = QQ[]")[0])
"""


def test_ipython(tmp_path, monkeypatch):
    pytest.importorskip("IPython")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    out = subprocess.check_output([sys.executable, "-c", SESSION], text=True)
    assert out.startswith("mine 1/2*x^2 [1/3, 4/3] 2\n32\n")
    assert "1 f = 2^3 + R.7 + 1/3\n" in out and "g = 2^3 +* 1\n" in out and "_sage" not in out
    assert out.endswith("incomplete\n4\n1 0.25 [Fraction(1, 4)]\n")


def test_residues_divide_and_combine_as_in_sage(run):
    source = """
F = GF(7)
print(F(3)//2, F(3)//F(2), 3//F(2), int(3)//F(2), power_mod(F(2), 5, 7))
print(gcd(Mod(10, 15), 15), gcd(F(2), F(4)), crt(Mod(2, 3), Mod(3, 5)), crt([Mod(1, 4), Mod(3, 6)]).modulus())
"""
    assert run(source)[:2] == (0, "5 5 5 5 4\n5 1 8 12\n")
    assert "lift()" in run("power_mod(Mod(2, 7), 5, 11)")[2]
    assert GF(7)(3) // 2 == 1


HISTORY = """
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance(colors="nocolor")
for cell in [
    "%load_ext polykern", "a, b = 5, 3; print(a^^b, 1r/4r, a^b)  # once", "%macro -q again 2", "again",
    "%rerun 2", "%save -f saved 2", "%run -i saved.py",
]:
    shell.run_cell(cell, store_history=True)
shell.run_cell(open("saved.py").read())
"""


def test_ipythons_history_is_not_preparsed_twice(tmp_path, monkeypatch):
    pytest.importorskip("IPython")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    out = subprocess.check_output([sys.executable, "-c", HISTORY], text=True, cwd=tmp_path)
    assert [line for line in out.splitlines() if line[:1].isdigit()] == ["6 0.25 125"] * 5
