"""One function for each command. Each checks its input before it starts any long work."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import sympy as sp

from .. import certificates
from ..errors import ComputationError, ModelError
from ..model import Model
from ..text import read_file
from ..text.formulas import read_number
from ..text.names import find, nearest
from .analysis import Analysis
from .output import as_csv, check_folder, check_target, progress, write_files
from .prose import as_text, failure

_CERTIFY_STATUS = {"proved": 0, "refuted": 3, "unknown": 4}


def _number(text: str, option: str, *, positive: bool = False) -> sp.Rational:
    try:
        value = read_number(text)
    except ModelError as error:
        raise ModelError(f"{option}: {error}") from None
    if positive and value <= 0:
        raise ModelError(f"{option} must be positive, not {text}")
    return value


def _model(options: Namespace) -> Model:
    changes = {}
    for setting in options.set:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value or "=" in value:
            raise ModelError(f"--set takes one name=value, as in --set beta=0.5, not {setting!r}")
        changes[name] = _number(value, f"--set {name}")
    return read_file(options.model, options.infected, changes)


def _need_values(model: Model, path: Path, *free: str) -> None:
    missing = [x for x in model.parameter_names if x not in model.values and x not in free]
    if missing:
        near = nearest(missing[0], [*model.values, *model.state_names])
        raise ModelError(
            f"{path}: no value for the parameter {', '.join(missing)}: "
            f"add a line '{missing[0]} = ...' or use --set"
            + (f", unless {near!r} was meant" if near else "")
        )


def _range(model: Model, given: list[str]) -> tuple[str, sp.Rational, sp.Rational]:
    if len(given) > 1:
        raise ModelError("--vary can be given once: one parameter varies at a time")
    name, _, ends = given[0].partition("=")
    if len(ends.split(":")) != 2 or not all(ends.split(":")):
        raise ModelError(f"--vary takes name=lo:hi, as in --vary beta=0:2, not {given[0]!r}")
    name = find(name.strip(), model.parameter_names, "parameter")
    low, high = (_number(end, f"--vary {name}") for end in ends.split(":"))
    if low >= high:
        raise ModelError(f"--vary {name} must run from low to high, not {ends}")
    return name, low, high


def _plots(analysis: Analysis) -> dict[str, bytes]:
    from ..plotting import _sheets

    model, diagram, solution = analysis.model, analysis.diagram, analysis.solution
    names, files = model.state_names, {}
    shown = list(dict.fromkeys([*model.infected, *names]))
    with _sheets.styled():
        if analysis.found:
            files["eigenvalues.png"] = _sheets.eigenvalue_sheet(model.name, analysis.found)
        if diagram:
            files["bifurcations.png"] = _sheets.diagram_sheet(model.name, diagram, shown)
            rows = [
                [n, value, *state, int(stable)]
                for n, branch in enumerate(diagram.branches, 1)
                for value, state, stable in zip(
                    branch.values.tolist(), branch.states.tolist(), branch.stable, strict=True
                )
            ]
            files["bifurcations.csv"] = as_csv(
                ["branch", diagram.parameter, *names, "stable"], rows
            )
        if solution:
            files["solution.png"] = _sheets.solution_sheet(model.name, solution, shown)
            rows = [
                [t, *x] for t, x in zip(solution.t.tolist(), solution.states.tolist(), strict=True)
            ]
            files["solution.csv"] = as_csv(["time", *names], rows)
    return files


def _json(report: dict[str, Any]) -> str:
    return json.dumps(report, indent=2, allow_nan=False) + "\n"


def analyse(options: Namespace) -> int:
    """Print the report, and write it with its plots if a folder is given."""
    model, folder = _model(options), options.out
    vary = _range(model, options.vary) if options.vary else None
    threshold = options.threshold and find(options.threshold, model.parameter_names, "parameter")
    t_end = float(_number(options.t_end, "--t-end", positive=True)) if options.t_end else None
    _need_values(model, options.model, *(vary or ())[:1])
    if folder:
        check_folder(folder)

    analysis = Analysis(model, vary, threshold, t_end, plots=bool(folder))
    with progress() as announce:
        report = analysis.run(announce)
        report["files"] = []
        if folder:
            announce("drawing the plots")
            files = _plots(analysis)
            report["files"] = ["report.txt", "report.json", *files]
            files |= {"report.txt": as_text(report).encode(), "report.json": _json(report).encode()}
            write_files(folder, files, options.model)
    sys.stdout.write(_json(report) if options.json else as_text(report))
    sys.stdout.flush()
    if problem := failure(report):
        raise ComputationError(problem)
    return 0


def figures(options: Namespace) -> int:
    """Write the paper's three figures, and the data of each."""
    check_folder(options.folder)
    from ..papers.wangari2020_figures import figure_1, figure_2, figure_3
    from ..plotting._sheets import rendered, styled

    files: dict[str, bytes] = {}
    with progress(patience=0) as announce, styled():
        for n, draw in enumerate((figure_1, figure_2, figure_3), 1):
            announce(f"drawing Figure {n} of 3")
            figure, columns = draw()
            files |= {f"figure-{n}.{kind}": rendered(figure, kind) for kind in ("png", "pdf")}
            files[f"figure-{n}.csv"] = as_csv(list(columns), zip_longest(*columns.values()))
    write_files(options.folder, files)
    print("\n".join(str(options.folder / name) for name in files))
    return 0


def certify(options: Namespace) -> int:
    """Search for a proof, and write its certificate."""
    model = _model(options)
    vary = _range(model, options.vary) if options.vary else None
    given: dict[str, Any] = {"over": (vary[0], vary[1:])} if vary else {}
    if options.seconds is not None:
        given["seconds"] = float(_number(options.seconds, "--seconds", positive=True))
    _need_values(model, options.model, *(vary or ())[:1])
    target = options.out or Path(f"{options.model.stem}.certificate.json")
    check_folder(target.parent)
    check_target(target, options.model)

    with progress() as announce:
        announce("searching for a proof")
        result = certificates.certify(model, {}, **given)
    lines = [f"{result.status}: {result.reason}"]
    if result.certificate is not None:
        target.parent.mkdir(parents=True, exist_ok=True)
        result.certificate.save(target)
        lines.append(f"The certificate is in {target}")
    print("\n".join(lines))
    return _CERTIFY_STATUS[result.status]


def verify(options: Namespace) -> int:
    """Check a certificate, and print the statement that it proves."""
    with progress() as announce:
        announce("checking the certificate")
        result = certificates.verify(options.file)
    print(result.statement)
    return 0
