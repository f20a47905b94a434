"""Singular as an oracle for polynomials over extensions and over rational functions."""

import shutil
import subprocess

import pytest

needs_singular = pytest.mark.skipif(not shutil.which("Singular"), reason="Singular is not installed")


def declaration(ring):
    """Write Singular's declaration of the same ring."""
    base, order = ring.base_ring(), {"lex": "lp", "degrevlex": "dp"}[ring.term_order()]
    names = ", ".join([str(base.characteristic()), *base.variable_names()])
    field = "integer" if not base.is_field() else f"({names})"
    text = f"ring r = {field}, ({', '.join(ring.variable_names())}), {order}; short = 0;"
    if hasattr(base, "polynomial"):
        text += f"minpoly = {base.polynomial().change_variable_name(base.variable_name())}; short = 0;"
    return text


def written(f):
    """Write a polynomial so that Singular reads no a/b*x as a division by b*x, and no x^2/b as a power."""

    def number(c):
        return f"number({c.numerator()})/number({c.denominator()})" if hasattr(c, "derivative") else c

    return " + ".join(f"({number(c)})*{m}" for c, m in f) or "0"


def answers(ring, questions):
    """Return, for each of Singular's expressions, the polynomials of the ideal that it gives."""
    script = f"option(redSB); {declaration(ring)}" + "".join(f"string({q});\n" for q in questions) + "quit;"
    run = subprocess.run(
        ["Singular", "-q"], input=script, text=True, capture_output=True, timeout=300, check=True
    )
    lines = run.stdout.splitlines()
    assert len(lines) == len(questions), run.stdout
    return [[ring(text) for text in line.split(",")] for line in lines]


def ideal_text(polynomials):
    return f"ideal({', '.join(map(written, polynomials))})"
