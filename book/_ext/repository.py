"""Buttons that need the repository's address. With no address there are none."""

from __future__ import annotations

import re
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError
from sphinx.util.typing import ExtensionMetadata


def binder_url(address: str, path: str) -> str:
    """Where Binder opens a file of the repository's default branch in JupyterLab.

    Examples
    --------
    >>> binder_url("https://github.com/owner/name", "book/a.md")
    'https://mybinder.org/v2/gh/owner/name/HEAD?urlpath=lab/tree/book/a.md'
    """
    if address.startswith("https://github.com/"):
        source = f"gh/{address.removeprefix('https://github.com/')}"
    else:
        source = f"git/{quote(address, safe='')}"
    return f"https://mybinder.org/v2/{source}/HEAD?urlpath=lab/tree/{quote(path)}"


def check(app: Sphinx, config: Config) -> None:
    address = config.repository_url.rstrip("/").removesuffix(".git")
    if address and not re.fullmatch(r"https://[\w.-]+(/[\w.~-]+){2,}", address):
        raise ConfigError(f"repository_url must read https://host/owner/name, not {address!r}")
    config.repository_url = address


def add_buttons(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    if not (address := app.config.repository_url):
        return
    links = [(address, "Source repository", "fas fa-code-branch", "repository-button")]
    if "kernelspec" in app.env.metadata.get(page, {}):
        url = binder_url(address, f"{page}.md")
        links.append((url, "Run this chapter on Binder", "fas fa-rocket", "launch-button"))
    for url, tooltip, icon, label in links:
        button = {"type": "link", "url": url, "tooltip": tooltip, "icon": icon, "label": label}
        context["header_buttons"].insert(0, button)


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_config_value("repository_url", "", "env", str)
    app.connect("config-inited", check)
    app.connect("html-page-context", add_buttons, priority=600)  # after the theme's own
    return {"parallel_read_safe": True}
