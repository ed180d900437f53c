"""Advice on the model. A quick test raises the doubt, and a remedy is offered only if it wins a trial."""

from math import exp
from typing import Any

import numpy as np

from smoothing.solver.choice.advice import EVIDENCE, Advice
from smoothing.solver.choice.noise_level import MAD_TO_SIGMA
from smoothing.solver.estimation import correlation, data_checks, likelihood, robust
from smoothing.solver.estimation.curve_problem import CurveProblem, remembered
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Indices
from smoothing.solver.model.noise import AR1
from smoothing.solver.posterior.gaps import long_gaps, runs
from smoothing.solver.selection.candidates import ADAPTIVE, CORRELATED, ROBUST, VARYING
from smoothing.solver.selection.facts import FEWEST_ROWS
from smoothing.solver.selection.search import ChosenModel, ModelSearch

NOTABLE_RHO = 0.2
HEAVY_TAILS = 1.5  # of the root mean square over the robust σ
FOLLOWS_NOISE = 1.5  # times the better model's df
PEAKS = " Peaks are listed only where they stand out from that noise."


def _follows_points(df: float, distinct: int) -> bool:
    """Whether df is more than any signal under noise would need. Few points need a larger share."""
    return df > 25 + distinct / 4


def can_judge_noise(problem: CurveProblem) -> bool:
    plan = problem.plan
    is_long = plan.nodes is not None and plan.nodes.distinct >= FEWEST_ROWS
    return is_long and plan.noise.variances is None and not problem.chooser.is_exact_at_limit


@remembered
def _longest_run(problem: CurveProblem) -> Indices:
    """One row for each x, between two long gaps."""
    line = problem.plan.line
    is_first = np.diff(line.rows_x, prepend=-np.inf) > 0
    rows, x = line.order[is_first], line.rows_x[is_first]
    return max((rows[run] for run in runs(x, long_gaps(x))), key=len)


