"""Sage as an oracle. The environment variable POLYKERN_SAGE names a Python that can import it."""

import os
import subprocess

import pytest

PYTHON = os.environ.get("POLYKERN_SAGE")
needs_sage = pytest.mark.skipif(not PYTHON, reason="POLYKERN_SAGE names no Python with Sage")
_RUNNER = """
import sys
try:
    from sage.all import *
except ImportError:  # passagemath's wheels, one by one
    for part in "modules flint pari ntl singular polyhedra symbolics".split():
        exec(f"from sage.all__sagemath_{part} import *")
from sage.repl.preparse import preparse
x = SR.var("x")
for line in sys.stdin.read().split("\\0"):
    exec(preparse(line))
"""


def printed_by_sage(*pieces):
    """Run pieces of a script in one session of Sage, and return what they print."""
    command = [PYTHON, "-c", _RUNNER]
    return subprocess.run(
        command, input="\0".join(pieces), text=True, stdout=subprocess.PIPE, check=True
    ).stdout
