"""Take each equation's number from its label, so that the book keeps the papers' numbers."""

from __future__ import annotations

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

logger = logging.getLogger(__name__)


def number_of(label: str) -> str | None:
    """The number that a label prints as, or None if it names none.

    Examples
    --------
    >>> [number_of(x) for x in ("wangari2020-45c", "wangari2020-a-3", "li1999-2-6", "own-r1")]
    ['45c', 'A.3', '2.6', 'R1']
    """
    if own := re.fullmatch(r"own-([a-z]{1,2})(\d+[a-z]?)", label):
        return own[1].upper() + own[2]
    if paper := re.fullmatch(r"[a-z]+\d{4}-(?:([a-z]|\d+)-)?(\d+[a-z]{0,2})", label):
        return f"{paper[1].upper()}.{paper[2]}" if paper[1] else paper[2]
    return None


def renumber(app: Sphinx, doctree: nodes.document) -> None:
    """Replace Sphinx's running numbers, on the equation and where references look them up."""
    equations = app.env.domaindata["math"]["objects"]
    for node in doctree.findall(nodes.math_block):
        if not (label := node.get("label")):
            continue
        if number := number_of(label):
            node["number"] = number
            equations[label] = (app.env.docname, number)
        else:
            logger.warning(
                f"the label {label!r} names no equation number: "
                "write it as wangari2020-20, wangari2020-a-3, li1999-2-6c or own-r1",
                location=node,
            )


def tag_for_latex(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """LaTeX counts equations for itself unless each has a tag."""
    if app.builder.format != "latex":
        return
    for node in doctree.findall(nodes.math_block):
        tex = re.sub(r"\n\s*\n", "\n", node.astext().strip())
        tag = ""
        if label := node.get("label"):
            tag = rf"\tag{{{node['number']}}}\label{{equation:{node['docname']}:{label}}}"
        node.children = [nodes.Text(f"\n\\begin{{equation*}}\n{tex}\n{tag}\\end{{equation*}}\n")]
        node["label"], node["nowrap"] = None, True


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("doctree-read", renumber)
    app.connect("doctree-resolved", tag_for_latex)
    return {"parallel_read_safe": True}
