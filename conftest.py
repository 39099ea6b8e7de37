"""Run the MyST chapters as tests under nbval, and make property tests repeatable."""

from unittest import mock

import jupytext
from hypothesis import settings
from nbval.plugin import IPyNbFile

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


class Chapter(IPyNbFile):
    """nbval reads only .ipynb files, so hand it the notebook that jupytext makes."""

    def collect(self):
        notebook = jupytext.read(self.path)
        with mock.patch("nbval.plugin.nbformat.read", return_value=notebook):
            return list(super().collect())


def pytest_collect_file(file_path, parent):
    if file_path.suffix == ".md" and "{code-cell}" in file_path.read_text(encoding="utf-8"):
        return Chapter.from_parent(parent, path=file_path)
    return None
