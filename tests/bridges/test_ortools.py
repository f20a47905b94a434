"""CP-SAT itself is the oracle. It runs in a process of its own, as a user's script would."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("ortools"), reason="OR-Tools is not installed")


def test_cp_models():
    command = [sys.executable, "-m", "tests.bridges.cp_models", str(8 * int(os.getenv("POLYKERN_FUZZ", "1")))]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "done\n"), done.stderr
