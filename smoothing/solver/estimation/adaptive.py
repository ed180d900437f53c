"""A λ that varies along x, by penalised restricted likelihood. docs/method.md derives the steps.

Gap i has the process covariance σ²·exp(gᵢ)·Qᵢ, with x in mean gaps. If aᵢ is the gap's share of the
roughness and dᵢ its share of the df, which is aᵢ's expected value, the deviance's slope in gᵢ is dᵢ − aᵢ.
"""

from dataclasses import replace
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from smoothing.solver.engines.filter.engine import Filter
from smoothing.solver.engines.filter.regression import filter_for
from smoothing.solver.engines.filter.ties import untie
from smoothing.solver.estimation import correlation, flexibility_step, likelihood
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.means import Means
from smoothing.solver.model.noise import AR1, INDEPENDENT
from smoothing.solver.model.profiles import Flexibility
from smoothing.solver.runtime.compiling import compiled
from smoothing.solver.runtime.progress import counted

STIFFNESSES = 2.0, 0.5, 0.125, 0.03  # τ: the inverse variance of g's step per df
MOST_STEPS, TOLERANCE = 15, 0.03
DF_PER_WIDTH = 0.35  # the equivalent kernel's height: 0.354 at m = 2, and 0.33 to 0.5 at the others
ROUGHEST = 12.0  # of g: a gap is then as good as a break
FEWEST_ROWS = 12
COARSEST, FINER = 3000, 4  # more rows are first fitted as this many means
RESOLVED = 0.25  # df in one gap between means, up to which finer means would add nothing
MUCH_ROUGHER = 5.0  # times the df
EVIDENCE = 2.0  # in deviance, that a profile must gain over one λ


class _Step(NamedTuple):
    df_shares: Array
    coupling: Array


def _tridiagonal(diagonal: Array, coupling: Array) -> tuple[Array, Array]:
    """diag + Δᵀ·coupling·Δ, as LAPACK takes it."""
    total = diagonal.copy()
    total[:-1] += coupling
    total[1:] += coupling
    return total, -coupling


class _Search:
    """Works on each tie's mean, since a gap of zero has no roughness to share."""

    def __init__(self, plan: Plan, start: likelihood.Best) -> None:
        whole = start.problem.engine
        assert isinstance(whole, Filter)
        self.whole, self.m, self.rounding = whole.system, plan.m, start.problem.chooser.rounding
        self.system, within_ties = untie(whole.system)
        self.tied_rss = float(within_ties[-1, -1] ** 2) if len(within_ties) else 0.0
        self.contrasts = whole.n - whole.null_dimension
        self.edges, gaps = self.system.nodes.x, self.system.nodes.row_gaps
        self.lengths, self.s = gaps * len(gaps), float(len(gaps)) ** (1 - 2 * plan.m)
        # The width also depends on how much the rows nearby know: on their weights and their correlation.
        weights = np.ones(len(self.edges)) if self.system.row_weights is None else self.system.row_weights
        if plan.nodes is not None and plan.nodes.distinct == plan.data.n:
            weights = weights[self.system.nodes.order]
        precision = np.maximum(weights[1:], weights[:-1]) / plan.noise.spectrum(np.zeros(1), plan.line)
        self.df_at_zero = DF_PER_WIDTH * self.lengths * precision ** (1 / (2 * self.m))
        self.engine = filter_for(replace(self.system, flexibility=Flexibility(self.edges, 0 * gaps)))
        self.level = log(self.s / start.s)
        self.bounds = -2 * self.m * log(len(gaps)) - 3, max(0.0, self.level) + ROUGHEST

    def descend(self, g: Array, stiffness: float) -> tuple[Array, _Step]:
        g, velocity, coupling = g.copy(), np.zeros(len(g)), np.zeros(len(g) + 1)
        constants, scratch, sums = (
            np.array([0.0, stiffness, *self.bounds]),
            np.empty((len(g), 2)),
            np.empty(3),
        )
        for _ in range(MOST_STEPS):
            engine = self.engine.with_system(self.engine.system.with_multiples(np.exp(g)))
            roughness, df, q = engine.shares(self.s)
            constants[0] = 1 / max((q + self.tied_rss) / self.contrasts, self.rounding**2)
            local_df = np.minimum(1, self.df_at_zero * np.exp(g / (2 * self.m)))
            arrays = constants, roughness, df, local_df, g, velocity, coupling, scratch, sums
            compiled(flexibility_step.step)((len(g), *arrays))
            if sqrt(sums[0] / sums[1]) < TOLERANCE:
                break
        return g, _Step(df, coupling[1:-1])

    def deviance(self, g: Array) -> float:
        engine = filter_for(replace(self.whole, flexibility=Flexibility(self.edges, g)))
        scan = engine.scan(np.array([self.s]))
        variance = max(float(scan.rss[0] + scan.penalty[0]) / self.contrasts, self.rounding**2)
        return self.contrasts * log(variance) + float(scan.log_determinant[0])

    def information(self, df_shares: Array) -> Array:
        """Fisher's, on each gᵢ."""
        return df_shares * (1 - 1 / (2 * self.m)) / 2

    def cost(self, g: Array, step: _Step) -> tuple[float, float]:
        """What Laplace's approximation adds to the deviance for this shape of g, and the shape's own df."""
        from scipy.linalg.lapack import dpttrf

        information = self.information(step.df_shares) + 1e-12
        total, beside = _tridiagonal(information, step.coupling)
        down, up = dpttrf(total, beside)[0], dpttrf(total[::-1], beside[::-1])[0][::-1]
        level = log(max(float(information.sum()), 0.5))  # which one λ pays too
        log_determinant = np.log(np.abs(down)).sum() - np.log(step.coupling).sum() - level
        own_df = (information / np.maximum(down + up - total, information)).sum()
        return float((step.coupling * np.diff(g) ** 2).sum() + max(log_determinant, 0)), float(own_df)

    def best(
        self, g: Array, stiffnesses: tuple[float, ...], least: float
    ) -> tuple[Flexibility | None, float]:
        """The profile of the lowest score below `least`, and its cost. Each starts from the one before."""
        found: tuple[Flexibility | None, float] = None, 0.0
        g, score = np.clip(g, *self.bounds), np.inf
        for stiffness in counted("Letting λ vary along x", stiffnesses):
            g, step = self.descend(g, stiffness)
            cost, own_df = self.cost(g, step)
            before, score = score, self.deviance(g) + cost
            if score > before + EVIDENCE and score > least:  # a looser profile would only cost more again
                break
            if score < least:
                typical = np.average(g, weights=self.lengths)
                least, found = score, (Flexibility(self.edges, g - typical, stiffness, own_df), cost)
        return found


