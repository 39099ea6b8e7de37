"""Closed curves, as piecewise polynomials on a mesh of [0, 1] with Radau nodes in each interval."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

DEGREE = 7
MOST_INTERVALS = 2000

NODES = (1 + legendre.legroots([0] * (DEGREE - 1) + [-1, 1]).real) / 2
NODES[-1] = 1.0
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * np.r_[0, NODES] - 1, DEGREE))
_DERIVATIVE = 2 * legendre.legval(2 * NODES - 1, legendre.legder(_TO_LEGENDRE)).T
INTEGRAL = np.linalg.inv(_DERIVATIVE[:, 1:])
"""Takes a function at the nodes to its integrals from 0 to each: the Radau IIA tableau."""


def times(mesh: np.ndarray) -> np.ndarray:
    """The nodes of a mesh, one row for each interval."""
    return mesh[:-1, None] + np.diff(mesh)[:, None] * NODES


def divide(mesh: np.ndarray, shares: np.ndarray, count: int) -> np.ndarray:
    """A mesh of ``count`` intervals that splits the old intervals' shares evenly."""
    total = np.r_[0, np.cumsum(shares)]
    return np.interp(np.linspace(0, total[-1], count + 1), total, mesh)


@dataclass(frozen=True, eq=False)
class Loop:
    """A closed curve. ``y[k, j]`` is its value at node j of interval k."""

    mesh: np.ndarray
    y: np.ndarray

    @cached_property
    def widths(self) -> np.ndarray:
        return np.diff(self.mesh)

    @cached_property
    def weights(self) -> np.ndarray:
        """Multiply by these and sum, to integrate over the loop."""
        return self.widths[:, None, None] * INTEGRAL[-1, :, None]

    @cached_property
    def starts(self) -> np.ndarray:
        """The value at the left end of each interval, which is the last node of the one before."""
        return np.roll(self.y[:, -1:], 1, axis=0)

    @cached_property
    def velocity(self) -> np.ndarray:
        return _DERIVATIVE[:, 1:] @ (self.y - self.starts) / self.widths[:, None, None]

    @cached_property
    def swing(self) -> np.ndarray:
        """The curve less its mean."""
        return self.y - (self.weights * self.y).sum((0, 1))

    @cached_property
    def size(self) -> float:
        """The root mean square distance from the mean."""
        return float(np.sqrt((self.weights * self.swing**2).sum()))

    @cached_property
    def _series(self) -> np.ndarray:
        return _TO_LEGENDRE @ np.concatenate([self.starts, self.y], axis=1)

    @cached_property
    def errors(self) -> np.ndarray:
        """The last Legendre coefficient in each interval, which overestimates the error there."""
        return np.abs(self._series[:, -1]).max(axis=1)

    def __call__(self, t: np.ndarray) -> np.ndarray:
        t = t % 1
        k = np.searchsorted(self.mesh[1:-1], t)
        basis = legendre.legvander(2 * (t - self.mesh[k]) / self.widths[k] - 1, DEGREE)
        return (basis[..., None, :] @ self._series[k])[..., 0, :]

    def on(self, mesh: np.ndarray) -> Loop:
        return Loop(mesh, self(times(mesh)))

    def better_mesh(self, tolerance: float) -> np.ndarray:
        """A mesh on which each interval should have an error of about ``tolerance``."""
        density = (self.errors / tolerance) ** (1 / DEGREE) / self.widths
        # A coefficient may pass through zero, so an interval also heeds its neighbours.
        beside = np.minimum(np.roll(density, 1), np.roll(density, -1))
        shares = np.maximum(np.maximum(density, beside), 8) * self.widths
        most = min(MOST_INTERVALS, 4 * len(shares))
        return divide(self.mesh, shares, min(int(shares.sum()) + 1, most))

    def peaks(self) -> tuple[np.ndarray, np.ndarray]:
        """The times of each coordinate's least value and of its greatest."""
        n = self.y.shape[-1]
        sign, column = np.repeat([-1, 1], n), np.tile(np.arange(n), 2)
        best = (sign * self.y.reshape(-1, n)[:, column]).argmax(axis=0)
        t, reach = times(self.mesh).ravel()[best], self.widths[best // DEGREE] / 4
        each = np.arange(2 * n)
        for _ in range(4):
            near = t + np.linspace(-1, 1, 25)[:, None] * reach
            t = near[(sign * self(near)[:, each, column]).argmax(axis=0), each]
            reach = reach / 12
        return t[:n], t[n:]
