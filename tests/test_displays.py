"""The typeset equations of the Wangari chapters say what their code checks.

Each display is read from its TeX and evaluated in rational arithmetic at a few points, with every
symbol given its value from the model. That catches typing errors; the chapters do the proofs.
"""

import re
from functools import cache
from pathlib import Path

import pytest
import sympy as sp
from tex import Reader

import seirlib as sl
from seirlib.papers.wangari2020 import CONDITION_C, MODEL, PROPORTIONS, UNREDUCED

BOOK = Path(__file__).parents[1] / "book"
TEXT = "\n".join(
    p.read_text("utf-8") for p in [*BOOK.glob("paper/*.md"), BOOK / "beyond/repair.md"]
)
DISPLAYS = {label: tex for tex, label in re.findall(r"^\$\$\n([^$]*)\$\$ \(([\w-]+)\)", TEXT, re.M)}
GENERAL = {f"wangari2020-{n}" for n in (18, 19, 22, 24, 25, 26, 27, 28, 29, 30, 39, 40, 46, 48)}
"""Displays that state a definition or use derivative notation, which the reader does not know."""

s, e, i = MODEL.states
mu, mu_d, k, gamma, q, p, c, beta = MODEL.symbols("mu mu_d k gamma q p c beta")
R = sp.Rational
POINTS = [
    dict(zip((s, e, i, mu, k, q, p, c, beta), map(R, row.split()), strict=True))
    for row in (
        "2/7 1/5 1/11 1/9 1/13 2/5 7/3 17 3/4",
        "1/31 3/5 1/17 1/19 1/97 1/5 1/7 53 5/6",
        "3/7 1/50 1/5 2/9 1/3 1/8 2/9 23 2/3",
    )
]


def tex_name(symbol):
    return "\\" * (len(symbol.name) > 1) + symbol.name


