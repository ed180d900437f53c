"""What the rest of the package needs of a result, beyond what its users do.

No module outside the solver reads a result's private members: it calls one of these.
"""

from dataclasses import replace
from typing import Any, TypeVar, cast

from smoothing.solver.choice.estimate import Drawer, Estimate
from smoothing.solver.curve.components import Component, FittedSeason
from smoothing.solver.curve.fit import Fit
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.measures.measurable import Measurable
from smoothing.solver.posterior.curve import Curve

R = TypeVar("R")


def curve_of(measurable: Measurable) -> Curve:
    """It takes x as plain numbers, and checks nothing."""
    return measurable._curve


def rows_of(result: Estimate) -> Observations:
    return result._problem.data


def plan_of(fit: Fit) -> Plan:
    return fit._problem.plan


def smoother_of(fit: Fit) -> Smoother:
    """It fits the same data and model at any other λ. A baseline has none."""
    return cast(Smoother, fit._problem)


def as_fit(component: Component) -> Fit:
    """Its curve is the trend or the season alone, and its rows and figures are the whole fit's."""
    return component._fit


def component_name(fit: Fit) -> str:
    """Of a fit from `as_fit`: "trend" or "season". Otherwise empty."""
    return fit._part


def peak_position(season: FittedSeason) -> float:
    """`season.peak` as a plain number, even if x is time stamps."""
    return float(season._extremes[0])


def with_drawer(result: R, drawer: Drawer) -> R:
    return replace(cast(Any, result), _drawer=drawer)
