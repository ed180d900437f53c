"""Estimates the correlation of AR(1) noise by REML, jointly with λ."""

from dataclasses import replace
from functools import cached_property
from math import asin, ceil, cos, exp, log, sin, sqrt
from typing import NamedTuple

import numpy as np

from smoothing.solver.engines.filter.engine import Filter
from smoothing.solver.engines.filter.passes import LANES
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.model.noise import AR1, INDEPENDENT
from smoothing.solver.runtime.progress import counted

QUICKEST_DECAY = 4.0  # −log ρ: below ρ = 0.02 the noise is as good as independent
GRID_STEP = 1.0  # in log(−log ρ), on which the likelihood is about as smooth as on log λ
WIDE_STEP = 3.0  # in log s, over its whole range
NEAR = 0.5 * (np.arange(LANES) - (LANES - 1) / 2)  # in log s, about a known optimum
SHARES = np.linspace(0, 1, 65)  # of a step in log s. Hermite's cubics take a value, its rise and two slopes.
HERMITE = np.vander(SHARES, 4) @ np.array([[0, -2, 1, 1], [0, 3, -2, -1], [0, 0, 1, 0], [1, 0, 0, 0]])
FAR = 30.0  # in deviance: so far above the best, and still rising, every third ρ is enough
MOST_PARABOLAS, PROBE, TOLERANCE = 15, 0.02, 5e-4  # the last two in arcsin ρ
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
        self.problem = replace(plan, noise=INDEPENDENT).problem()

    @cached_property
    def _correlated(self) -> Filter:
        problem = self.problem
        return replace(self._plan, noise=AR1(0.5)).filter((self._plan.data.y - problem.centre) / problem.unit)

    @cached_property
    def _range(self) -> tuple[float, float]:
        low, high = self.problem.s_range
        return log(low), log(high)

    @cached_property
    def independent(self) -> Profile:
        """The best λ at ρ = 0."""
        s = self.problem.one_s(self.problem.choose("reml"))
        return self.near(0.0, min(max(log(s), self._range[0]), self._range[1]))

    @cached_property
    def _wide(self) -> Array:
        """Correlated noise takes some of the roughness for itself, so its best λ is hardly ever smaller."""
        low, high = self._range
        low = max(low, min(self.independent.log_s, high - WIDE_STEP) - 2 * WIDE_STEP)
        return np.linspace(low, high, LANES * ceil((high - low) / WIDE_STEP / LANES))

    def _least(self, rho: float, log_s: Array) -> Profile:
        engine = self.problem.engine
        if decay := AR1(rho).decay(self._plan.line):
            engine = self._correlated.with_system(self._correlated.system.with_decay(decay))
        scan, contrasts = engine.scan(np.exp(log_s)), engine.n - engine.null_dimension
        q, spacing = (
            np.maximum(scan.rss + scan.penalty, self.problem.chooser.rounding**2),
            log_s[1] - log_s[0],
        )
        values = contrasts * np.log(q) + scan.log_determinant
        slopes = (contrasts * scan.penalty / q - (scan.df - engine.null_dimension)) * spacing
        cubics = HERMITE @ np.array([values[:-1], values[1:] - values[:-1], slopes[:-1], slopes[1:]])
        within, step = divmod(int(np.fmin(cubics, np.inf).argmin()), len(log_s) - 1)
        share = float(SHARES[within])
        df = max(scan.df[step], 1e-9) ** (1 - share) * max(scan.df[step + 1], 1e-9) ** share
        return Profile(float(cubics[within, step]), rho, float(df), float(log_s[step] + share * spacing))

    def rough(self, rho: float) -> Profile:
        return self._least(rho, self._wide)

    def near(self, rho: float, log_s: float) -> Profile:
        """The optimum that lies downhill from `log_s`."""
        least = np.inf
        while True:
            found = self._least(rho, log_s + NEAR)
            if (
                abs(found.log_s - log_s) < 0.99 * NEAR[-1]
                or not self._range[0] < found.log_s < self._range[1]
            ):
                return found
            if found.deviance >= least:
                return found
            log_s, least = found.log_s, found.deviance

    def among_smooth(self, rho: float) -> Profile:
        """The same as `exact`, at a third of the cost, where the best curve is smooth."""
        log_s = log(self.problem.engine.s_range[1]) - WIDE_STEP * np.arange(LANES + 1, 1, -1)
        found = self._least(rho, log_s)
        return self.near(rho, found.log_s) if log_s[0] < found.log_s < log_s[-1] else self.exact(rho)

    def exact(self, rho: float) -> Profile:
        return self.near(rho, self.rough(rho).log_s) if rho else self.independent


