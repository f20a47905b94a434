"""Imports point one way, the checker stands alone, and heavy packages load only when they are used."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import networkx

import polykern
import polykern.problems

ROOT = Path(polykern.__file__).parent
LAYERS = [
    "cli",
    "scripts",
    "bridges",
    "formats",
    "problems",
    "programs",
    "optima",
    "solving",
    "rings",
    "toric",
    "compression",
    "presolve",
    "lp",
    "certificates",
    "core",
]
#: The modules of core/ that the checker may use.
PLAIN = {
    "clock",
    "conditions",
    "doubles",
    "errors",
    "intervals",
    "model",
    "numbers",
    "limits",
    "rows",
    "runtime",
    "saving",
}
MODULES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}


def imports(path, annotations=True):
    """Every name that a file imports, inside functions too; perhaps without those for annotations alone."""
    nodes = [ast.parse(path.read_text(encoding="utf-8"))]
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif annotations or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            nodes.extend(ast.iter_child_nodes(node))


def import_graph(annotations):
    return networkx.DiGraph(
        (module, name if name in MODULES else name.rpartition(".")[0])
        for module, path in MODULES.items()
        for name in imports(path, annotations)
        if name.startswith("polykern.")
    )


def circles(annotations):
    return [
        part for part in networkx.strongly_connected_components(import_graph(annotations)) if len(part) > 1
    ]


def test_imports_point_down():
    assert {path.stem for path in ROOT.iterdir()} - {"__pycache__"} == {*LAYERS, "__init__", "__main__", "py"}
    for source, target in import_graph(annotations=True).edges:
        if source not in ("polykern", "polykern.__main__"):
            assert LAYERS.index(source.split(".")[1]) <= LAYERS.index(target.split(".")[1]), (source, target)


def test_the_only_circle_is_that_of_a_ring_and_its_elements():
    assert circles(annotations=False) == []
    # The functions behind a polynomial's methods name its class in their annotations.
    (circle,) = circles(annotations=True)
    assert all(module.startswith("polykern.rings.") for module in circle)


def test_the_checker_uses_the_standard_library_and_no_floats():
    for path in [
        *(ROOT / "certificates").glob("*.py"),
        *(ROOT / "certificates" / "answers").glob("*.py"),
        *(path for path in (ROOT / "core").glob("*.py") if path.stem in PLAIN),
    ]:
        for package, _, rest in (name.partition(".") for name in imports(path)):
            layer, module, *_ = [*rest.split("."), ""]
            inside = package == "polykern" and (layer == "certificates" or module in PLAIN)
            assert inside or package in sys.stdlib_module_names, f"{path} imports {package}.{rest}"
    for path in (ROOT / "certificates").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not (isinstance(node, ast.Constant) and isinstance(node.value, float)), path
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
                assert "Fraction" in ast.unparse(node), f"{path}:{node.lineno} may divide in floating point"


def test_only_the_rings_use_flint_polynomials():
    users = {
        path.relative_to(ROOT).parts[0]
        for path in ROOT.rglob("*.py")
        if "fmpq_mpoly" in path.read_text("utf-8")
    }
    assert users == {"rings"}


def test_importing_and_compressing_load_no_heavy_package():
    script = """
import sys, polykern, polykern.problems, polykern.cli
heavy = {"sympy", "networkx", "highspy", "ortools", "pyscipopt", "matplotlib", "scipy", "tqdm"}
print(sorted(heavy & set(sys.modules)))
polykern.frank_tardos([10**30, 3**50, 7**30], 4)
print(sorted(heavy & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n['highspy']\n"


def test_the_manual_lists_exactly_the_public_names():
    manual = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    first_cells = "".join(re.findall(r"^\| (`.*?) \| ", manual, re.MULTILINE))
    listed = {re.sub(r"^polykern\.", "", name) for name in re.findall(r"`([\w.]+)", first_cells)}
    assert listed == {*polykern.__all__, *polykern.problems.__all__} - {"_sage"}
    assert all(hasattr(module, name) for module in (polykern, polykern.problems) for name in module.__all__)
