"""Whole figures, composed from the single-axes drawings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from .diagrams import bifurcation_diagram
from .orbits import phase_portrait, time_series
from .style import BLUE, GREEN, GREY, ORANGE, PURPLE, STYLE

if TYPE_CHECKING:
    from ..bifurcation import Diagram
    from ..integrate import Solution
    from ..steady_states import Equilibrium


def threshold_figure(
    panels: Mapping[str, Diagram], state: str, r0_of: Callable[[Any], Any]
) -> Figure:
    """Bifurcation diagrams side by side against R0, with R0 = 1 and each fold marked.

    Parameters
    ----------
    panels
        A result of `seirlib.bifurcations` for each title.
    state
        The state on the vertical axes.
    r0_of
        R0 as a function of the parameter that varies.
    """
    with plt.rc_context(STYLE):
        figure, axes = plt.subplots(1, len(panels), figsize=(6.8, 3.3), squeeze=False)
        for ax, (title, diagram) in zip(axes.flat, panels.items(), strict=True):
            ax.axvline(1, color=GREY, linewidth=0.8, linestyle=":")
            bifurcation_diagram(ax, diagram, state, x=r0_of)
            for point in diagram.points:
                at = (r0_of(point.value), point.state[state])
                if point.kind == "fold":
                    label = f"fold, $R_0^c = {at[0]:.4f}$"
                    ax.annotate(label, at, (7, 0), textcoords="offset points", size=9.5)
                elif point.kind == "transcritical":
                    ax.annotate("$R_0 = 1$", at, (4, 6), textcoords="offset points", size=9.5)
            ax.set(title=title, xlabel="$R_0$", ylabel=f"${state}^*$")
            ax.ticklabel_format(axis="y", scilimits=(-2, 3))
            ax.margins(x=0)
        handles, labels = axes[0, 0].get_legend_handles_labels()
        axes[0, 0].legend(handles[:2], labels[:2], loc="upper left")
    return figure


def orbit_figure(
    solution: Solution, equilibrium: Equilibrium, plane: tuple[str, str], cycle: Any = None
) -> Figure:
    """A time series for each state, beside a phase portrait with one equilibrium marked.

    The second state of ``plane`` is drawn on a logarithmic scale in both. A result of
    `seirlib.limit_cycle`, if given, is drawn over the portrait.
    """
    names = solution.names
    labels = {name: f"${name}$" for name in names}
    with plt.rc_context(STYLE):
        figure, axes = plt.subplot_mosaic([[name, "plane"] for name in names], figsize=(6.8, 3.9))
        for j, name in enumerate(names):
            colour = (GREEN, ORANGE, PURPLE)[j % 3]
            ax = axes[name]
            time_series(ax, solution, name, log=name == plane[1], labels=labels, color=colour)
            if name != names[-1]:
                ax.set_xlabel("")
                ax.tick_params(labelbottom=False)
        axes[names[0]].set_title("(a) Time series")
        ax = axes["plane"]
        marks = [equilibrium]
        phase_portrait(
            ax, solution, *plane, equilibria=marks, log=True, labels=labels, color=BLUE, lw=1
        )
        if cycle is not None:
            ax.plot(*(cycle[name] for name in plane), color="black", label="limit cycle")
        ax.legend(loc="lower left")
        ax.set_title("(b) Phase portrait")
        figure.align_ylabels()
    return figure
