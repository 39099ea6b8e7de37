"""Branches and special points of algebraic curves of equilibria.

The number of equilibria on a curve, their signs and their stability change only at the real roots
of some resultants, which are computed and isolated exactly. Between two such critical values one
sample decides everything. At a critical value, the limits from either side show what happens.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_poly, fmpz_poly

from .._algebra import Polynomial, TooHard, coefficients
from .curves import U, Z, Curve
from .result import Event, Path

MAX_DEGREE, MAX_HURWITZ = 600, 600_000
BITS = 1024
NEAR, NEARER = fmpq(1, 2**64), fmpq(1, 2**224)  # distances, as parts of a cell, for taking limits
GRID, BEND, DEPTH = 48, 2e-3, 16


def _univariate(poly: Polynomial) -> fmpz_poly:
    """A polynomial that holds only t."""
    dense = [0] * (poly.degrees()[1] + 1)
    for powers, coefficient in poly.terms():
        dense[powers[1]] = coefficient
    return fmpz_poly(dense)


def _rational(x: Any) -> fmpq:
    """A float, or the midpoint of a ball."""
    if isinstance(x, float):
        return fmpq(*x.as_integer_ratio())
    mantissa, exponent = x.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def _real_roots(poly: fmpz_poly) -> list[arb]:
    """Enclosures of the real roots, in increasing order."""
    return sorted((z.real for z, _ in poly.complex_roots() if z.imag.is_zero()), key=arb.mid)


def _hurwitz(c: list[arb], order: int) -> arb:
    """A leading minor of the Hurwitz matrix of the monic polynomial with coefficients c."""
    m = len(c) - 1
    index = [[m - 1 - 2 * j + i for j in range(order)] for i in range(order)]
    return arb_mat([[c[k] if 0 <= k <= m else 0 for k in row] for row in index]).det()


def _vanishes(near: arb, nearer: arb) -> bool:
    return bool(abs(nearer) * 256 < abs(near)) or (nearer.contains(0) and not near.contains(0))


def _diverges(near: arb, nearer: arb) -> bool:
    return not nearer.is_finite() or bool(abs(nearer) > 256 * abs(near))


class _Sheets:
    """The real points of one curve over each value of t, numbered in order of u."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.equation = self._table(curve.equation)
        self.states = [(self._table(x.top), self._table(x.bottom)) for x in curve.states]
        self.divisors = [(self._table(x.top), self._table(x.bottom)) for x in curve.divisors]
        self.spectrum = [[self._table(c) for c in coefficients(f, 2)] for f in curve.spectrum]
        self.known: dict[tuple[fmpq, int], list[arb]] = {}

    @staticmethod
    def _table(poly: Polynomial) -> list[fmpq_poly]:
        return [fmpq_poly(_univariate(c)) for c in coefficients(poly, 0)]

    @staticmethod
    def value(table: list[fmpq_poly], u: arb, t: fmpq) -> arb:
        return arb_poly([c(t) for c in table])(u)

    def roots(self, t: fmpq) -> list[arb]:
        if self.curve.equation == U:
            return [arb(0)]
        if (t, ctx.prec) not in self.known:
            self.known[t, ctx.prec] = _real_roots(fmpq_poly([c(t) for c in self.equation]).numer())
        return self.known[t, ctx.prec]

    def ratios(self, ratios: list[Any], u: arb, t: fmpq) -> list[arb]:
        return [self.value(top, u, t) / self.value(bottom, u, t) for top, bottom in ratios]

    def monic(self, u: arb, t: fmpq) -> list[list[arb]]:
        polys = [[self.value(c, u, t) for c in factor] for factor in self.spectrum]
        return [[c / poly[-1] for c in poly] for poly in polys]

    def state(self, sheet: int, t: fmpq) -> list[float]:
        """The state at a value that is not critical, to the accuracy of a float."""
        for bits in (96, 384, BITS, 4 * BITS):
            with ctx.workprec(bits):
                state = self.ratios(self.states, self.roots(t)[sheet], t)
            if all(x.rel_accuracy_bits() > 53 for x in state):
                break
        return [float(x) for x in state]

    def critical(self) -> list[fmpz_poly]:
        """Irreducible polynomials in t, among whose roots are all the critical values."""
        curve, p = self.curve, self.curve.equation
        du, dt, _ = p.degrees()
        tests = [
            p.derivative(0),
            *(f for x in curve.states + curve.divisors for f in (x.top, x.bottom)),
        ]
        for factor in curve.spectrum:
            c, (fu, ft, m) = coefficients(factor, 2), factor.degrees()
            tests += [c[0], c[-1]]
            if m > 1:  # Two roots sum to zero where the even and the odd part have a common root.
                if m**4 * (fu + 1) * (ft + 1) > MAX_HURWITZ:
                    raise TooHard("the test for Hopf points would be too large")
                even, odd = (sum(a * Z**k for k, a in enumerate(c[j::2])) for j in (0, 1))
                tests.append(even.resultant(odd, 2) if odd else odd)
                if m > 2 and not tests[-1] % p:
                    raise TooHard("two eigenvalues sum to zero all along a branch")
        distinct: list[Polynomial] = []
        for test in tests:
            distinct += [f for f, _ in test.factor()[1] if f != p and f != -p and f not in distinct]
        found = [_univariate(coefficients(p, 0)[-1])]
        for f in distinct:
            degree = du * f.degrees()[1] + dt * f.degrees()[0]
            if degree > MAX_DEGREE:
                raise TooHard(f"a resultant would have a degree above {MAX_DEGREE}")
            found.append(_univariate(p.resultant(f, 0) if f.degrees()[0] else f))
        return [f for poly in found for f, _ in poly.factor()[1]]


