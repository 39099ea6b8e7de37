import math
from itertools import product

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.spatial import HalfspaceIntersection

import seirlib as sl

generators = st.integers(0, 10**6).map(np.random.default_rng)
HEXAGON = sl.PolyhedralNorm([[1, 0], [0, 1], [1, 1]])


def random_forms(rng, n):
    return np.vstack([np.eye(n, dtype=int), rng.integers(-2, 3, size=(3, n))])


def operator_norm(M, forms):
    """By linear programming over the unit ball, without its vertices."""
    ball = {"A_ub": np.vstack([forms, -forms]), "b_ub": np.ones(2 * len(forms))}
    tight = {"dual_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10}
    return max(-linprog(-f @ M, **ball, bounds=(None, None), options=tight).fun for f in forms)


@given(generators, st.integers(1, 5), st.sampled_from([1, 2, math.inf]), st.booleans())
def test_classical_measures_match_their_limit(rng, n, norm, is_complex):
    A, h = rng.normal(size=(n, n)), 1e-7
    A = A + 1j * rng.normal(size=(n, n)) if is_complex else A
    limit = (np.linalg.norm(np.eye(n) + h * A, norm) - 1) / h
    assert sl.lozinskii(A, norm) == pytest.approx(limit, abs=1e-5)


@given(generators, st.integers(2, 4))
def test_polyhedral_measure_matches_its_limit(rng, n):
    forms, A, h = random_forms(rng, n), rng.normal(size=(n, n)), 1e-4
    limit = (operator_norm(np.eye(n) + h * A, forms) - 1) / h
    assert sl.lozinskii(A, sl.PolyhedralNorm(forms)) == pytest.approx(limit, abs=1e-5)


@given(generators, st.integers(2, 4))
def test_vertices_match_qhull(rng, n):
    forms = random_forms(rng, n)
    planes = np.vstack([forms, -forms])[np.tile(forms.any(axis=1), 2)]
    hull = HalfspaceIntersection(np.c_[planes, -np.ones(len(planes))], np.zeros(n))
    ours = np.array(sl.PolyhedralNorm(forms).vertices, dtype=float)
    assert {tuple(v) for v in ours.round(8)} == {tuple(v) for v in hull.intersections.round(8)}


def test_cross_polytope_gives_the_1_measure():
    norm = sl.PolyhedralNorm([(1, *signs) for signs in product((1, -1), repeat=4)])
    stack = np.random.default_rng(1).normal(size=(2, 7, 5, 5))
    assert len(norm.vertices) == 10
    np.testing.assert_allclose(sl.lozinskii(stack, norm), sl.lozinskii(stack, 1))


@pytest.mark.parametrize(
    "norm", [1, 2, math.inf, sl.PolyhedralNorm([[1, 0, 0], [0, 1, 1], [0, 1, -1]])]
)
def test_exact_and_floating_point_agree(norm):
    A = np.random.default_rng(2).integers(-9, 10, size=(3, 3))
    assert float(sl.lozinskii(sp.Matrix(A), norm)) == pytest.approx(sl.lozinskii(A, norm))


def test_symbolic_measure_keeps_its_absolute_values():
    a, b = sp.symbols("a b")
    assert sl.lozinskii(sp.Matrix([[a, b], [0, -1]]), 1).subs({a: -5, b: -3}) == 2


@pytest.mark.parametrize("norms", list(product([1, 2, math.inf, HEXAGON], repeat=2)))
def test_block_estimate_against_a_sweep_of_the_unit_circle(norms):
    A = np.random.default_rng(3).integers(-9, 10, size=(4, 4))
    angle = np.linspace(0, np.pi, 40001)
    z = np.c_[np.cos(angle), np.sin(angle)]
    size = [n if callable(n) else lambda v, n=n: np.linalg.norm(v, n, axis=-1) for n in norms]
    expected = sl.lozinskii(A[:2, :2], norms[0]) + (size[0](z @ A[:2, 2:].T) / size[1](z)).max()
    estimate = sl.block_estimate(A, [2, 2], norms)
    assert estimate[0] == pytest.approx(expected, rel=1e-7)
    assert list(map(float, sl.block_estimate(sp.Matrix(A), [2, 2], norms))) == pytest.approx(
        estimate
    )


@given(generators)
def test_block_estimate_bounds_the_measure(rng):
    A = rng.normal(size=(50, 3, 3))
    exact = sl.lozinskii(A, sl.PolyhedralNorm([[1, 0, 0], [0, 1, 1], [0, 1, -1]]))
    assert (exact <= np.max(sl.block_estimate(A, [1, 2], [1, 1]), axis=0) + 1e-12).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sl.lozinskii(np.eye(2), 3), "must be 1, 2"),
        (lambda: sl.lozinskii(np.eye(2), "max"), "must be 1, 2"),
        (lambda: sl.lozinskii(np.eye(3), HEXAGON), "dimension 2"),
        (lambda: sl.lozinskii(1j * np.eye(2), HEXAGON), "real matrix"),
        (lambda: sl.lozinskii(sp.ones(3) * sp.Symbol("x"), 2), "rational entries"),
        (lambda: sl.PolyhedralNorm([[1, 1], [2, 2]]), "no norm"),
        (lambda: sl.PolyhedralNorm([[1, 1], [2]]), "same number"),
        (lambda: sl.PolyhedralNorm([1, 2]), "row of coefficients"),
        (lambda: sl.PolyhedralNorm(np.eye(14)).vertices, "vertices"),
        (lambda: HEXAGON([1, 2, 3]), "2 entries"),
        (lambda: sl.block_estimate(np.eye(3), [1, 1], [1, 1]), "add up to 3"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(sl.ModelError, match=cause):
        call()
