"""One call for files and other libraries' models. A library is imported only when its model is given."""

from __future__ import annotations

import dataclasses
import importlib
import os
from collections.abc import Hashable, Mapping
from typing import Any

from polykern.bridges.bridge import Bridge, as_value, changes_of, in_doubles
from polykern.bridges.dicts import LabelledBridge
from polykern.certificates.verification import compare
from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import Model, Terms, objective_row
from polykern.core.numbers import floats_as_written
from polykern.core.runtime import in_bulk
from polykern.formats.files import read
from polykern.programs.checking import verify
from polykern.programs.compression import Compression
from polykern.programs.program import Program, model_of
from polykern.programs.solution import Solution
from polykern.rings.polynomials.conversion import foreign

#: The class for each library, in the module of this package that has the library's name.
_BRIDGES = {
    "pulp": "PulpBridge",
    "pyomo": "PyomoBridge",
    "dimod": "DimodBridge",
    "ortools": "OrtoolsBridge",
    "dicts": "DictBridge",
}
_TAKEN = "a Program, a path, a QUBO as a dict, or a model of PuLP, Pyomo, dimod or OR-Tools"
_NO_BOUNDS = (
    'this model has no room for the bounds that keep="optimum" proves, so the order of all points was kept; '
    'keep="argmin" keeps only the optimal points, in fewer bits'
)
_NO_BOX: Any = object()
_DIGIT_BITS = 12


def _library_of(value: Any) -> str | None:
    packages = (cls.__module__.partition(".")[0] for cls in type(value).__mro__)
    return next(
        (package for package in packages if package in _BRIDGES), "dicts" if isinstance(value, dict) else None
    )


def _opened(model: Any) -> Any:
    """Read a path; anything else stays."""
    return read(model) if isinstance(model, str | os.PathLike) else model


@in_bulk()
def _bridge_to(model: Any) -> Bridge:
    library = _library_of(model)
    if library is None:
        raise InputTypeError(f"expected {_TAKEN}, not {type(model).__name__}")
    with floats_as_written() as floats:
        module = importlib.import_module(f"polykern.bridges.{library}")
        bridge: Bridge = getattr(module, _BRIDGES[library])(model)
    bridge.floats = floats
    return bridge


def _name_for(key: Any, labels: Mapping[Hashable, str]) -> Any:
    """Return our name for a library's variable or a label of dimod; anything else stays."""
    if _library_of(key) in ("pulp", "pyomo"):
        return getattr(key, "name", key)
    if _library_of(key) == "ortools":
        key = getattr(key, "index", key)
    return labels.get(key, key) if isinstance(key, Hashable) else key


@dataclasses.dataclass(frozen=True, repr=False)
class _LibrarySolution(Solution):
    """A solution that also knows the variables as their library does. Stored pickles name this class."""

    _labels: Mapping[Hashable, str] = dataclasses.field(default_factory=dict)

    @property
    def sample(self) -> dict[Hashable, int | float] | None:
        """The point by the library's labels, in plain numbers, as dimod's ``energy`` takes it."""
        labels = self._labels or {name: name for name in self.point or ()}
        return None if self.point is None else {x: as_value(self.point[name]) for x, name in labels.items()}

    def __getitem__(self, variable: Any) -> Any:
        if _library_of(variable) == "ortools" and getattr(variable, "index", 0) < 0:  # a negated literal
            return 1 - super().__getitem__(_name_for(~variable.index, self._labels))
        return super().__getitem__(_name_for(variable, self._labels))


def to_program(model: Any) -> Program:
    """Return a library's model as a program, with its names, its sense and its constants.

    Parameters
    ----------
    model
        A PuLP ``LpProblem``, a concrete Pyomo model or block, OR-Tools' ``CpModel``, a dimod BQM, QM, CQM or
        ``BinaryPolynomial``, or a QUBO as ``{(u, v): bias}``. A path is read, and a
        :class:`Program` is copied.

    Raises
    ------
    InputError
        For a part that a program cannot hold. The message names it.

    Examples
    --------
    >>> import dimod
    >>> p = to_program(dimod.BQM({"a": 0.5}, {("a", "b"): -2}, 3, "SPIN"))
    >>> p.objective(), p.is_feasible({"a": 1, "b": -1}), p.is_feasible({"a": 1, "b": 0})
    (-2*a*b + 1/2*a + 3, True, False)
    """
    model = _opened(model)
    return model.copy() if isinstance(model, Program) else _bridge_to(model).program()


def solve(model: Any, **options: Any) -> Solution:
    """Solve what :func:`to_program` takes, with the keywords of :meth:`Program.solve`.

    The variables of PuLP and Pyomo get their values too. The solution takes any library's as keys.

    Examples
    --------
    >>> import dimod
    >>> s = solve(dimod.BQM({0: 1, 1: 0}, {(0, 1): 1}, 0, "SPIN"))
    >>> s.value, s[0], s[1]
    (-2, -1, 1)
    """
    if isinstance(model := _opened(model), Program):
        return model.solve(**options)
    bridge = _bridge_to(model)
    return _LibrarySolution(**vars(bridge.solve(options)), _labels=bridge.labels)


def _verified(compression: Compression[Program], options: Mapping[str, Any]) -> Compression[Program]:
    program = compression.original
    loss = 0 if options.get("objective_bits") is None else compression.loss
    promise = {name: options[name] for name in ("keep", "substitute", "qubo") if name in options}
    verify(program, compression.program, compression.certificate, loss=loss, **promise)
    return compression