@cache
def meanings(number):
    """The value of each symbol at one point, and overrides for the displays that are wrong."""
    at = {**POINTS[number], mu_d: R(2, 3), gamma: R(5, 4)}
    S, E, I, Rec, N, r, Lambda = sp.symbols("S E I R N r Lambda")
    at |= {N: 40, r: 1 - at[s] - at[e] - at[i], Lambda: 3}
    at |= {X: 40 * at[x] for X, x in zip((S, E, I, Rec), (s, e, i, r), strict=True)}

    def value(formula):
        return formula.subs(at)

    B, D = c * beta, mu + gamma + mu_d
    n = {tex_name(x): sp.S(v) for x, v in at.items()}
    n |= {
        "B": value(B),
        "D": value(D),
        r"\lambda": value(B * i),
        r"\nu": value(Lambda / N - mu_d * i),
    }
    for model in (UNREDUCED, PROPORTIONS, MODEL):
        n |= {f"{x}'": value(f) for x, f in zip(model.states, model.rhs, strict=True)}
    only = {
        "3": {f"{x}'": value(f) for x, f in zip(PROPORTIONS.states, PROPORTIONS.rhs, strict=True)}
    }

    # Section 3, with i standing for i*
    generation = sl.next_generation(MODEL)
    n |= {"F": value(generation.F), "V": value(generation.V), "R_0": value(sl.r0(MODEL))}
    n |= {"K": value(generation.K), "FV^{-1}": value(generation.K)}
    n[r"\mathcal F"] = value(generation.F[:, 1] * i * s)
    n[r"\mathcal V"] = value(generation.V * sp.Matrix([e, i]))
    linear = MODEL.rhs.jacobian([s, e]).row_join(MODEL.rhs.subs({s: 0, e: 0}))
    d2, d1, d0, _ = sp.Poly(-linear.det("berkowitz"), i).all_coeffs()
    rest = value(linear[:2, :2]).solve(-value(linear[:2, 2]))
    n |= {"s^*": rest[0], "e^*": rest[1], "i^*": n["i"]}
    n |= {"d_2": value(d2), "d_1": value(d1), "d_0": value(d0)}
    only["10"] = only["12"] = {"d_0": -n["d_2"] * n["i"] ** 2 - n["d_1"] * n["i"]}

    # Section 4
    critical = B / sl.r0(MODEL)
    at_1 = d1.subs(beta, sp.cancel(critical / c))
    n |= {r"\beta^*": value(critical), "p^c": value(-at_1.subs(p, 0) / at_1.diff(p))}
    n |= {
        "y_1": n["s"],
        "y_2": n["e"],
        "y_3": n["i"],
        "f_1": n["s'"],
        "f_2": n["e'"],
        "f_3": n["i'"],
    }
    threshold = {**at, s: 1, e: 0, i: 0, beta: value(critical / c)}
    J0 = MODEL.jacobian.subs(threshold)
    v, w = (3 * M.nullspace()[0] / M.nullspace()[0][2] for M in (J0, J0.T))
    n |= {"v": v, "w": w, "v_3": v[2], "w_3": w[2]}
    only["16"] = {"J": J0}
    a = sp.hessian(w.dot(MODEL.rhs), MODEL.states).subs(threshold)
    only["20"] = {"a": v.dot(a * v) / 2}
    only["23"] = {"b": n[r"\beta^*"] * w.dot((MODEL.jacobian.diff(beta) / c).subs(threshold) * v)}

    # The appendix
    n |= {"d": value(d2 / beta**2), "c_1": value(d0.subs(beta, 0)), "c_2": value(-d0.diff(beta))}
    n |= {"b_1": value(d1.diff(beta).subs(beta, 0)), "b_2": value(-d1.diff(beta, 2) / 2)}
    others = {x: v for x, v in at.items() if x != beta}
    high, middle, low = sp.Poly((d1**2 - 4 * d0 * d2).subs(others), beta).all_coeffs()[:3]
    n["W"] = (middle**2 - 4 * high * low) / 16
    n[r"\beta^c"] = (-middle + 4 * sp.sqrt(n["W"])) / (2 * high)
    n["R_0^c"] = n["R_0"] * n[r"\beta^c"] / n[r"\beta"]
    n[r"\Delta(\beta)"] = value((d1**2 - 4 * d0 * d2) / beta**2)

    # Section 5
    J, P = value(MODEL.jacobian), sp.diag(1, e / i, e / i)
    J2, A = sl.additive_compound(J, 2), value(sl.li_muldowney_matrix(MODEL, P))
    drift = value(MODEL.derivative(P) * P.inv())
    n |= {"J": J, "J^{[2]}": J2, "P": value(P), "A": A, r"\delta": drift[1, 1]}
    n |= {"h": J[2, 1], "x": J[1, 2], "y": J[2, 2] + n["D"]}
    n |= {f"J_{{{j}{j}}}": J2[j - 1, j - 1] for j in (1, 2, 3)}
    n |= {"P_fP^{-1}": drift, "PJ^{[2]}P^{-1}": A - drift}
    n |= {"A_{11}": A[0, 0], "A_{12}": A[:1, 1:], "A_{21}": A[1:, :1], "A_{22}": A[1:, 1:]}
    only["37"] = {f"A_{{{j}{l}}}": A[j - 1, l - 1] for j in (1, 2) for l in (1, 2)} | {
        "A": A[:2, :2]
    }
    n |= {r"\rho_1(A_{11})": A[0, 0], r"\rho_1(A_{22})": sl.lozinskii(A[1:, 1:], 1)}
    n |= {"|A_{12}|": max(map(abs, A[0, 1:])), "|A_{21}|": sum(map(abs, A[1:, 0]))}
    n["g_1"], n["g_2"] = sl.block_estimate(A, [1, 2], [1, 1])
    only["42"] = {
        r"\rho_1(A_{22})": A[1, 1] + A[2, 1],
        "|A_{12}|": max(A[0, 1:]),
        "|A_{21}|": A[1, 0],
    }
    only["43"] = {"g_1": A[0, 0] + max(A[0, 1:]), "g_2": A[1, 0] + A[1, 1] + A[2, 1]}
    dropped = A[0, 0] + max(A[0, 1], A[0, 2] - value(q * B * s * i / e))
    only["45"] = {**only["43"], "g_1": dropped}
    return n, only, at


