"""Run the benchmarks into docs/benchmarks.md: all of them, or those that are named.

The page holds all prose. A line ``<!-- topic -->`` there names a module here, whose ``run()`` returns the
tables that follow that line, in order.
"""

import importlib
import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs" / "benchmarks.md"
MARKER = re.compile(r"^<!-- (\w+) -->$", re.MULTILINE)
TABLE = re.compile(r"^\|.*(?:\n\|.*)*", re.MULTILINE)


def with_tables(page, topic, tables):
    """Return the page with new tables between a topic's marker and the next."""
    before, marker, rest = page.partition(f"<!-- {topic} -->\n")
    end = following.start() if (following := MARKER.search(rest)) else len(rest)
    if (count := len(TABLE.findall(rest[:end]))) != len(tables):
        sys.exit(f"{PAGE.name} has {count} tables under {topic}, and the benchmark gives {len(tables)}")
    new = iter(tables)
    return before + marker + TABLE.sub(lambda _: next(new).strip(), rest[:end]) + rest[end:]


def write_topic(topic):
    tables = importlib.import_module(f"tests.benchmarks.{topic}").run()
    print(*tables, sep="\n\n", flush=True)
    PAGE.write_text(with_tables(PAGE.read_text("utf-8"), topic, tables), "utf-8")


if __name__ == "__main__":
    known = MARKER.findall(PAGE.read_text("utf-8"))
    topics = sys.argv[1:] or known
    if unknown := set(topics) - set(known):
        sys.exit(f"there is no benchmark {min(unknown)}; choose from {', '.join(known)}")
    if len(topics) == 1:
        write_topic(*topics)
    else:
        # Each gets a process of its own, so that none runs in another's memory.
        command = [sys.executable, "-m", "tests.benchmarks"]
        if failed := [topic for topic in topics if subprocess.run([*command, topic]).returncode]:
            sys.exit(f"these failed, and keep their old tables: {', '.join(failed)}")