@dataclass(eq=False)
class _End:
    """The limit of one sheet as t approaches a critical value from one side."""

    sheets: _Sheets
    sheet: int
    at: fmpq
    reach: fmpq  # signed, and within the neighbouring cell

    def __post_init__(self) -> None:
        self.probes = [
            (self.sheets.roots(t)[self.sheet], t)
            for t in (self.at + self.reach * NEAR, self.at + self.reach * NEARER)
        ]
        self.pairs = self._both(self.sheets.states)

    def _both(self, ratios: list[Any]) -> list[tuple[arb, ...]]:
        return list(zip(*(self.sheets.ratios(ratios, u, t) for u, t in self.probes), strict=True))

    @cached_property
    def state(self) -> list[float] | None:
        """The limit, or None where it is infinite or the model is not defined there."""
        poles = any(_vanishes(*pair) for pair in self._both(self.sheets.divisors))
        if poles or any(_diverges(*pair) for pair in self.pairs):
            return None
        return [0.0 if _vanishes(*pair) else float(pair[1]) for pair in self.pairs]

    def meets(self, other: _End) -> bool:
        return not any(
            256 * abs(x2 - y2) > abs(x1 - x2) + abs(y1 - y2)
            for (x1, x2), (y1, y2) in zip(self.pairs, other.pairs, strict=True)
        )

    @cached_property
    def spectrum(self) -> list[tuple[list[arb], ...]]:
        return list(zip(*(self.sheets.monic(u, t) for u, t in self.probes), strict=True))

    @property
    def singular(self) -> bool:
        """Whether an eigenvalue tends to zero."""
        return any(_vanishes(near[0], nearer[0]) for near, nearer in self.spectrum)

    @property
    def signs(self) -> list[bool]:
        """A mark that changes when a real eigenvalue changes sign."""
        return [bool(near[0] > 0) for near, _ in self.spectrum]

    @cached_property
    def frequencies(self) -> list[float]:
        """Each w > 0 such that two eigenvalues tend to +-iw."""
        found = []
        for near, nearer in self.spectrum:
            m = len(near) - 1
            if m > 1 and _vanishes(_hurwitz(near, m - 1), _hurwitz(nearer, m - 1)):
                c = [0 * b if _vanishes(a, b) else b for a, b in zip(near, nearer, strict=True)]
                even, odd = (fmpq_poly([_rational(a) for a in c[j::2]]) for j in (0, 1))
                size = arb_poly([abs(a) for a in odd.coeffs()])
                for w in _real_roots(
                    even.numer()
                ):  # w = z^2, which is positive at a neutral saddle
                    if w < 0 and not abs(arb_poly(odd.coeffs())(w)) * 2**48 > size(-w):
                        found.append(float((-w).sqrt()))
        return found


