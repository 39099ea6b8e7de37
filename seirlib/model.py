"""A system of differential equations, written once in SymPy."""

from __future__ import annotations

import difflib
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from types import MappingProxyType
from typing import Any
from unicodedata import normalize

import numpy as np
import sympy as sp

from .errors import ModelError

Values = Mapping[str, Any]
"""Numbers by name: int, float, Fraction, Decimal, or a NumPy or SymPy number."""


def exact(value: Any, what: str = "the value") -> sp.Rational:
    """Read a number as a rational, a float by its shortest decimal form.

    An irrational SymPy constant, such as ``sqrt(2)``, is rounded to 30 digits.

    Examples
    --------
    >>> exact(0.017)
    17/1000
    """
    if isinstance(value, sp.Rational):
        return value
    if not isinstance(value, bool | np.bool_):
        if isinstance(value, numbers.Rational):
            return sp.Rational(int(value.numerator), int(value.denominator))
        if isinstance(value, sp.Expr) and not isinstance(value, sp.Float):
            if value.is_number and value.is_real:
                return sp.Rational(str(value.evalf(30)))
        elif isinstance(value, numbers.Real | Decimal) and np.isfinite(float(value)):
            return sp.Rational(str(value))
    raise ModelError(f"{what} must be a finite real number, not {value!r}")


def expression(value: Any, what: str) -> sp.Expr:
    """Accept a SymPy expression or a number, with decimals made exact. Text is never evaluated."""
    if isinstance(value, str):
        raise ModelError(f"{what} is text: give a SymPy expression, or use Model.from_text")
    if not isinstance(value, sp.Expr):
        return exact(value, what)
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise ModelError(f"{what} is not finite: {value}")
    return value.xreplace({x: exact(float(x)) for x in value.atoms(sp.Float)})


def as_grid(formulas: Any) -> np.ndarray:
    """A formula, or a list or matrix of them, as a NumPy array of SymPy objects."""
    return np.array(formulas.tolist() if isinstance(formulas, sp.MatrixBase) else formulas, object)


def reject_unknown(names: Iterable[Any], known: Sequence[str], kind: str) -> None:
    """Raise `ModelError` for the first name that is not known, with the nearest that is."""
    for name in map(str, names):
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"it has {', '.join(known) or 'none'}"
            raise ModelError(f"the model has no {kind} {name!r}: {hint}")


def _spelt(name: str, known: Sequence[str]) -> str:
    """The model's spelling of a name that differs from it only as the micro sign does from mu."""
    if name in known:
        return name
    twins = [x for x in known if normalize("NFKC", x) == normalize("NFKC", name)]
    return twins[0] if len(twins) == 1 else name


def _by_name(mapping: Mapping[Any, Any] | None, what: str) -> dict[str, Any]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise ModelError(f"{what} must map names to values, not be a {type(mapping).__name__}")
    return {str(name): value for name, value in (mapping or {}).items()}


