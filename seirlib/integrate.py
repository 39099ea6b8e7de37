"""Solutions of a model, accurate relative to the size of each state, however small."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.integrate import LSODA, OdeSolution

from ._display import html_table, text_table
from .errors import ComputationError, ModelError
from .model import Model, Values, exact, reject_unknown

_FLOOR = 1e-280  # the absolute tolerance, where nothing forces a larger one
_MAX_STEPS = 500_000
_Function = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution in time. ``solution["I"]`` is the history of one state.

    Attributes
    ----------
    t
        The times.
    states
        One row for each time, and one column for each state.
    names
        The names of the states.
    negative
        The states that the equations themselves drive below zero.
    """

    t: np.ndarray
    states: np.ndarray
    names: tuple[str, ...]
    negative: tuple[str, ...]
    _dense: _Function = field(repr=False)
    _end: float = field(repr=False)

    def __getitem__(self, name: str) -> np.ndarray:
        reject_unknown([name], self.names, "state")
        return self.states[:, self.names.index(str(name))]

    def at(self, t: Any) -> np.ndarray:
        """The state at any time of the run, or one row for each of several times."""
        times = _times(t, self._end, "t")
        if not times.size:
            return np.empty((*times.shape, len(self.names)))
        return self._dense(times.ravel()).reshape(*times.shape, -1)

    def _rows(self) -> list[list[str]]:
        header = ["state", f"t = {self.t[0]:g}", f"t = {self.t[-1]:g}", "least", "greatest"]
        summaries = ((x[0], x[-1], x.min(), x.max()) for x in self.states.T)
        rows = zip(self.names, summaries, strict=True)
        return [header, *([name, *(f"{x:.6g}" for x in row)] for name, row in rows)]

    def _notes(self) -> list[str]:
        return [f"The equations drive {', '.join(self.negative)} below zero."] * bool(self.negative)

    def __repr__(self) -> str:
        return "\n".join([text_table(self._rows()), *self._notes()])

    def _repr_html_(self) -> str:
        return html_table(self._rows(), self._notes())


def simulate(
    model: Model,
    values: Values | None,
    initial: Values | None,
    t_end: float,
    *,
    t_eval: Any = None,
    rtol: float = 1e-11,
) -> Solution:
    """Integrate a model from time 0 to ``t_end``.

    The method (LSODA) switches to implicit steps where the model is stiff. The error of each state
    is held relative to that state, so the depth of a trough and the time of the next outbreak are
    right at any scale. A state is negative in the result only if the equations drive it there.

    Parameters
    ----------
    model
        The model.
    values, initial
        Parameter values and the start, over the model's defaults.
    t_end
        The last time.
    t_eval
        The times to report. The default suits a plot: an even grid merged with the solver's own
        steps, which crowd where the solution changes fast.
    rtol
        The relative error allowed in one step.

    Raises
    ------
    ComputationError
        If the solution blows up, leaves the domain of the equations, or cannot be followed.

    Examples
    --------
    >>> from seirlib.papers.wangari2020 import FIGURE_2, MODEL, START
    >>> solution = simulate(MODEL, FIGURE_2, START, 2000)
    >>> print(f"{solution['i'][-1]:.8f}")
    0.00028254
    """
    end, rtol = float(exact(t_end, "t_end")), float(exact(rtol, "rtol"))
    if end <= 0:
        raise ModelError(f"t_end must be positive, not {end:g}")
    if not 1e-13 <= rtol <= 1e-2:
        raise ModelError(f"rtol must lie between 1e-13 and 0.01, not {rtol:g}")
    times = None if t_eval is None else _times(t_eval, end, "t_eval")
    if times is not None and (times.ndim != 1 or not times.size or (np.diff(times) < 0).any()):
        raise ModelError("t_eval must be a list of times in increasing order")
    start, equations = model.start(initial), model.field(values)

    def rhs(x: np.ndarray) -> np.ndarray:
        slope = equations.rhs(x)
        if slope[0] - slope[0] + slope.sum() * 0 != 0:  # a trial step below zero, under a root?
            slope = equations.rhs(np.maximum(x, 0))
        return slope

    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")
        if not (finite := np.isfinite(rhs(start))).all():
            name = model.state_names[finite.argmin()]
            raise ModelError(f"the right-hand side of {name}' is undefined at the start")
        run = _Run(rhs, model.state_names, start, end, rtol)
        crossing = run.crossing()
    curve = OdeSolution(run.t, run.pieces)

    def dense(t: np.ndarray) -> np.ndarray:
        x = curve(t).T
        x[t == 0] = start
        return np.where(crossing, x, np.maximum(x, 0))

    if times is None:
        steps, x = np.array(run.t), np.array(run.x)
        moved = ((np.abs(x - start) > 0.01 * start) & (start > 0)).any(axis=1)
        times = np.union1d(np.linspace(0, end, 1001), steps[moved | (steps > 1e-3 * end)])
    states = dense(times)
    times.flags.writeable = states.flags.writeable = False
    negative = tuple(x for x, below in zip(model.state_names, crossing, strict=True) if below)
    return Solution(times, states, model.state_names, negative, dense, end)


def _times(given: Any, end: float, what: str) -> np.ndarray:
    try:
        times = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"{what} must be a time or a list of times") from None
    if not ((times >= 0) & (times <= end * (1 + 1e-12))).all():
        raise ModelError(f"{what} must lie between 0 and t_end = {end:g}")
    return times


