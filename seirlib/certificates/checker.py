"""The checker: all the mathematics that a certificate's statement rests on.

It imports nothing from the search. Its arithmetic is exact, but for the balls that decide signs in
a refutation. The numbered steps are those of the book's chapter on certificates, whose tau is t.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import comb, prod
from typing import Any

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_poly, fmpz, fmpz_mpoly_ctx

from ._format import Equilibrium, System, field, number, powers, require, series, subdivision

Polynomial = Any  # in the states x and the auxiliary variable t, with rational coefficients
Vertex = list[Any]  # (h, h x) for a point x, or (0, x) for a direction to infinity
Simplex = list[Vertex]
Inequality = tuple[str, Polynomial, list[Simplex]]  # a name, and P >= 0 on these simplices

MAX_COEFFICIENTS, MAX_SIMPLICES = 40_000, 500


# Polyhedra


def height(g: Polynomial, vertex: Vertex) -> Any:
    """The value of a linear function at a vertex, times the vertex's h."""
    return sum(c * vertex[1 + e.index(1) if any(e) else 0] for e, c in g.terms())


def triangulate(n: int, constraints: list[Polynomial]) -> list[Simplex]:
    """Simplices that make up {x >= 0, every constraint >= 0}; none if that has no interior."""
    simplices = [[[fmpq(int(j == k)) for j in range(n + 1)] for k in range(n + 1)]]
    for g in constraints:
        waiting, simplices = simplices, []
        while waiting:
            v = waiting.pop()
            heights = [height(g, vertex) for vertex in v]
            top, low = max(heights), min(heights)
            if top > 0 > low:  # split an edge where it crosses g = 0
                j, k = heights.index(top), heights.index(low)
                new = [(top * b - low * a) / (top - low) for a, b in zip(v[j], v[k], strict=True)]
                waiting += [[*v[:m], new, *v[m + 1 :]] for m in (j, k)]
            elif top > 0:
                simplices.append(v)
            require(len(simplices) <= MAX_SIMPLICES, "a region has too many corners")
    return simplices


def star(centre: Vertex, x: list[Polynomial], constraints: list[Polynomial]) -> list[Simplex]:
    """Simplices that join a point inside a bounded polyhedron to each piece of its boundary."""
    faces = (v[:j] + v[j + 1 :] for v in triangulate(len(x), constraints) for j in range(len(v)))
    return [
        [centre, *face]
        for face in faces
        if any(all(height(g, vertex) == 0 for vertex in face) for g in x + constraints)
    ]


# Signs of polynomials


def bernstein(coefficients: list[Any]) -> list[Any]:
    """Turn the coefficients of t^k, for k <= m, into those of t^k (1 - t)^(m - k)."""
    shifted = fmpq_poly(coefficients[::-1])(fmpq_poly([1, 1]))
    return [shifted[k] for k in reversed(range(len(coefficients)))]


def positive(P: fmpq_poly) -> bool:
    """True only if P(t) > 0 for 0 <= t <= 1."""
    return min(bernstein(P.coeffs()), default=0) > 0


def expand(P: Polynomial, simplex: Simplex, root_of: fmpq_poly) -> Any:
    """Write P(x, t) in the weights l_j of the point l_0 v_0 + ... + l_n v_n of a simplex.

    The last variable of the result, to the power k, stands for t^k (1 - t)^(m - k). The
    coefficients are those of a positive multiple of P, rounded down to integers.
    """
    n = len(simplex) - 1
    degree = int(max((sum(e[:n]) for e in P.monoms()), default=0))
    in_t = P.degrees()[-1] + degree * max(fmpq_poly(c).degree() for c in simplex[0])
    require(comb(degree + n, n) * (in_t + 1) <= MAX_COEFFICIENTS, "a polynomial is too large")
    ring = P.context().append_gens("last")
    *weights, t = ring.gens()

    def lift(c: Any) -> Polynomial:
        return sum((a * t**k for k, a in enumerate(fmpq_poly(c).coeffs())), 0 * t)

    point = [
        sum(l * lift(v[j]) for l, v in zip(weights, simplex, strict=True)) for j in range(n + 1)
    ]
    P = ring.from_dict({(degree - sum(e[:n]), *e): c for e, c in P.terms()}).compose(*point, t)
    if root_of:
        P %= lift(root_of)
    rows: dict[Any, list[Any]] = {}
    length = int(P.degrees()[-1]) + 1
    for e, c in P.terms():
        rows.setdefault(e[:-1], [0] * length)[e[-1]] = c
    exact = {(*e, k): c for e, row in rows.items() for k, c in enumerate(bernstein(row)) if c}
    bits = max((c.q.bit_length() - c.p.bit_length() for c in exact.values()), default=0)
    scale = fmpq(2) ** (bits + 64)  # the smallest coefficient keeps 64 binary digits
    integers = fmpz_mpoly_ctx.get(("l", n + 2), "lex")
    return integers.from_dict({e: (c * scale).floor() for e, c in exact.items()})


