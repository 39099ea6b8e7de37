"""Models from the literature, as a modeller would type them, each with its known R0."""

from random import Random

import sympy as sp

import seirlib as sl

SEIR = """S' = L - beta*S*I - mu*S
E' = beta*S*I - (k + mu)*E
I' = k*E - (g + mu)*I
R' = g*I - mu*R
infected: E, I"""

SIR = """S' = -beta*S*I
I' = beta*S*I - g*I
R' = g*I
infected: I"""

TREATMENT = """N = S + E + I + T
S' = b - d*S - b1*S*I/N
E' = b1*S*I/N + b2*T*I/N - (d + nu + r1)*E + p*r2*I
I' = nu*E - (d + r2)*I
T' = r1*E + (1 - p)*r2*I - d*T - b2*T*I/N
infected: E, I"""

HOST_VECTOR = """N = S + I + R
S' = L - a*b*S*Y/N - mu*S
I' = a*b*S*Y/N - (g + mu)*I
R' = g*I - mu*R
X' = A - a*c*X*I/N - m*X
Y' = a*c*X*I/N - m*Y
infected: I, Y"""

STRAINS = """S' = L - (b1*I + b2*J + mu)*S
I' = b1*S*I - s*b2*I*J - (mu + g1)*I
J' = b2*S*J + s*b2*I*J - (mu + g2)*J
infected: I, J"""

VACCINE = """S' = mu - beta*S*I - (mu + phi)*S + g*I + th*V
V' = phi*S - s*beta*V*I - (mu + th)*V
I' = beta*(S + s*V)*I - (mu + g)*I
infected: I"""

STAGES = """N = S + A + B + C
S' = L - (b1*A + b2*B + b3*C)*S/N - mu*S
A' = (b1*A + b2*B + b3*C)*S/N - (k1 + mu)*A
B' = k1*A - (k2 + mu)*B
C' = k2*B - (k3 + mu)*C
infected: A, B, C"""

GROUPS = """S1' = m*(1 - S1) - S1*(b11*I1 + b12*I2)
S2' = m*(1 - S2) - S2*(b21*I1 + b22*I2)
I1' = S1*(b11*I1 + b12*I2) - g1*I1
I2' = S2*(b21*I1 + b22*I2) - g2*I2
infected: I1, I2"""

LI = """G = I^p/(1 + a*I^p)
S' = nu - beta*G*S - nu*S + delta*R
E' = beta*G*S - (eps + nu)*E
I' = eps*E - (g + nu)*I
R' = g*I - (delta + nu)*R
infected: E, I
p = 1, a = 9, beta = 2, eps = 0.5, g = 0.2, nu = 0.1, delta = 0.1"""

ZHANG = """N = S + E + I
f = (b1*h1/(1 + h1*N + sqrt(1 + 2*h1*N))*E + b2*h2/(1 + h2*N + sqrt(1 + 2*h2*N))*I)*S
S' = L - mu*S - f + delta*I
E' = f - (mu + eps)*E
I' = eps*E - (mu + alpha + delta)*I
infected: E, I
L = 0.6, mu = 0.05, eps = 0.15, delta = 0.15, alpha = 0.1
b1 = 0.36, b2 = 0.36, h1 = 10/3, h2 = 1/3"""

BUONOMO = """S' = L - c1*S*I - mu*S
T' = r1*E + r2*I - c2*T*I - mu*T
E' = c1*S*I + c2*T*I - c3*E*I - (mu + r1 + k)*E
I' = k*E - (mu + r2 + d)*I + c3*E*I
infected: E, I
L = 17, mu = 1, c1 = 20, c2 = 5, c3 = 1, r1 = 50, r2 = 1, k = 1, d = 1"""

