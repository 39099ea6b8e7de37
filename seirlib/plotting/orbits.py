"""Time series and phase portraits of solutions, drawn on axes that the caller provides."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import ModelError
from ..model import reject_unknown
from .style import BLUE, GREY, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

    from ..integrate import Solution
    from ..steady_states import Equilibrium

_DASHES = ("-", "--", "-.", ":")
_MARKS: dict[bool | None, tuple[str, str, str, str]] = {  # marker, edge, face, word
    True: ("o", BLUE, BLUE, "stable"),
    False: ("o", RED, "white", "unstable"),
    None: ("s", GREY, "white", "undecided"),
}


def _label(name: str, labels: Mapping[str, str] | None) -> str:
    """A name as plain text: Matplotlib would typeset between dollars, and hide a leading _."""
    plain = name.replace("$", r"\$")
    return (labels or {}).get(name, " " + plain if plain.startswith("_") else plain)


def time_series(
    ax: Axes,
    solution: Solution,
    states: str | Sequence[str] | None = None,
    *,
    log: bool = False,
    labels: Mapping[str, str] | None = None,
    **style: Any,
) -> list[Line2D]:
    """Draw states against time, told apart by dashes as well as by colour.

    Parameters
    ----------
    ax
        The axes to draw on.
    solution
        A result of `seirlib.simulate`.
    states
        One name or several; by default, all.
    log
        Whether the vertical axis is logarithmic.
    labels
        Text to show in place of a state's name.
    **style
        Passed to ``ax.plot``.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from seirlib import simulate
    >>> from seirlib.papers.wangari2020 import FIGURE_2, MODEL, START
    >>> solution = simulate(MODEL, FIGURE_2, START, 100)
    >>> [line.get_label() for line in time_series(Figure().subplots(), solution, ["s", "e"])]
    ['s', 'e']
    """
    names = [states] if isinstance(states, str) else list(states or solution.names)
    reject_unknown(names, solution.names, "state")
    lines = []
    for j, name in enumerate(names):
        own = {"label": _label(name, labels), "linestyle": style.get("ls", _DASHES[j % 4])}
        own |= {key: value for key, value in style.items() if key != "ls"}
        lines += ax.plot(solution.t, solution[name], **own)
    ax.margins(x=0)
    ax.set_xlabel("time")
    if log:
        ax.set_yscale("log", nonpositive="mask")
    if len(names) == 1:
        ax.set_ylabel(_label(names[0], labels))
    else:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), ncols=1 + (len(names) - 1) // 12)
    return lines


def phase_portrait(
    ax: Axes,
    solution: Solution,
    x: str,
    y: str,
    *,
    equilibria: Iterable[Equilibrium] = (),
    log: bool = False,
    labels: Mapping[str, str] | None = None,
    **style: Any,
) -> Line2D:
    """Draw an orbit in the plane of two states, with arrows for its direction.

    Parameters
    ----------
    ax
        The axes to draw on.
    solution
        A result of `seirlib.simulate`.
    x, y
        The states along the horizontal and the vertical axis.
    equilibria
        Points to mark: filled if stable, open if unstable, square if undecided. They are labelled
        for ``ax.legend()``.
    log
        Whether the vertical axis is logarithmic.
    labels
        Text to show in place of a state's name.
    **style
        Passed to ``ax.plot``.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from seirlib import simulate
    >>> from seirlib.papers.wangari2020 import FIGURE_2, MODEL, START
    >>> ax = Figure().subplots()
    >>> line = phase_portrait(ax, simulate(MODEL, FIGURE_2, START, 100), "s", "i", log=True)
    >>> ax.get_xlabel(), ax.get_yscale()
    ('s', 'log')
    """
    if x == y:
        raise ModelError(f"a phase portrait needs two different states, not {x} twice")
    points = np.column_stack([solution[x], solution[y]])
    (line,) = ax.plot(*points.T, **style)
    ax.set(xlabel=_label(x, labels), ylabel=_label(y, labels))
    if log:
        ax.set_yscale("log", nonpositive="mask")
        points = points[points[:, 1] > 0]

    if len(points) > 1:  # arrows, spaced by length as it appears on the page
        seen = np.column_stack([points[:, 0], np.log(points[:, 1])]) if log else points
        span = np.ptp(seen, axis=0)
        steps = np.hypot(*(np.diff(seen, axis=0) / np.where(span > 0, span, 1)).T)
        length = np.cumsum(steps)
        head = {"arrowstyle": "-|>", "color": line.get_color(), "shrinkA": 0, "shrinkB": 0}
        for k in np.searchsorted(length, min(length[-1], 3) * np.array([0.15, 0.5])):
            if steps[k] > 0:
                ax.annotate("", tuple(points[k + 1]), tuple(points[k]), arrowprops=head)

    found = [point for point in equilibria if not log or point.state[y] > 0]
    for stable, (marker, edge, face, word) in _MARKS.items():
        if here := [(p.state[x], p.state[y]) for p in found if p.stable is stable]:
            label = f"{word} equilibrium"
            ax.plot(*np.transpose(here), marker, mec=edge, mfc=face, zorder=3, label=label)
    return line
