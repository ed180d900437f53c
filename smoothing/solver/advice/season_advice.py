"""Advice for a fit with a season. The noise is judged on y less the season."""

from math import pi

from smoothing.solver.advice import model_advice
from smoothing.solver.choice.advice import Advice
from smoothing.solver.estimation import bandwidth
from smoothing.solver.estimation.curve_problem import CurveProblem
from smoothing.solver.estimation.season import PILOT_PERIODS
from smoothing.solver.model.noise import AR1
from smoothing.solver.model.support import NO_METHODS


def on_noise(adjusted: CurveProblem, rule: str | None, df: float) -> Advice | None:
    """Means of rows do not go with a season, so AR(1) noise stands in for them."""
    found = model_advice.on_model(adjusted, rule, df)
    if found is None or not found.remedy.get("filtered_noise"):
        return found
    if adjusted.plan.noise.given or adjusted.plan.obstacle_to(AR1.kind, NO_METHODS):
        return None
    message = (
        "The noise looks correlated from point to point, so the rules for λ mistake it for trend and the "
        "bands are too narrow."
    )
    remedy = {"noise": AR1(), "lam": "reml"} | ({"robust": False} if adjusted.plan.methods.robust else {})
    return Advice("correlation", message, "Allow for correlated noise", remedy)


def on_quick_trend(problem: CurveProblem, lam: float, period: float) -> Advice | None:
    if (width := problem.width(lam)) is None or 2 * pi * width >= period:
        return None
    message = (
        "The trend is quicker than the season: it changes within one cycle, so it includes noise or "
        "differences between cycles."
    )
    try:
        slower = bandwidth.lam_for_width(problem.plan, PILOT_PERIODS * period / (2 * pi))
    except ValueError:  # an L-spline that is never so slow
        return Advice("quick_trend", message)
    return Advice("quick_trend", message, "Keep the trend slower than the season", {"lam": slower})
