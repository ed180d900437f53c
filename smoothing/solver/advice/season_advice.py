"""Advice for a fit with a season. The noise is judged on y less the season."""

from math import pi

from smoothing.solver.advice import model_advice
from smoothing.solver.choice.advice import Advice
from smoothing.solver.estimation import bandwidth
from smoothing.solver.estimation.season import PILOT_PERIODS
from smoothing.solver.estimation.settling import Settled
from smoothing.solver.model.noise import AR1
from smoothing.solver.model.support import NO_METHODS


def on_noise(adjusted: Settled, rule: str | None, df: float) -> Advice | None:
    """Means of rows do not go with a season, so AR(1) noise stands in for them."""
    found = model_advice.on_model(adjusted, rule, df)
    if found is None or not found.remedy.get("filtered_noise"):
        return found
    if adjusted.plan.noise.given or adjusted.plan.obstacle_to(AR1.kind, NO_METHODS):
        return None
    message = (
        "The noise looks correlated from point to point, so the rules for λ take it for trend and the bands "
        "are too narrow."
    )
    remedy = {"noise": AR1(), "lam": "reml"} | ({"robust": False} if adjusted.plan.methods.robust else {})
    return Advice("correlation", message, "Allow for correlated noise", remedy)


def on_quick_trend(settled: Settled, lam: float, period: float) -> Advice | None:
    if (width := settled.width(lam)) is None or 2 * pi * width >= period:
        return None
    message = (
        "The trend is quicker than the season: it follows changes within one cycle, so it holds noise, or "
        "the ways in which one cycle differs from the next."
    )
    try:
        slower = bandwidth.lam_for_width(settled.plan, PILOT_PERIODS * period / (2 * pi))
    except ValueError:  # an L-spline that is never so slow
        return Advice("quick_trend", message)
    return Advice("quick_trend", message, "Keep the trend slower than the season", {"lam": slower})
