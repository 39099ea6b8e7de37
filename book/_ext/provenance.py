"""Say what made this build: the version, the commit, the packages and each chapter's run time."""

from __future__ import annotations

import platform
import re
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode
from sphinx.util.typing import ExtensionMetadata

from .tables import row, table

TOOLS = ("jupyter-book", "sphinx", "myst-nb", "ipykernel")


def commit(root: Path) -> str:
    """The commit that ``root`` is at, marked if files differ from it. Empty without git."""

    def git(*words: str) -> str:
        return subprocess.check_output(["git", *words], cwd=root, text=True, stderr=subprocess.PIPE)

    if not (root / ".git").exists():  # an archive, which may lie inside some other repository
        return ""
    try:
        changed = git("--no-optional-locks", "status", "--porcelain", "--untracked-files=no")
        return git("rev-parse", "--short=10", "HEAD").strip() + " (modified)" * bool(changed)
    except (OSError, subprocess.CalledProcessError):
        return ""


def stamp(app: Sphinx, config: Config) -> None:
    config.version = config.release = metadata.version("seirlib")
    config.html_context["commit"] = commit(Path(app.srcdir))


class Versions(SphinxDirective):
    """``{versions}``: this build, and the packages that it used."""

    def run(self) -> list[nodes.Node]:
        needs = [line for line in metadata.requires("seirlib") or [] if "extra ==" not in line]
        packages = [*(re.split(r"[^\w.-]", line)[0] for line in needs), *TOOLS]
        facts = {
            "seirlib": self.config.version,
            "Commit": self.config.html_context["commit"] or "unknown: built without git",
            "Built": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
            "System": f"{platform.system()}, {platform.machine()}",
            "Python": platform.python_version(),
        } | {name: metadata.version(name) for name in packages}
        return [table({"Item": 40, "Version": 60}, [row(*fact) for fact in facts.items()])]


class RunTimes(SphinxDirective):
    """``{run-times}``: a place for the table, which must wait until every chapter has run."""

    def run(self) -> list[nodes.Node]:
        return [nodes.container(run_times=self.env.docname)]


def fill_run_times(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for node in list(doctree.findall(nodes.container)):
        if "run_times" not in node:
            continue
        rows, total = [], 0.0
        for page in app.env.collect_relations():  # in the order of the book
            if run := app.env.nb_metadata.get(page, {}).get("exec_data"):  # type: ignore[attr-defined]
                title = [child.deepcopy() for child in app.env.titles[page].children]
                link = make_refnode(app.builder, node["run_times"], page, None, title)
                rows.append(row(link, f"{run['runtime']:.1f}"))
                total += run["runtime"]
        rows.append(row(nodes.strong("", "Total"), nodes.strong("", f"{total:.1f}")))
        node.replace_self(table({"Chapter": 80, "Seconds": 20}, rows, "run-times"))


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("config-inited", stamp)
    app.add_directive("versions", Versions)
    app.add_directive("run-times", RunTimes)
    app.connect("doctree-resolved", fill_run_times, priority=300)
    return {"parallel_read_safe": True}
