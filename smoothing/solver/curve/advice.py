"""Says why a fit may mislead, and what to change. It never changes anything itself."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from math import exp
from typing import TypeVar

import numpy as np

from smoothing.solver.choice.advice import EVIDENCE, Advice, on_interpolation, on_ties
from smoothing.solver.curve import bandwidth, data_checks, robust
from smoothing.solver.curve.correlation import Profile, decay_grid, profile
from smoothing.solver.curve.gaps import long_gaps, runs, unbridged_gaps
from smoothing.solver.curve.plan import Plan
from smoothing.solver.curve.posterior import Curve
from smoothing.solver.curve.settling import Settled
from smoothing.solver.inputs.arrays import Indices
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.model.noise import AR1
from smoothing.solver.model.penalties import HIGHEST_ORDER
from smoothing.solver.model.support import NO_METHODS

T = TypeVar("T")

FEWEST_ROWS = 30  # with fewer, nothing can be said about the noise
STRETCH = 5000  # neighbouring rows on which the correlation is tested
NOTABLE_RHO = 0.2
UNEVEN = "The band assumes one noise level, so it is too wide where the scatter is least"


def _follows_points(df: float, distinct: int) -> bool:
    """Whether df is more than any signal under noise would need. Few points need a larger share."""
    return df > 25 + distinct / 4


def _remembered(check: Callable[[Settled], T]) -> Callable[[Settled], T]:
    """A finding that does not depend on λ is kept, so that each new fit is advised at once."""

    @wraps(check)
    def finding(settled: Settled) -> T:
        if check.__name__ not in settled.findings:
            settled.findings[check.__name__] = check(settled)
        return settled.findings[check.__name__]

    return finding


def on_fit(settled: Settled, lam: float, rule: str | None, df: float, nu: int) -> tuple[Advice | None, ...]:
    # Data that are not one curve plus noise would fail the tests of the noise for another cause.
    if cause := _sweeps(settled) or _wrapping(settled) or _ties(settled):
        return cause, _limit(settled, lam, rule, df, explained=True), _derivative(settled, nu)
    smooth = _already_smooth(settled, df) if rule else None
    explained = bool(smooth or _correlation(settled))
    return (
        _distribution(settled) or _outliers(settled),
        smooth or _correlation(settled),
        _limit(settled, lam, rule, df, explained),
        _second_minimum(settled) if rule == "gcv" and not explained else None,
        _derivative(settled, nu),
    )


def on_gaps(settled: Settled, curve: Curve) -> Advice | None:
    if settled.plan.nodes is None or curve.period or not len(gaps := unbridged_gaps(curve)):
        return None
    start, stop = map(partial(_position, settled), gaps[np.ptp(gaps, axis=1).argmax()])
    others = f" It is the longest of {len(gaps)} such gaps." if len(gaps) > 1 else ""
    message = f"There are no data in the gap from {start} to {stop}, so the curve there is a guess."
    high = " A high order swings widely across a gap." if settled.plan.m > 2 else ""
    return Advice("gap", message + others + high)


def _position(settled: Settled, x: float) -> str:
    position = np.asarray(settled.plan.data.clock.restore(np.array(x)))
    return f"{x:.7g}" if position.dtype.kind == "f" else str(position)


@_remembered
def _sweeps(settled: Settled) -> Advice | None:
    data, sequence = settled.plan.data.given, settled.sequence
    if settled.plan.nodes is None or settled.plan.basis is not None:  # a regressor may tell the sweeps apart
        return None
    order = slice(None) if sequence is None else np.argsort(data.keep(sequence))
    if not data_checks.sweeps_disagree(data.x[order], data.y[order]):
        return None
    message = (
        "x turns back, and its sweeps disagree. One curve runs between them and fits none, so the band "
        "says nothing of either. Fit each sweep by itself, or fit y against time."
    )
    return Advice("sweeps", message)


@_remembered
def _ordered_y(settled: Settled) -> np.ndarray:
    return settled.plan.data.y[settled.plan.line.order]


@_remembered
def _wrapping(settled: Settled) -> Advice | None:
    if settled.plan.nodes is None or not (turn := data_checks.wrapping_turn(_ordered_y(settled))):
        return None
    message = (
        f"y seems to be an angle that wraps at {turn}. The fit takes each wrap for a real jump, and "
        "averages across it. Unwrap y first."
    )
    return Advice("wrapping", message)


@_remembered
def _ties(settled: Settled) -> Advice | None:
    return on_ties(settled, "x")


@_remembered
def _distribution(settled: Settled) -> Advice | None:
    if not _can_judge_noise(settled):
        return None
    if data_checks.is_binary(_ordered_y(settled)):
        message = f"y takes only two values, so the curve estimates how often each occurs. {UNEVEN}"
        message += ", and may pass beyond them."
    elif data_checks.is_counts(_ordered_y(settled)):
        message = f"y looks like counts, whose scatter grows with their mean. {UNEVEN}."
    elif (far := _far_rows(settled)) and far[1]:
        message = "The scatter is skewed, so the far points on one side are its tail, and no outliers."
    else:
        return None
    if not settled.plan.methods.robust:
        return Advice("distribution", message)
    message += " Down-weighting the rarer values biases the curve."
    return Advice("distribution", message, "Give every row its full weight", {"robust": False})


def _can_judge_noise(settled: Settled) -> bool:
    plan = settled.plan
    return (
        plan.nodes is not None
        and plan.noise.given is None
        and plan.nodes.distinct >= FEWEST_ROWS
        and not settled.chooser.is_exact_at_limit
    )


@_remembered
def _longest_run(settled: Settled) -> Indices:
    """One row for each x, between two long gaps."""
    line = settled.plan.line
    is_first = np.diff(line.rows_x, prepend=-np.inf) > 0
    rows, x = line.order[is_first], line.rows_x[is_first]
    return max((rows[run] for run in runs(x, long_gaps(x))), key=len)


def _stretch(settled: Settled) -> Plan:
    """Neighbouring rows from the middle of the longest run, without the outliers of a robust fit."""
    plan, data, rows = settled.plan, settled.data, _longest_run(settled)
    rows = rows[settled.robust_weights[rows] > robust.MARKED_BELOW]
    rows = rows[max(0, (len(rows) - STRETCH) // 2) :][:STRETCH]
    part = replace(
        data, x=data.x[rows], y=data.y[rows], weights=None if data.weights is None else data.weights[rows]
    )
    basis = None
    if plan.basis is not None:  # a step may lie outside the stretch
        varies = np.ptp(plan.basis.values[rows], axis=0) > 0
        basis = replace(plan.basis, values=plan.basis.values[rows][:, varies]) if varies.any() else None
    return replace(
        plan, data=part, nodes=Nodes.sort(part.x, float(np.ptp(part.x))), basis=basis, robust_factors=None
    )


@_remembered
def _correlated_fit(settled: Settled) -> tuple[Profile, int] | None:
    """The AR(1) fit and its count of rows, if it is clearly likelier than independent noise.

    Residuals would not do: a fit that has chased the noise leaves them with no correlation.
    """
    if not _can_judge_noise(settled) or settled.plan.process.periodic:
        return None
    if len(_longest_run(settled)) < FEWEST_ROWS:
        return None
    plan = _stretch(settled)
    best = min(profile(plan, exp(-exp(decay))) for decay in decay_grid(plan.data.n)[1:] + 0.2)
    is_clear = best.rho > NOTABLE_RHO and profile(plan, 0.0).deviance - best.deviance > EVIDENCE
    return (best, plan.data.n) if is_clear else None


@_remembered
def _correlation(settled: Settled) -> Advice | None:
    if (found := _correlated_fit(settled)) is None:
        return None
    best, rows = found
    if _follows_points(best.df, rows):
        return None
    message = (
        "The noise looks correlated from point to point, so the rules for λ take it for signal "
        "and the bands are too narrow."
    )
    if obstacle := settled.plan.obstacle_to(AR1.kind, NO_METHODS):
        return Advice("correlation", f"{message} {obstacle}")
    remedy = {"noise": AR1(), "lam": "reml", "robust": False}
    return Advice("correlation", message, "Allow for correlated noise", remedy)


@_remembered
def _is_noise_scarce(settled: Settled) -> bool:

    return _follows_points(settled.df_at(settled.choose("reml")), settled.engine.rank)


def _already_smooth(settled: Settled, df: float) -> Advice | None:
    plan, rank = settled.plan, settled.engine.rank
    if not _follows_points(df, rank) or not bandwidth.has_bandwidth(plan):
        return None

    if _correlation(settled) or not _is_noise_scarce(settled):
        return None
    width = settled.width(settled.lam_for_df(max(rank / 10, settled.df_range[0] + 2)))
    message = (
        "The data look already smooth or filtered: there is little noise to tell from the signal, "
        "so the fit follows nearly every point. To smooth them more, choose a width or a cutoff."
    )
    if not width or width == np.inf:
        return Advice("smooth", message)
    return Advice("smooth", message, "Choose by width", {"width": float(f"{width:.2g}")})


@_remembered
def _far_rows(settled: Settled) -> tuple[int, bool] | None:
    """How many rows lie far from the rest, if any do, and whether they are a skewed scatter's tail."""
    plan = settled.plan
    if _correlation(settled) or _is_noise_scarce(
        settled
    ):  # sharp peaks of the signal would pass for outliers
        return None
    if settled.plan.methods.robust:
        factors = settled.robust_weights
        is_far = factors < robust.MARKED_BELOW
    else:
        far, scores = data_checks.outlier_reach(plan.data.n), robust.first_scores(plan)
        if scores.max() < 0.7 * far:
            return None
        factors = robust.factors_for(scores)
        is_far = robust.next_scores(plan, factors) > far
        plan = robust.weighted(plan, factors)
    if not is_far.any():
        return None
    problem = plan.problem()
    misses = problem.engine.solve(float(problem.s(np.array(problem.choose("reml"))))).residuals()
    if plan.data.weights is not None:
        misses *= np.sqrt(plan.data.weights)
    return int(is_far.sum()), data_checks.is_skewed(misses[~is_far], misses[is_far])


