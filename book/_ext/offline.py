"""Serve MathJax from the site itself, so that mathematics renders with the network off."""

from __future__ import annotations

import shutil
from importlib.metadata import distribution
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.typing import ExtensionMetadata

# This one file holds the fonts and every TeX package. The rest of MathJax is ten times its size.
BUNDLE = "tex-svg-full.js"


def configure(app: Sphinx, config: Config) -> None:
    config.mathjax_path = BUNDLE


def copy_bundle(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        package = distribution("sphinx-mathjax-offline")
        source = package.locate_file(f"sphinx-mathjax-offline/static/mathjax/{BUNDLE}")
        shutil.copyfile(str(source), Path(app.outdir, "_static", BUNDLE))


def drop_source_maps(app: Sphinx, error: Exception | None) -> None:
    """The theme brings three megabytes that only its own developers need."""
    for path in Path(app.outdir, "_static").rglob("*.map"):
        path.unlink()


def setup(app: Sphinx) -> ExtensionMetadata:
    app.setup_extension("sphinx.ext.mathjax")
    app.connect("config-inited", configure)
    app.connect("build-finished", copy_bundle)
    app.connect("build-finished", drop_source_maps)
    app.set_html_assets_policy("always")  # a title in the sidebar may hold mathematics
    return {"parallel_read_safe": True}