class _Run:
    """The steps of one integration, with absolute tolerances kept as low as they can be."""

    def __init__(
        self, rhs: _Function, names: tuple[str, ...], start: np.ndarray, end: float, rtol: float
    ) -> None:
        self.rhs, self.names, self.end, self.rtol = rhs, names, end, rtol
        self.t, self.x = [0.0], [start]
        self.pieces: list[Any] = []
        # A state that starts at zero has no size yet: it gets a small tolerance until it has one.
        self.waiting = start == 0
        least = start[start > 0].min(initial=1.0)
        self.atol = np.where(self.waiting, max(1e-30 * least, _FLOOR), _FLOOR)
        self.relaxed = False
        while self.t[-1] < end:
            self.advance()

    def advance(self) -> None:
        """Step until the end, or until the tolerances must change."""
        t, x = self.t[-1], self.x[-1]
        rate = np.max(np.abs(self.rhs(x)) / (np.abs(x) + self.atol / self.rtol))
        first = min(max(1e-7 / rate, 1e-13 * t, 1e-300), 1e-7 * self.end, self.end - t)
        solver = LSODA(
            lambda _, x: self.rhs(x), t, x, self.end, first, rtol=self.rtol, atol=self.atol.copy()
        )
        watch, stalled = self.waiting.any(), 0
        while solver.status == "running":
            solver.step()
            stalled = stalled + 1 if solver.t - self.t[-1] <= 1e-14 * solver.t else 0
            if solver.status == "failed" or stalled > 50 or not np.abs(solver.y).max() < 1e300:
                return self.relax()
            if solver.t > self.t[-1]:
                self.t.append(solver.t)
                self.x.append(solver.y)
                self.pieces.append(solver.dense_output())
                if watch and self.tighten() or len(self.t) % 500 == 0 and self.review():
                    return None
        return None

    def tighten(self) -> bool:
        """Go over to relative control once a state that started at zero falls back towards it."""
        now, before, low = np.abs(self.x[-1]), np.abs(self.x[-2]), self.atol / self.rtol
        if not (self.waiting & (now < before) & (now < 1e6 * low) & (now > low)).any():
            return False
        sized = self.waiting & (now > low)
        self.atol[sized], self.waiting = _FLOOR, self.waiting & ~sized
        return True

    def review(self) -> bool:
        """Give up on a hopeless run, and ask no more of a state than its rounding errors allow."""
        steps, t, x = len(self.t), self.t[-1], self.x[-1]
        if steps >= _MAX_STEPS or (steps >= 50_000 and t - self.t[steps // 2] < 1e-4 * self.end):
            raise ComputationError(
                f"the integration reached only t = {t:.6g} of {self.end:g} in {steps} steps: "
                "shorten it, or look for a jump or a very fast oscillation in the equations"
            )
        slope = self.rhs(x)
        gross = sum(np.abs(self.rhs(x + nudge) - slope) for nudge in np.diag(1e-6 * x)) / 1e-6
        noise = 1e-16 * gross * (t - self.t[-100]) / 100
        noisy = (noise > 0.01 * (self.rtol * np.abs(x) + self.atol)) & (
            np.abs(x) < 1e-4 * np.abs(x).max()
        )
        own = (
            np.abs(
                np.diag(
                    [self.rhs(x + nudge) - slope for nudge in np.diag(1e-6 * x)][0:0]
                    or np.array([self.rhs(x + nudge) - slope for nudge in np.diag(1e-6 * x)])
                )
            )
            / 1e-6
        )
        noisy &= gross > 1e3 * own
        self.atol[noisy] = 1e4 * noise[noisy]
        self.waiting &= ~noisy
        return bool(noisy.any())

    def relax(self) -> None:
        """After a failure, allow absolute errors to the states that are dying out, once each."""
        x, peak = np.abs(self.x[-1]), np.abs(self.x).max(axis=0)
        level = 1e-14 * np.where(peak > 0, peak, peak.max() or 1)
        dying = (x <= 1e-6 * peak) & (self.atol < 0.01 * level)
        if dying.any():
            self.atol[dying], self.waiting = level[dying], self.waiting & ~dying
            return
        j = int(x.argmax())
        if x[j] > 1e5 * max(np.abs(self.x[0]).max(), 1e-300) and x[j] == peak[j]:
            cause = f"the solution blows up: {self.names[j]} reaches {self.x[-1][j]:.3g}"
        else:
            cause = "the solution runs into a singularity of the equations"
        raise ComputationError(f"{cause} at t = {self.t[-1]:.6g}")

    def crossing(self) -> np.ndarray:
        """Which states go negative by the equations, and not by the errors of the steps."""
        x = np.array(self.x)
        below = x < -1e3 * self.atol
        first = sorted({int(column.argmax()) for column in below.T if column.any()})
        for k in first[:1]:
            for point in (x[k - 1], x[k]):
                if (self.rhs(np.where(below[k], 0, np.maximum(point, 0)))[below[k]] < 0).any():
                    return below.any(axis=0)
            raise ComputationError(
                f"{self.names[below[k].argmax()]} fell too low to be followed, "
                f"before t = {self.t[k]:.6g}"
            )
        return below.any(axis=0)
