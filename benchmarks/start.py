"""What it costs to import the package."""

from __future__ import annotations

import subprocess
import sys

from harness import Task, benchmark


def importing(statement: str) -> Task:
    code = f"{statement}; import sys; sys.exit('matplotlib' in sys.modules)"

    def check(status: int) -> None:
        assert status == 0

    return Task(
        lambda: subprocess.run([sys.executable, "-c", code]).returncode, check, elsewhere=True
    )


@benchmark("Start Python and `import seirlib`")
def bare() -> Task:
    return importing("import seirlib")


@benchmark("Start Python and import every public name")
def everything() -> Task:
    return importing("from seirlib import *")
