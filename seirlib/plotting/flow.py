"""Flow diagrams of compartmental models."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .style import BLUE, GREY


def flow_diagram(
    ax: Axes, boxes: Mapping[str, tuple[float, float]], arrows: Iterable[tuple[Any, ...]]
) -> None:
    """Draw compartments and the flows between them.

    Parameters
    ----------
    ax
        Where to draw.
    boxes
        The centre of each compartment, by its name in TeX. Neighbours look best about 2 apart.
    arrows
        Tuples ``(source, target, label)`` or ``(source, target, label, bend)``. An end is a name,
        or a point for a flow into or out of the system. The label stands on the arrow's left, and
        a positive ``bend``, such as 0.3, bows the arrow to that side; a negative one moves both.
    """
    frame = {"boxstyle": "round,pad=0.55", "facecolor": "#e9f0fb", "edgecolor": BLUE}
    patches = {
        name: ax.text(*centre, f"${name}$", size=15, ha="center", va="center", bbox=frame)
        for name, centre in boxes.items()
    }
    for source, target, label, *rest in arrows:
        bend = rest[0] if rest else 0.0
        start, end = (np.array(boxes.get(x, x), dtype=float) for x in (source, target))
        style: dict[str, Any] = {
            "arrowstyle": "-|>",
            "color": GREY,
            "connectionstyle": f"arc3,rad={-bend}",
        }
        for key, name in (("patchA", source), ("patchB", target)):
            style[key] = patches[name].get_bbox_patch() if name in patches else None
        ax.annotate("", tuple(end), tuple(start), arrowprops=style, zorder=4)
        left = np.array([start[1] - end[1], end[0] - start[0]])
        middle = (start + end + bend * left) / 2
        if bend == 0 and (source in boxes) != (target in boxes):
            middle += 0.15 * (end - start) * (1 if source in boxes else -1)
        dx, dy = left / np.linalg.norm(left) * (-1 if bend < 0 else 1)
        ax.annotate(
            label,
            tuple(middle),
            (4 * dx, 4 * dy),
            textcoords="offset points",
            ha=("right", "center", "left")[1 + round(dx)],
            va=("top", "center", "bottom")[1 + round(dy)],
            size=12,
        )
        ax.update_datalim([start, end, middle])
    ax.margins(0.06, 0.2)
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
