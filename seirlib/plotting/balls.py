"""Unit balls of polyhedral norms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from ..errors import ModelError
from ..polyhedra import PolyhedralNorm
from .style import BLUE, GREY


def unit_ball(
    ax: Axes,
    norm: PolyhedralNorm,
    names: Sequence[str] = ("z1", "z2", "z3"),
    *,
    azimuth: float = 30,
    elevation: float = 20,
) -> None:
    """Draw a unit ball in three dimensions, with the form that equals 1 on each visible facet.

    One facet of each opposite pair faces the viewer, so the picture names them all.

    Parameters
    ----------
    ax
        Ordinary two-dimensional axes.
    norm
        A norm of dimension 3.
    names
        The names of the coordinates.
    azimuth, elevation
        The direction of the viewer, in degrees.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> unit_ball(ax, PolyhedralNorm([[1, 0, 0], [0, 1, 1], [0, 1, -1]]), "uvw")
    >>> "$v + w$" in [text.get_text() for text in ax.texts]
    True
    """
    if norm.dimension != 3 or len(names) != 3:
        raise ModelError("a unit ball is drawn for a norm of dimension 3, with three names")
    a, e = np.radians([azimuth, elevation])
    eye = np.array([np.cos(a) * np.cos(e), np.sin(a) * np.cos(e), np.sin(e)])
    right = np.array([-np.sin(a), np.cos(a), 0])
    screen = np.column_stack([right, np.cross(eye, right)])
    z = [sp.Symbol(name) for name in names]
    light = eye + screen @ [-0.5, 0.8]

    faces: dict[tuple[sp.Rational, ...], set[tuple[sp.Rational, ...]]] = {}
    for form, vertex in norm.incidences:
        faces.setdefault(form, set()).add(vertex)
        faces.setdefault(tuple(-x for x in form), set()).add(tuple(-x for x in vertex))
    for form, vertices in faces.items():
        if len(vertices) < 3:
            continue
        normal, corners = (
            np.array(form, dtype=float),
            np.array(list(vertices), dtype=float) @ screen,
        )
        centre = corners.mean(axis=0)
        outline = corners[np.argsort(np.arctan2(*(corners - centre).T))].T
        if normal @ eye < 1e-9:
            ax.fill(*outline, fill=False, edgecolor=BLUE, alpha=0.13, linewidth=0.7, zorder=2)
            continue
        shade = 0.36 - 0.3 * normal @ light / np.linalg.norm(normal) / np.linalg.norm(light)
        ax.fill(*outline, facecolor=1 - shade * (1 - np.array(to_rgb(BLUE))), edgecolor=BLUE)
        label = sp.latex(sp.Matrix(form).dot(z))
        ax.text(centre[0], centre[1], f"${label}$", ha="center", va="center", zorder=5)

    extent = np.abs(np.array(norm.vertices, dtype=float) @ screen).max(axis=0)
    origin = -extent * [1.1, 1.05]
    for arm, symbol in zip(0.25 * extent.max() * screen, z, strict=True):
        ax.plot(*np.transpose([origin, origin + arm]), color=GREY, linewidth=0.9)
        tip = origin + arm + 0.08 * extent.max() * arm / max(np.hypot(*arm), 1e-9)
        ax.text(tip[0], tip[1], f"${sp.latex(symbol)}$", color=GREY, ha="center", va="center")
    ax.margins(0.04)
    ax.set_aspect("equal")
    ax.set_axis_off()
