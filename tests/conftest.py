"""What the tests of the built site share."""

import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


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