def _partial(f: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """SymPy differentiates x**p as p*x**p/x, which is undefined at 0 even for p = 1."""
    if any(not power.exp.is_number for power in f.atoms(sp.Pow)):
        return sp.powsimp(f.diff(x), deep=True, combine="exp")
    return f.diff(x)


@dataclass(frozen=True)
class Field:
    """A model's right-hand side and Jacobian as NumPy functions, at fixed parameter values.

    Both take one state of shape ``(n,)`` or a stack of shape ``(..., n)``.
    """

    rhs: Callable[[Any], np.ndarray]
    jacobian: Callable[[Any], np.ndarray]


class Model:
    """An autonomous system x' = f(x), with named states and parameters.

    Parameters
    ----------
    equations
        Maps each state (a SymPy symbol or its name) to its right-hand side. Every other symbol
        is a parameter.
    infected
        The infected states. They are never guessed, and only R0 and its relatives need them.
    name
        A title for reports.
    values
        Default parameter values. The ``values`` given to a function override them.
    initial
        A default start.
    region
        Expressions that are non-negative on the region of interest, beside the states themselves.
    disease_free
        Disease-free values of some or all uninfected states, as numbers or expressions in the
        parameters, where the equations do not settle them.
    new_infections
        Maps an infected state to the part of its right-hand side that counts as new infections,
        in place of the automatic choice.

    Examples
    --------
    >>> import sympy as sp
    >>> S, I, beta, gamma = sp.symbols("S I beta gamma")
    >>> sis = Model({S: gamma*I - beta*S*I, I: beta*S*I - gamma*I}, infected=["I"])
    >>> sis.parameter_names
    ('beta', 'gamma')
    >>> sis.field({"beta": 2, "gamma": 1}).rhs([0.75, 0.25])
    array([-0.125,  0.125])
    """

    def __init__(
        self,
        equations: Mapping[Any, Any],
        infected: Iterable[Any] = (),
        *,
        name: str = "",
        values: Values | None = None,
        initial: Values | None = None,
        region: Iterable[Any] = (),
        disease_free: Mapping[Any, Any] | None = None,
        new_infections: Mapping[Any, Any] | None = None,
    ) -> None:
        sides = {
            state: expression(side, f"the right-hand side of {state}'")
            for state, side in _by_name(equations, "the equations").items()
        }
        if not sides:
            raise ModelError("a model needs at least one equation")
        if len(sides) < len(equations):
            raise ModelError("a state has two equations, one by its symbol and one by its name")
        self.name = name
        self.region = tuple(expression(g, "a constraint of the region") for g in region)
        self.disease_free = self._overrides(disease_free, "the disease-free value")
        self.new_infections = self._overrides(new_infections, "the new infections")

        used = [*sides.values(), *self.region, *self.disease_free.values()]
        used += [*self.new_infections.values(), *(x for x in equations if isinstance(x, sp.Symbol))]
        symbols: dict[str, sp.Symbol] = {}
        for symbol in set().union(*(term.free_symbols for term in used)):
            if symbols.setdefault(symbol.name, symbol) != symbol:
                raise ModelError(f"two different SymPy symbols are both named {symbol.name!r}")
        self.state_names = tuple(sides)
        self.parameter_names = tuple(sorted(set(symbols) - set(sides)))
        self.states = tuple(symbols.get(x, sp.Symbol(x)) for x in self.state_names)
        self.parameters = tuple(symbols[x] for x in self.parameter_names)
        self.rhs = sp.ImmutableMatrix(list(sides.values()))

        named = [infected] if isinstance(infected, str) else [str(x) for x in infected]
        reject_unknown(
            [*named, *self.disease_free, *self.new_infections], self.state_names, "state"
        )
        self.infected = tuple(x for x in self.state_names if x in named)
        self.values = MappingProxyType(self._read(values, self.parameter_names, "parameter"))
        self.initial = MappingProxyType(self._read(initial, self.state_names, "state"))

    @classmethod
    def from_text(cls, text: str, infected: Iterable[str] | None = None) -> Model:
        """Read a model from equations as a modeller types them."""
        from .text import read_text

        return read_text(text, infected)

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], infected: Iterable[str] | None = None
    ) -> Model:
        """Read a model from a text file."""
        from .text import read_file

        return read_file(path, infected)

    @staticmethod
    def _overrides(given: Mapping[Any, Any] | None, what: str) -> Mapping[str, sp.Expr]:
        items = _by_name(given, what).items()
        return MappingProxyType({x: expression(term, f"{what} of {x}") for x, term in items})

    @staticmethod
    def _read(given: Values | None, names: Sequence[str], kind: str) -> dict[str, sp.Rational]:
        pairs = _by_name(given, f"the {kind} values")
        named = {_spelt(x, names): value for x, value in pairs.items()}
        if len(named) < len(pairs):
            raise ModelError(f"a {kind} has two values, under two spellings of its name")
        reject_unknown(named, names, kind)
        return {x: exact(value, f"the value of {x}") for x, value in named.items()}

    def symbols(self, names: str) -> tuple[sp.Symbol, ...]:
        """The model's own symbols for names separated by spaces."""
        return tuple(self[name] for name in names.split())

    def __getitem__(self, name: str) -> sp.Symbol:
        names = self.state_names + self.parameter_names
        name = _spelt(str(name), names)
        reject_unknown([name], names, "state or parameter")
        return (self.states + self.parameters)[names.index(name)]

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The matrix of partial derivatives of the right-hand side."""
        zero = sp.Integer(0)
        present = [(f, f.free_symbols) for f in self.rhs]
        return sp.ImmutableMatrix(
            [[_partial(f, x) if x in used else zero for x in self.states] for f, used in present]
        )

    @cached_property
    def is_rational(self) -> bool:
        """Whether each right-hand side is a ratio of polynomials in the states and parameters."""
        return all(f.is_rational_function() for f in self.rhs)

    def derivative(self, function: Any) -> Any:
        """Differentiate a function of the state, or a matrix of them, along solutions."""
        if isinstance(function, sp.MatrixBase):
            return function.applyfunc(self.derivative)
        function = expression(function, "the function to differentiate")
        return sp.Add(*(function.diff(x) * f for x, f in zip(self.states, self.rhs, strict=True)))

    def exact_values(
        self, values: Values | None = None, *, free: Iterable[str] = ()
    ) -> dict[sp.Symbol, sp.Rational]:
        """Check ``values``, add the defaults, and return them ready for SymPy's ``subs``.

        The parameters in ``free`` need no value, and are left out of the result.
        """
        free = list(free)
        reject_unknown(free, self.parameter_names, "parameter")
        given = {**self.values, **self._read(values, self.parameter_names, "parameter")}
        wanted = [x for x in self.parameters if x.name not in free]
        if missing := [x.name for x in wanted if x.name not in given]:
            near = difflib.get_close_matches(missing[0], list(given), n=1, cutoff=0.7)
            hint = f": is {missing[0]} a misspelling of {near[0]}?" if near else ""
            raise ModelError(f"no value for the parameter {', '.join(missing)}{hint}")
        return {x: given[x.name] for x in wanted}

    def start(self, initial: Values | None = None) -> np.ndarray:
        """Check a start, add the default one, and return it in the order of the states."""
        given = {**self.initial, **self._read(initial, self.state_names, "state")}
        if missing := [x for x in self.state_names if x not in given]:
            raise ModelError(f"no starting value for the state {', '.join(missing)}")
        for x in self.state_names:
            if given[x] < 0:
                raise ModelError(f"the starting value of {x} is negative: {float(given[x]):g}")
        return np.array([float(given[x]) for x in self.state_names])

    def compile(self, formulas: Any) -> Callable[[Any, Any], np.ndarray]:
        """Turn a formula, or a list or matrix of them, into ``function(state, parameters)``.

        The arguments list numbers in the model's order, along their last axis; stacks broadcast.
        The result has the shape of the stack followed by that of the formulas. The generated code
        holds none of the model's names.
        """
        grid = as_grid(formulas)
        shape, flat = grid.shape, [expression(f, "a formula") for f in grid.flat]
        own = self.states + self.parameters
        if strangers := set().union(*(f.free_symbols for f in flat)) - set(own):
            raise ModelError(f"{min(map(str, strangers))!r} is not a symbol of the model")
        plain = dict(zip(own, sp.symbols(f"x:{len(own)}"), strict=True))
        where = [j for j, f in enumerate(flat) if f != 0]
        code = sp.lambdify(
            list(plain.values()),
            [flat[j].xreplace(plain) for j in where],
            "numpy",
            docstring_limit=0,
        )
        index = np.array(where, dtype=int)

        def function(state: Any, parameters: Any) -> np.ndarray:
            x, theta = np.asarray(state, dtype=float), np.asarray(parameters, dtype=float)
            if x.shape[-1:] != (len(self.states),):
                raise ModelError(
                    f"a state lists {', '.join(self.state_names)}, not shape {x.shape}"
                )
            if x.ndim == theta.ndim == 1:
                out = np.zeros(len(flat))
                out[index] = code(*x, *theta)
                return out.reshape(shape)
            stack = np.broadcast_shapes(x.shape[:-1], theta.shape[:-1])
            out = np.zeros((*stack, len(flat)))
            entries = code(*np.moveaxis(x, -1, 0), *np.moveaxis(theta, -1, 0))
            for j, entry in zip(where, entries, strict=True):
                out[..., j] = entry
            return out.reshape((*stack, *shape))

        return function

    @cached_property
    def compiled_rhs(self) -> Callable[[Any, Any], np.ndarray]:
        """The right-hand side as a ``function(state, parameters)``; see `compile`."""
        return self.compile(list(self.rhs))

    @cached_property
    def compiled_jacobian(self) -> Callable[[Any, Any], np.ndarray]:
        """The Jacobian as a ``function(state, parameters)``; see `compile`."""
        return self.compile(self.jacobian)

    def parameter_vector(self, values: Values | None = None) -> np.ndarray:
        """Checked parameter values as floats, in the order of the parameters."""
        return np.array([float(value) for value in self.exact_values(values).values()])

    def field(self, values: Values | None = None) -> Field:
        """The numeric right-hand side and Jacobian at these parameter values."""
        theta = self.parameter_vector(values)
        return Field(
            lambda x: self.compiled_rhs(x, theta), lambda x: self.compiled_jacobian(x, theta)
        )

    def __repr__(self) -> str:
        return "\n".join(f"{x}' = {f}" for x, f in zip(self.states, self.rhs, strict=True))

    def _repr_latex_(self) -> str:
        rows = (
            rf"{sp.latex(x)}' &= {sp.latex(f)}" for x, f in zip(self.states, self.rhs, strict=True)
        )
        return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"