def shear(P: Any, j: int, k: int, a: int, b: int) -> Any:
    """A positive multiple of P with l_k + (a/b) l_j in place of l_k, by Taylor's formula."""
    term, step = P, a * P.context().gen(j)
    for m in range(1, P.degrees()[k] + 1):
        term = term.derivative(k) * step / m
        P = (P if b == 1 else b * P) + term
    return P


def non_negative(P: Any, tree: Any) -> bool:
    """Whether a result of `expand` has no negative coefficient on any part of a subdivision.

    A split (j, k, w) makes two halves: one with v_j + w v_k for v_j, one with v_k + v_j/w for v_k.
    """
    last = P.context().nvars() - 1
    splits, growth = subdivision(tree, last)

    # For speed, the coefficients of the powers of the last variable become the digits of one
    # integer. A split multiplies the sum of their sizes by at most (1 + w)^degree, so each stays
    # below half the base; then the first negative one, if any, sets the top bit of its digit.
    size = sum(map(abs, P.coeffs())) * growth ** max((sum(e[:last]) for e in P.monoms()), default=0)
    half = fmpz(2) ** size.bit_length()
    top_bits = sum(half * (2 * half) ** k for k in range(P.degrees()[last] + 1))
    waiting = [P.subs({last: 2 * half})]
    for split in splits:
        P = waiting.pop()
        if split:
            j, k, w = split
            waiting += [shear(P, k, j, 1, w), shear(P, j, k, w, 1)]
        elif any(c & top_bits for c in P.coeffs()):
            return False
    return True


# The model and its equilibrium


