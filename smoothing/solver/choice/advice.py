"""Advice that holds for curves and surfaces alike: on tied rows, interpolation and a stated σ."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import exp, log, pi, sqrt
from typing import Any

import numpy as np

from smoothing.solver.choice.problem import Problem
from smoothing.solver.inputs.means import equal_rows

EVIDENCE = 7.0  # in deviance: one needless parameter gains this much in under 1% of draws
BY_CHANCE = 0.02
NEARLY_ALL = 0.9  # of the degrees of freedom that there are
AVERAGE = {"average_ties": True}


@dataclass(frozen=True)
class Advice:
    """`remedy` holds the keywords of `smoothing.fit` to change, and `action` says it in a few words."""

    kind: str
    message: str
    action: str = ""
    remedy: Mapping[str, Any] = field(default_factory=dict)


def _pairs(labels: np.ndarray) -> int:
    sizes = np.bincount(labels)
    return int(sizes @ (sizes - 1)) // 2


def _copies(problem: Problem, sites: np.ndarray) -> int:
    """The rows that repeat another exactly, if rounding y is too weak a cause for so many."""
    from scipy.special import pdtrc

    data = problem.data
    rows = equal_rows(sites, data.y)
    if not (equal_pairs := _pairs(rows)):
        return 0
    copies, noise = data.n - int(rows.max()) - 1, problem.noise_estimate
    if (unequal := problem.ties.df - copies) > 0:
        noise = min(noise, sqrt(problem.ties.rss / unequal) * problem.unit)
    # Two normal draws round to the same step with the chance step / (2σ√π). Neighbours show other clumps.
    step = np.diff(np.unique(data.y)).min(initial=np.inf)
    order = np.argsort(sites, kind="stable")
    neighbours = (np.diff(data.y[order]) == 0)[np.diff(sites[order]) > 0]
    chance = max(step / max(2 * noise * sqrt(pi), step), neighbours.mean())
    expected = chance * _pairs(sites)
    return copies if equal_pairs > 1.5 * expected and pdtrc(equal_pairs - 1, expected) < BY_CHANCE else 0


def _agreement_of_replicates(problem: Problem) -> float | None:
    """How many times the means scatter more than the replicates explain, if that is clear."""
    ties, chooser = problem.ties, problem.chooser
    means, contrasts = chooser.of_means(ties), problem.n - problem.engine.null_dimension
    if ties.df < 3 or contrasts - ties.df < 3:
        return None
    within = max(ties.rss / ties.df, chooser.rounding**2)
    (s, apart), together = means.minima("reml")[0], chooser.minima("reml")[0][1]
    scan = chooser.exact_scan(problem.s(np.array([s / problem.n])))
    between = float((scan.rss[0] - ties.rss) / max(scan.residual_df[0] - ties.df, 1e-9))
    if min(apart, together) <= 0 or between < 2 * within:
        return None
    gain = contrasts * log(together) - (contrasts - ties.df) * log(apart) - ties.df * log(within)
    return sqrt(between / within) if gain > EVIDENCE else None


def on_ties(problem: Problem, site: str) -> Advice | None:
    data = problem.data
    if not problem.ties.df or data.x.dtype.kind == "O" or problem.chooser.is_exact_at_limit:
        return None
    if (sites := equal_rows(data.x)).max() + 1 == data.n:
        return None
    copies = _copies(problem, sites)
    # A stray copy among many true replicates changes nothing.
    if copies and (4 * copies >= data.n - sites.max() - 1 or problem.rests_on_ties("gcv")):
        subject = "One row repeats" if copies == 1 else f"{copies:,} of the {data.n:,} rows repeat"
        message = (
            f"{subject} another exactly, as when exports overlap. A repeated row is no new evidence: "
            "it makes the noise look smaller, and the bands narrower."
        )
        return Advice("repeats", message, "Use each row once", AVERAGE)
    if ratio := _agreement_of_replicates(problem):
        times = f"{ratio:.2g}" if ratio < 99 else "over 100"
        message = (
            f"Replicates at one {site} agree far better than neighbours do, which scatter {times} times as "
            "much. They share most of their noise, so the fit follows it and the bands are too narrow."
        )
        return Advice("replicates", message, "Fit the means of the replicates", AVERAGE)
    return None


def on_interpolation(problem: Problem, lam: float, df: float, rule: str | None, what: str) -> Advice | None:
    lowest, highest = problem.df_range
    if df - lowest < NEARLY_ALL * (highest - lowest):
        return None
    target = "the mean at each x" if highest < problem.n else "the data"
    if lam == 0 and rule:
        kind, message = "boundary", f"The optimum is at a boundary, λ = 0: the {what} interpolates {target}."
    else:
        how = "interpolates" if lam == 0 else "nearly interpolates"
        kind = "interpolation"
        message = f"The {what} {how} {target} (df = {df:.1f} of {highest:,}), so it keeps any noise in them."
    if not problem.has_band(lam):
        message += " With tied rows, λ = 0 has no band."
    return Advice(kind, message)


def on_stated_sigma(problem: Problem, stated: float | None, used: float) -> Advice | None:
    """The scatter comes from GCV's fit, since a rule that assumes σ bends its own residuals to it."""
    if stated is None or problem.chooser.is_exact_at_limit:
        return None
    scan = problem.chooser.exact_scan(problem.s(np.array([problem.choose("gcv")])))
    residual_df = float(scan.residual_df[0])
    scatter = sqrt(scan.rss[0] / residual_df) * problem.unit
    if residual_df < max(5, 0.25 * problem.n):  # too near interpolation to say how large the noise is
        return None
    slack = 1.25 * exp(3 / sqrt(2 * residual_df))  # three standard errors of log σ̂
    if scatter / slack <= stated <= scatter * slack:
        return None
    return Advice(
        "sigma",
        f"The stated σ = {stated:.3g} disagrees with the scatter of the data, about {scatter:.3g}. The band "
        f"uses this fit's own σ̂ = {used:.3g}. The stated σ only affects the choice of λ.",
    )
