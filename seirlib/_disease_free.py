"""Find the disease-free state that the next-generation method linearises about."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ._algebra import Ring, TooHard, factored
from ._calculus import Tangent, is_undefined, spectrum, substitute, verdict
from ._elimination import triangular_cases
from ._roots import Point, back_substitute
from ._search import solve
from ._signs import is_stable, shares, sign
from .conservation import _relations, _total
from .errors import ModelError
from .model import Model, Values
from .steady_states import _reduced_jacobian


@dataclass(frozen=True)
class DiseaseFree:
    """The state, in which a state that nothing fixes stands for itself; and how it was chosen."""

    point: Point
    stable: bool | None
    notes: tuple[str, ...]


def disease_free(
    model: Model, theta: Point, initial: Values | None, susceptible: set[sp.Symbol]
) -> DiseaseFree:
    """Solve for the uninfected states, with the parameters in ``theta`` at their values."""
    zero = dict.fromkeys((model[x] for x in model.infected), sp.S.Zero)
    states = [x for x in model.states if x not in zero]
    tangent = Tangent({**theta, **zero}, [])
    sides = {x: tangent(f)[0] for x, f in zip(model.states, model.rhs, strict=True)}
    for x, f in sides.items():
        if is_undefined(f):
            substitute(model, theta)
            raise ModelError(f"the right-hand side of {x}' is undefined without infection")
    given = {model[x]: f.xreplace(theta) for x, f in model.disease_free.items()}
    for x, f in given.items():
        if is_undefined(f) or f.is_negative or (x in zero and f != 0):
            raise ModelError(f"the disease-free value of {x} cannot be {f}")
    given = {x: f for x, f in given.items() if x not in zero}

    totals = _relations([sides[x] for x in states])
    pins, notes = [], []
    if totals:
        pins, notes = _pins(model, theta, initial, states, totals, given, susceptible)
    equations = [f for f in (*(sides[x] for x in states), *pins) if f != 0]
    equations += [x - f for x, f in given.items()]
    symbolic = len(theta) < len(model.parameters)
    points = _candidates(equations, states, symbolic, len(pins) < len(totals), notes)
    if not points:
        raise ModelError(
            "the given disease-free state is not an equilibrium"
            if given
            else "the model has no disease-free equilibrium: if its population grows or shrinks "
            "without end, write it in proportions"
        )

    def stability(point: Point) -> bool | None:
        return _stability([sides[x] for x in states], point, totals, model)

    point = points[0] if len(points) == 1 else _choose(points, list(map(stability, points)))
    if len(points) > 1:
        others = "; ".join(_describe(other) for other in points if other is not point)
        notes.append(f"Other disease-free states, passed over: {others}.")
    for x in zero:
        if (inflow := factored(sides[x].xreplace(point))) != 0:
            raise ModelError(
                f"there is no disease-free state: without infection, {x}' = {inflow}, not 0"
            )
    whole = {x: point.get(x, sp.S.Zero) for x in model.states}
    return DiseaseFree(whole, stability(point), tuple(notes))


def _describe(point: Point) -> str:
    return ", ".join(f"{x} = {f'{float(f):.6g}' if f.is_number else f}" for x, f in point.items())


def _pins(
    model: Model,
    theta: Point,
    initial: Values | None,
    states: Sequence[sp.Symbol],
    totals: Sequence[dict[int, sp.Rational]],
    given: Point,
    susceptible: set[sp.Symbol],
) -> tuple[list[sp.Expr], list[str]]:
    """Equations that pick one of a continuum of disease-free states.

    Given values come first. The start then fixes what the whole model conserves, which returns its
    infected to the susceptible; and last, what is conserved only without infection.
    """
    known = {**model.initial, **model._read(initial, model.state_names, "state")}
    model.start(dict.fromkeys(model.state_names, 0) | known)
    start = {model[x]: value for x, value in known.items()}
    if given and not start:
        start = dict.fromkeys(set(states) - susceptible, sp.S.Zero)
    own = [_total(weights, states) for weights in totals]
    own.sort(
        key=lambda total: (
            bool(total.free_symbols & susceptible),
            sum(start.get(x, 0) for x in total.free_symbols),
        )
    )
    whole = [] if given or not start else _relations(substitute(model, theta))
    zero = dict.fromkeys(set(model.states) - set(states), sp.S.Zero)
    options = [
        total.xreplace(zero) - total.xreplace(start)
        for total in (*(_total(weights, model.states) for weights in whole), *own)
        if total.free_symbols <= set(start) - set(given)
    ]
    # Keep those that are independent of the ones before; the last of a relation depends on the rest.
    forms = [f.as_coeff_Add()[1] for f in reversed(options)]
    dependent = {len(options) - 1 - min(weights) for weights in _relations(forms)}
    pins = [f for j, f in enumerate(options) if j not in dependent]
    source = "the start implies" if known and not given else "was given"
    note = f"The disease-free states form a continuum; this is the one that {source}."
    return pins, [note] * bool(pins or given)


def _candidates(
    equations: list[sp.Expr],
    states: list[sp.Symbol],
    symbolic: bool,
    loose: bool,
    notes: list[str],
) -> list[Point]:
    """Formulas where linear steps give them; otherwise numbers, if there are values."""
    if not states:
        return [{}]
    try:
        if symbolic or loose:
            return _formulas(equations, states)
    except TooHard as obstacle:
        if symbolic:
            raise TooHard(
                f"the disease-free state has no closed form here, since {obstacle}"
            ) from None
    found, _, doubt = solve(equations, states)
    notes += [f"The disease-free state: {doubt[0].lower()}{doubt[1:]}"] if doubt else []
    return [{x: x for x in states} | s.family if s.family else s.point for s in found]


def _formulas(equations: list[sp.Expr], states: list[sp.Symbol]) -> list[Point]:
    ring = Ring(equations, states)
    for atom in ring.atoms[len(states) :]:
        if atom.has(*states):
            raise TooHard(f"it depends on {atom}")
    polys = [ring.ratio(f).top for f in equations]
    points = []
    for case in triangular_cases(polys, ring.divisors, len(states)):
        point = back_substitute(case, ring, len(states))
        if any(sign(f) == -1 for f in point.values()):
            continue
        if len(point) < len(states):
            raise TooHard("its equations are not linear")
        points.append(point)
    return points


def _stability(
    sides: list[sp.Expr], point: Point, totals: Sequence[dict[int, sp.Rational]], model: Model
) -> bool | None:
    """Whether the state attracts in the absence of infection; None if that is not known."""
    rows = _reduced_jacobian(sides, point, totals)
    if all(f.is_number for row in rows for f in row):
        return verdict(spectrum(rows))
    return is_stable(rows, shares(model))


def _choose(points: list[Point], stable: list[bool | None]) -> Point:
    """The one state that can be stable, or else the one in which most states are present."""
    likely = [
        p for p, verdict in zip(points, stable, strict=True) if verdict is not False
    ] or points
    if sum(verdict is True for verdict in stable) == 1:
        return points[stable.index(True)]
    present = np.array([[f != 0 for f in point.values()] for point in likely])
    fullest = [p for p, row in zip(likely, present, strict=True) if (row >= present).all()]
    if len(fullest) != 1:
        options = "; ".join(map(_describe, likely))
        raise ModelError(f"there are several disease-free states, so give one of them: {options}")
    return fullest[0]
