"""A numerical search for non-negative solutions, where no exact method applies."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp

from ._algebra import TooHard
from ._calculus import Tangent, floats, is_undefined
from ._roots import DIGITS, Point, Solution, nonnegative_solutions
from .model import Model


def solve(
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    prefer: Point | None = None,
    zeros: Sequence[sp.Symbol] = (),
) -> tuple[list[Solution], str, str]:
    """The non-negative solutions, the method, and why there may be more (or "" if there are not).

    A search starts from ``prefer`` among other points, and often with the ``zeros`` at zero.
    """
    try:
        found, complete = nonnegative_solutions(equations, unknowns, prefer)
    except TooHard as obstacle:
        with np.errstate(all="ignore"):
            points = _search(equations, unknowns, prefer or {}, zeros)
        doubt = f"Found by a numerical search, since {obstacle}: there may be others."
        return [Solution(point) for point in points], "numerical", doubt
    doubt = "A continuum of solutions showed no non-negative point when sampled, but may have one."
    return found, "exact", "" if complete else doubt


def _search(
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    prefer: Point,
    zeros: Sequence[sp.Symbol],
) -> list[Point]:
    """Newton's method from fixed pseudo-random starts of many sizes, inside and on faces."""
    n, random = len(unknowns), np.random.default_rng(0)
    compiler = Model(dict.fromkeys(unknowns, 0))
    compiled, gross = compiler.compile(equations), compiler.compile([_gross(f) for f in equations])
    count = int(np.clip(40_000 // n**2, 12, 400))
    marked = np.array([x in zeros for x in unknowns])

    def run(x: np.ndarray) -> np.ndarray:
        x = _newton(lambda y: compiled(y, []), lambda y: gross(y, []), x)
        return x[(np.abs(compiled(x, [])) <= 1e-11 * gross(x, [])).all(axis=1)]

    # A first round, mostly free of infection, finds the size of each state for the second.
    x = 10 ** (random.uniform(-2, 9, (count // 2, 1)) + random.uniform(-1, 0, (count // 2, n)))
    x[np.arange(len(x)) % 4 > 0] *= ~marked
    x[0] = [float(prefer.get(unknown, 1)) for unknown in unknowns]
    first = run(x)
    sizes = [size for size in first.max(axis=1) if size > 0] or 10.0 ** np.arange(-2, 10)
    depth = random.choice([1, 3, 7], (count, 1))
    x = random.choice(sizes, (count, 1)) * 10 ** (0.3 - depth * random.random((count, n)))
    x[::3] *= random.random(x[::3].shape) > np.where(marked, 0.5, 0.1)

    distinct: list[np.ndarray] = []
    for root in (*first, *run(x)):
        if not any(np.allclose(root, other, rtol=1e-5, atol=0) for other in distinct):
            distinct.append(root)
    points: list[Point] = []
    for root in distinct[:100]:
        point = _polish(equations, dict(zip(unknowns, root, strict=True)))
        if point is not None:
            points.append(point)
    return points


def _gross(f: sp.Expr) -> sp.Expr:
    """The size that a formula would have if nothing in it cancelled."""
    if f.is_Add or f.is_Mul:
        return f.func(*map(_gross, f.args))
    return abs(f) if f.is_number else f if f.is_Symbol else sp.Abs(f, evaluate=False)


def _newton(
    function: Callable[[np.ndarray], np.ndarray],
    gross: Callable[[np.ndarray], np.ndarray],
    x: np.ndarray,
) -> np.ndarray:
    """Iterate a stack of points, in relative changes: no entry changes sign, and zeros stay."""
    x, n = x.copy(), x.shape[1]
    peak, active = x.copy(), np.arange(len(x))
    for _ in range(100):
        y = x[active]
        scale = np.maximum(gross(y), 1e-300)
        nudges = 1e-6 * np.eye(n) * y[:, None]
        slopes = (function(y[:, None] + nudges) - function(y[:, None] - nudges)) / 2e-6
        slopes, residual = slopes.transpose(0, 2, 1) / scale[..., None], function(y) / scale
        going = np.isfinite(slopes).all(axis=(1, 2)) & (np.abs(residual).max(axis=1) > 1e-14)
        if not len(active := active[going]):
            break
        step = -(np.linalg.pinv(slopes[going], 1e-13) @ residual[going, :, None])[..., 0]
        x[active] *= 1 + np.clip(step, -0.9, 9)
        peak = np.maximum(peak, x)
        x[x < 1e-30 * peak] = 0
    return x


def _polish(equations: Sequence[sp.Expr], root: dict[sp.Symbol, float]) -> Point | None:
    """Refine a root to many digits, or return None if it turns out not to be one."""
    point = {x: sp.Float(value, DIGITS) if value else sp.S.Zero for x, value in root.items()}
    moving = [x for x, value in root.items() if value]
    gross = Tangent(point, [])
    scale = np.maximum(floats([[gross(_gross(f))[0] for f in equations]])[0], 1e-300)
    inverse = None
    for _ in range(200):
        tangent = Tangent(point, moving if inverse is None else [])
        values = [tangent(f)[0] for f in equations]
        if any(map(is_undefined, values)):
            return None
        residual = floats([values])[0] / scale
        if np.abs(residual).max() < 1e-70:
            return point
        if inverse is None:
            slopes = floats(tangent.rows(equations)) * [float(point[x]) for x in moving]
            with contextlib.suppress(np.linalg.LinAlgError):
                inverse = np.linalg.pinv(slopes / scale[:, None], 1e-15)
        if inverse is None or np.abs(step := inverse @ residual).max(initial=0) > 0.1:
            return None
        for x, change in zip(moving, step, strict=True):
            point[x] -= point[x] * sp.Float(change, DIGITS)
        if np.abs(step).max(initial=0) > 1e-12:
            inverse = None
    return None