@dataclass(eq=False)
class _Arc:
    """One non-negative sheet over one cell."""

    sheets: _Sheets
    sheet: int
    ends: tuple[_End, _End]
    stable: bool
    neutral: list[bool] = field(default_factory=lambda: [False, False])

    def sample(self, grid: np.ndarray) -> Path:
        """Points on the grid, and more wherever the arc bends."""
        a, b = (end.at for end in self.ends)
        inner = {_rational(t) for t in grid.tolist() if float(a) < t < float(b)}
        if len(inner) < 3:
            inner = {a + (b - a) * j / 4 for j in (1, 2, 3)}
        points = {t: self.sheets.state(self.sheet, t) for t in inner}
        for end, neighbour in zip(self.ends, (min(inner), max(inner)), strict=True):
            t = end.at if end.state else end.at + (neighbour - end.at) / 8
            points[t] = end.state or self.sheets.state(self.sheet, t)
        span = np.ptp(list(points.values()), axis=0).tolist()
        todo = list(pairwise(sorted(points)))
        for _ in range(DEPTH):
            cells, todo = todo, []
            for left, right in cells:
                t = _rational((float(left) + float(right)) / 2)
                if float(left) < float(t) < float(right):
                    points[t] = self.sheets.state(self.sheet, t)
                    rows = zip(points[left], points[t], points[right], span, strict=True)
                    if any(abs((x + y) / 2 - m) > BEND * s + 1e-14 * m for x, m, y, s in rows):
                        todo += [(left, t), (t, right)]
        order = sorted(points)
        stable = np.full(len(order), self.stable)
        stable[[0, -1]] &= ~np.array(self.neutral)
        return Path(
            np.array([float(t) for t in order]), np.array([points[t] for t in order]), stable
        )