KNOWN = {
    "SEIR": (SEIR, "beta*L*k/(mu*(k + mu)*(g + mu))"),
    "treatment": (TREATMENT, "b1*nu/((d + nu + r1)*(d + r2) - nu*p*r2)"),
    "host and vector": (HOST_VECTOR, "sqrt(a**2*b*c*A*mu/(L*m**2*(g + mu)))"),
    "strains": (STRAINS, "Max(b1*L/(mu*(mu + g1)), b2*L/(mu*(mu + g2)))"),
    "vaccine": (VACCINE, "beta*(mu + th + s*phi)/((mu + g)*(mu + th + phi))"),
    "stages": (STAGES, "(b1 + k1*(b2 + k2*b3/(k3 + mu))/(k2 + mu))/(k1 + mu)"),
    "two groups": (
        GROUPS,
        "(b11/g1 + b22/g2 + sqrt((b11/g1 - b22/g2)**2 + 4*b12*b21/(g1*g2)))/2",
    ),
    "Buonomo": (BUONOMO, "k*c1*L/(mu*(mu + r1 + k)*(mu + r2 + d))"),
    "Zhang": (
        ZHANG,
        "(b1*h1/(1 + h1*L/mu + sqrt(1 + 2*h1*L/mu))"
        " + b2*h2/(1 + h2*L/mu + sqrt(1 + 2*h2*L/mu))*eps/(mu + alpha + delta))*L/mu/(mu + eps)",
    ),
    "factored": ("S' = L - S*(b*I + m)\nI' = I*(b*S - g - m)\ninfected: I", "b*L/(m*(g + m))"),
    "scaled": ("S' = e*(1 - S) - r*S*I\nI' = I*(r*S - 1)\ninfected: I", "r"),
    "one equation": ("I' = b*I*(1 - I) - g*I\ninfected: I", "b/g"),
    "one equation in numbers": ("I' = b*(N - I)*I/N - g*I\ninfected: I", "b/g"),
    "one equation, multiplied out": ("I' = (b - g)*I - b*I^2\ninfected: I", "b/g"),
    "a number before the pool": ("I' = 3*(1 - I)*I - 2*I\ninfected: I", "3/2"),
    "linear": ("I' = b*I - g*I\ninfected: I", "b/g"),
    "susceptibles eliminated": (
        "I' = b*(N - I - (1 - s)*V)*I/N - g*I\nV' = f*(N - I - V) - s*b*V*I/N - h*V\ninfected: I",
        "b*(h + s*f)/(g*(h + f))",
    ),
    "Ross and Macdonald": (
        "x' = m*a*b*z*(1 - x) - r*x\nz' = a*c*x*(1 - z) - g*z\ninfected: x, z",
        "sqrt(m*a**2*b*c/(r*g))",
    ),
    "births balance deaths": (
        "N = S + I + R\nS' = m*N - b*S*I/N - m*S\nI' = b*S*I/N - (g + m)*I\nR' = g*I - m*R\n"
        "infected: I",
        "b/(g + m)",
    ),
    "relapse": (
        "S' = m - b*S*I - m*S\nI' = b*S*I - (g + m)*I + w*R\nR' = g*I - (w + m)*R\ninfected: I, R",
        "b*(w + m)/(m*(m + g + w))",
    ),
    "failed treatment": (
        "S' = m - b*S*I - m*S + (1 - q)*g*I\nI' = b*S*I - g*I + q*g*I - m*I\ninfected: I",
        "b/(m + (1 - q)*g)",
    ),
    "vertical transmission": (
        "S' = m - b*S*I - p*m*I - m*S\nI' = b*S*I + p*m*I - (g + m)*I\ninfected: I",
        "(b + p*m)/(g + m)",
    ),
    "vaccination at birth": (
        "S' = (1 - p)*m - b*S*I - m*S\nI' = b*S*I - (g + m)*I\nR' = p*m + g*I - m*R\ninfected: I",
        "b*(1 - p)/(g + m)",
    ),
    "asymptomatic": (
        "S' = m - b*S*(I + h*A) - m*S\nE' = b*S*(I + h*A) - (k + m)*E\nI' = p*k*E - (g + m)*I\n"
        "A' = (1 - p)*k*E - (r + m)*A\ninfected: E, I, A",
        "b*k/(k + m)*(p/(g + m) + h*(1 - p)/(r + m))",
    ),
    "cholera": (
        "S' = m*(H - S) - a*S*B/(K + B)\nI' = a*S*B/(K + B) - r*I\nB' = e*I - d*B\ninfected: I, B",
        "a*e*H/(K*r*d)",
    ),
    "virus": (
        "T' = s - d*T - b*T*V\nI' = b*T*V - e*I\nV' = p*I - c*V - b*T*V\ninfected: I, V",
        "b*s*p/(e*(c*d + b*s))",
    ),
    "virus, with cells that divide": (
        "T' = s + r*T*(1 - T/K) - d*T - b*T*V\nI' = b*T*V - e*I\nV' = p*I - c*V\ninfected: I, V",
        "b*p/(e*c)*K*(r - d + sqrt((r - d)**2 + 4*r*s/K))/(2*r)",
    ),
    "logistic": (
        "S' = r*S*(1 - (S + I)/K) - b*S*I\nI' = I*(b*S - a - d*(S + I))\ninfected: I",
        "b*K/(a + d*K)",
    ),
    "exponential incidence": (
        "S' = m*(1 - S) - b*S*(1 - exp(-a*I))\nI' = exp(-m*t0)*b*S*(1 - exp(-a*I)) - g*I\n"
        "infected: I",
        "a*b*exp(-m*t0)/g",
    ),
    "saturated treatment": (
        "S' = m - b*S*I - m*S\nI' = b*S*I - m*I - r*I/(1 + a*I)\ninfected: I",
        "b/(m + r)",
    ),
    "running totals": (
        SEIR + "\nC' = beta*S*I\nD' = mu*(S + E + I + R)",
        "beta*L*k/(mu*(k + mu)*(g + mu))",
    ),
    "proportionate mixing": (
        "f = b*(c1*I1 + c2*I2 + c3*I3)/(c1*n1 + c2*n2 + c3*n3)\n"
        + "".join(f"I{j}' = c{j}*f*(n{j} - I{j}) - g*I{j}\n" for j in "123")
        + "infected: I1, I2, I3",
        "b*(c1**2*n1 + c2**2*n2 + c3**2*n3)/(g*(c1*n1 + c2*n2 + c3*n3))",
    ),
    "a ring of equal patches": (
        "".join(f"{x}' = (b*{x} + c*{y})*(1 - {x}) - g*{x}\n" for x, y in ("xy", "yz", "zx"))
        + "infected: x, y, z",
        "(b + c)/g",
    ),
    "two hosts, one vector": (
        "x' = a*z*(1 - x) - g*x\ny' = b*z*(1 - y) - h*y\nz' = (c*x + d*y)*(1 - z) - m*z\n"
        "infected: x, y, z",
        "sqrt(a*c/(g*m) + b*d/(h*m))",
    ),
    "a cycle of three hosts": (
        "x' = a*z*(1 - x) - g*x\ny' = b*x*(1 - y) - g*y\nz' = c*y*(1 - z) - g*z\ninfected: x, y, z",
        "(a*b*c)**(1/3)/g",
    ),
}


def read(text, **changes):
    """A model from text, with the keyword arguments of `Model` added."""
    m = sl.Model.from_text(text)
    given = {"values": m.values, "initial": m.initial, **changes}
    return sl.Model(dict(zip(m.states, m.rhs, strict=True)), m.infected, **given)


def formula(model, text):
    """One of the formulas above, in the model's symbols."""
    return sp.sympify(text, locals={x.name: x for x in model.states + model.parameters})


def some_values(model, seed):
    """Three-digit values in (0.1, 0.9), so that each share such as p lies below 1."""
    random = Random(seed)
    return {name: random.randrange(100, 900) / 1000 for name in model.parameter_names}


def chain(stages):
    """An infection in equal stages, each infectious. R0 is b*(1 - (k/(k + m))**stages)/m."""
    names = [f"I{j}" for j in range(stages)]
    lines = [f"force = b*({' + '.join(names)})", "S' = m - force*S - m*S"]
    gains = ["force*S", *(f"k*{name}" for name in names)]
    lines += [f"{x}' = {gain} - (k + m)*{x}" for x, gain in zip(names, gains, strict=False)]
    return "\n".join([*lines, f"infected: {', '.join(names)}"])
