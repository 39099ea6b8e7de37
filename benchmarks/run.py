"""Run every benchmark, and write results.json and the guide's tables in results.md.

    python benchmarks/run.py                        everything
    python benchmarks/run.py continuation.cycles    one benchmark, printed and not saved

The work is done in an environment of its own, .venv-benchmarks, which the first run makes. That
keeps the peers in requirements.txt apart from seirlib's own dependencies.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
import subprocess
import sys
import time
import venv
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import harness

HERE = Path(__file__).resolve().parent
ENVIRONMENT = HERE.parent / ".venv-benchmarks"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def install() -> None:
    """Make the environment, or bring it up to date."""
    stamp = ENVIRONMENT / "installed"
    lists = [HERE / "requirements.txt", HERE.parent / "constraints.txt"]
    if stamp.exists() and all(x.stat().st_mtime < stamp.stat().st_mtime for x in lists):
        return
    print(f"Installing seirlib and its peers in {ENVIRONMENT.name}", flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    packages = ["-r", lists[0], "-c", lists[1], "-e", HERE.parent]
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", *packages], check=True)
    stamp.touch()


def processor() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return name[1] if name else platform.processor() or platform.machine()


def run_all() -> None:
    from tables import render

    began, found = time.perf_counter(), {}
    for file in sorted(HERE.glob("*.py")):
        if file.stem != "run":
            import_module(file.stem)
    for name in harness.BENCHMARKS:
        child = subprocess.run([PYTHON, __file__, name], stdout=subprocess.PIPE, text=True)
        if child.returncode:
            sys.exit(f"{name} failed, so the saved results are left as they were")
        row = found[name] = json.loads(child.stdout.splitlines()[-1])
        print(f"{name:40} first {row['first']:7.3f} s   repeated {row['repeated']:7.3f} s")

    peers = re.findall(r"^([\w.-]+)==", (HERE / "requirements.txt").read_text(), re.MULTILINE)
    packages = ["seirlib", "numpy", "scipy", "sympy", "python-flint", *peers]
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    results = {
        "date": time.strftime("%Y-%m-%d"),
        "seconds": time.perf_counter() - began,
        "machine": {"processor": processor(), "cores": cores, "system": platform.system()},
        "versions": {"Python": platform.python_version(), **{x: version(x) for x in packages}},
        "benchmarks": found,
    }
    texts = {"results.json": json.dumps(results, indent=1) + "\n", "results.md": render(results)}
    for file_name, text in texts.items():
        (HERE / file_name).write_text(text, encoding="utf-8", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("name", nargs="?", help="one benchmark, as file.function")
    name = parser.parse_args().name
    if Path(sys.prefix).resolve() != ENVIRONMENT.resolve():
        install()
        sys.exit(subprocess.run([PYTHON, "-u", __file__, *sys.argv[1:]]).returncode)
    os.environ.update(ONE_THREAD)
    if name is None:
        return run_all()
    if (HERE / f"{(module := name.partition('.')[0])}.py").exists():
        import_module(module)
    if name not in harness.BENCHMARKS:
        parser.error(f"there is no benchmark {name!r}: results.json lists them")
    print(json.dumps(harness.measure(name)))


if __name__ == "__main__":
    main()
