"""Run the benchmarks into docs/benchmarks.md: all of them, or those that are named."""

import importlib
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs" / "benchmarks.md"
TOPICS = (
    "polynomial",
    "big_m",
    "mixed",
    "real_size",
    "netlib",
    "large",
    "against_peers",
    "goals",
    "other_rows",
    "methods",
    "scale",
    "solvers",
    "published",
    "shared_files",
    "kernels",
    "algebra",
    "groebner",
    "base_rings",
    "decomposition",
    "toric",
    "doubles",
    "files",
)


def heading():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("python-flint", "highspy", "ortools", "pyscipopt")
    )
    processor, topics = model[1] if model else platform.machine(), ", ".join(TOPICS)
    return f"""# Benchmarks

`python -m tests.benchmarks` writes this page, on Linux with the `dev` extra. To run some parts only, name
them: {topics}.
The comparisons also need the programs `scip`, `glpsol`, `Singular` and those of 4ti2,
and the Python package `exact`.
Inputs are seeded. Unless the text says otherwise, times are the processor time of the calling process.
They then leave out the worker in which compression looks for a point, bounds and a loss.

Measured on {os.cpu_count()} cores of {processor}, with Python {platform.python_version()},
{packages}.
"""


def sections():
    parts = re.split(r"^<!-- (\w+) -->\n", PAGE.read_text() if PAGE.exists() else "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2]))


def write_topic(topic):
    text = importlib.import_module(f"tests.benchmarks.{topic}").run()
    found = {**sections(), topic: text}
    body = (f"<!-- {name} -->\n{found[name].strip()}\n" for name in TOPICS if name in found)
    PAGE.write_text("\n".join([heading(), *body]))
    print(text, flush=True)


if __name__ == "__main__":
    topics = sys.argv[1:] or TOPICS
    if unknown := set(topics) - set(TOPICS):
        sys.exit(f"there is no benchmark {min(unknown)}; choose from {', '.join(TOPICS)}")
    if len(topics) == 1:
        write_topic(*topics)
    else:
        # Each gets a process of its own, so that none runs in another's memory.
        for topic in topics:
            subprocess.run([sys.executable, "-m", "tests.benchmarks", topic], check=True)
