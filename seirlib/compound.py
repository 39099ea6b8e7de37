"""Additive and multiplicative compound matrices.

Rows and columns are labelled by the increasing k-tuples of indices, in lexicographic order.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from .errors import ModelError

MAX_ORDER = 5000
"""The most rows or columns that a compound may have."""


def as_matrix(A: Any, *, square: bool = True) -> Any:
    """A SymPy matrix if the entries are exact objects, and otherwise a finite NumPy stack."""
    if not isinstance(A, sp.MatrixBase):
        try:
            A = np.asarray(A)
            if A.dtype == object and A.ndim == 2:
                A = sp.Matrix([[sp.sympify(x, strict=True) for x in row] for row in A])
        except ValueError as error:
            raise ModelError(
                "a matrix needs rows of equal length, of numbers or formulas"
            ) from error
    if isinstance(A, np.ndarray):
        if A.dtype.kind not in "biufc" or not np.isfinite(A).all():
            raise ModelError("the entries of a matrix must be finite numbers")
        A = A.astype(np.result_type(A, float), copy=False)
    if len(A.shape) < 2 or 0 in A.shape[-2:] or (square and A.shape[-1] != A.shape[-2]):
        raise ModelError(f"expected a {'square ' * square}matrix, not shape {A.shape}")
    return A


def _tuples(n: int, k: int) -> list[tuple[int, ...]]:
    if isinstance(k, bool) or not isinstance(k, numbers.Integral) or not 1 <= k <= n:
        raise ModelError(f"the order k must be a whole number from 1 to {n}, not {k!r}")
    if math.comb(n, k) > MAX_ORDER:
        raise ModelError(f"this compound has {math.comb(n, k)} rows; the limit is {MAX_ORDER}")
    return list(combinations(range(n), k))


def _additive_terms(n: int, k: int) -> Iterator[tuple[int, int, int, int, int]]:
    """Yield (row, column, sign, i, j) for each term sign * A[i, j] of the additive compound."""
    place = {indices: position for position, indices in enumerate(_tuples(n, k))}
    for indices, row in place.items():
        for r, i in enumerate(indices):
            rest = indices[:r] + indices[r + 1 :]
            for j in sorted(set(range(n)) - set(rest)):
                other = tuple(sorted((*rest, j)))
                yield row, place[other], (-1) ** (r + other.index(j)), i, j


def additive_compound(A: Any, k: int) -> Any:
    """The k-th additive compound, whose eigenvalues are the sums of k eigenvalues of ``A``.

    Parameters
    ----------
    A
        A square SymPy matrix, or a NumPy array of shape ``(..., n, n)``. The result is of the
        same kind.
    k
        The order, from 1 to n.

    Examples
    --------
    >>> additive_compound(sp.Matrix([[1, 2, 3], [4, 5, 6], [7, 8, 9]]), 2).tolist()
    [[6, 6, -3], [8, 10, 2], [-7, 4, 14]]
    """
    A = as_matrix(A)
    n = A.shape[-1]
    size = len(_tuples(n, k))
    if isinstance(A, sp.MatrixBase):
        result = sp.zeros(size)
        for row, column, sign, i, j in _additive_terms(n, k):
            result[row, column] += sign * A[i, j]
        return result
    stack = np.zeros((*A.shape[:-2], size, size), dtype=A.dtype)
    for row, column, sign, i, j in _additive_terms(n, k):
        stack[..., row, column] += sign * A[..., i, j]
    return stack


def multiplicative_compound(A: Any, k: int) -> Any:
    """The k-th multiplicative compound: the matrix of all k by k minors of ``A``.

    Parameters
    ----------
    A
        A SymPy matrix, or a NumPy array of shape ``(..., m, n)``. The result is of the same kind.
    k
        The order, from 1 to the smaller of m and n.

    Examples
    --------
    >>> multiplicative_compound(sp.diag(2, 3, 5), 2).tolist()
    [[6, 0, 0], [0, 10, 0], [0, 0, 15]]
    """
    A = as_matrix(A, square=False)
    rows, columns = _tuples(A.shape[-2], k), _tuples(A.shape[-1], k)
    if isinstance(A, sp.MatrixBase):
        return sp.Matrix([[A[list(r), list(c)].det("berkowitz") for c in columns] for r in rows])
    minors = [np.moveaxis(A[..., list(r), :][..., np.array(columns)], -2, -3) for r in rows]
    return np.stack([np.linalg.det(row) for row in minors], axis=-2)
