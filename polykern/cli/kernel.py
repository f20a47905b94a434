"""``polykern kernel``: reduce an instance of a weighted problem, and write the kernel."""

from __future__ import annotations

import argparse
import contextlib
import json
import sys
from typing import Any

from polykern.cli.paths import check_output
from polykern.compression.engine.job import EFFORT_NAMES
from polykern.core.errors import InputError
from polykern.core.numbers import as_json, format_number, integers
from polykern.core.saving import is_standard_output, write_files
from polykern.formats import files
from polykern.formats.instances.files import (
    AS_PROGRAMS,
    LAYOUTS,
    InstanceFile,
    instance_bytes,
    read_with_notes,
)
from polykern.formats.text import extension, label
from polykern.programs.program import Program, compress_rows

HELP = "reduce an instance of a weighted problem to a small one with the same answer"

_READING = "k target capacity layout instance columns decimal mirrored at_most complement"
_PARTS = {"sets": "sets", "sizes": "items", "numbers": "items", "profits": "items"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("problem", metavar="PROBLEM", choices=list(LAYOUTS), help=", ".join(LAYOUTS))
    add("input", metavar="IN", help="the instance; - is standard input")
    add("-k", metavar="K", help="the number of elements, vertices, sets or bins")
    add("--target", "--budget", metavar="W", help="the target, or for covering problems the budget")
    add("-o", "--output", metavar="OUT", help="write the kernel; to a file such as .lp or .opb, its program")
    add("--json", action="store_true", help="print the report as JSON")
    add("--effort", choices=EFFORT_NAMES, default="default", help="how hard to compress")
    add("--force", action="store_true", help="allow OUT to be IN")
    add("--at-most", action="store_true", help="set-packing: at most k sets, not exactly k")
    add("--complement", action="store_true", help="vertex-cover: take the complement of the graph")
    add = parser.add_argument_group("where the file does not tell").add_argument
    layouts = dict.fromkeys(layout for each in LAYOUTS.values() for layout in each)
    add("--layout", "--format", metavar="L", help=", ".join(layouts))
    add("--capacity", metavar="C", help="the capacity, for a list or a table")
    add("--instance", metavar="N", help="which instance of a file of several, from 1")
    add("--columns", metavar="A,B", help="what each column holds: profit, weight, number, multiplicity, skip")
    add("--decimal", choices=["point", "comma"], help="the decimal mark")
    add("--mirrored", choices=["once", "twice"], help="how to count edges that are listed in both directions")


def run(arguments: argparse.Namespace) -> int:
    """Read, reduce, write and report."""
    output = arguments.output
    check_output(output, [arguments.input], arguments.force)
    options = {name: getattr(arguments, name) for name in _READING.split()}
    reading = read_with_notes(arguments.problem, arguments.input, **options)
    reduce = _of_program if isinstance(reading.instance, Program) else _of_problem
    result, text, facts = reduce(reading.instance, arguments.effort)
    if output is not None:
        write_files([(output, _serialized(result, output, reading))])
    if arguments.json:
        head = {"problem": arguments.problem, "layout": reading.layout, "notes": reading.notes}
        sizes = {"original": _sizes(reading.instance), "kernel": _sizes(result)}
        report = json.dumps({**head, **sizes, **facts, "output": output})
    else:
        head_line = f"{label(arguments.input)}: read in the layout {reading.layout}"
        report = "\n".join([head_line, *(f"note: {note}" for note in reading.notes), text])
    print(report, file=sys.stderr if is_standard_output(output) else sys.stdout)
    return 0


def _of_problem(problem: Any, effort: str) -> tuple[Any, str, dict[str, Any]]:
    """Return the kernel's instance, the report as text, and its facts."""
    kernel = problem.kernel(effort=effort)
    solution = _for_json(kernel.lift(kernel.instance.solve())) if kernel.answer else None
    steps = [step._asdict() | {"removed": _for_json(step.removed)} for step in kernel.steps]
    text = str(kernel) if solution is None else f"{kernel}\nsolution: {_brief(solution)}"
    return kernel.instance, text, {"answer": kernel.answer, "solution": solution, "steps": steps}


def _of_program(program: Program, effort: str) -> tuple[Any, str, dict[str, Any]]:
    """Compress a multi-knapsack; its rows keep their places, so that it stays one."""
    rows, has_objective = list(range(len(program._model.rows))), program.objective() is not None
    compression = compress_rows(program, rows, objective=has_objective, effort=effort)
    return compression.program, str(compression), {"answer": None, "solution": None, "steps": []}


def _serialized(result: Any, output: str, reading: InstanceFile) -> bytes:
    name = None
    with contextlib.suppress(InputError):
        name = files.format_of(output, extension(output))
    if name is None or name in AS_PROGRAMS:
        return instance_bytes(result, output, like=reading.layout)
    return files.serialize(result if isinstance(result, Program) else result.program(), output, name)


def _sizes(instance: Any) -> dict[str, Any]:
    """Count an instance's parts, and give its values as exact strings."""
    if isinstance(instance, Program):
        return {"items": len(instance.bounds()), "rows": len(instance.constraints()), "bits": instance.bits()}
    values = vars(instance)
    sizes: dict[str, Any] = {kind: len(values[name]) for name, kind in _PARTS.items() if name in values}
    weights = [values.get(name, ()) for name in ("weights", "profits", "numbers", "sizes")]
    if isinstance(weights[0], dict):
        sizes["elements"], weights = len(weights[0]), [weights[0].values()]
    if (graph := values.get("graph")) is not None:
        sizes |= {"vertices": len(graph), "edges": graph.number_of_edges()}
        parts = graph.nodes(data="weight") if "budget" in values else graph.edges(data="weight")
        weights = [[part[-1] for part in parts]]
    sides = {name: values[name] for name in ("capacity", "target", "budget") if values.get(name) is not None}
    numbers = [number for group in (*weights, sides.values()) for number in group]
    sizes["bits"] = max(map(int.bit_length, integers(numbers)))
    if "k" in values:
        sides["k"] = values["k"]
    return sizes | {name: format_number(value) for name, value in sides.items()}


def _for_json(value: Any) -> Any:
    """Prepare for JSON. This command writes 2^53 itself as a number."""
    return as_json(value, plain_below=2**53 + 1)


def _brief(solution: Any) -> str:
    text = json.dumps(solution)
    return text if len(text) <= 200 else f"{text[:160].rpartition(',')[0]}, ... (all of it with --json)"