@cache
def repair_meanings(number):
    """The same for our own equations, with the point of `meanings` made an equilibrium."""
    _, _, at = meanings(number)
    at = {x: v for x, v in at.items() if x not in (e, mu_d, gamma)}
    at |= sp.solve(MODEL.rhs.subs(at), [e, mu_d, gamma], dict=True)[0]
    star = {x: at.pop(x) for x in (s, e, i)}
    B, X, Y, Z = (c * beta).subs(at), *sp.symbols("X Y Z")
    n = {tex_name(x): v for x, v in at.items()} | {"B": B, "s": s, "e": e, "i": i}
    n |= {"n": s + e + i, r"\sigma": s - at[mu_d] / B, "w": e + i, r"\theta": i / (e + i)}
    n |= {f"{x}^*": n[x].subs(star) for x in ("s", "e", "i", "n", r"\sigma")}
    n |= {x: n[y] / n[f"{y}^*"] for x, y in zip("xyz", (r"\sigma", "e", "i"), strict=True)}
    n |= {"m": (mu + p * B * star[i]).subs(at), "C": CONDITION_C.subs(at).subs(star)}
    n |= {r"\bar c": at[k] + at[q] * n["m"], r"\kappa": at[p] * B * n["m"] / at[gamma]}
    motion = [*MODEL.rhs, *sl.additive_compound(MODEL.jacobian, 2) * sp.Matrix([X, Y, Z])]
    joint = sl.Model({x: f.subs(at) for x, f in zip((s, e, i, X, Y, Z), motion, strict=True)})
    ((_, _, n["V"]),) = Reader(DISPLAYS["own-r2"], n | {"V": 0}).statements()
    n["V'"] = joint.derivative(n["V"])
    for j, form in enumerate([Y / i, Z / i, (Y + Z) / i, X / (e + i), (X + Y) / (e + i)], 1):
        n |= {f"f_{j}": form, f"f_{j}'": joint.derivative(form)}
    n["h"] = at[k] + at[p] * B * i
    n["a"] = at[mu] + n["h"] + at[k] * e / i
    n["b"] = at[mu] + B * i + (B * n[r"\sigma"] - at[gamma]) * n[r"\theta"]
    elsewhere = {s: R(3, 5), e: R(1, 7), i: R(1, 9), X: 2, Y: -3, Z: 5}
    return {name: sp.S(x).subs(elsewhere) for name, x in n.items()}


@pytest.mark.parametrize("label", sorted(set(DISPLAYS) - GENERAL - {"own-r2", "wangari2020-47"}))
def test_display(label):
    for number in range(len(POINTS)):
        names, only, _ = meanings(number)
        names = names | only.get(label.removeprefix("wangari2020-"), {})
        if label.startswith("own"):
            names = repair_meanings(number)
        links = [
            (a, b) for a, sign, b in Reader(DISPLAYS[label], names).statements() if sign == "="
        ]
        if label == "wangari2020-a-2":
            links.pop()  # "= 0" is the equation to be solved
        assert links
        for left, right in links:
            assert not any(sp.Matrix([left - right]).expand()), (left, right)


def test_the_bound_that_is_refuted():
    names = meanings(0)[0] | {r"\rho(A)": 0}
    ((_, relation, bound),) = Reader(DISPLAYS["wangari2020-47"], names).statements()
    assert (relation, bound) == (
        r"\le",
        names["e'"] / names["e"] - names[r"\mu"] + names["p"] * names["B"],
    )


def test_every_equation_of_the_paper_is_displayed():
    numbers = [*range(1, 49), "a-1", "a-2", "a-3", "a-4"]
    assert {f"wangari2020-{n}" for n in numbers} <= set(DISPLAYS)
