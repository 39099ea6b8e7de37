"""Tables for the pages that are made from data. Text stays text, whatever it contains."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from docutils import nodes

Cell: TypeAlias = str | nodes.Node | list[nodes.Node]


def row(*cells: Cell, classes: Sequence[str] = ()) -> nodes.row:
    line = nodes.row(classes=list(classes))
    for cell in cells:
        paragraph = nodes.paragraph()
        paragraph += nodes.Text(cell) if type(cell) is str else cell
        line += nodes.entry("", paragraph)
    return line


def table(widths: dict[str, int], rows: Iterable[nodes.row], *classes: str) -> nodes.table:
    """A table with these headings. The widths are shares of a printed page."""
    group = nodes.tgroup(cols=len(widths))
    group += [nodes.colspec(colwidth=width) for width in widths.values()]
    group += [nodes.thead("", row(*widths)), nodes.tbody("", *rows)]
    return nodes.table("", group, classes=["colwidths-auto", *classes], shares=[*widths.values()])
