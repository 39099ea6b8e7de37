"""Norms whose unit ball is a polytope."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from .errors import ModelError
from .model import exact

MAX_VERTICES = 5000
"""The most vertices that a unit ball, or a polytope on the way to it, may have."""

Vector = tuple[sp.Rational, ...]
Point = tuple[Fraction, ...]
Corners = dict[Point, int]


def _dot(form: Sequence[Any], vector: Sequence[Any]) -> Any:
    return sum(a * z for a, z in zip(form, vector, strict=True) if a)


def _fractions(rows: Iterable[Iterable[sp.Rational]]) -> list[Point]:
    return [tuple(Fraction(int(x.p), int(x.q)) for x in row) for row in rows]


def cut(corners: Corners, excess: dict[Point, Fraction], bit: int, n: int) -> Corners:
    """The part of a polytope of dimension n where an affine function is at most zero.

    ``corners`` maps each vertex to the half-spaces that it lies on, as bits. ``excess`` is the
    function at each vertex, and ``bit`` names the new half-space.
    """
    kept = {v: on | bit * (excess[v] == 0) for v, on in corners.items() if excess[v] <= 0}
    inside, outside = ([v for v in corners if side * excess[v] > 0] for side in (-1, 1))
    for u, v in product(inside, outside):
        edge = corners[u] & corners[v]
        if edge.bit_count() >= n - 1 and sum(edge & on == edge for on in corners.values()) == 2:
            t = excess[u] / (excess[u] - excess[v])
            kept[tuple(a + t * (b - a) for a, b in zip(u, v, strict=True))] = edge | bit
    return kept


class PolyhedralNorm:
    """The norm that is the largest absolute value of some linear forms.

    Parameters
    ----------
    linear_forms
        A row of coefficients for each form. Together they must span the space.

    Attributes
    ----------
    forms
        The rows, as exact rationals. Each stands for itself and its negative.

    Examples
    --------
    The norm max(abs(u), abs(v) + abs(w)):

    >>> norm = PolyhedralNorm([[1, 0, 0], [0, 1, 1], [0, 1, -1]])
    >>> float(norm([2, 1, -3])), len(norm.vertices)
    (4.0, 8)
    """

    def __init__(self, linear_forms: Any) -> None:
        if isinstance(linear_forms, sp.MatrixBase):
            linear_forms = linear_forms.tolist()
        try:
            rows = [tuple(exact(x, "a coefficient") for x in row) for row in linear_forms]
        except TypeError as error:
            raise ModelError("give each linear form as a row of coefficients") from error
        if len({len(row) for row in rows}) != 1 or not rows[0]:
            raise ModelError("a norm needs linear forms, all with the same number of coefficients")
        self.forms: tuple[Vector, ...] = tuple(rows)
        self.dimension = len(rows[0])
        self._basis = sp.Matrix(rows).T.rref()[1]
        if len(self._basis) < self.dimension:
            raise ModelError("these forms all vanish on a non-zero vector, so they give no norm")

    def __call__(self, z: Any) -> Any:
        """The norm of a SymPy vector, or of each row of a NumPy stack."""
        symbolic = isinstance(z, sp.MatrixBase) or np.asarray(z).dtype == object
        if (len(z) if symbolic else np.atleast_1d(z).shape[-1]) != self.dimension:
            raise ModelError(f"this norm measures vectors with {self.dimension} entries")
        if symbolic:
            return sp.Max(*(abs(_dot(form, list(z))) for form in self.forms))
        return np.abs(np.asarray(z) @ np.array(self.forms, dtype=float).T).max(axis=-1)

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        """Every vertex of the unit ball, exactly, with both signs."""
        # Double description: start from the parallelepiped of a basis and cut it by the other
        # half-spaces.
        n, forms = self.dimension, _fractions(self.forms)
        self._guard(2**n)
        inverse = _fractions(sp.Matrix([self.forms[j] for j in self._basis]).inv().tolist())
        corners = {
            tuple(_dot(row, signs) for row in inverse): sum(
                1 << (2 * j + (sign < 0)) for j, sign in zip(self._basis, signs, strict=True)
            )
            for signs in product((1, -1), repeat=n)
        }
        for j, sign in product(sorted(set(range(len(forms))) - set(self._basis)), (1, -1)):
            excess = {v: sign * _dot(forms[j], v) - 1 for v in corners}
            corners = cut(corners, excess, 1 << (2 * j + (sign < 0)), n)
            self._guard(len(corners))
        return tuple(tuple(map(exact, v)) for v in sorted(corners, reverse=True))

    @staticmethod
    def _guard(count: int) -> None:
        if count > MAX_VERTICES:
            raise ModelError(f"this unit ball needs more than {MAX_VERTICES} vertices")

    @cached_property
    def incidences(self) -> tuple[tuple[Vector, Vector], ...]:
        """The pairs (form, vertex) at which the form equals 1."""
        pairs = product(self.forms, self.vertices)
        return tuple((form, vertex) for form, vertex in pairs if _dot(form, vertex) == 1)

    def __repr__(self) -> str:
        return f"PolyhedralNorm({[list(form) for form in self.forms]})"

    def _repr_latex_(self) -> str:
        z = sp.symbols(f"z1:{self.dimension + 1}")
        terms = r",\ ".join(f"|{sp.latex(_dot(form, z))}|" for form in self.forms)
        return rf"$\|z\| = \max\{{{terms}\}}$"
