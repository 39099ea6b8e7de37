"""The regimes of Wangari's system (4) over the plane of R0 and p, for whole arrays at once.

Every formula is derived from ``wangari2020.MODEL``. R0 is set by choosing beta.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ModelError
from ..model import Values
from .wangari2020 import CONDITION_C, FIGURE_2, MODEL

_BLOCK = 2**14  # points at a time, which bounds the memory and keeps the work in the cache


class Regime(IntEnum):
    """What the equilibria, and the two theorems on global stability, say of a point."""

    DISEASE_FREE = 0
    """R0 <= 1, and there is no endemic state."""
    BISTABLE = 1
    """R0 < 1, and both the disease-free state and the upper endemic state are locally stable."""
    UPPER_UNSTABLE = 2
    """R0 < 1, and there are two endemic states, neither of them stable."""
    GLOBALLY_STABLE = 3
    """R0 > 1, and C >= 0 or p c beta < mu, so the endemic state is globally stable."""
    LOCALLY_STABLE = 4
    """R0 >= 1, and the one endemic state is locally stable, but neither theorem applies."""
    OSCILLATING = 5
    """R0 >= 1, and no equilibrium is stable, so almost no solution comes to rest."""


@dataclass(frozen=True)
class Conditions:
    """SymPy formulas that decide the regime, in the model's own symbols.

    Attributes
    ----------
    r0
        The reproduction number, which is proportional to beta.
    quadratic
        (d2, d1, d0): the endemic states are the positive roots of d2 i^2 + d1 i + d0, and
        d0 = 1 - R0.
    s, e
        The other two states of an endemic equilibrium, in terms of i.
    characteristic
        (a1, a2, a3): the Jacobian at (s, e, i) has the polynomial z^3 + a1 z^2 + a2 z + a3.
    C, theorem_4
        If R0 > 1, then C >= 0 gives global stability, and so does theorem_4 = mu - p c beta > 0.
        The second adds something only where gamma < mu.
    """

    r0: sp.Expr
    quadratic: tuple[sp.Expr, ...]
    s: sp.Expr
    e: sp.Expr
    characteristic: tuple[sp.Expr, ...]
    C: sp.Expr
    theorem_4: sp.Expr


@cache
def conditions() -> Conditions:
    """Derive the formulas from the model.

    Examples
    --------
    >>> conditions().r0
    beta*c*(k + mu*q)/((k + mu)*(gamma + mu + mu_d))
    """
    s, e, i, mu, p, c, beta = MODEL.symbols("s e i mu p c beta")
    f, J = MODEL.rhs, MODEL.jacobian
    s_star = sp.factor(-f[0].subs(s, 0) / J[0, 0])
    e_star = sp.factor((-f[1].subs(e, 0) / J[1, 1]).subs(s, s_star))
    top = sp.numer(sp.together(f[2].subs({s: s_star, e: e_star})))
    d2, d1, d0, _ = sp.Poly(top, i).all_coeffs()
    unit = d0.subs(beta, 0)  # d0 is linear in beta, and vanishes where R0 = 1
    minors = [J[a, a] * J[b, b] - J[a, b] * J[b, a] for a, b in [(1, 2), (0, 2), (0, 1)]]
    determinant = sum(
        J[0, a] * (J[1, a - 2] * J[2, a - 1] - J[1, a - 1] * J[2, a - 2]) for a in range(3)
    )
    return Conditions(
        r0=sp.factor(1 - d0 / unit),
        quadratic=(d2 / unit, d1 / unit, d0 / unit),
        s=s_star,
        e=e_star,
        characteristic=(-J.trace(), sum(minors), -determinant),
        C=CONDITION_C,
        theorem_4=mu - p * c * beta,
    )


@cache
def _compiled() -> tuple[Callable[..., np.ndarray], ...]:
    c = conditions()
    parts = [c.r0, c.quadratic[:2], [c.s, c.e], [*c.characteristic, c.C, c.theorem_4]]
    return tuple(MODEL.compile(part) for part in parts)


def regimes(r0: Any, p: Any, values: Values = FIGURE_2) -> np.ndarray:
    """The `Regime` at each point, decided in floating point.

    Parameters
    ----------
    r0, p
        Non-negative numbers, or arrays of them that broadcast together.
    values
        The other parameters. Their p and beta, if given, are ignored.

    Examples
    --------
    >>> [Regime(code).name for code in regimes(1.5, [0.01, 0.1, 0.135])]
    ['GLOBALLY_STABLE', 'LOCALLY_STABLE', 'OSCILLATING']
    """
    theta = MODEL.parameter_vector({**values, "p": 0, "beta": 1})
    given = dict(zip(MODEL.parameter_names, theta, strict=True))
    if theta.min() < 0 or given["q"] > 1 or not all(given[x] for x in ("mu", "k", "gamma", "c")):
        raise ModelError("mu, k, gamma and c must be positive, mu_d at least 0, and q from 0 to 1")
    try:
        r0, p = np.broadcast_arrays(np.asarray(r0, dtype=float), np.asarray(p, dtype=float))
    except (TypeError, ValueError) as error:
        raise ModelError(f"r0 and p must be numbers, or arrays that broadcast: {error}") from None
    codes = np.empty(r0.shape, dtype=np.int8)
    for start in range(0, codes.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        codes.reshape(-1)[block] = _classify(r0.flat[block], p.flat[block], theta)
    return codes


def _classify(r0: np.ndarray, p: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    if not (np.isfinite(r0 + p) & (r0 >= 0) & (p >= 0)).all():
        raise ModelError("r0 and p must be finite and non-negative")
    per_beta, quadratic, others, tests = _compiled()
    column = MODEL.parameter_names.index
    state, theta = np.zeros((3, len(p))).T, np.repeat(fixed[:, None], len(p), axis=1).T
    theta[:, column("p")], theta[:, column("beta")] = p, r0 / per_beta(np.zeros(3), fixed)
    (d2, d1), d0 = quadratic(state, theta).T, 1 - r0
    with np.errstate(all="ignore"):
        root = np.sqrt(d1 * d1 - 4 * d2 * d0)
        # The larger root, in the form that does not cancel and allows d2 = 0.
        state[:, 2] = np.where(d1 > 0, -2 * d0 / (d1 + root), (root - d1) / (2 * d2))
        state[:, :2] = others(state, theta)
        a1, a2, a3, C, margin = tests(state, theta).T
    # At the larger root a3 > 0, so the rest of the Routh-Hurwitz criterion decides.
    stable = (a1 > 0) & (a1 * a2 > a3)
    proved = (r0 > 1) & ((C >= 0) | (margin > 0))
    return np.select(
        [~(state[:, 2] > 0), (r0 < 1) & stable, r0 < 1, proved, stable],
        list(Regime)[:-1],
        Regime.OSCILLATING,
    )
