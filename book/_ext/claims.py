"""The ledger page, the errata page and claims.json, all from the package's records."""

from __future__ import annotations

import json
import re
from collections import Counter
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import ExtensionMetadata

from seirlib.ledger import EVIDENCE, PAPERS, VERDICTS, Claim, claims

from .citations import paper_names
from .labels import link, places
from .tables import row, table

SEVERITIES = {
    1: "Errors that affect a main result or its proof",
    2: "Errors in a step, a number or a side remark",
    3: "Misprints",
}


def prose(text: str) -> list[nodes.Node]:
    """Plain text with mathematics between dollar signs. Nothing else in it is markup."""
    cut = re.split(r"\$([^$]+)\$", text)
    return [nodes.math("", x) if n % 2 else nodes.Text(x) for n, x in enumerate(cut) if x]


def badge(verdict: str, text: str = "") -> nodes.inline:
    return nodes.inline("", text or verdict, classes=["verdict", verdict])


def html(source: str) -> nodes.raw:
    return nodes.raw("", source, format="html")


def section(anchor: str, title: str, *content: nodes.Node) -> nodes.section:
    return nodes.section("", nodes.title("", title), *content, ids=[anchor])


def filters(names: dict[str, str]) -> nodes.raw:
    """The form above the ledger. Its script reveals it, so without one every row simply shows."""

    def menu(name: str, choices: dict[str, str]) -> str:
        options = [f'<option value="{escape(k)}">{escape(v)}</option>' for k, v in choices.items()]
        return (
            f'<div><label for="filter-{name}">{name.title()}</label>'
            f'<select id="filter-{name}" name="{name}">{"".join(options)}</select></div>'
        )

    verdicts = {"": "All", "corrected,refuted,unproved": "any error"} | {v: v for v in VERDICTS}
    return html(
        '<form id="ledger-filters" role="search" aria-label="Filter the ledger" hidden>'
        f"{menu('paper', {'': 'All'} | names)}{menu('verdict', verdicts)}"
        '<div><label for="filter-text">Text</label>'
        '<input id="filter-text" name="text" type="search"></div>'
        '<p role="status"></p></form>'
    )


def ledger_row(claim: Claim) -> nodes.row:
    evidence = nodes.inline("", claim.evidence, classes=["evidence"])
    verdict = [badge(claim.verdict), nodes.Text(" ")] + [evidence] * (claim.evidence != "none")
    return row(link(claim.label, claim.title), verdict, prose(claim.note), classes=[claim.verdict])


class Ledger(SphinxDirective):
    """``{ledger}``: a section for each paper, with a row for each record."""

    def run(self) -> list[nodes.Node]:
        self.env.metadata[self.env.docname]["ledger"] = True
        names = paper_names(self.env)
        content: list[nodes.Node] = [filters(names)]
        for paper, name in names.items():
            counts = Counter(claim.verdict for claim in claims(paper))
            tally = nodes.paragraph(classes=["tally"])
            for verdict in filter(counts.get, VERDICTS):
                tally += [badge(verdict, f"{counts[verdict]} {verdict}"), nodes.Text(" ")]
            columns = {"Claim": 20, "Verdict": 15, "Finding": 65}
            rows = table(columns, map(ledger_row, claims(paper)), "ledger")
            content.append(section(paper, name, tally, rows))
        return content


class Key(SphinxDirective):
    """``{ledger-key} verdicts`` or ``{ledger-key} evidence``: what the ledger's words mean."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        if self.arguments == ["verdicts"]:
            rows = [row(badge(word), meaning) for word, meaning in VERDICTS.items()]
            return [table({"Verdict": 20, "Meaning": 80}, rows)]
        return [table({"Evidence": 20, "Meaning": 80}, [row(*x) for x in EVIDENCE.items()])]


def erratum(claim: Claim, paper: str) -> nodes.container:
    """Printed against corrected. Only the most serious also say why."""
    title = nodes.strong("", "", link(claim.label, claim.title))
    source = nodes.inline("", paper, classes=["evidence"])
    heading = [title, nodes.Text(" "), source, nodes.Text(" "), badge(claim.verdict)]
    entry = nodes.container("", nodes.paragraph("", "", *heading), classes=["erratum"])
    lines = {"Printed": claim.printed, "Corrected": claim.corrected}
    for name, text in (lines | ({"Why": claim.note} if claim.severity == 1 else {})).items():
        line = [nodes.emphasis("", name), nodes.Text(" "), nodes.inline("", "", *prose(text))]
        entry += nodes.paragraph("", "", *line, classes=["form"])
    return entry


class Errata(SphinxDirective):
    """``{errata}``: the records that have a correction, most serious first."""

    def run(self) -> list[nodes.Node]:
        names = paper_names(self.env)
        content: list[nodes.Node] = []
        for severity, title in SEVERITIES.items():
            found = [x for paper in PAPERS for x in claims(paper) if x.severity == severity]
            if not found:
                continue
            entries: list[nodes.Node] = [erratum(claim, names[claim.paper]) for claim in found]
            if severity > 1:
                fold = f'<details class="errata"><summary>Show all {len(found)}</summary>'
                entries = [html(fold), *entries, html("</details>")]
            content.append(section(f"severity-{severity}", title, *entries))
        return content


def add_script(app: Sphinx, page: str, *_: Any) -> None:
    if app.env.metadata.get(page, {}).get("ledger"):
        # Ahead of MathJax, so that the text filter can read each formula's TeX.
        app.add_js_file("ledger.js", priority=400, loading_method="defer")


def write_json(app: Sphinx, error: Exception | None) -> None:
    """Each ``url`` is relative to the site's root, where the file is."""
    wanted = any(page.get("ledger") for page in app.env.metadata.values())
    if error or not wanted or app.builder.format != "html":
        return
    urls = {
        label: f"{app.builder.get_target_uri(page)}#{anchor}"
        for label, (page, anchor) in places(app.env).items()
    }
    fields = ("paper", "id", "verdict", "evidence", "note")
    records = [
        {name: getattr(claim, name) for name in fields} | {"url": urls.get(claim.label)}
        for paper in PAPERS
        for claim in claims(paper)
    ]
    text = json.dumps(records, indent=1)
    Path(app.outdir, "claims.json").write_text(text + "\n", encoding="utf-8")


def setup(app: Sphinx) -> ExtensionMetadata:
    app.setup_extension("_ext.labels")
    app.add_directive("ledger", Ledger)
    app.add_directive("ledger-key", Key)
    app.add_directive("errata", Errata)
    app.connect("html-page-context", add_script)
    app.connect("build-finished", write_json)
    return {"parallel_read_safe": True}
