"""Says why a fit may mislead, and what to change. It never changes anything itself."""

from dataclasses import replace
from functools import partial

import numpy as np

from smoothing.solver.advice import model_advice, season_advice
from smoothing.solver.choice.advice import Advice, on_interpolation, on_stated_sigma, on_ties
from smoothing.solver.curve import constraints
from smoothing.solver.curve.fit import Fit
from smoothing.solver.engines.contract import Posterior
from smoothing.solver.estimation import data_checks, diagnostics
from smoothing.solver.estimation.curve_problem import CurveProblem, remembered
from smoothing.solver.model.penalties import HIGHEST_ORDER
from smoothing.solver.model.season import SeasonalBasis
from smoothing.solver.posterior.curve import Curve
from smoothing.solver.posterior.gaps import cluster_gaps, unbridged_gaps
from smoothing.solver.selection.facts import FEWEST_ROWS

WITHIN_CLUSTERS = 0.05  # df: even this much, spent on slopes within tight clusters, shows between them
UNEVEN = "The band assumes one noise level, so it is too wide where the scatter is least"


class StandardAdviser:
    def advice(self, fit: Fit, nu: int) -> tuple[Advice, ...]:
        problem, free = fit._problem, fit._free or fit._posterior
        found = (
            constraints.on_conflict(problem, fit._posterior, free) if fit._free else None,
            on_gaps(problem, fit._curve),
            *on_fit(problem, fit.lam, fit.rule, free, nu),
            on_stated_sigma(problem, fit._given_sigma, fit.sigma),
        )
        return tuple(filter(None, found))

    def smoother_model(self, fit: Fit) -> CurveProblem | None:
        return model_advice.smoother_model(fit._problem, fit.df)


ADVISER = StandardAdviser()


def on_fit(
    problem: CurveProblem, lam: float, rule: str | None, posterior: Posterior, nu: int
) -> tuple[Advice | None, ...]:
    df = posterior.df
    # Data that are not one curve plus noise would fail the tests of the noise for another cause.
    if cause := _sweeps(problem) or _wrapping(problem) or _ties(problem) or _close_replicates(problem, df):
        return cause, _limit(problem, lam, rule, df, explained=True), _derivative(problem, nu)
    if isinstance(basis := problem.plan.basis, SeasonalBasis) and (adjusted := problem.adjusted):
        distribution = _distribution(adjusted)
        model = season_advice.on_noise(adjusted, rule, df - basis.harmonics.terms)
        model = model or season_advice.on_quick_trend(problem, lam, basis.harmonics.period)
    else:
        distribution, model = _distribution(problem), model_advice.on_model(problem, rule, df)
    return (
        distribution,
        model,
        None if rule or model else _structure(problem, posterior),
        _limit(problem, lam, rule, df, explained=bool(model)),
        _second_minimum(problem) if rule == "gcv" and not model else None,
        _derivative(problem, nu),
    )


def _structure(problem: CurveProblem, posterior: Posterior) -> Advice | None:
    plan = problem.plan
    if plan.nodes is None or plan.nodes.distinct < FEWEST_ROWS or problem.chooser.is_exact_at_limit:
        return None
    if not diagnostics.has_structure(plan.noise.whiten(posterior.residuals(), problem.data, plan.nodes)):
        return None
    message = (
        "This λ leaves a clear pattern in the residuals. The curve misses part of the signal, "
        "which the band does not allow for, so the band is too narrow."
    )
    if problem.df_at(problem.choose("reml")) <= posterior.df:
        return Advice("structure", message)
    return Advice("structure", message, "Choose λ by REML", {"lam": "reml"})


def on_gaps(problem: CurveProblem, curve: Curve) -> Advice | None:
    if problem.plan.nodes is None or curve.period or not len(gaps := unbridged_gaps(curve)):
        return None
    if _close_replicates(problem, curve.df):
        return None
    start, stop = map(partial(_position, problem), gaps[np.ptp(gaps, axis=1).argmax()])
    return Advice("gap", gap_message(start, stop, len(gaps), problem.plan.m))


def gap_message(start: str, stop: str, count: int, m: int) -> str:
    others = f" It is the longest of {count} such gaps." if count > 1 else ""
    message = f"There are no data in the gap from {start} to {stop}, so the curve there is a guess."
    high = " A high order swings widely across a gap." if m > 2 else ""
    return message + others + high


def _position(problem: CurveProblem, x: float) -> str:
    position = np.asarray(problem.plan.data.clock.restore(np.array(x)))
    return f"{x:.7g}" if position.dtype.kind == "f" else str(position)


@remembered
def _sweeps(problem: CurveProblem) -> Advice | None:
    data, sequence = problem.plan.data.given, problem.sequence
    if problem.plan.nodes is None or problem.plan.basis is not None:  # a regressor may tell the sweeps apart
        return None
    order = slice(None) if sequence is None else np.argsort(data.keep(sequence))
    if not data_checks.sweeps_disagree(data.x[order], data.y[order]):
        return None
    message = (
        "x turns back, and its sweeps disagree. One curve runs between them and fits neither, so the band "
        "describes neither. Fit each sweep by itself, or fit y against time."
    )
    return Advice("sweeps", message)


