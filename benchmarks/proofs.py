"""Certificates of global stability at the parameters of Wangari's Figure 2."""

from __future__ import annotations

from functools import partial
from typing import Any

from harness import Task, benchmark

from seirlib.certificates import certify, stored, verify
from seirlib.papers.wangari2020 import FIGURE_2, MODEL


def proved(result: Any) -> None:
    assert result.status == "proved"


def point(p: float) -> Task:
    return Task(lambda: certify(MODEL, {**FIGURE_2, "p": p}), proved, elsewhere=True)


for p in (0.0005, 0.1, 0.12, 0.125):
    benchmark(f"`certify`, $p = {p}$", f"proofs.point_{p}")(partial(point, p))


@benchmark("`certify`, $p = 0.129$")
def near_hopf() -> Task:
    return point(0.129)


@benchmark("`certify`, every $p$ in [0, 0.129]")
def interval() -> Task:
    return Task(
        partial(certify, MODEL, FIGURE_2, over=("p", (0, 0.129)), seconds=900),
        proved,
        elsewhere=True,
    )


@benchmark("`verify`, the same interval")
def check_interval() -> Task:
    certificate = stored("wangari2020-p-0-to-0.129")
    return Task(lambda: verify(certificate), proved)