class Flow:
    """The system x' = N/D, along the parameter values that an equilibrium's t runs through."""

    def __init__(self, system: System, point: Equilibrium) -> None:
        self.system, self.point, self.x = system, point, system.x
        top, bottom = point.parameter
        require(positive(bottom), "the parameter's denominator is not positive")
        tops, D = system.fractions()
        m = max(P.degrees()[-1] for P in [*tops, D])
        factors = [system.lift(top**k * bottom ** (m - k)) for k in range(m + 1)]
        term, zero = system.ring.term, 0 * D
        *self.N, self.D = (
            sum((term(c, (*e[:-1], 0)) * factors[e[-1]] for e, c in P.terms()), zero)
            for P in [*tops, D]
        )

    def derivative(self, g: Polynomial) -> Polynomial:
        """D times the derivative of g along solutions."""
        return sum(g.derivative(j) * N for j, N in enumerate(self.N))

    def vanishes(self, P: Polynomial) -> bool:
        """Whether P(x) is exactly zero at the equilibrium."""
        (W, *X), t, m = self.point.state, fmpq_poly([0, 1]), max(P.total_degree(), 0)
        value = fmpq_poly(0)
        for e, c in P.terms():
            value += c * W ** (m - sum(e[:-1])) * prod(map(pow, [*X, t], e))
        return not (value % self.point.root_of if self.point.root_of else value)

    def check_equilibrium(self) -> None:
        """Step 1: t exists, and X/W is an equilibrium with every state positive."""
        m = self.point.root_of
        require(self.system.free or m(0) * m(1) < 0, "the equilibrium's root is not bracketed")
        require(all(map(positive, self.point.state)), "the equilibrium is not positive")
        require(all(map(self.vanishes, self.N)), "the point is not an equilibrium of this model")

    def stays(self, g: Polynomial, rate: fmpq) -> Polynomial:
        """Non-negative where g' >= -rate (1 + sum of x)^m g, so that g cannot reach zero."""
        m = max(sum(e[:-1]) for P in [*self.N, self.D] for e in P.monoms())
        return self.derivative(g) + rate * (1 + sum(self.x)) ** m * g * self.D

    def enters(self, g: Polynomial, margin: fmpq) -> Polynomial:
        """Non-negative where g' >= margin."""
        return self.derivative(g) - margin * self.D

    def descends(self, function: dict[str, Any]) -> Polynomial:
        """Non-negative where V' <= -decay |u|^2, with the offsets u = W x - X.

        V is the sum of a_j X_j h(W x_j/X_j), where h(y) = y - 1 - ln y, and a polynomial in u.
        """
        system, x, zero = self.system, self.x, 0 * self.D
        W, *X = map(system.lift, self.point.state)
        u = [W * x_j - X_j for x_j, X_j in zip(x, X, strict=True)]
        a = [series(a_j)(self.point.unit) for a_j in field(function, "logarithms", list)]
        require(len(a) == len(x), "V needs one logarithm for each state")
        require(all(not a_j or positive(a_j) for a_j in a), "a logarithm has a negative weight")
        decay = number(field(function, "decay", str, 2000))
        require(decay > 0, "the decay is not positive")
        polynomial = zero
        for monomial, c in field(function, "polynomial", dict, 1000).items():
            term = system.ring.term(1, (*powers(monomial, system.states), 0))
            polynomial += term * system.lift(series(c)(self.point.unit))
        m = max(sum(e[:-1]) for e in (polynomial + 1).monoms() or [(0, 0)])
        in_t = m * max(X_j.degree() for X_j in self.point.state) + 1
        require(comb(int(m) + len(x), len(x)) * in_t <= MAX_COEFFICIENTS, "V is too large")

        product = prod((x_j for x_j, a_j in zip(x, a, strict=True) if a_j), start=zero + 1)
        rise = product * self.derivative(polynomial.compose(*u, system.t))  # product * D * V'
        for x_j, a_j, u_j, N_j in zip(x, a, u, self.N, strict=True):
            if a_j:
                rise += system.lift(a_j) * u_j * N_j * (product / x_j)
        return -rise - decay * sum(u_j**2 for u_j in u) * product * self.D


# Global stability


def inequalities(flow: Flow, data: dict[str, Any], proof: dict[str, Any]) -> Iterator[Inequality]:
    """Every inequality that global stability needs. Simpler conditions are checked on the way."""
    system, x, n = flow.system, flow.x, len(flow.x)
    flow.check_equilibrium()
    starts, trap = field(data, "starts", str), field(data, "trap", dict)
    require(starts in ("positive", "region"), "'starts' must be 'positive' or 'region'")
    domain = system.region if starts == "region" else []
    bounds, floors = (
        [system.linear(g) for g in field(trap, key, list, 12)] for key in ("bounds", "floors")
    )
    rate, margin = (number(field(trap, key, str, 2000)) for key in ("rate", "margin"))
    require(rate > 0 and margin > 0, "the rate and the margin must be positive")
    K = domain + bounds + floors
    inside = all(positive(fmpq_poly(height(g, flow.point.state))) for g in K)
    require(inside, "the equilibrium is not inside the absorbing set")

    # Step 2: D > 0 where every state is positive, and D >= margin on K.
    signs = expand(flow.D, triangulate(n, [])[0], fmpq_poly(0))
    require(non_negative(signs, "."), "the denominator has a negative coefficient")
    yield "the denominator is bounded below", flow.D - margin, triangulate(n, K)

    # Step 3: no solution reaches the boundary of the domain, or of the model's region.
    for name, x_j in zip(system.states, x, strict=True):
        yield f"{name} stays positive", flow.stays(x_j, rate), triangulate(n, domain)
    region = triangulate(n, system.region)
    require(region, "the region has no interior")
    for j, g in enumerate(system.region, 1):
        yield f"constraint {j} of the region is invariant", flow.stays(g, rate), region

    # Step 4: every solution enters the bounded set K, and stays there.
    corners = (vertex for v in triangulate(n, domain + bounds) for vertex in v)
    require(all(h > 0 for h, *_ in corners), "the absorbing set is not bounded")
    for kind, cuts, before in (("bound", bounds, domain), ("floor", floors, domain + bounds)):
        for j, g in enumerate(cuts, 1):
            yield f"{kind} {j} is absorbing", flow.enters(g, margin), triangulate(n, [*before, -g])

    # Step 5: V falls on K.
    yield "V falls", flow.descends(field(proof, "V", dict)), star(flow.point.state, x, K)


