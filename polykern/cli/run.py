"""``polykern run``: a script in Sage's syntax."""

from __future__ import annotations

import argparse

from polykern.scripts.running import run_script

HELP = "run a script in Sage's syntax"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("script", metavar="SCRIPT", help="the file; - is standard input")
    parser.add_argument(
        "arguments", metavar="ARGUMENT", nargs=argparse.REMAINDER, help="what the script finds in sys.argv"
    )


def run(arguments: argparse.Namespace) -> int:
    """Run the script. One that raises ends with status 1, as in Python."""
    return 0 if run_script(arguments.script, arguments.arguments) else 1