def _with_own_doubles(compression: Compression[Program], written: Model) -> Model:
    """Return the result with the library's own doubles wherever only their reading has changed them."""
    result, compressed = model_of(compression.program), compression._compressed_model()
    own = {meant.name: (meant, row) for meant, row in zip(compressed.rows, written.rows)}
    rows = [own[row.name][1] if row.name in own and own[row.name][0] == row else row for row in result.rows]
    variables = dict(result.variables)
    for name, domain in result.variables.items():
        if domain == compressed.variables.get(name) and not domain.integer:
            variables[name] = written.variables[name]
    objective = written.objective if result.objective == compressed.objective else result.objective
    return Model(variables, rows, objective, result.maximize)


def _as_qubo(bridge: Bridge, options: dict[str, Any]) -> tuple[Any, Compression[Program]]:
    """Return the library's QUBO. If its doubles need that, round the objective and split the rows first."""
    if not isinstance(bridge, LabelledBridge):
        raise InputError("qubo=True gives other variables, so it needs a Program: use to_program(model)")
    narrower = options | {"keep": "argmin", "max_bits": options.get("max_bits") or _DIGIT_BITS}
    for each in [options] if options == narrower else [options, narrower]:
        compression = bridge.program().compress(**each)
        qubo = model_of(compression.program)
        terms: Terms | None = objective_row(qubo.objective or {}).terms
        if (terms := in_doubles(terms or {}) if bridge.holds_doubles else terms) is not None:
            _verified(compression, each)._findings = compression._findings._replace(labels=bridge.labels)
            result = bridge.as_qubo(qubo.variables, terms)
            with floats_as_written():
                compare(qubo, bridge.read_back(result))
            return result, compression
    raise InputError(
        f"the QUBO needs {compression.program.bits()} bits, which doubles cannot hold exactly; "
        "round the objective first by compress(model, objective_bits=16), which states its loss, "
        "or use to_program(model)"
    )


def _compress_model(model: Any, options: dict[str, Any]) -> tuple[Any, Compression[Program]]:
    if options.get("substitute"):
        raise InputError("substitute takes variables out, so it needs a Program: use to_program(model)")
    bridge = _bridge_to(model)
    if isinstance(options.get("start"), Mapping):
        options["start"] = {_name_for(key, bridge.labels): value for key, value in options["start"].items()}
    if options.get("qubo"):
        return _as_qubo(bridge, options)
    if is_ignored := not bridge.holds_bounds and options.get("keep") == "optimum":
        options |= {"keep": "all", "start": None}
    compression = _verified(bridge.program().compress(**options), options)
    if is_ignored:
        compression._findings = compression._findings._replace(
            warnings=(*compression._findings.warnings, _NO_BOUNDS)
        )
    proved = _with_own_doubles(compression, bridge.model)
    changes = changes_of(bridge.model, proved, bridge.conditions, bridge.holds_doubles)
    result = bridge.rebuilt(changes._replace(remark=compression.program._remark))
    # The library must hold what was proved. It also keeps the original's conditions, which cut off no point.
    conditions = [row for rows in bridge.conditions.values() for row in rows]
    with floats_as_written():
        compare(dataclasses.replace(proved, rows=proved.rows + conditions), bridge.read_back(result))
    return result, compression


def compress(
    expr: Any, box: Any = _NO_BOX, effort: str = "default", *, full_output: bool = False, **options: Any
) -> Any:
    """Compress a model, or a polynomial or relation on a box, and return the kind that was given.

    A model's certificate is verified before the new model is returned. A polynomial keeps its order on the
    integer points of the box, and a relation keeps its solutions.

    Parameters
    ----------
    expr
        What :func:`to_program` takes; it is left unchanged, and a path gives a :class:`Program`.
        Or, with a box: a SymPy expression, ``Poly`` or
        relation, a polynomial of python-flint, or a :class:`Polynomial` or :class:`Constraint`.
    box
        ``u`` for {-u..u} in every variable, ``(low, high)`` for all, or ``{variable: (low, high)}``.
    effort : {"fast", "default", "max"}
    full_output
        Return the new model and the :class:`Compression`, which has the loss, report and certificate.
    **options
        For a model, the other keywords of :meth:`Program.compress`.

    Raises
    ------
    InputError
        If the library's doubles cannot hold the result. The message names ``max_bits`` or ``objective_bits``.

    Examples
    --------
    >>> from sympy.abc import x, y
    >>> compress(10001*x + 9999*y <= 105000, (0, 100))
    x + y <= 10
    >>> import dimod
    >>> small, c = compress(dimod.BQM({"a": 1e30, "b": -2.5}, {}, 0, "BINARY"), full_output=True)
    >>> int(small.linear["a"]), int(small.linear["b"]), c.loss
    (2, -1, 0)
    """
    expr = _opened(expr) if box is _NO_BOX else expr
    if not isinstance(expr, Program) and _library_of(expr) is None:
        if box is _NO_BOX or options or full_output:
            raise InputTypeError(
                f"compress takes {_TAKEN}, or else a polynomial with "
                f"a box and no option but effort; got {type(expr).__name__}"
            )
        return foreign.compress(expr, box, effort)
    if box is not _NO_BOX:
        raise InputTypeError("a model has its own bounds and takes no box; give the options by keyword")
    options["effort"] = effort
    if isinstance(expr, Program):
        compression = _verified(expr.compress(**options), options)
        result = compression.program
    else:
        result, compression = _compress_model(expr, options)
    return (result, compression) if full_output else result