def check_stable(system: System, data: dict[str, Any]) -> None:
    """Check each proof; and step 6, that together they cover the parameter's interval."""
    covered = []
    for proof in field(data, "proofs", list):
        point = system.equilibrium(field(proof, "equilibrium", dict))
        trees = field(proof, "subdivisions", dict)
        for name, P, simplices in inequalities(Flow(system, point), data, proof):
            plan = trees.get(name, ["."] * len(simplices))
            fits = isinstance(plan, list) and len(plan) == len(simplices)
            require(fits, f"the subdivision does not fit the claim that {name}")
            for simplex, tree in zip(simplices, plan, strict=True):
                holds = non_negative(expand(P, simplex, point.root_of), tree)
                require(holds, f"the certificate does not show that {name}")
        top, bottom = point.parameter
        covered.append(sorted(top(t) / bottom(t) for t in (0, 1)))
    require(covered, "there is no proof")
    for reached, high in system.interval:
        for start, end in sorted(covered):
            if start <= reached:
                reached = max(reached, end)
        require(reached >= high, "the proofs do not cover the interval")


# Refutations


def enclose(point: Equilibrium) -> list[arb]:
    """Balls that hold the coordinates of an equilibrium."""
    W, *X = (arb_poly(P.coeffs())(arb(0).union(1)) for P in point.state)
    return [X_j / W for X_j in X]


def at(P: Polynomial, balls: list[arb]) -> arb:
    """A ball that holds the value of P(x)."""
    return sum((c * prod(map(pow, balls, map(int, e))) for e, c in P.terms()), arb(0))


def witness(system: System, record: Any) -> tuple[Flow, list[arb]]:
    """Check an equilibrium of the region with every state positive."""
    require(not system.free, "a refutation is for one set of values")
    flow = Flow(system, system.equilibrium(record))
    flow.check_equilibrium()
    balls = enclose(flow.point)
    require(abs(at(flow.D, balls)) > 0, "a denominator may vanish at the equilibrium")
    inside = all(flow.vanishes(g) or at(g, balls) > 0 for g in system.region)
    require(inside, "the equilibrium is not in the region")
    return flow, balls


def unstable(flow: Flow, balls: list[arb]) -> bool:
    """True only if an eigenvalue has a positive real part.

    Were there none, no coefficient of the characteristic polynomial and no Hurwitz minor would be
    negative: each is positive for J - dI with d > 0, and depends continuously on d.
    """
    n, D = len(balls), at(flow.D, balls)
    J = arb_mat([[at(N.derivative(k), balls) / D for k in range(n)] for N in flow.N])
    c = dict(enumerate(reversed(J.charpoly().coeffs())))
    minors = [
        arb_mat([[c.get(2 * k - j + 1, 0) for k in range(m)] for j in range(m)]).det()
        for m in range(1, n + 1)
    ]
    return any(value < 0 for value in [*c.values(), *minors])


def check(data: dict[str, Any]) -> None:
    """Raise `CertificateError` unless the certificate proves its claim."""
    system, claim = System(data), field(data, "claim", str)
    require(claim in ("stable", "unstable", "not unique"), f"there is no claim {claim!r}")
    if claim == "stable":
        return check_stable(system, data)
    with ctx.workprec(512):
        found = [witness(system, record) for record in field(data, "equilibria", list, 2)]
        if claim == "unstable":
            require(len(found) == 1 and unstable(*found[0]), "no eigenvalue is shown unstable")
        else:
            require(len(found) == 2, f"the claim {claim!r} is not shown")
            apart = any(abs(a - b) > 0 for a, b in zip(found[0][1], found[1][1], strict=True))
            require(apart, "the two equilibria are not shown to differ")