@_remembered
def _outliers(settled: Settled) -> Advice | None:
    if settled.plan.methods.robust or not _can_judge_noise(settled) or not (far := _far_rows(settled)):
        return None
    count = far[0]
    subject = "One point lies" if count == 1 else f"{count:,} points lie"
    message = f"{subject} far from the rest. Outliers pull on the curve, and on the choice of λ."
    return Advice("outliers", message, "Down-weight outliers", {"robust": True})


def _limit(settled: Settled, lam: float, rule: str | None, df: float, explained: bool) -> Advice | None:
    plan = settled.plan
    found = on_interpolation(settled, lam, df, rule, "curve")
    if rule and lam == np.inf:
        if plan.penalty.given is None and plan.basis is None:
            curve = f"the least-squares polynomial of degree {plan.m - 1}"
        else:
            curve = "made of the unpenalised functions alone" if settled.df_range[0] else "zero"
        found = Advice("boundary", f"The optimum is at a boundary, λ = ∞: the curve is {curve}.")
    for other in ("reml", "gcv") if found and rule and not explained else ():
        better = settled.choose(other)
        if (
            found
            and better < np.inf
            and not on_interpolation(settled, better, settled.df_at(better), None, "")
        ):
            return replace(found, action=f"Choose λ by {other.upper()}", remedy={"lam": other})
    return found


