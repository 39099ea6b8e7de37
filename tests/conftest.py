"""What the tests of the built site share."""

import os
import re
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "book"))  # for the extensions, as _config.yml does

collect_ignore_glob = ["*conftest.py"]  # as modules of doctests, their names would clash


def pages_in(entry):
    """The pages below an entry of _toc.yml."""
    yield from (entry[key] for key in ("root", "file") if key in entry)
    for key in ("parts", "chapters", "sections"):
        for child in entry.get(key, []):
            yield from pages_in(child)


def pytest_generate_tests(metafunc):
    """A test that takes ``book_page`` runs for each page; ``book_chapter``, for each notebook."""
    if not {"book_page", "book_chapter"} & set(metafunc.fixturenames):
        return
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    pages = [x for x in pages_in(toc) if (ROOT / f"{x}.md").exists()]  # the build reports the rest
    if "book_page" in metafunc.fixturenames:
        metafunc.parametrize("book_page", pages)
    else:
        chapters = [x for x in pages if b"\nkernelspec:" in (ROOT / f"{x}.md").read_bytes()]
        metafunc.parametrize("book_chapter", chapters)


@pytest.fixture(scope="session")
def lacking(pytestconfig):
    """Skip for want of something, or fail if ``-m`` asked for these tests by name, as CI does."""
    wanted = re.search(r"(?<!not )\b(browser|site)\b", pytestconfig.option.markexpr)
    return pytest.fail if wanted else pytest.skip


@pytest.fixture(scope="session")
def site(lacking):
    """The folder of the built site. The variable BOOK_SITE names another."""
    folder = Path(os.environ.get("BOOK_SITE", ROOT / "_build" / "html")).resolve()
    if not (folder / "index.html").exists():
        lacking(f"no site is built in {folder}: run `make book`")
    return folder
