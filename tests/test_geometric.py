import numpy as np
import pytest
import sympy as sp

import seirlib as sl
from seirlib.papers import wangari2020 as paper

s, e, i = paper.MODEL.states


def test_matrix_is_the_equation_for_p_times_z():
    """If z' = J^[2] z then w = P z solves w' = A w; check it by a central difference."""
    P = sp.Matrix([[1, s, 0], [0, e / i, 0], [i, 0, s]])
    theta, x, h = paper.MODEL.parameter_vector(paper.FIGURE_3), np.array([0.3, 0.2, 0.1]), 1e-6
    field, weight = paper.MODEL.field(paper.FIGURE_3), paper.MODEL.compile(P)
    z = np.array([1.0, -2.0, 0.5])
    dx, dz = field.rhs(x), sl.additive_compound(field.jacobian(x), 2) @ z
    dw = weight(x + h * dx, theta) @ (z + h * dz) - weight(x - h * dx, theta) @ (z - h * dz)
    A = paper.MODEL.compile(sl.li_muldowney_matrix(paper.MODEL, P))(x, theta)
    np.testing.assert_allclose(A @ weight(x, theta) @ z, dw / (2 * h), rtol=1e-7)


def test_average_against_a_closed_form():
    x, y = sp.symbols("x y")
    model = sl.Model({x: -x, y: -x * y})  # the divergence is -1 - exp(-t)
    orbit = sl.simulate(model, {}, {"x": 1, "y": 1}, 2, t_eval=np.linspace(0, 2, 2001))
    result = sl.measure_along(model, {}, orbit, [[1]], 2)
    assert result.average[-1] == pytest.approx(-1 - (1 - np.exp(-2)) / 2, rel=1e-6)


def test_symbols_of_p_are_matched_by_name():
    twin = sp.diag(1, sp.Symbol("e", positive=True), 1)
    expected = sl.li_muldowney_matrix(paper.MODEL, sp.diag(1, e, 1))
    assert sl.li_muldowney_matrix(paper.MODEL, twin) == expected


@pytest.mark.parametrize(("P", "cause"), [(sp.eye(2), "order 3"), (sp.ones(3) * s, "singular")])
def test_bad_weight(P, cause):
    with pytest.raises(sl.ModelError, match=cause):
        sl.li_muldowney_matrix(paper.MODEL, P)


def test_a_start_where_p_is_singular_is_refused():
    orbit = sl.simulate(paper.MODEL, paper.FIGURE_2, paper.START, 1)
    with pytest.raises(sl.ModelError, match="not finite at t = 0"):
        sl.measure_along(paper.MODEL, paper.FIGURE_2, orbit, sp.diag(1, e / i, e / i), 1)
