"""Lozinskii measures: exact values, and the block estimate."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, product
from typing import Any

import numpy as np
import sympy as sp

from .compound import as_matrix
from .errors import ModelError
from .polyhedra import PolyhedralNorm

Norm = float | PolyhedralNorm
"""1, 2, ``math.inf`` or a `PolyhedralNorm`."""


def _check(norm: Norm, n: int) -> None:
    if isinstance(norm, PolyhedralNorm):
        if norm.dimension != n:
            raise ModelError(f"the norm has dimension {norm.dimension}, but the matrix has {n}")
    elif not isinstance(norm, int | float | np.number | sp.Number) or norm not in (1, 2, math.inf):
        raise ModelError(f"the norm must be 1, 2, math.inf or a PolyhedralNorm, not {norm!r}")


def _require_real(A: Any) -> None:
    if A.has(sp.I) if isinstance(A, sp.MatrixBase) else np.iscomplexobj(A):
        raise ModelError("this needs a real matrix")


def _largest(terms: Iterable[sp.Expr]) -> sp.Expr:
    """SymPy's Max, spared its slow attempts to order formulas."""
    distinct = set(terms)
    return sp.Max(*distinct, evaluate=all(term.is_number for term in distinct))


def _top_eigenvalue(H: sp.MatrixBase) -> sp.Expr:
    """The largest eigenvalue of a real symmetric matrix."""
    if H.is_diagonal():
        return _largest(H.diagonal())
    if H.rows == 2:
        return (H.trace() + sp.sqrt((H[0, 0] - H[1, 1]) ** 2 + 4 * H[0, 1] ** 2)) / 2
    if all(x.is_Rational for x in H):
        return sp.real_roots(H.charpoly())[-1]
    raise ModelError("beyond order 2, the 2-norm needs rational entries or a NumPy array")


def lozinskii(A: Any, norm: Norm) -> Any:
    """The Lozinskii measure: the fastest relative growth of the norm along z' = A z.

    This is the measure itself and not an upper bound.

    Parameters
    ----------
    A
        A square real SymPy matrix, for an exact result, or a NumPy array of shape
        ``(..., n, n)``, for one float a matrix.
    norm
        1, 2, ``math.inf`` or a `PolyhedralNorm`.

    Examples
    --------
    >>> A = sp.Matrix([[-3, 1], [2, -2]])
    >>> lozinskii(A, 1), lozinskii(A, math.inf), lozinskii(A, 2)
    (-1, 0, -5/2 + sqrt(10)/2)
    """
    A = as_matrix(A)
    n, symbolic = A.shape[-1], isinstance(A, sp.MatrixBase)
    _check(norm, n)
    if symbolic or isinstance(norm, PolyhedralNorm):
        _require_real(A)
    if isinstance(norm, PolyhedralNorm):
        # On each facet the growth rate is linear in z, so it is largest at a vertex.
        if symbolic:
            return _largest(
                sp.Add(*(form[i] * vertex[j] * A[i, j] for i, j in product(range(n), repeat=2)))
                for form, vertex in norm.incidences
            )
        forms, vertices = np.array(norm.incidences, dtype=float).transpose(1, 0, 2)
        weights = np.einsum("pi,pj->ijp", forms, vertices)
        return np.tensordot(A, weights, axes=2).max(axis=-1)
    transposed = A.T if symbolic else A.swapaxes(-1, -2).conj()
    if norm == 2:
        H = (A + transposed) / 2
        return _top_eigenvalue(H) if symbolic else np.linalg.eigvalsh(H).max(axis=-1)
    A = transposed if norm == 1 else A
    if symbolic:
        return _largest(A[i, i] + sum(abs(A[i, j]) for j in range(n) if j != i) for i in range(n))
    return np.where(np.eye(n, dtype=bool), A.real, np.abs(A)).sum(axis=-1).max(axis=-1)


def _extreme_points(norm: Norm, n: int, *, dual: bool) -> Sequence[Sequence[Any]]:
    """The vertices of a polyhedral unit ball, or of its dual, up to sign."""
    if isinstance(norm, PolyhedralNorm):
        return list(norm.forms if dual else norm.vertices)
    if (norm == 1) != dual:
        return np.eye(n, dtype=int).tolist()
    if n > 16:
        raise ModelError(
            f"a block of size {n} is too large for this pair of norms; the limit is 16"
        )
    return [(1, *signs) for signs in product((1, -1), repeat=n - 1)]


def _operator_norm(B: Any, source: Norm, target: Norm) -> Any:
    """The largest ``target`` norm of B z over z of ``source`` norm 1."""
    symbolic = isinstance(B, sp.MatrixBase)
    if source == target == 2:
        return sp.sqrt(_top_eigenvalue(B.T * B)) if symbolic else np.linalg.norm(B, 2, (-2, -1))
    if source == 2 or source == target == math.inf:
        # By duality: the largest dual norm of a form of the target, applied to B.
        points = _extreme_points(target, B.shape[-2], dual=True)
        B, target = B.T if symbolic else B.swapaxes(-1, -2), 2 if source == 2 else 1
    else:
        points = _extreme_points(source, B.shape[-1], dual=False)
    if isinstance(target, PolyhedralNorm):
        B, target = (sp.Matrix if symbolic else _floats)(target.forms) @ B, math.inf
    if not symbolic:
        return np.linalg.norm(B @ _floats(points).T, float(target), axis=-2).max(axis=-1)
    images = [[abs(x) for x in B * sp.Matrix(point)] for point in points]
    if target == math.inf:
        return _largest(x for image in images for x in image)
    return _largest(sum(z) if target == 1 else sp.sqrt(sum(x**2 for x in z)) for z in images)


def _floats(rows: Any) -> np.ndarray:
    return np.array(rows, dtype=float)


def block_estimate(A: Any, sizes: Sequence[int], norms: Sequence[Norm]) -> list[Any]:
    """The numbers g_j of Martin's estimate: the measure of ``A`` is at most their maximum.

    The norm of a vector is the largest of the norms of its blocks. Each g_j is the measure of a
    diagonal block plus the operator norms of the other blocks in its row.

    Parameters
    ----------
    A
        A real square matrix or stack, as for `lozinskii`.
    sizes, norms
        The size and the norm of each block.

    Examples
    --------
    >>> block_estimate(sp.Matrix([[-9, 1, -2], [3, -8, 0], [-4, 1, -9]]), [1, 2], [1, 1])
    [-7, 0]
    """
    A = as_matrix(A)
    _require_real(A)
    whole = all(isinstance(size, int | np.integer) and size > 0 for size in sizes)
    if not whole or sum(sizes) != A.shape[-1] or len(sizes) != len(norms):
        raise ModelError(f"give one norm a block, and positive sizes that add up to {A.shape[-1]}")
    for size, norm in zip(sizes, norms, strict=True):
        _check(norm, size)
    spans = [slice(a, b) for a, b in pairwise(accumulate(sizes, initial=0))]

    def term(i: int, j: int) -> Any:
        block = (
            A[spans[i], spans[j]] if isinstance(A, sp.MatrixBase) else A[..., spans[i], spans[j]]
        )
        return lozinskii(block, norms[i]) if i == j else _operator_norm(block, norms[j], norms[i])

    return [sum(term(i, j) for j in range(len(sizes))) for i in range(len(sizes))]
