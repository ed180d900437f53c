"""Chooses a season's harmonics, in turns with whatever else is found from the data.

The other steps see y less the season, and the harmonics are regressed on what the trend leaves of them, so
one set of products compares every count of harmonics.
"""

from collections.abc import Callable
from dataclasses import replace
from math import log, pi
from typing import NamedTuple

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.estimation import bandwidth, correlation, likelihood
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.durations import duration
from smoothing.solver.model.noise import INDEPENDENT
from smoothing.solver.model.penalties import length
from smoothing.solver.model.season import MOST_HARMONICS, Harmonics, SeasonalBasis
from smoothing.solver.runtime.progress import counted

FITTING = "Fitting the season"
ROWS_FOR_A_TERM = 2
PILOT_PERIODS = 2  # the first trend halves a wave this many times as long as the season
MOST_ROUNDS, TOLERANCE = 4, 0.003  # of the misfit, by which the last round moved the season
JOINT_ROWS = 5000  # with more, a dozen coefficients take nothing from ρ
LEAST_LEFT = 1e-12  # of a sum of squares: any less is rounding


class Apart(NamedTuple):
    """The plan with everything estimated but λ, and the same for y less the season."""

    plan: Plan
    adjusted: Plan


def _products(plan: Plan, s: float, columns: Array) -> Array:
    """CᵀB⁻¹(I − A)C, for the trend's smoother A. For one column, it is the least penalised misfit."""
    engine, data = plan.filter(columns[:, 0]), plan.weighted
    left = [engine.with_y(column).solve(s).residuals() for column in counted(FITTING, list(columns.T))]
    whole, rest = (np.array([plan.noise.whiten(c, data, plan.nodes) for c in cs]) for cs in (columns.T, left))
    products = whole @ rest.T
    return (products + products.T) / 2


def _regressed(products: Array, terms: int) -> tuple[Array, float]:
    """The coefficients of the first `terms` columns for the last, and the misfit that they leave."""
    coefficients = np.zeros(len(products) - 1)
    coefficients[:terms] = np.linalg.lstsq(products[:terms, :terms], products[:terms, -1], rcond=None)[0]
    misfit = products[-1, -1] - coefficients @ products[:-1, -1]
    return coefficients, max(misfit, LEAST_LEFT * products[-1, -1], np.finfo(float).tiny)


def _best_count(products: Array, contrasts: int) -> int:
    """Of terms, by Schwarz's criterion, with the allowance for few rows that AICc makes."""
    most = len(products) - 1

    def score(terms: int) -> float:
        cost = terms * log(contrasts) * contrasts / max(contrasts - terms - 1, 1)
        return contrasts * log(_regressed(products, terms)[1]) + cost

    return min([*range(2, most, 2), most], key=score)


def _visible(plan: Plan) -> Harmonics:
    own = len(plan.basis.names) if plan.basis else 0
    most_terms = (plan.line.distinct - plan.m - own) // ROWS_FOR_A_TERM
    if most_terms < 2:
        least = 2 * ROWS_FOR_A_TERM + plan.m + own
        raise InputError(f"A season needs at least {least} points with distinct x, got {plan.line.distinct}.")
    period, clock = plan.methods.season, plan.data.clock
    if isinstance(period, str):
        period = duration("season", period, "second" if clock.is_time else None)
    period = length("season", period, clock)
    return Harmonics.visible(period, plan.line, most_terms)


def _check_identified(pilot: Plan, columns: Array) -> None:
    smoothest = pilot.filter(columns[:, 0]).s_range[1]
    if np.linalg.eigvalsh(_products(pilot, smoothest, columns))[0] < 1e-8 * len(columns):
        raise InputError(
            "The season cannot be told from the other unpenalised functions: a regressor, or the penalty's "
            "own sinusoid, has its period. Leave one of the two out."
        )


def apart(plan: Plan, others: Callable[[Plan], Plan]) -> Apart:
    """`others` estimates the rest, for a plan that has no season. No filter with harmonics is run yet."""
    harmonics, plain = _visible(plan), replace(plan, methods=replace(plan.methods, season=None))
    pilot, waves = replace(plain, noise=INDEPENDENT), harmonics.rows(plan.data.x)
    if plan.basis is not None or not plan.process.is_polynomial:
        _check_identified(pilot, waves)
    problem, width = pilot.problem(), np.array([PILOT_PERIODS * harmonics.period / (2 * pi)])
    columns = np.column_stack([waves, (plan.data.y - problem.centre) / problem.unit])
    products = _products(pilot, float(problem.s(bandwidth.lams_for_widths(pilot, width))[0]), columns)
    coefficients = _regressed(products, harmonics.terms)[0]
    for _ in range(MOST_ROUNDS):
        adjusted = others(plain.with_y(plan.data.y - waves @ coefficients * problem.unit))
        products = _products(adjusted, likelihood.best(adjusted).s, columns)
        terms = _best_count(products, plan.data.n - problem.engine.null_dimension)
        earlier, (coefficients, misfit) = coefficients, _regressed(products, terms)
        if (move := coefficients - earlier) @ products[:-1, :-1] @ move < TOLERANCE * misfit:
            break
    basis = SeasonalBasis.joining(plan.basis, replace(harmonics, terms=terms), plan.data)
    whole = replace(adjusted, data=plan.data, basis=basis, methods=plan.methods)
    if terms == 2 * MOST_HARMONICS:
        whole = whole.with_note(
            f"The season uses all {MOST_HARMONICS} harmonics, so any sharper detail in it is rounded off."
        )
    return Apart(whole, adjusted)


def estimate(plan: Plan, others: Callable[[Plan], Plan]) -> Apart:
    found = apart(plan, others)
    return found._replace(plan=correlation.estimate(found.plan)) if plan.data.n <= JOINT_ROWS else found
