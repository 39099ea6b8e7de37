"""From text to a formula for R0, by seirlib and by pyR0compute."""

from __future__ import annotations

from functools import partial

import sympy as sp
from harness import Task, benchmark

MODELS = {
    "wangari": (
        "Wangari's (4)",
        """ds/dt = mu + mu_d*i - (mu + c*beta*i)*s
        de/dt = (1 - q)*c*beta*i*s - p*c*beta*i*e - (mu + k)*e
        di/dt = q*c*beta*i*s + p*c*beta*i*e + k*e - (mu + gamma + mu_d)*i""",
        ["e", "i"],
        "c*beta*(k + mu*q)/((k + mu)*(mu + gamma + mu_d))",
    ),
    "seir": (
        "SEIR",
        """dS/dt = L - beta*S*I - mu*S
        dE/dt = beta*S*I - (k + mu)*E
        dI/dt = k*E - (g + mu)*I
        dR/dt = g*I - mu*R""",
        ["E", "I"],
        "beta*L*k/(mu*(k + mu)*(g + mu))",
    ),
    "treatment": (
        "Treatment",
        """N = S + E + I + T
        dS/dt = b - d*S - b1*S*I/N
        dE/dt = b1*S*I/N + b2*T*I/N - (d + nu + r1)*E + p*r2*I
        dI/dt = nu*E - (d + r2)*I
        dT/dt = r1*E + (1 - p)*r2*I - d*T - b2*T*I/N""",
        ["E", "I"],
        "b1*nu/((d + nu + r1)*(d + r2) - nu*p*r2)",
    ),
    "host_vector": (
        "Host and vector",
        """N = S + I + R
        dS/dt = L - a*b*S*Y/N - mu*S
        dI/dt = a*b*S*Y/N - (g + mu)*I
        dR/dt = g*I - mu*R
        dX/dt = A - a*c*X*I/N - m*X
        dY/dt = a*c*X*I/N - m*Y""",
        ["I", "Y"],
        "sqrt(a**2*b*c*A*mu/(L*m**2*(g + mu)))",
    ),
    "stages": (
        "Three stages",
        """N = S + A + B + C
        dS/dt = L - (b1*A + b2*B + b3*C)*S/N - mu*S
        dA/dt = (b1*A + b2*B + b3*C)*S/N - (k1 + mu)*A
        dB/dt = k1*A - (k2 + mu)*B
        dC/dt = k2*B - (k3 + mu)*C""",
        ["A", "B", "C"],
        "(b1 + k1*(b2 + k2*b3/(k3 + mu))/(k2 + mu))/(k1 + mu)",
    ),
}


def agrees(known: str, found: sp.Expr) -> None:
    """Compare two formulas where each parameter has a different value."""
    symbols = sorted(found.free_symbols, key=str)
    point = {x: sp.Rational(1, sp.prime(j)) for j, x in enumerate(symbols, 1)}
    expected = sp.sympify(known, locals={x.name: value for x, value in point.items()})
    assert abs(float(found.subs(point) / expected) - 1) < 1e-12


def ours(text: str, infected: list[str], known: str) -> Task:
    import seirlib.text  # noqa: F401 - it would otherwise be loaded by the timed call
    from seirlib import Model, r0

    return Task(lambda: r0(Model.from_text(text, infected=infected)), partial(agrees, known))


def theirs(text: str, infected: list[str], known: str) -> Task:
    from pyr0compute import R0Model

    return Task(lambda: R0Model(text, infected=infected).R0, partial(agrees, known))


for name, (title, *model) in MODELS.items():
    benchmark(title, f"formulas.{name}")(partial(ours, *model))
    benchmark(title, f"formulas.{name}_peer")(partial(theirs, *model))
