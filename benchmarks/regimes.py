"""The map of the (R0, p) plane at several sizes, to show how its cost grows."""

from __future__ import annotations

import numpy as np
from harness import Task, benchmark

from seirlib import equilibria, r0
from seirlib.papers.wangari2020 import FIGURE_2, MODEL
from seirlib.papers.wangari2020_regimes import Regime, regimes


def square(side: int) -> Task:
    across, up = np.linspace(0.6, 1.8, side), np.linspace(0, 0.3, side)

    def check(codes: np.ndarray) -> None:
        """Hold twenty points against the eigenvalues from the general solver."""
        per_beta = r0(MODEL, {**FIGURE_2, "beta": 1})
        calm = (Regime.BISTABLE, Regime.GLOBALLY_STABLE, Regime.LOCALLY_STABLE)
        for j, k in np.random.default_rng(0).integers(side, size=(20, 2)):
            found = equilibria(MODEL, {**FIGURE_2, "p": up[j], "beta": across[k] / per_beta})
            assert any(x.stable and x.state["i"] > 0 for x in found) == (codes[j, k] in calm)

    return Task(lambda: regimes(across, up[:, None]), check)


@benchmark("250 × 250")
def map_250() -> Task:
    return square(250)


@benchmark("500 × 500")
def map_500() -> Task:
    return square(500)


@benchmark("1000 × 1000")
def map_1000() -> Task:
    return square(1000)


@benchmark("2000 × 2000")
def map_2000() -> Task:
    return square(2000)