def decay_grid(n: int) -> Array:
    """Values of log(−log ρ), down to a correlation that spans all the data."""
    return np.arange(log(QUICKEST_DECAY), -log(n) - GRID_STEP, -GRID_STEP)


def _refined(likelihood: Likelihood, found: list[Profile], slowest: float) -> Profile:
    """From the best of `found`, by parabolas in arcsin ρ, on which Fisher's information is constant."""
    highest = exp(-exp(slowest))
    for _ in range(MOST_PARABOLAS):
        best = min(found)
        lower = max((each.rho for each in found if each.rho < best.rho), default=best.rho ** exp(GRID_STEP))
        upper = min((each.rho for each in found if each.rho > best.rho), default=best.rho ** exp(-GRID_STEP))
        low, own, high = asin(lower), asin(best.rho), asin(max(min(upper, highest), best.rho))
        nearest = sorted(found, key=lambda each: abs(asin(each.rho) - own))[:3]
        wanted, is_lower_wider = _vertex(nearest), own - low > high - own
        if wanted is not None and (wanted > own == high or wanted < own == low):  # the best is at a bound
            break
        is_local = len(nearest) == 3 and abs(asin(nearest[-1].rho) - own) < 3 * PROBE
        if len(nearest) < 3 or (wanted is not None and abs(wanted - own) < PROBE / 4 and not is_local):
            wanted = (
                max(own - PROBE, (own + low) / 2) if is_lower_wider else min(own + PROBE, (own + high) / 2)
            )
        elif wanted is None or not low < wanted < high:
            wanted = (own + (low if is_lower_wider else high)) / 2
        if abs(wanted - own) < TOLERANCE * cos(own):
            break
        start = min((each for each in found if each.rho), key=lambda each: abs(asin(each.rho) - wanted))
        found.append(likelihood.near(sin(wanted), start.log_s))
    return min(found)


def _vertex(profiles: list[Profile]) -> float | None:
    """The arcsin ρ at the minimum of the parabola through three profiles, if it has one."""
    if len(profiles) < 3:
        return None
    (a, at_a), (b, at_b), (c, at_c) = ((asin(each.rho), each.deviance) for each in profiles)
    slope = (at_b - at_a) / (b - a)
    bend = ((at_c - at_a) / (c - a) - slope) / (c - b)
    return (a + b - slope / bend) / 2 if bend > 0 else None


def _from_a_stretch(plan: Plan, likelihood: Likelihood, slowest: float) -> float | None:
    """On many rows, a short memory shows in a few thousand, and all the rows need only refine it."""
    if plan.data.n < 4 * STRETCH or plan.basis is not None or plan.flexibility is not None:
        return None
    guess = estimate_rho(plan.part(plan.line.order[(plan.data.n - STRETCH) // 2 :][:STRETCH]))
    if not NEGLIGIBLE_RHO < guess < 1 - 50 / STRETCH:
        return None
    rho = _refined(likelihood, [likelihood.among_smooth(guess)], slowest).rho
    return rho if abs(log(log(rho) / log(guess))) < GRID_STEP / 2 else None


def estimate_rho(plan: Plan) -> float:
    """A ρ that the plan already has is taken as a start."""
    likelihood, grid = Likelihood(plan), decay_grid(plan.data.n)
    if rho := _from_a_stretch(plan, likelihood, grid[-1]):
        return rho
    if likelihood.problem.chooser.is_exact_at_limit:
        return 0.0
    tried = grid
    if earlier := getattr(plan.noise, "rho", None):
        # A better curve only takes from the noise.
        tried = grid[grid > min(log(-log(earlier)), grid[0]) - 1.5 * GRID_STEP]
    rough: list[Profile] = []
    for k, decay in enumerate(counted("Estimating ρ", tried.tolist())):
        is_hopeless = len(rough) > 1 and rough[-1].deviance > max(
            min(rough).deviance + FAR, rough[-2].deviance
        )
        if not is_hopeless or (len(tried) - k) % 3 == 1:
            rough.append(likelihood.rough(exp(-exp(decay))))
    found = [likelihood.independent, *(likelihood.near(each.rho, each.log_s) for each in sorted(rough)[:2])]
    return _refined(likelihood, found, grid[-1]).rho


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
