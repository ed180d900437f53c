"""Estimates the correlation of AR(1) noise by REML, jointly with λ."""

from dataclasses import replace
from functools import cache
from math import exp, log
from typing import NamedTuple

import numpy as np

from smoothing.solver.curve.plan import Plan
from smoothing.solver.model.noise import AR1, INDEPENDENT
from smoothing.solver.runtime.progress import counted

QUICKEST_DECAY = 4.0  # −log ρ: below ρ = 0.02 the noise is as good as independent
GRID_STEP = 1.0  # in log(−log ρ), on which the likelihood is about as smooth as on log λ


class Profile(NamedTuple):
    """The best λ for one ρ. `deviance` is −2 log of the restricted likelihood, up to a constant."""

    deviance: float
    rho: float
    df: float


def profile(plan: Plan, rho: float) -> Profile:
    problem = replace(plan, noise=AR1(rho)).problem()
    chooser = problem.chooser
    s, score = chooser.minima("reml")[0]
    score = max(score, chooser.rounding**2)
    contrasts = problem.n - problem.engine.null_dimension
    return Profile(
        contrasts * log(score) + chooser.smoothest_log_determinant, rho, problem.df_at(s / problem.n)
    )


def decay_grid(n: int) -> np.ndarray:
    """Values of log(−log ρ), down to a correlation that spans all the data."""
    return np.arange(log(QUICKEST_DECAY), -log(n) - GRID_STEP, -GRID_STEP)


def estimate_rho(plan: Plan) -> float:
    from scipy.optimize import minimize_scalar

    if replace(plan, noise=INDEPENDENT).problem().chooser.is_exact_at_limit:
        return 0.0

    @cache
    def deviance(log_decay: float) -> float:
        return profile(plan, exp(-exp(log_decay))).deviance

    grid = decay_grid(plan.data.n)
    best = min(counted("Estimating ρ", grid.tolist()), key=deviance)
    bounds = max(best - GRID_STEP, grid[-1]), best + GRID_STEP
    refined = minimize_scalar(deviance, bounds=bounds, method="bounded", options={"xatol": 2e-3}).x
    best = min(best, refined, key=deviance)
    return 0.0 if profile(plan, 0.0).deviance <= deviance(best) else exp(-exp(best))


def settle(plan: Plan) -> Plan:
    return replace(plan, noise=AR1(estimate_rho(plan))) if plan.estimates_rho else plan
