"""The direction of the bifurcation at R0 = 1, after Castillo-Chavez and Song (2004)."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from mpmath import MPContext

from ._algebra import Ring, TooHard, solve_linear
from ._calculus import STEEP, Tangent, floats, is_undefined, spectrum, substitute
from ._display import FrozenDict, html_table
from ._radius import numeric_product, numeric_radius
from ._roots import DIGITS, Point, nonnegative_solutions
from .conservation import _relations
from .errors import ComputationError, ModelError
from .model import Model, Values, exact
from .reproduction import _Splitting

_MP = MPContext()
_MP.dps = DIGITS
_STEP = sp.Rational(1, 10**25)  # for difference quotients, which then have 25 correct digits
_ZERO = 1e-18  # a sum this small beside its terms counts as zero


@dataclass(frozen=True, eq=False)
class CentreManifold:
    """The flow ``u' = a u**2/2 + b (parameter - value) u`` on the centre manifold at R0 = 1.

    Attributes
    ----------
    parameter, value
        The parameter, and its value at R0 = 1.
    a, b
        ``a`` is the sum of v_k w_i w_j d2f_k/dx_i dx_j over all k, i and j, so that each mixed
        derivative counts twice. ``b`` is the sum of v_k w_i d2f_k/dx_i dparameter, with the
        disease-free state following the parameter. It is negative if R0 falls as that rises.
    direction
        "forward" if a < 0: the small endemic states have R0 > 1. "backward" if a > 0: they have
        R0 < 1. "undecided" if a or b is zero.
    state
        The disease-free state at the threshold.
    w, v
        The right and left null vectors of the Jacobian. The infected entries of w add up to 1, so
        u is the total infected, and v.w = 1. Another scaling changes a and b, but not their signs.
    others
        Any other values of the parameter at which R0 = 1.
    """

    parameter: str
    value: float
    a: float
    b: float
    direction: str
    state: Mapping[str, float]
    w: Mapping[str, float]
    v: Mapping[str, float]
    others: tuple[float, ...] = ()

    def _rows(self) -> list[list[str]]:
        numbers = (f"{x:.6g}" for x in (self.value, self.a, self.b))
        return [[f"{self.parameter} at R0 = 1", "a", "b", "direction"], [*numbers, self.direction]]

    def __repr__(self) -> str:
        value, a, b, direction = self._rows()[1]
        return f"CentreManifold({direction} at {self.parameter} = {value}: a = {a}, b = {b})"

    def _repr_html_(self) -> str:
        return html_table(self._rows())


def centre_manifold(
    model: Model, values: Values | None, parameter: str, initial: Values | None = None
) -> CentreManifold:
    """Find where a parameter makes R0 = 1, and whether the bifurcation is forward or backward.

    Parameters
    ----------
    model
        The model, with its infected states named.
    values
        Parameter values, over the model's defaults. The one that varies needs none; if it has
        one, that picks the nearest of several thresholds.
    parameter
        The parameter to vary, over the non-negative numbers.
    initial
        A start, over the model's default one, to fix any conserved totals.

    Raises
    ------
    ModelError
        If the parameter cannot make R0 = 1, or the theorem does not apply there.

    Examples
    --------
    >>> from seirlib.papers.wangari2020 import FIGURE_1A, FIGURE_1B, MODEL
    >>> centre_manifold(MODEL, FIGURE_1A, "beta").direction
    'forward'
    >>> result = centre_manifold(MODEL, FIGURE_1B, "beta")
    >>> result.direction, round(result.value, 6)
    ('backward', 0.444099)
    """
    name = str(parameter)
    fixed = model.exact_values(values, free=[name])
    given = {**model.values, **{str(x): value for x, value in (values or {}).items()}}
    near = exact(given.get(name, 1))
    path = _Path(_Splitting(model), fixed, model[name], initial)
    value, *others = sorted(path.thresholds(near), key=lambda x: abs(x - near))

    point, growth = path.at(value)
    if loose := [x.name for x, f in point.items() if f == x and x in path.acting]:
        raise ModelError(
            f"the disease-free states form a continuum in {', '.join(loose)}: "
            "give the disease-free state, or a start"
        )
    point = {x: f if f.is_number else sp.S.Zero for x, f in point.items() if x in path.acting}
    sides = dict(zip(model.states, substitute(model, {**fixed, model[name]: value}), strict=True))
    infected = [x for x in path.split.infected if x in point]
    w, v = _null_vectors([sides[x] for x in point], point, infected, name)

    a = _curvature([sides[x] for x in infected], point, w, [v[x] for x in infected])
    step = _STEP * (value or 1)
    change = (path.at(value + step)[1] - growth) / _MP.mpf(step)
    pairs = [(k, x) for k, x in enumerate(path.split.infected) if x in point]
    terms = [v[x] * change[i, j] * w[y] for i, x in pairs for j, y in pairs]
    floor = sum(abs(v[x] * growth[i, j] * w[y]) for i, x in pairs for j, y in pairs) / (value or 1)
    b = _sum(terms, floor)
    direction = "undecided" if a == 0 or b == 0 else "backward" if a > 0 else "forward"
    state, right, left = (FrozenDict({x.name: float(f[x]) for x in point}) for f in (point, w, v))
    rest = tuple(sorted(map(float, others)))
    return CentreManifold(name, float(value), a, b, direction, state, right, left, rest)


def _sum(terms: Sequence[Any], floor: Any = 0) -> float:
    total = sum(terms)
    return float(total) if abs(total) > _ZERO * (floor + sum(map(abs, terms))) else 0.0


def _matrix(rows: Sequence[Sequence[sp.Expr]]) -> Any:
    if any(is_undefined(f) or f.has(STEEP) for row in rows for f in row):
        raise ModelError("the equations are not differentiable at the disease-free state")
    return _MP.matrix([[_MP.mpf(f.evalf(DIGITS)) if f else 0 for f in row] for row in rows])


class _Path:
    """The disease-free state and its linearisation as one parameter varies."""

    def __init__(
        self, split: _Splitting, fixed: Point, parameter: sp.Symbol, initial: Values | None
    ) -> None:
        self.split, self.fixed, self.parameter, self.initial = split, fixed, parameter, initial
        self.acting = set(split.infected) | split.model.rhs.free_symbols  # not mere counters

    def at(self, value: sp.Expr) -> tuple[Point, Any]:
        state, F, V = self.split.linearise({**self.fixed, self.parameter: value}, self.initial)
        return state.point, _matrix(F) - _matrix(V)

    def excess(self, value: Any) -> float:
        """R0 - 1, or NaN where the method does not apply."""
        theta = {**self.fixed, self.parameter: sp.Rational(value)}
        with contextlib.suppress(ModelError, np.linalg.LinAlgError):
            F, V = map(floats, self.split.linearise(theta, self.initial)[1:])
            if (F >= 0).all() and np.linalg.eigvals(V).real.min() > 0:
                return numeric_radius(numeric_product(F, V)) - 1
        return math.nan

    def thresholds(self, near: sp.Rational) -> list[sp.Rational]:
        try:
            found, where = self.isolate(), "for no non-negative value"
        except TooHard:
            found, where = self.scan(near), "nowhere in a numerical search over values"
        if not found:
            self.at(near)  # raises, if the fault lies deeper
            excess = self.excess(near)
            side = "" if math.isnan(excess) else f": it is {excess + 1:.6g} at {float(near):g}"
            raise ModelError(f"R0 passes 1 {where} of {self.parameter}{side}")
        return found

    def isolate(self) -> list[sp.Rational]:
        """The roots of det(F - V) at which R0 = 1."""
        try:
            _, F, V = self.split.linearise(self.fixed, self.initial)
        except ModelError as error:
            raise TooHard(str(error)) from None
        rows = [[f - g for f, g in zip(*pair, strict=True)] for pair in zip(F, V, strict=True)]
        ring = Ring((f for row in rows for f in row), [self.parameter])
        if len(ring.atoms) > 1 or len(rows) > 12:
            raise TooHard("R0 is not a small algebraic function of the parameter")
        determinant = _determinant([[ring.ratio(f) for f in row] for row in rows], ring)
        found, _ = nonnegative_solutions([ring.expanded(determinant.top)], [self.parameter])
        roots = [sp.Rational(s.point[self.parameter]) for s in found if not s.family]
        return [root for root in roots if abs(self.excess(root)) < 1e-8]

    def scan(self, near: sp.Rational) -> list[sp.Rational]:
        """Bracket the sign changes of R0 - 1 on a grid, and refine them."""
        from scipy.optimize import brentq

        powers = [-12, -8, -5, -3, -2, -1, -0.6, -0.3, -0.1]
        grid = float(abs(near) or 1) * 10.0 ** np.array([*powers, 0, *(-k for k in powers[::-1])])
        samples = [(x, y) for x in (0, *grid) if not math.isnan(y := self.excess(x))]
        found = []
        for (low, left), (high, right) in zip(samples, samples[1:], strict=False):
            if (left < 0) != (right < 0):
                with contextlib.suppress(ValueError, RuntimeError):
                    root = brentq(lambda x: math.atan(self.excess(x)), low, high, xtol=1e-300)
                    if abs(self.excess(root)) < 1e-8:
                        found.append(self.refine(sp.Rational(root)))
        return found

    def refine(self, root: sp.Rational) -> sp.Rational:
        points = [root * (1 + sp.Rational(1, 10**15)), root]
        heights = [_MP.det(self.at(x)[1]) for x in points]
        for _ in range(2):
            if heights[-1] != heights[-2]:
                share = sp.Rational(str(heights[-1] / (heights[-1] - heights[-2])))
                points.append(
                    sp.Rational((points[-1] - share * (points[-1] - points[-2])).n(DIGITS))
                )
                heights.append(_MP.det(self.at(points[-1])[1]))
        return points[-1]


def _determinant(rows: list[list[Any]], ring: Ring) -> Any:
    total = ring.number(1)
    while rows:
        pivot = next((row for row in rows if row[0]), None)
        if pivot is None:
            return ring.number(0)
        total *= pivot[0]
        rows = [
            [x - row[0] / pivot[0] * y for x, y in zip(row[1:], pivot[1:], strict=True)]
            for row in rows
            if row is not pivot
        ]
    return total


def _null_vectors(
    sides: list[sp.Expr], point: Point, infected: list[sp.Symbol], name: str
) -> tuple[dict[sp.Symbol, Any], dict[sp.Symbol, Any]]:
    from .steady_states import _reduced_jacobian

    states, totals = list(point), _relations(sides)
    rows = Tangent(point, states).rows(sides)
    J = _matrix(rows)
    eigenvalues = spectrum(_reduced_jacobian(sides, point, totals))
    if (eigenvalues.real >= 0).sum() != 1:
        cause = (
            "the disease-free state is unstable in another direction"
            if (eigenvalues.real > 0).any()
            else "0 is not a simple eigenvalue, as when strains tie or no susceptibles are renewed"
        )
        raise ModelError(f"the theorem does not apply where {name} makes R0 = 1: {cause}")
    inside = [states.index(x) for x in infected]
    for weights in totals:  # a total replaces the equation of one of its uninfected states
        ...
    rows_w = [[J[i, j] for j in range(len(states))] for i in range(len(states))]
    rows_w += [[_MP.mpf(weights.get(j, 0)) for j in range(len(states))] for weights in totals]
    w = _solve(rows_w, [int(j in inside) for j in range(len(states))])
    v = _solve([[J[i, j] for i in inside] for j in inside], [w[i] for i in inside])
    return dict(zip(states, w, strict=True)), dict.fromkeys(states, 0) | dict(
        zip(infected, v, strict=True)
    )


def _solve(rows: list[list[Any]], scale: list[Any]) -> list[Any]:
    """The null vector x of a matrix with scale.x = 1, by least squares in many digits."""
    import flint

    with flint.ctx.workprec(8 * DIGITS):
        A = flint.arb_mat([[flint.arb(str(x)).mid() for x in row] for row in (*rows, scale)])
        target = flint.arb_mat([[0]] * len(rows) + [[1]])
        x = (A.transpose() * A).solve(A.transpose() * target, algorithm="approx")
        found = [_MP.mpf(entry.mid().str(DIGITS, radius=False)) for entry in x.entries()]
    return [x if abs(x) > 1e-30 * max(map(abs, found)) else _MP.zero for x in found]


def _curvature(sides: list[sp.Expr], point: Point, w: dict[sp.Symbol, Any], v: list[Any]) -> float:
    """The coefficient a, from the change of the Jacobian along w."""
    size = min((abs(f / w[x]) for x, f in point.items() if f and w[x]), default=1)
    base = _matrix(Tangent(point, list(point)).rows(sides))
    found = []
    for step in (_MP.mpf(_STEP * size), _MP.mpf(_STEP * size) / 1000):
        moved = {x: sp.Float(_MP.mpf(f) + step * w[x], DIGITS) for x, f in point.items()}
        change = (_matrix(Tangent(moved, list(point)).rows(sides)) - base) / step
        pairs = [(k, j, v[k] * w[x]) for k in range(len(v)) for j, x in enumerate(point)]
        floor = sum(abs(c * base[k, j]) for k, j, c in pairs) / _MP.mpf(size)
        found.append(_sum([c * change[k, j] for k, j, c in pairs], floor))
    if not math.isclose(*found, rel_tol=1e-6):
        raise ModelError("the equations are not twice differentiable at the disease-free state")
    return found[1]
