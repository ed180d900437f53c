"""Estimates the correlation of AR(1) noise by REML, jointly with λ."""

from dataclasses import replace
from math import ceil, exp, log, sqrt
from typing import NamedTuple

import numpy as np

from smoothing.solver.engines.filter.passes import LANES
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.noise import AR1, INDEPENDENT
from smoothing.solver.runtime.progress import counted

QUICKEST_DECAY = 4.0  # −log ρ: below ρ = 0.02 the noise is as good as independent
GRID_STEP = 1.0  # in log(−log ρ), on which the likelihood is about as smooth as on log λ
WIDE_STEP, NEAR_STEP = 3.0, 0.5  # in log s, over its whole range and about a known optimum
STRETCH = 3000  # neighbouring rows, which fix ρ to about 0.02
NEGLIGIBLE_RHO = 0.1  # widens a band by a tenth, and is five standard errors on such a stretch
FEWEST_READINGS = 20


class Profile(NamedTuple):
    """The best λ for one ρ. `deviance` is −2 log of the restricted likelihood, up to a constant."""

    deviance: float
    rho: float
    df: float
    log_s: float


class Likelihood:
    """The deviance over ρ and λ. One pass gives it and its slope at eight λ, and cubics join them."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.problem = problem = replace(plan, noise=INDEPENDENT).problem()
        self._y = (plan.data.y - problem.centre) / problem.unit
        low, high = self._range = np.log(problem.s_range)
        self._wide = np.linspace(low, high, LANES * max(2, ceil((high - low) / WIDE_STEP / LANES)))

    def _least(self, rho: float, log_s: Array) -> Profile:
        engine = replace(self._plan, noise=AR1(rho)).filter(self._y)
        scan, contrasts = engine.scan(np.exp(log_s)), engine.n - engine.null_dimension
        q = np.maximum(scan.rss + scan.penalty, self.problem.chooser.rounding**2)
        values = contrasts * np.log(q) + scan.log_determinant
        slopes = (contrasts * scan.penalty / q - (scan.df - engine.null_dimension)) * (log_s[1] - log_s[0])
        t, rise = np.linspace(0, 1, 65)[:, None], np.diff(values)
        cubics = values[:-1] + t * (
            rise + (1 - t) * ((1 - t) * (slopes[:-1] - rise) - t * (slopes[1:] - rise))
        )
        within, step = np.unravel_index(np.nanargmin(cubics), cubics.shape)
        best = log_s[step] + t[within, 0] * (log_s[1] - log_s[0])
        df = np.exp(np.interp(best, log_s, np.log(np.maximum(scan.df, 1e-9))))
        return Profile(float(cubics[within, step]), rho, float(df), float(best))

    def rough(self, rho: float) -> Profile:
        return self._least(rho, self._wide)

    def near(self, rho: float, log_s: float) -> Profile:
        """The optimum that lies downhill from `log_s`."""
        half_width = NEAR_STEP * (LANES - 1) / 2
        for _ in range(len(self._wide)):
            found = self._least(rho, np.linspace(log_s - half_width, log_s + half_width, LANES))
            is_inside = abs(found.log_s - log_s) < 0.99 * half_width
            if is_inside or not self._range[0] < found.log_s < self._range[1]:
                break
            log_s = found.log_s
        return found

    def exact(self, rho: float) -> Profile:
        return self.near(rho, self.rough(rho).log_s)


def decay_grid(n: int) -> Array:
    """Values of log(−log ρ), down to a correlation that spans all the data."""
    return np.arange(log(QUICKEST_DECAY), -log(n) - GRID_STEP, -GRID_STEP)


def _refined(likelihood: Likelihood, found: list[Profile], slowest: float) -> Profile:
    """The best within a step of the grid from the best of `found`."""
    from scipy.optimize import minimize_scalar

    def deviance(log_decay: float) -> float:
        found.append(likelihood.near(exp(-exp(log_decay)), min(found).log_s))
        return found[-1].deviance

    best = log(-log(min(found).rho))
    bounds = max(best - GRID_STEP, slowest), best + GRID_STEP
    minimize_scalar(deviance, bounds=bounds, method="bounded", options={"xatol": 2e-3})
    return min(found)


def _from_a_stretch(plan: Plan, likelihood: Likelihood, slowest: float) -> float | None:
    """On many rows, a short memory shows in a few thousand, and all the rows need only refine it."""
    if plan.data.n < 4 * STRETCH or plan.basis is not None or plan.flexibility is not None:
        return None
    guess = estimate_rho(plan.part(plan.line.order[(plan.data.n - STRETCH) // 2 :][:STRETCH]))
    if not NEGLIGIBLE_RHO < guess < 1 - 50 / STRETCH:
        return None
    rho = _refined(likelihood, [likelihood.exact(guess)], slowest).rho
    return rho if abs(log(log(rho) / log(guess))) < GRID_STEP / 2 else None


def estimate_rho(plan: Plan) -> float:
    """A ρ that the plan already has is taken as a start."""
    likelihood, grid = Likelihood(plan), decay_grid(plan.data.n)
    if likelihood.problem.chooser.is_exact_at_limit:
        return 0.0
    if rho := _from_a_stretch(plan, likelihood, grid[-1]):
        return rho
    tried = grid
    if earlier := getattr(plan.noise, "rho", None):
        # A better curve only takes from the noise.
        tried = grid[grid > min(log(-log(earlier)), grid[0]) - 1.5 * GRID_STEP]
    rough = sorted(likelihood.rough(exp(-exp(decay))) for decay in counted("Estimating ρ", tried.tolist()))
    best = _refined(
        likelihood, [likelihood.near(profile.rho, profile.log_s) for profile in rough[:2]], grid[-1]
    )
    return 0.0 if likelihood.exact(0.0).deviance <= best.deviance else best.rho


def absorbs_signal(rho: float, df: float, rows: int) -> bool:
    """Whether the noise is too slow to be told from the curve: too few readings are independent."""
    return rows * (1 - rho) / (1 + rho) < min(rows / 3, max(FEWEST_READINGS, df))


def is_negligible(rho: float, rows: int) -> bool:
    return rho < max(NEGLIGIBLE_RHO, 2 / sqrt(rows))


def between_means(rho: float, size: int) -> float:
    """The correlation of two neighbouring means, each of `size` rows of AR(1) noise."""
    lags = np.arange(1, 2 * size)
    within = size + 2 * np.maximum(size - lags, 0) @ rho**lags
    return float((size - np.abs(lags - size)) @ rho**lags / within)


def estimate(plan: Plan) -> Plan:
    return replace(plan, noise=AR1(estimate_rho(plan))) if plan.estimates_rho else plan


def start(plan: Plan) -> Plan:
    """The first ρ. Sharp features raise it under one λ, so for `adaptive` a robust guess caps it."""
    plan = estimate(plan)
    if not (plan.estimates_rho and plan.methods.adaptive) or plan.data.n < FEWEST_READINGS:
        return plan
    y = plan.data.y[plan.line.order]
    near, far = (np.median(np.abs(y[2 * lag :] - 2 * y[lag:-lag] + y[: -2 * lag])) for lag in (1, 2))
    rhos = np.linspace(0, 0.999, 100)
    # For AR(1) noise, the ratio of the variances of those second differences.
    guess = np.interp((far / near) ** 2 if near else 1.0, (1 + rhos) * (3 - rhos**2) / (3 - rhos), rhos)
    return replace(plan, noise=AR1(min(plan.noise.given.rho, float(guess))))
