"""Wangari's diagram in p and its branch of cycles, by seirlib and by AUTO (through xpplab)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Task, benchmark
from scipy.integrate import solve_ivp

from seirlib.papers.wangari2020 import FIGURE_2, FIGURE_3, MODEL, START

BOUNDS = (0.0005, 1)
AUTO = {
    **{"parmin": BOUNDS[0], "parmax": BOUNDS[1], "normmax": 1e4, "nmax": 5000, "npr": 5000},
    **{"ds": 0.001, "dsmin": 1e-8, "dsmax": 0.01, "epsl": 1e-9, "epsu": 1e-9, "epss": 1e-9},
}


def hopf_error(found: float) -> float:
    """The relative error of a Hopf point, against a 40-digit zero of the Routh-Hurwitz function."""
    import sympy as sp

    others = MODEL.exact_values(FIGURE_2, free=["p"])
    J = MODEL.jacobian.subs(others)
    hurwitz = J.det("laplace") - J.trace() * (J.trace() ** 2 - (J * J).trace()) / 2
    equations = [*MODEL.rhs.subs(others), hurwitz]
    root = sp.nsolve(equations, MODEL.symbols("s e i p"), (0.135, 0.441, 0.0036, 0.13), prec=40)
    return float(abs(sp.Rational(found) / root[3] - 1))


def period_error(found: float, p: float) -> float:
    """The relative error of a period, against the time between peaks of a long explicit run."""
    rhs = MODEL.field({**FIGURE_2, "p": p}).rhs

    def slope(t: float, y: np.ndarray) -> np.ndarray:
        return rhs(np.exp(y)) / np.exp(y)

    def rise(t: float, y: np.ndarray) -> float:
        return y[2] - np.log(0.005)

    rise.direction = 1  # type: ignore[attr-defined]
    start = np.log([0.13, 0.4, 0.001])
    span = (0, 1200 if p > 0.5 else 7000)  # long enough for the second multiplier to die out
    run = solve_ivp(slope, span, start, "DOP853", events=rise, rtol=3e-14, atol=1e-14, max_step=1)
    error = abs(found / np.diff(run.t_events[0])[-1] - 1)
    assert error < 1e-3
    return float(error)


def auto_diagram() -> tuple[Any, Callable[[], Any]]:
    """AUTO with the model loaded, and a call that follows the endemic branch from Figure 2."""
    import xpplab

    from seirlib import equilibria

    lines = [f"par {name}={FIGURE_2[name]}" for name in sorted(FIGURE_2, key="p".__ne__)]
    lines += [f"{x}'={f}".replace(" ", "") for x, f in zip(MODEL.states, MODEL.rhs, strict=True)]
    model = xpplab.Model.from_text("\n".join([*lines, "done\n"]))
    start = equilibria(MODEL, FIGURE_2)[-1].state

    def call() -> Any:
        model.auto.reset()
        model.set(p=BOUNDS[0], **start)
        return model.auto.equilibria("p", **AUTO)

    return model.auto, call


@benchmark("seirlib")
def diagram() -> Task:
    from seirlib import bifurcations

    return Task(
        lambda: bifurcations(MODEL, FIGURE_2, "p", BOUNDS),
        lambda result: hopf_error(result.points[0].value),
    )


@benchmark("AUTO")
def diagram_auto() -> Task:
    return Task(auto_diagram()[1], lambda result: hopf_error(result.first("HB").value))


@benchmark("seirlib")
def cycles() -> Task:
    from seirlib import bifurcations, cycle_branch

    (hopf,) = bifurcations(MODEL, FIGURE_2, "p", BOUNDS).points

    def check(branch: Any) -> float:
        assert branch.end == "bound" and branch.stable.all()
        return period_error(branch.periods[-1], BOUNDS[1])

    return Task(lambda: cycle_branch(MODEL, FIGURE_2, "p", hopf, BOUNDS), check)


def auto_cycles(intervals: int) -> Task:
    auto, follow = auto_diagram()
    hopf = follow().first("HB")

    def check(branch: Any) -> float:
        assert branch[-1].value >= BOUNDS[1]
        return period_error(branch[-1].period, branch[-1].value)

    return Task(lambda: auto.continue_from(hopf, "periodic", ntst=intervals, dsmax=0.5), check)


@benchmark("AUTO, 50 intervals")
def cycles_auto_50() -> Task:
    return auto_cycles(50)


@benchmark("AUTO, 100 intervals")
def cycles_auto_100() -> Task:
    return auto_cycles(100)


@benchmark("`limit_cycle`, Figure 3 from the paper's start")
def figure_3() -> Task:
    from seirlib import limit_cycle

    return Task(
        lambda: limit_cycle(MODEL, FIGURE_3, START),
        lambda cycle: period_error(cycle.period, FIGURE_3["p"]),
    )
