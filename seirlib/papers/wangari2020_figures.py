"""Figures 1 to 3 of Wangari (2020), rebuilt from their captions.

Each function returns the figure, and its data as named columns.
"""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

from ..bifurcation import bifurcations
from ..cycles import limit_cycle
from ..integrate import simulate
from ..model import Values
from ..plotting.figures import orbit_figure, threshold_figure
from ..reproduction import r0
from ..steady_states import equilibria
from .wangari2020 import FIGURE_1_BETA, FIGURE_1A, FIGURE_1B, FIGURE_2, FIGURE_3, MODEL, START

Drawn = tuple[Figure, dict[str, Any]]


def figure_1() -> Drawn:
    """The forward and the backward bifurcation."""
    slope = r0(MODEL, {**FIGURE_1A, "beta": 1})  # R0 is proportional to beta, and free of p
    panels, rows = {}, []
    for letter, values in (("a", FIGURE_1A), ("b", FIGURE_1B)):
        diagram = bifurcations(MODEL, values, "beta", FIGURE_1_BETA)
        panels[f"({letter}) $p = {values['p']}$"] = diagram
        for number, branch in enumerate(diagram.branches, 1):
            columns = (branch.values, slope * branch.values, *(branch[x] for x in "sei"))
            rows += [(letter, number, *row) for row in zip(*columns, branch.stable, strict=True)]
    names = ("panel", "branch", "beta", "R0", "s", "e", "i", "stable")
    figure = threshold_figure(panels, "i", lambda beta: slope * beta)
    return figure, dict(zip(names, zip(*rows, strict=True), strict=True))


def _orbit(values: Values, t_end: float, cycle: Any = None) -> Drawn:
    solution = simulate(MODEL, values, START, t_end)
    (endemic,) = (point for point in equilibria(MODEL, values) if point.state["i"] > 0)
    data = {"t": solution.t, **{x: solution[x] for x in MODEL.state_names}}
    return orbit_figure(solution, endemic, ("s", "i"), cycle), data


def figure_2() -> Drawn:
    """The solution that settles to the endemic state."""
    return _orbit(FIGURE_2, 700)


def figure_3() -> Drawn:
    """The solution that settles to a cycle."""
    return _orbit(FIGURE_3, 1500, limit_cycle(MODEL, FIGURE_3, START))
