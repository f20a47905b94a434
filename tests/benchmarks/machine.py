"""The hardware and the releases on which the benchmarks run."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from tests.benchmarks.tools import table

PACKAGES = ("python-flint", "highspy", "ortools", "pyscipopt")


def run():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    hardware = model[1] if model else platform.machine(), os.cpu_count()
    releases = platform.python_version(), *map(version, PACKAGES)
    return [table(["Processor", "Cores", "Python", *PACKAGES], [*hardware, *releases])]