def _roots_within(poly: fmpz_poly, low: fmpq, high: fmpq) -> list[fmpq]:
    """The roots of an irreducible polynomial: exact if rational, else to about `BITS`/2 bits."""
    if poly.degree() == 1:
        roots = [fmpq(-poly[0], poly[1])]
    else:
        # Descartes' rule, with the interval mapped to the positive axis, often shows there is none.
        unit = fmpq_poly(poly)(fmpq_poly([low, high - low])).numer()
        signs = {c > 0 for c in fmpz_poly(unit.coeffs()[::-1])(fmpz_poly([1, 1])).coeffs() if c}
        with ctx.workprec(BITS // 2):
            roots = [_rational(+root) for root in _real_roots(poly)] if len(signs) > 1 else []
    return [root for root in roots if low <= root <= high]


def trace(curves: list[Curve], low: fmpq, high: fmpq) -> tuple[list[Path], list[Event]]:
    """The branches and the special points of these curves, for t from low to high."""
    grid = np.linspace(float(low), float(high), GRID + 1)
    if 0 < GRID * low < high:  # A range of several decades may be drawn on a logarithmic axis.
        grid = np.union1d(grid, np.geomspace(float(low), grid[1], GRID // 3, endpoint=False))
    family = [_Sheets(curve) for curve in curves]
    critical = [sheets.critical() for sheets in family]
    roots: dict[tuple[Any, ...], list[fmpq]] = {}
    arcs: list[_Arc] = []
    ends: dict[fmpq, list[_End]] = {}
    with ctx.workprec(BITS):
        for sheets, polys in zip(family, critical, strict=True):
            cuts = set()
            for poly in polys:
                if (key := tuple(poly.coeffs())) not in roots:
                    roots[key] = _roots_within(poly, low, high)
                cuts.update(roots[key])
            arcs += _arcs(sheets, cuts, low, high, ends)
        events = [e for at in sorted(ends) for e in _events(ends[at], arcs)]
        return [_join(chain, grid) for chain in _chains(arcs)], events


def _arcs(
    sheets: _Sheets, cuts: set[fmpq], low: fmpq, high: fmpq, ends: dict[fmpq, list[_End]]
) -> list[_Arc]:
    """Cut one curve into arcs, and add the limits at its critical values to ``ends``."""
    bounds = sorted(cuts | {low, high})
    gap = min([b - a for a, b in pairwise(bounds)] + [abs(t) for t in bounds if t])
    if gap < max(abs(t) for t in cuts | {gap}) * NEARER:
        raise TooHard("two critical values are too close to tell apart")
    step = fmpq(2) ** (int(gap.p.bit_length()) - int(gap.q.bit_length()) - 1)
    limits = {}
    for t in bounds:
        for side in (-1, 1):
            if t in cuts or low < t + side * step < high:
                count = len(sheets.roots(t + side * step * NEAR))
                limits[t, side] = [_End(sheets, j, t, side * step) for j in range(count)]
                ends.setdefault(t, []).extend(limits[t, side])
    arcs = []
    for a, b in pairwise(bounds):
        t = (a + b) / 2
        for j, u in enumerate(sheets.roots(t)):
            if all(x >= 0 for x in sheets.ratios(sheets.states, u, t)):
                stable = all(
                    _hurwitz(c, k) > 0 for c in sheets.monic(u, t) for k in range(1, len(c))
                )
                arcs.append(_Arc(sheets, j, (limits[a, 1][j], limits[b, -1][j]), stable))
    return arcs


def _events(ends: list[_End], arcs: list[_Arc]) -> list[Event]:
    """Classify what happens at one critical value, by the half-branches that meet there."""
    groups: list[list[_End]] = []
    for end in ends:
        if end.state and min(end.state) >= 0:
            group = next((group for group in groups if group[0].meets(end)), None)
            groups.append([end]) if group is None else group.append(end)
    events = []
    for group in groups:
        first = group[0]
        touching = [(arc, j) for arc in arcs for j in (0, 1) if arc.ends[j] in group]
        if not touching:
            continue
        value, state = float(first.at), np.array(first.state)
        if singular := any(end.singular for end in group):
            if len({end.reach > 0 for end in group}) == 1:
                events.append(Event("fold", value, state))
            elif len(group) > 2 or first.signs != group[1].signs:
                events.append(Event("transcritical", value, state))
        frequencies = max((end.frequencies for end in group), key=len)
        events += [Event("hopf", value, state, w) for w in sorted(set(frequencies))]
        for arc, j in touching:
            arc.neutral[j] = singular or bool(frequencies)
    return events


def _chains(arcs: list[_Arc]) -> list[list[tuple[_Arc, int]]]:
    """Join arcs of one curve where just two of them meet. Each comes with the end it starts at."""
    tips = [(arc, j) for arc in arcs for j in (0, 1)]
    partner = {}
    for arc, j in tips:
        end = arc.ends[j]
        met = [
            (other, k)
            for other, k in tips
            if other.sheets is arc.sheets and other is not arc and other.ends[k].at == end.at
            if end.state and other.ends[k].state and end.meets(other.ends[k])
        ]
        if len(met) == 1:
            partner[arc, j] = met[0]
    chains, used = [], set()
    for tip in sorted(tips, key=lambda tip: tip in partner):  # free ends first, then closed curves
        chain = []
        while tip[0] not in used:
            used.add(tip[0])
            chain.append(tip)
            tip = partner.get((tip[0], 1 - tip[1]), tip)
        chains += [chain] if chain else []
    return chains


def _join(chain: list[tuple[_Arc, int]], grid: np.ndarray) -> Path:
    pieces = [[a[:: 1 - 2 * j] for a in arc.sample(grid)] for arc, j in chain]
    return Path(
        *(np.concatenate([a[0], *(b[1:] for b in a[1:])]) for a in zip(*pieces, strict=True))
    )
