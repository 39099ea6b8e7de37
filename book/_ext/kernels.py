"""Run the chapters side by side, each in a kernel that also exports its figures."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from uuid import uuid4

import sphinx.builders
from jupyter_client.manager import KernelManager
from myst_nb.core.execute import inline
from nbclient.exceptions import CellExecutionError
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

MOST_KERNELS = 8  # each takes a few hundred megabytes


class Client(inline.ModifiedNotebookClient):
    """MyST-NB has no setting for how a kernel starts, so this takes its client's place."""

    def create_kernel_manager(self) -> KernelManager:
        manager = super().create_kernel_manager()
        if os.name == "posix":  # kernels that start together can pick the same TCP port
            manager.transport = "ipc"
            manager.ip = str(Path(tempfile.gettempdir(), f"book-{uuid4().hex[:12]}"))
        return manager

    def start_new_kernel(self, **options: Any) -> None:
        self.extra_arguments = ["--HistoryManager.enabled=False", "--ext=_ext.figure_data"]
        paths = [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]
        settings = {
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "SOURCE_DATE_EPOCH": "0",  # an unchanged figure gives an unchanged PDF
        }
        super().start_new_kernel(env=os.environ | settings, **options)

    def execute_cell(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().execute_cell(*arguments, **options)
        except CellExecutionError as error:
            print(error, file=sys.stderr, flush=True)  # a worker's error keeps only the page's name
            raise


def one_by_one(arguments: Sequence[str], nproc: int, maxbatch: int = 1) -> list[Any]:
    """Sphinx would deal the pages out by the dozen, and leave a core idle for the last third."""
    return [[page] for page in arguments]


def read_in_parallel(app: Sphinx) -> None:
    """Jupyter Book does not pass on Sphinx's ``-j``. On Windows, Sphinx ignores it."""
    usable = getattr(os, "sched_getaffinity", None)
    app.parallel = min(len(usable(0)) if usable else os.cpu_count() or 1, MOST_KERNELS)
    app.builder.allow_parallel = False  # writing is quick
    if numbering := app.extensions.get("sphinx_multitoc_numbering"):
        numbering.parallel_read_safe = True  # it takes no part in reading, but does not say so
    if proofs := app.env.domains.get("prf"):  # it keeps no data, but does not say so either
        type(proofs).merge_domaindata = lambda *_: None  # type: ignore[method-assign]


def setup(app: Sphinx) -> ExtensionMetadata:
    inline.ModifiedNotebookClient = Client
    sphinx.builders.make_chunks = one_by_one
    app.connect("builder-inited", read_in_parallel)
    return {"parallel_read_safe": True}