def _stretch(problem: CurveProblem) -> Plan:
    """Neighbouring rows from the middle of the longest run, without the outliers of a robust fit."""
    rows = _longest_run(problem)
    if problem.plan.methods.robust:
        rows = rows[problem.robust_weights[rows] > robust.MARKED_BELOW]
    return problem.plan.part(rows[max(0, (len(rows) - correlation.STRETCH) // 2) :][: correlation.STRETCH])


@remembered
def _looks_correlated(problem: CurveProblem) -> bool:
    """Whether AR(1) noise is clearly likelier than independent noise.

    Residuals would not do: a fit that has chased the noise leaves them with no correlation.
    """
    plan = problem.plan
    if plan.noise.given or plan.process.periodic or len(_longest_run(problem)) < FEWEST_ROWS:
        return False
    deviance = correlation.Likelihood(stretch := _stretch(problem))
    best = min(deviance.rough(exp(-exp(decay))) for decay in correlation.decay_grid(stretch.data.n)[1:] + 0.2)
    gain = deviance.exact(0.0).deviance - deviance.near(best.rho, best.log_s).deviance
    return best.rho > NOTABLE_RHO and gain > EVIDENCE


@remembered
def _far_rows(problem: CurveProblem) -> int:
    """How many rows lie far from the curve that the others give."""
    plan = problem.plan
    if plan.methods.robust or plan.noise.given:
        return 0
    far, scores = data_checks.outlier_threshold(plan.data.n), robust.first_scores(plan)
    if scores.max() < 0.85 * far:
        return 0
    return int(np.count_nonzero(robust.next_scores(plan, robust.factors_for(scores)) > far))


@remembered
def has_skewed_tail(problem: CurveProblem) -> bool:
    plan = problem.plan
    if not plan.methods.robust:
        if not _far_rows(problem):
            return False
        plan = robust.weighted(plan, robust.factors_for(robust.next_scores(plan, np.ones(plan.data.n))))
    return robust.is_tail(plan) and not _looks_correlated(problem)


@remembered
def _may_absorb_signal(problem: CurveProblem) -> bool:
    """Whether AR(1) noise is too slow to tell from the curve, or has jumps and peaks in it."""
    plan = problem.plan
    if not plan.noise.decay(plan.line):
        return False
    best = likelihood.best(plan)
    steps = plan.noise.whiten(best.solve().residuals(), problem.data, plan.nodes)
    has_jumps = steps.std() > HEAVY_TAILS * MAD_TO_SIGMA * np.median(np.abs(steps))
    return bool(has_jumps) or correlation.absorbs_signal(plan.noise.given.rho, best.df, problem.n)


@remembered
def _choice(problem: CurveProblem) -> ChosenModel:
    return ModelSearch(problem.unaveraged).chosen


def _is_doubtful(problem: CurveProblem, rule: str | None, df: float) -> bool:
    if not can_judge_noise(problem):
        return False
    plan = problem.plan
    follows = bool(rule) and _follows_points(df, problem.engine.rank) and _is_noise_scarce(problem)
    has_outliers = bool(_far_rows(problem)) and not plan.flexibility
    return follows or _looks_correlated(problem) or _may_absorb_signal(problem) or has_outliers


@remembered
def _is_noise_scarce(problem: CurveProblem) -> bool:
    return _follows_points(problem.df_at(problem.choose("reml")), problem.engine.rank)


def _remedy(problem: CurveProblem, choice: ChosenModel) -> dict[str, Any]:
    """The keywords to change, to get from this model to the chosen one."""
    off = {"noise": None} | dict.fromkeys((ADAPTIVE, VARYING, ROBUST, "filtered_noise"), False)
    wanted = off | {name: value for name, value in choice.keywords.items() if name != "m"}
    changed = {
        name: value for name, value in wanted.items() if value != problem.arguments.get(name, off.get(name))
    }
    changed.pop("lam")
    # Outliers mislead every rule alike, so a remedy for them alone leaves the rule as it is.
    return changed if changed == {ROBUST: True} else changed | {"lam": "reml"}


def _on_correlated_model(problem: CurveProblem, choice: ChosenModel) -> Advice | None:
    lacks_sharpness = ADAPTIVE in choice.parts and not problem.plan.flexibility
    agrees = choice.shows_noise and CORRELATED in choice.parts and choice.block == problem.plan.block
    if agrees and not lacks_sharpness:
        return None
    message = (
        "The noise model has absorbed part of the signal: it treats real rises and falls as correlated "
        "noise, so the curve is too smooth and its band cannot be trusted."
    )
    return Advice("swallowed", message, "Use the model that suits the data", _remedy(problem, choice))


def on_model(problem: CurveProblem, rule: str | None, df: float) -> Advice | None:
    if not _is_doubtful(problem, rule, df):
        return None
    plan, choice = problem.plan, _choice(problem)
    parts, remedy = choice.parts, _remedy(problem, choice)
    follows = _follows_points(df, problem.engine.rank)
    if _may_absorb_signal(problem) and not follows and (absorbed := _on_correlated_model(problem, choice)):
        return absorbed
    if not choice.shows_noise:
        message = (
            "The data look already smooth or filtered: they show no noise that can be told from the signal, "
            "so the fit follows nearly every point. To smooth them more, choose a width or a cutoff."
        )
        return Advice("smooth", message) if rule and follows else None
    misled = "so the rules for λ mistake it for signal and the bands are too narrow."
    if smoother_model(problem, df) is not None:
        misled += PEAKS
    if choice.block > plan.block:
        message = f"The noise looks filtered, as by an instrument: it is smooth from row to row, {misled}"
        return Advice("smooth", message, "Allow for filtered noise", remedy)
    if CORRELATED in parts and not isinstance(plan.noise, AR1):
        message = f"The noise looks correlated from point to point, {misled}"
        return Advice("correlation", message, "Allow for correlated noise", remedy)
    if ROBUST in parts and (count := _far_rows(problem)):
        subject = "One point lies" if count == 1 else f"{count:,} points lie"
        message = f"{subject} far from the rest. Outliers pull on the curve, and on the choice of λ."
        return Advice("outliers", message, "Down-weight outliers", remedy)
    if ADAPTIVE in parts and not plan.methods.adaptive:
        message = (
            "The curve is sharp in places and flat in others. One λ rounds off the sharp places, "
            "where the band is too narrow, and follows the noise in the flat ones."
        )
        return Advice("uneven", message, "Let λ vary along x", remedy)
    if VARYING in parts and not plan.methods.varying_noise:
        message = "The noise is larger in some places than in others, and there the band is too narrow."
        return Advice("varying_noise", message, "Let the noise vary along x", remedy)
    return None


def smoother_model(problem: CurveProblem, df: float) -> CurveProblem | None:
    """The chosen model, if a fit of `df` follows what that model takes for correlated or filtered noise."""
    if problem.adjusted or not _is_doubtful(problem, "any", df):  # the trials know nothing of a season
        return None
    choice = _choice(problem)
    is_unmodelled = choice.block > problem.plan.block or (
        CORRELATED in choice.parts and not problem.plan.noise.given
    )
    if not (choice.shows_noise and is_unmodelled and df > FOLLOWS_NOISE * choice.trial.best.df):
        return None
    return _chosen_model(problem)


@remembered
def _chosen_model(problem: CurveProblem) -> CurveProblem:
    return CurveProblem(_choice(problem).trial.plan)
