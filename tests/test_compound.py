from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import seirlib as sl


@st.composite
def cases(draw):
    n = draw(st.integers(1, 6))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    return rng.normal(size=(n, n)), draw(st.integers(1, n)), rng


@given(cases())
def test_spectra_are_sums_and_products(case):
    A, k, _ = case
    groups = np.array(list(combinations(np.linalg.eigvals(A), k)))
    for compound, expected in (
        (sl.additive_compound(A, k), groups.sum(axis=1)),
        (sl.multiplicative_compound(A, k), groups.prod(axis=1)),
    ):
        distance = abs(np.linalg.eigvals(compound)[:, None] - expected)
        assert max(distance.min(axis=0).max(), distance.min(axis=1).max()) < 1e-7


@given(cases())
def test_cauchy_binet_for_rectangular_factors(case):
    A, k, rng = case
    B, C = rng.normal(size=(len(A), len(A) + 1)), rng.normal(size=(len(A) + 1, len(A)))
    left = sl.multiplicative_compound(B @ C, k)
    right = sl.multiplicative_compound(B, k) @ sl.multiplicative_compound(C, k)
    np.testing.assert_allclose(left, right, atol=1e-9)


@given(cases())
def test_exponential_takes_additive_to_multiplicative(case):
    A, k, _ = case
    left, right = expm(sl.additive_compound(A, k)), sl.multiplicative_compound(expm(A), k)
    np.testing.assert_allclose(left, right, rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize(("n", "k"), [(2, 1), (3, 2), (4, 2), (4, 3), (3, 3)])
def test_additive_is_the_derivative_of_multiplicative(n, k):
    A, h = sp.Matrix(n, n, sp.symbols(f"a:{n * n}")), sp.Symbol("h")
    derivative = sl.multiplicative_compound(sp.eye(n) + h * A, k).diff(h).subs(h, 0)
    assert derivative.expand() == sl.additive_compound(A, k)


@pytest.mark.parametrize("compound", [sl.additive_compound, sl.multiplicative_compound])
def test_stacks_agree_with_exact_matrices(compound):
    stack = np.random.default_rng(0).integers(-5, 6, size=(2, 3, 4, 4))
    result = compound(stack, 2)
    assert result.shape == (2, 3, 6, 6)
    np.testing.assert_allclose(result[1, 2], np.array(compound(sp.Matrix(stack[1, 2]), 2), float))


def test_fractions_stay_exact():
    assert sl.multiplicative_compound([[Fraction(1, 3), 1], [1, 1]], 2)[0] == sp.Rational(-2, 3)


@pytest.mark.parametrize(
    ("A", "k", "cause"),
    [
        (np.eye(3), 0, "from 1 to 3"),
        (np.eye(3), 4, "from 1 to 3"),
        (np.eye(3), 1.5, "whole number"),
        (np.ones((2, 3)), 1, "square"),
        ([1, 2], 1, "square"),
        ([[1, 2], [3]], 1, "equal length"),
        ([[np.nan]], 1, "finite"),
        ([["x"]], 1, "finite"),
        ([[sp.Symbol("x"), "y"], [1, 2]], 1, "numbers or formulas"),
        (np.eye(40), 20, "limit"),
    ],
)
def test_bad_input(A, k, cause):
    with pytest.raises(sl.ModelError, match=cause):
        sl.additive_compound(A, k)