@_remembered
def _second_minimum(settled: Settled) -> Advice | None:

    if (s := settled.chooser_for("gcv").rival_of_gcv()) is None:
        return None
    lam = s / settled.n
    df = settled.df_at(lam)
    if settled.is_owed_to_ties(df):
        return None
    message = f"V has a second minimum nearly as deep, at df = {df:.1f}: the data support both curves."
    return Advice("second_minimum", message, "Show the other minimum", {"lam": lam})


def _derivative(settled: Settled, nu: int) -> Advice | None:
    plan = settled.plan
    if nu < plan.m or plan.nodes is None:
        return None
    if nu >= 2 * plan.m and plan.process.is_polynomial:
        fault = "is zero between the points"
    else:
        fault = (
            "has no band"
            if plan.penalty.given or nu == 2 * plan.m - 1
            else "is forced to zero at both ends, where no data resist the penalty, and has no band"
        )
    message = f"With m = {plan.m}, the derivative of order {nu} {fault}. It needs m = {nu + 1} or more."
    if nu >= HIGHEST_ORDER or not plan.penalty.has_free_order or plan.line.distinct <= nu + 1:
        return Advice("derivative", message)
    remedy = {"m": nu + 1} | ({"penalty": plan.with_order(nu + 1).penalty} if plan.penalty.given else {})
    return Advice("derivative", message, f"Use m = {nu + 1}", remedy)
