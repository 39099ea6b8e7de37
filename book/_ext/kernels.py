"""Run the chapters side by side, each in a kernel that also exports its figures."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any
from uuid import uuid4

from jupyter_client.manager import KernelManager
from myst_nb.core.execute import inline
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata


class Client(inline.ModifiedNotebookClient):
    """MyST-NB has no setting for how a kernel starts, so this takes its client's place."""

    def create_kernel_manager(self) -> KernelManager:
        manager = super().create_kernel_manager()
        if os.name == "posix":  # kernels that start together can pick the same TCP port
            manager.transport = "ipc"
            manager.ip = str(Path(tempfile.gettempdir(), f"book-{uuid4().hex[:12]}"))
        return manager

    def start_new_kernel(self, **options: Any) -> None:
        self.extra_arguments = ["--HistoryManager.enabled=False"]
        threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        super().start_new_kernel(env=threads | dict(os.environ), **options)


def setup(app: Sphinx) -> ExtensionMetadata:
    inline.ModifiedNotebookClient = Client  # type: ignore[misc]
    return {"parallel_read_safe": True}