def _found(plan: Plan, earlier: Flexibility | None) -> tuple[Flexibility | None, float]:
    """The best profile and its cost. From an `earlier` one, only its own stiffness is tried."""
    start = likelihood.best(replace(plan, flexibility=earlier))
    if plan.line.distinct < max(FEWEST_ROWS, 4 * plan.m) or start.problem.chooser.is_exact_at_limit:
        return None, 0.0
    search = _Search(plan, start)
    level = np.full(len(search.lengths), search.level)
    if earlier is not None:
        return search.best(level + earlier.log_at(search.edges[:-1]), (earlier.stiffness,), np.inf)
    to_beat, problem = search.deviance(level) - EVIDENCE, start.problem
    found = search.best(level, STIFFNESSES, to_beat)
    # A short burst of quick change can pass for noise under REML's λ, and then only GCV's leads to it.
    if found[0] is None and problem.df_at(lam := problem.choose("gcv")) > MUCH_ROUGHER * start.df and lam:
        return search.best(level + log(start.s / (lam * problem.n)), STIFFNESSES, to_beat)
    return found


def _on_means(plan: Plan, size: int) -> Plan:
    means = plan.with_rows(Means.of_neighbours(plan.weighted, plan.line.blocks(size)))
    if not plan.noise.decay(plan.line):
        return replace(means, noise=INDEPENDENT)
    return replace(means, noise=AR1(correlation.between_means(plan.noise.given.rho, size)))


def _is_resolved(means: Plan, flexibility: Flexibility | None) -> bool:
    """Whether the fit is smooth on the means' own scale, and no mean hides a burst of quicker change."""
    assert isinstance(means.data, Means)
    spreads, size = means.data.spreads(), means.data.source.n / means.data.n
    # A mean square of k normal draws passes this about once in ten million.
    if spreads.max() > np.mean(spreads) * (1 + 8 / sqrt(size) + 30 / size):
        return False
    best = likelihood.best(replace(means, flexibility=flexibility))
    if flexibility is None:
        return best.df < RESOLVED * means.data.n / 2
    assert isinstance(best.problem.engine, Filter)
    return bool(best.problem.engine.shares(best.s)[1].max() < RESOLVED)


def estimate(plan: Plan) -> Plan:
    if not plan.methods.adaptive:
        return plan
    found, cost = plan.flexibility, 0.0
    if found is None and "adaptive" in plan.costs and not plan.methods.varying_noise:
        return plan  # an earlier round kept one λ
    size = plan.line.distinct // COARSEST
    while size > 1:
        means = _on_means(plan, size)
        found, cost = _found(means, found)
        if _is_resolved(means, found):
            if found is not None:  # its edges go on rows, since the filter takes one value for a whole gap
                x = np.unique(plan.line.rows_x)
                found = replace(found, edges=x, logs=found.log_at(x[:-1]))
            break
        size //= FINER
    else:
        found, cost = _found(plan, found)
    return replace(plan, flexibility=found).with_cost("adaptive", cost)
