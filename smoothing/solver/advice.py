"""Says why a fit may mislead, and what to change. It never changes anything itself."""

import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import exp, log, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np

from smoothing.solver import bandwidth, robust
from smoothing.solver.correlation import Profile, decay_grid, profile
from smoothing.solver.models import AR1, HIGHEST_ORDER, LSpline, Periodic
from smoothing.solver.nodes import Nodes
from smoothing.solver.plan import Plan

if TYPE_CHECKING:
    from smoothing.solver.smoother import Smoother

FEWEST_ROWS = 30  # with fewer, nothing can be said about the noise
STRETCH = 5000  # neighbouring rows on which the correlation is tested
EVIDENCE = 7.0  # in deviance: independent noise passes it in under 1% of draws
NOTABLE_RHO = 0.2


def _follows_points(df: float, distinct: int) -> bool:
    """Whether df is more than any signal under noise would need. Few points need a larger share."""
    return df > 25 + distinct / 4


@dataclass(frozen=True)
class Advice:
    """`remedy` holds the keywords of `smoothing.fit` to change, and `action` says it in a few words."""

    kind: str
    message: str
    action: str = ""
    remedy: Mapping[str, Any] = field(default_factory=dict)


class Adviser:
    """The findings that do not depend on λ are kept, so that each new fit is advised at once."""

    def __init__(self, smoother: "Smoother") -> None:
        # The smoother owns its adviser, and a cycle would keep its large arrays until a collection.
        self._smoother: Smoother = weakref.proxy(smoother)
        self._plan = smoother.plan

    def advice(self, lam: float, rule: str | None, df: float, nu: int) -> tuple[Advice, ...]:
        smooth = self._already_smooth(df) if rule else None
        found = [
            self._outliers,
            smooth or self._correlation,
            self._boundary(lam, rule, explained=bool(smooth or self._correlation)) if rule else None,
            self._second_minimum if rule == "gcv" and not (smooth or self._correlation) else None,
            self._derivative(nu),
        ]
        return tuple(advice for advice in found if advice)

    @property
    def _can_judge_noise(self) -> bool:
        plan = self._plan
        return (
            plan.nodes is not None
            and plan.noise is None
            and plan.nodes.distinct >= FEWEST_ROWS
            and not self._smoother.chooser.is_exact_at_limit
        )

    def _stretch(self) -> Plan:
        """Neighbouring rows from the middle, one for each x, without the outliers of a robust fit."""
        plan, data = self._plan, self._plan.data
        rows = plan.line.order[np.diff(plan.line.rows_x, prepend=-np.inf) > 0]
        rows = rows[self._smoother.robust_weights[rows] > robust.MARKED_BELOW]
        rows = rows[max(0, (len(rows) - STRETCH) // 2) :][:STRETCH]
        part = replace(
            data, x=data.x[rows], y=data.y[rows], weights=None if data.weights is None else data.weights[rows]
        )
        basis = None
        if plan.basis is not None:  # a step may lie outside the stretch
            varies = np.ptp(plan.basis.values[rows], axis=0) > 0
            basis = replace(plan.basis, values=plan.basis.values[rows][:, varies]) if varies.any() else None
        return replace(plan, data=part, nodes=Nodes.sort(part.x, float(np.ptp(part.x))), basis=basis)

    @cached_property
    def _correlated_fit(self) -> tuple[Profile, int] | None:
        """The AR(1) fit and its count of rows, if it is clearly likelier than independent noise.

        Residuals would not do: a fit that has chased the noise leaves them with no correlation.
        """
        if not self._can_judge_noise or isinstance(self._plan.penalty, Periodic):
            return None
        plan = self._stretch()
        best = min(profile(plan, exp(-exp(decay))) for decay in decay_grid(plan.data.n)[1:] + 0.2)
        is_clear = best.rho > NOTABLE_RHO and profile(plan, 0.0).deviance - best.deviance > EVIDENCE
        return (best, plan.data.n) if is_clear else None

    @cached_property
    def _correlation(self) -> Advice | None:
        if self._correlated_fit is None:
            return None
        best, rows = self._correlated_fit
        if _follows_points(best.df, rows):
            return None
        message = (
            "The noise looks correlated from point to point, so the rules for λ take it for signal "
            "and the bands are too narrow."
        )
        if obstacle := self._plan.obstacle_to_ar1:
            return Advice(
                "correlation", f"{message} Set the width by hand: AR(1) noise does not work {obstacle}."
            )
        remedy = {"noise": AR1(), "lam": "reml", "robust": False}
        return Advice("correlation", message, "Allow for correlated noise", remedy)

    @cached_property
    def _is_noise_scarce(self) -> bool:
        smoother = self._smoother
        return _follows_points(smoother.df_at(smoother.choose("reml")), smoother.engine.rank)

    def _already_smooth(self, df: float) -> Advice | None:
        plan, rank = self._plan, self._smoother.engine.rank
        if not _follows_points(df, rank) or not bandwidth.has_bandwidth(plan):
            return None
        smoother = self._smoother
        if self._correlation or not self._is_noise_scarce:
            return None
        width = smoother.width(smoother.lam_for_df(max(rank / 10, smoother.df_range[0] + 2)))
        message = (
            "The data look already smooth or filtered: there is little noise to tell from the signal, "
            "so the fit follows nearly every point. To smooth them more, choose a width or a cutoff."
        )
        if not width or width == np.inf:
            return Advice("smooth", message)
        return Advice("smooth", message, "Choose by width", {"width": float(f"{width:.2g}")})

    @cached_property
    def _outliers(self) -> Advice | None:
        if self._smoother.robust or not self._can_judge_noise:
            return None
        if self._correlation or self._is_noise_scarce:  # sharp peaks of the signal would pass for outliers
            return None
        plan = self._plan
        far = max(4.5, sqrt(2 * log(plan.data.n)) + 1.5)  # normal noise seldom reaches it even once
        scores = robust.first_scores(plan)
        if scores.max() < 0.7 * far:
            return None
        count = int(np.count_nonzero(robust.next_scores(plan, robust.factors_for(scores)) > far))
        if not count:
            return None
        subject = "One point lies" if count == 1 else f"{count:,} points lie"
        message = f"{subject} far from the rest. Outliers pull on the curve, and on the choice of λ."
        return Advice("outliers", message, "Down-weight outliers", {"robust": True})

    def _boundary(self, lam: float, rule: str, explained: bool) -> Advice | None:
        smoother, plan = self._smoother, self._plan
        if lam == np.inf:
            if plan.penalty is None and plan.basis is None:
                curve = f"the least-squares polynomial of degree {plan.m - 1}"
            else:
                curve = "made of the unpenalised functions alone" if smoother.df_range[0] else "zero"
            message = f"The optimum is at a boundary, λ = ∞: the curve is {curve}."
        elif lam == 0:
            message = "The optimum is at a boundary, λ = 0: the curve interpolates the data."
        else:
            return None
        for other in () if explained else ("reml", "gcv"):
            if other != rule and 0 < smoother.choose(other) < np.inf:
                return Advice("boundary", message, f"Choose λ by {other.upper()}", {"lam": other})
        return Advice("boundary", message)

    @cached_property
    def _second_minimum(self) -> Advice | None:
        smoother = self._smoother
        if (s := smoother.chooser.rival_of_gcv()) is None:
            return None
        lam = s / smoother.n
        df = smoother.df_at(lam)
        message = f"V has a second minimum nearly as deep, at df = {df:.1f}: the data support both curves."
        return Advice("second_minimum", message, "Show the other minimum", {"lam": lam})

    def _derivative(self, nu: int) -> Advice | None:
        plan = self._plan
        if nu < plan.m or plan.nodes is None:
            return None
        if nu >= 2 * plan.m and plan.process.is_polynomial:
            fault = "is zero between the points"
        else:
            fault = (
                "has no band"
                if plan.penalty or nu == 2 * plan.m - 1
                else "is forced to zero at both ends, where no data resist the penalty, and has no band"
            )
        message = f"With m = {plan.m}, the derivative of order {nu} {fault}. It needs m = {nu + 1} or more."
        if nu >= HIGHEST_ORDER or isinstance(plan.penalty, LSpline) or plan.line.distinct <= nu + 1:
            return Advice("derivative", message)
        remedy = {"m": nu + 1} | ({"penalty": plan.with_order(nu + 1).penalty} if plan.penalty else {})
        return Advice("derivative", message, f"Use m = {nu + 1}", remedy)
