"""The caller's own unpenalised regressors (Wahba 1978, §3): functions of x, or columns of values."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import comb
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array, as_floats, check_column, check_size, unit_of
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.inputs.time_stamps import Clock

MOST_REGRESSORS = 200  # the cost of a row grows with the square of their count


@dataclass(frozen=True)
class Step:
    """A jump, for `basis`: 0 before `at`, and 1 from there on.

    Parameters
    ----------
    at : float or time
        The x at which the curve jumps.

    Examples
    --------
    >>> x = np.linspace(0, 6, 200)
    >>> y = np.sin(x) + np.random.default_rng(0).normal(0, 0.02, 200)
    >>> print(smoothing.fit(x, y + 2 * (x >= 3), basis=[smoothing.Step(3)]).coefficients.round(1))
    [2.]
    """

    at: Any

    def __call__(self, x: np.ndarray, nu: int = 0) -> Array:
        own = Clock.of(self.at)
        clock = own if x.dtype.kind == "M" else Clock(own.is_time, unit=own.unit)
        return np.where(clock.numbers("x", x) >= clock.numbers("A step's position", self.at), nu == 0, 0.0)

    def _along(self, clock: Clock) -> "Step":
        """The same step for the x that a basis function is given, which have lost their unit and zone."""
        if clock.origin is None:
            return Step(clock.distance("A step's position", self.at))
        clock.numbers("A step's position", self.at)  # refuses what cannot be placed among the stamps
        return self


def takes_nu(function: Callable[..., Any]) -> bool:
    try:
        return "nu" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # some built-in functions have no signature
        return False


def named_terms(basis: Any, rows: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each regressor by name: a function, or a checked column with a value for each row. And its unit."""
    if basis is None:
        return {}, {}
    if isinstance(basis, Mapping) or hasattr(basis, "columns"):
        terms = {str(name): term for name, term in basis.items()}  # type: ignore[union-attr]
    else:
        if isinstance(basis, list | tuple) and all(callable(t) or np.shape(t) == (rows,) for t in basis):
            listed = list(basis)
        elif callable(basis):
            listed = [basis]
        else:
            table = as_floats("basis", basis)
            listed = list(table.T) if table.ndim == 2 else [table]
        terms = {f"basis[{k}]": term for k, term in enumerate(listed)}
    if len(terms) > MOST_REGRESSORS:
        raise InputError(f"basis can hold at most {MOST_REGRESSORS} regressors, got {len(terms)}")
    checked = {
        name: term if callable(term) else check_column(name, as_floats(name, term), rows)
        for name, term in terms.items()
    }
    return checked, {name: unit_of(basis if unit_of(term) is None else term) for name, term in terms.items()}


@dataclass(frozen=True, eq=False)
class Basis:
    """`values` has a row for each usable data row. A column has None in `functions`."""

    names: tuple[str, ...]
    functions: tuple[Callable[..., Any] | None, ...]
    values: Array
    data: Observations
    units: Mapping[str, Any]
    unaveraged: Array | None = None  # the values for each row, once `values` are those of means

    @classmethod
    def at_data(cls, terms: Mapping[str, Any], units: Mapping[str, Any], data: Observations) -> "Basis":
        placed = (term._along(data.clock) if isinstance(term, Step) else term for term in terms.values())
        functions = tuple(term if callable(term) else None for term in placed)
        basis = cls(tuple(terms), functions, np.empty(0), data, units)
        columns = {name: data.keep(term) for name, term in terms.items() if not callable(term)}
        values = basis.rows(data.x, 0, columns)
        for name, column in zip(terms, values.T, strict=True):
            check_size(name, column)
        return replace(basis, values=values)

    def rows(self, x: Array, nu: int, columns: Mapping[str, Array]) -> Array:
        """The regressors' derivatives at x. A column that `columns` lacks is held at its mean."""
        rows = np.zeros((len(x), len(self.names)))
        for k, (name, function) in enumerate(zip(self.names, self.functions, strict=True)):
            if function is not None:
                rows[:, k] = self._derivative(name, function, x, nu)
            elif nu == 0:
                rows[:, k] = columns[name] if name in columns else self.values[:, k].mean()
        return rows

    def _derivative(self, name: str, function: Callable[..., Any], x: Array, nu: int) -> Array:
        if nu == 0 or takes_nu(function):
            values = as_floats(name, function(self.data.clock.restore(x), **({"nu": nu} if nu else {})))
            if values.shape not in ((), (len(x),)) or not np.isfinite(values).all():
                raise InputError(f"{name} must give one finite number for each x, got {values!r:.80}")
            return values
        # Central differences, at the step that balances truncation against rounding.
        step = float(np.ptp(self.data.x)) * np.finfo(float).eps ** (1 / (nu + 2)) / 4
        shifted = [self._derivative(name, function, x + (nu / 2 - k) * step, 0) for k in range(nu + 1)]
        return np.dot([(-1) ** k * comb(nu, k) for k in range(nu + 1)], shifted) / step**nu
