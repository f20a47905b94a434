"""Making matrices and vectors."""

from __future__ import annotations

import functools
from typing import Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import as_number
from polykern.rings.base.base_rings import ZZ, BaseRing
from polykern.rings.matrices.entries import is_list, is_scalar, least_ring, ring_and_rest
from polykern.rings.matrices.matrix import Matrix
from polykern.rings.matrices.spaces import FreeModule, MatrixSpace
from polykern.rings.matrices.tables import has_variables
from polykern.rings.matrices.vector import Vector


def matrix(*arguments: Any, **options: Any) -> Matrix:
    """Return a matrix: ``matrix([ring,] [nrows, [ncols,]] [entries])``.

    The entries are a list of rows, one flat list, a function of row and column, a scalar for the diagonal,
    ``{(row, column): entry}``, or a matrix of NumPy, SymPy or python-flint; without them the matrix is zero.
    The ring is by default the least that holds them. Sage's ``sparse`` changes nothing.

    Examples
    --------
    >>> from polykern import GF
    >>> matrix(GF(5), 2, 2, [1, 2, 3, 9]).det()
    3
    >>> matrix([[1, "1/2"]]).base_ring()
    Rational Field
    """
    return Matrix(*arguments, **options)


def identity_matrix(*arguments: Any) -> Matrix:
    """Return the identity matrix: ``identity_matrix([ring,] n)``."""
    ring, sizes = ring_and_rest(arguments)
    if len(sizes) != 1:
        raise InputTypeError("expected identity_matrix([ring,] n)")
    return matrix(ring or ZZ, sizes[0], sizes[0], 1)


def vector(*arguments: Any, sparse: bool = False) -> Vector:
    """Return a vector: ``vector([ring,] entries)``, or ``vector(ring, n)`` for n zeros."""
    ring, rest = ring_and_rest(arguments)
    if ring is not None and len(rest) == 1 and as_number(rest[0]) is not None:
        return FreeModule(ring, rest[0]).zero()
    if len(rest) == 2 and is_list(rest[1]) and len(rest[1]) == as_number(rest[0]):
        del rest[0]
    if len(rest) != 1 or not is_list(rest[0]):
        raise InputTypeError("expected vector([ring,] entries), with the entries in a list")
    values = list(rest[0])
    return Vector(
        ring or (rest[0].base_ring() if isinstance(rest[0], Vector) else least_ring(values)), values
    )


def jacobian(functions: Any, variables: Any) -> Matrix:
    """Return the matrix of the derivatives: a row for each polynomial, and a column for each variable.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> jacobian([x*y, x + y**2], [x, y]).det()
    2*y^2 - x
    """
    given, by = (list(each) if is_list(each) else [each] for each in (functions, variables))
    ring = least_ring([*given, *filter(is_scalar, by)])
    if not has_variables(ring):
        raise InputTypeError("jacobian needs polynomials or expressions, and their variables")
    return Matrix(ring, len(given), len(by), (ring(f).derivative(x) for f in given for x in by))


def zero_matrix(*arguments: Any) -> Matrix:
    """Return a matrix of zeros: ``zero_matrix([ring,] nrows [, ncols])``."""
    return Matrix(*arguments)


def ones_matrix(*arguments: Any) -> Matrix:
    """Return a matrix of ones: ``ones_matrix([ring,] nrows [, ncols])``."""
    return Matrix(*arguments, lambda i, j: 1)


def zero_vector(*arguments: Any) -> Vector:
    """Return a vector of zeros: ``zero_vector([ring,] n)``."""
    ring, sizes = ring_and_rest(arguments)
    return vector(ring or ZZ, *sizes)


def diagonal_matrix(*arguments: Any) -> Matrix:
    """Return a square matrix from its diagonal: ``diagonal_matrix([ring,] [n,] entries)``."""
    entries = vector(*(each for each in arguments if as_number(each) is None))
    size = next((each for each in arguments if as_number(each) is not None), len(entries))
    return Matrix(entries.base_ring(), size, {(at, at): entry for at, entry in enumerate(entries)})


def column_matrix(*arguments: Any) -> Matrix:
    """Return the matrix whose columns are what :func:`matrix` takes for rows."""
    return Matrix(*arguments).T


def random_matrix(ring: BaseRing, nrows: Any, ncols: Any = None, *, seed: Any = None) -> Matrix:
    """Return a matrix of the ring's random elements; see :func:`polykern.set_random_seed`."""
    return MatrixSpace(ring, nrows, ncols).random_element(seed=seed)


def random_vector(*arguments: Any, seed: Any = None) -> Any:
    """Return a vector of the ring's random elements: ``random_vector([ring,] n)``."""
    ring, (size,) = ring_and_rest(arguments)
    return random_matrix(ring or ZZ, 1, size, seed=seed).row(0)


def block_matrix(*arguments: Any, subdivide: bool = False) -> Matrix:
    """Join matrices: ``block_matrix([ring,] rows of blocks)``, or ``([ring,] nrows, ncols, blocks)``.

    A scalar stands for that multiple of the identity, or for zeros. No dividing lines are kept.

    Examples
    --------
    >>> block_matrix([[matrix([[1, 2]]), 7], [1, 0]])
    [1 2 7]
    [1 0 0]
    [0 1 0]
    """
    ring, (*shape, blocks) = ring_and_rest(arguments)
    if shape and not isinstance(blocks[0], list | tuple):
        blocks = [blocks[at : at + shape[-1]] for at in range(0, len(blocks), shape[-1])]
    if not all(isinstance(row, list | tuple) and len(row) == len(blocks[0]) for row in blocks):
        raise InputError("the blocks must be given as rows of one length")
    places = [(i, j, block) for i, row in enumerate(blocks) for j, block in enumerate(row)]
    heights = {i: block.nrows() for i, _, block in places if isinstance(block, Matrix)}
    widths = {j: block.ncols() for _, j, block in places if isinstance(block, Matrix)}
    for i, j, block in places * len(blocks):
        if not isinstance(block, Matrix) and block and (i in heights or j in widths):
            widths.setdefault(j, heights.setdefault(i, widths.get(j, 0)))
    if len(heights) < len(blocks) or len(widths) < len(blocks[0]):
        raise InputError("the size of a block cannot be told from its neighbours")
    if any(
        isinstance(block, Matrix) and block.dimensions() != (heights[i], widths[j]) for i, j, block in places
    ):
        raise InputError("the blocks do not line up")
    rows = [
        functools.reduce(
            Matrix.augment, (Matrix(heights[i], widths[j]) + block for j, block in enumerate(row))
        )
        for i, row in enumerate(blocks)
    ]
    whole: Matrix = functools.reduce(Matrix.stack, rows)
    return whole if ring is None else whole.change_ring(ring)


def block_diagonal_matrix(*blocks: Any, subdivide: bool = False) -> Matrix:
    """Return the matrix with these matrices, given one by one or as a list, along its diagonal."""
    given = blocks[0] if len(blocks) == 1 and isinstance(blocks[0], list | tuple) else blocks
    return functools.reduce(Matrix.block_sum, given, Matrix())


# Sage also spells ``identity_matrix`` as ``matrix.identity``, and so on.
for _kind in ("block", "block_diagonal", "column", "diagonal", "identity", "ones", "random", "zero"):
    setattr(matrix, _kind, globals()[f"{_kind}_matrix"])