@remembered
def _ordered_y(problem: CurveProblem) -> np.ndarray:
    return problem.plan.data.y[problem.plan.line.order]


@remembered
def _wrapping(problem: CurveProblem) -> Advice | None:
    if problem.plan.nodes is None or not (turn := data_checks.wrapping_turn(_ordered_y(problem))):
        return None
    message = (
        f"y seems to be an angle that wraps at {turn}. The fit mistakes each wrap for a real jump, and "
        "averages across it. Unwrap y first."
    )
    return Advice("wrapping", message)


@remembered
def _ties(problem: CurveProblem) -> Advice | None:
    return on_ties(problem, "x")


@remembered
def _cluster_count(problem: CurveProblem) -> int:
    return 0 if problem.plan.nodes is None else len(cluster_gaps(problem.plan.line.rows_x)) + 1


def _close_replicates(problem: CurveProblem, df: float) -> Advice | None:
    """A fit with more df than x has clusters follows the slopes within them. REML says if those are real."""
    clusters = _cluster_count(problem)
    most_df = clusters + problem.df_range[0] - problem.plan.m + WITHIN_CLUSTERS
    if clusters <= problem.plan.m or df <= most_df or problem.df_at(problem.choose("reml")) > most_df:
        return None
    message = (
        f"The rows are close replicates at {clusters:,} values of x. The curve mistakes the noise among them "
        "for steep slopes, so it swings far from the data between those values."
    )
    return Advice("replicates", message, "Treat them as replicates: choose λ by REML", {"lam": "reml"})


@remembered
def _distribution(problem: CurveProblem) -> Advice | None:
    if not model_advice.can_judge_noise(problem):
        return None
    if data_checks.is_binary(_ordered_y(problem)):
        message = f"y takes only two values, so the curve estimates how often each occurs. {UNEVEN}"
        message += ", and may pass beyond them."
    elif data_checks.is_counts(_ordered_y(problem)):
        message = f"y looks like counts, whose scatter grows with their mean. {UNEVEN}."
    elif model_advice.has_skewed_tail(problem):
        message = "The scatter is skewed. The far points on one side are its tail, not outliers."
    else:
        return None
    if not problem.plan.methods.robust:
        return Advice("distribution", message)
    message += " Down-weighting the rarer values biases the curve."
    return Advice("distribution", message, "Give every row its full weight", {"robust": False})


def _limit(problem: CurveProblem, lam: float, rule: str | None, df: float, explained: bool) -> Advice | None:
    plan = problem.plan
    found = on_interpolation(problem, lam, df, rule, "curve")
    if rule and lam == np.inf:
        if plan.penalty.given is None and plan.basis is None:
            curve = f"the least-squares polynomial of degree {plan.m - 1}"
        else:
            curve = "made of the unpenalised functions alone" if problem.df_range[0] else "zero"
        found = Advice("boundary", f"The optimum is at a boundary, λ = ∞: the curve is {curve}.")
    if not found or not rule or explained:
        return found
    for other in ("reml", "gcv"):
        better = problem.choose(other)
        if better < np.inf and not on_interpolation(problem, better, problem.df_at(better), None, ""):
            return replace(found, action=f"Choose λ by {other.upper()}", remedy={"lam": other})
    return found


@remembered
def _second_minimum(problem: CurveProblem) -> Advice | None:
    if (s := problem.chooser_for("gcv").rival_of_gcv()) is None:
        return None
    lam = s / problem.n
    df = problem.df_at(lam)
    if problem.is_owed_to_ties(df):
        return None
    message = f"V has a second minimum nearly as deep, at df = {df:.1f}: the data support both curves."
    return Advice("second_minimum", message, "Show the other minimum", {"lam": lam})


def _derivative(problem: CurveProblem, nu: int) -> Advice | None:
    plan = problem.plan
    if nu < plan.m or plan.nodes is None:
        return None
    if nu >= 2 * plan.m and plan.process.is_polynomial:
        fault = "is zero between the points"
    elif plan.penalty.given or nu == 2 * plan.m - 1:
        fault = "has no band"
    else:
        fault = "is forced to zero at both ends by the boundary conditions, and has no band"
    message = f"With m = {plan.m}, the derivative of order {nu} {fault}. It needs m = {nu + 1} or more."
    if nu >= HIGHEST_ORDER or not plan.penalty.has_free_order or plan.line.distinct <= nu + 1:
        return Advice("derivative", message)
    remedy = {"m": nu + 1} | ({"penalty": plan.with_order(nu + 1).penalty} if plan.penalty.given else {})
    return Advice("derivative", message, f"Use m = {nu + 1}", remedy)
