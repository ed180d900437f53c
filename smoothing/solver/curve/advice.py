"""Says why a fit may mislead, and what to change. It never changes anything itself."""

import weakref
from dataclasses import replace
from functools import cached_property
from math import exp
from typing import TYPE_CHECKING

import numpy as np

from smoothing.solver.choice.advice import EVIDENCE, Advice, on_interpolation, on_ties
from smoothing.solver.curve import bandwidth, data_checks, robust
from smoothing.solver.curve.correlation import Profile, decay_grid, profile
from smoothing.solver.curve.gaps import long_gaps, runs, unbridged_gaps
from smoothing.solver.curve.plan import Plan
from smoothing.solver.curve.posterior import Curve
from smoothing.solver.inputs.arrays import Indices
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.model.penalties import AR1, HIGHEST_ORDER, LSpline, Periodic

if TYPE_CHECKING:
    from smoothing.solver.curve.smoother import Smoother

FEWEST_ROWS = 30  # with fewer, nothing can be said about the noise
STRETCH = 5000  # neighbouring rows on which the correlation is tested
NOTABLE_RHO = 0.2
UNEVEN = "The band assumes one noise level, so it is too wide where the scatter is least"


def _follows_points(df: float, distinct: int) -> bool:
    """Whether df is more than any signal under noise would need. Few points need a larger share."""
    return df > 25 + distinct / 4


class Adviser:
    """The findings that do not depend on λ are kept, so that each new fit is advised at once."""

    def __init__(self, smoother: "Smoother") -> None:
        # The smoother owns its adviser, and a cycle would keep its large arrays until a collection.
        self._smoother: Smoother = weakref.proxy(smoother)
        self._plan = smoother.plan

    def advice(self, lam: float, rule: str | None, df: float, nu: int) -> tuple[Advice | None, ...]:
        # Data that are not one curve plus noise would fail the tests of the noise for another cause.
        if cause := self._sweeps or self._wrapping or self._ties:
            return cause, self._limit(lam, rule, df, explained=True), self._derivative(nu)
        smooth = self._already_smooth(df) if rule else None
        explained = bool(smooth or self._correlation)
        return (
            self._distribution or self._outliers,
            smooth or self._correlation,
            self._limit(lam, rule, df, explained),
            self._second_minimum if rule == "gcv" and not explained else None,
            self._derivative(nu),
        )

    def on_gaps(self, curve: Curve) -> Advice | None:
        if self._plan.nodes is None or curve.period or not len(gaps := unbridged_gaps(curve)):
            return None
        start, stop = map(self._position, gaps[np.ptp(gaps, axis=1).argmax()])
        others = f" It is the longest of {len(gaps)} such gaps." if len(gaps) > 1 else ""
        message = f"There are no data in the gap from {start} to {stop}, so the curve there is a guess."
        high = " A high order swings widely across a gap." if self._plan.m > 2 else ""
        return Advice("gap", message + others + high)

    def _position(self, x: float) -> str:
        position = np.asarray(self._plan.data.clock.restore(np.array(x)))
        return f"{x:.7g}" if position.dtype.kind == "f" else str(position)

    @cached_property
    def _sweeps(self) -> Advice | None:
        data, sequence = self._plan.data.given, self._smoother.sequence
        if self._plan.nodes is None or self._plan.basis is not None:  # a regressor may tell the sweeps apart
            return None
        order = slice(None) if sequence is None else np.argsort(data.keep(sequence))
        if not data_checks.sweeps_disagree(data.x[order], data.y[order]):
            return None
        message = (
            "x turns back, and its sweeps disagree. One curve runs between them and fits none, so the band "
            "says nothing of either. Fit each sweep by itself, or fit y against time."
        )
        return Advice("sweeps", message)

    @cached_property
    def _ordered_y(self) -> np.ndarray:
        return self._plan.data.y[self._plan.line.order]

    @cached_property
    def _wrapping(self) -> Advice | None:
        if self._plan.nodes is None or not (turn := data_checks.wrapping_turn(self._ordered_y)):
            return None
        message = (
            f"y seems to be an angle that wraps at {turn}. The fit takes each wrap for a real jump, and "
            "averages across it. Unwrap y first."
        )
        return Advice("wrapping", message)

    @cached_property
    def _ties(self) -> Advice | None:
        return on_ties(self._smoother, "x")

    @cached_property
    def _distribution(self) -> Advice | None:
        if not self._can_judge_noise:
            return None
        if data_checks.is_binary(self._ordered_y):
            message = f"y takes only two values, so the curve estimates how often each occurs. {UNEVEN}"
            message += ", and may pass beyond them."
        elif data_checks.is_counts(self._ordered_y):
            message = f"y looks like counts, whose scatter grows with their mean. {UNEVEN}."
        elif self._far_rows is not None and self._far_rows[1]:
            message = "The scatter is skewed, so the far points on one side are its tail, and no outliers."
        else:
            return None
        if not self._smoother.robust:
            return Advice("distribution", message)
        message += " Down-weighting the rarer values biases the curve."
        return Advice("distribution", message, "Give every row its full weight", {"robust": False})

    @property
    def _can_judge_noise(self) -> bool:
        plan = self._plan
        return (
            plan.nodes is not None
            and plan.noise is None
            and plan.nodes.distinct >= FEWEST_ROWS
            and not self._smoother.chooser.is_exact_at_limit
        )

    @cached_property
    def _longest_run(self) -> Indices:
        """One row for each x, between two long gaps."""
        line = self._plan.line
        is_first = np.diff(line.rows_x, prepend=-np.inf) > 0
        rows, x = line.order[is_first], line.rows_x[is_first]
        return max((rows[run] for run in runs(x, long_gaps(x))), key=len)

    def _stretch(self) -> Plan:
        """Neighbouring rows from the middle of the longest run, without the outliers of a robust fit."""
        plan, data, rows = self._plan, self._plan.data, self._longest_run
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
        if len(self._longest_run) < FEWEST_ROWS:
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
    def _far_rows(self) -> tuple[int, bool] | None:
        """How many rows lie far from the rest, if any do, and whether they are a skewed scatter's tail."""
        plan = self._plan
        if self._correlation or self._is_noise_scarce:  # sharp peaks of the signal would pass for outliers
            return None
        if self._smoother.robust:
            factors = self._smoother.robust_weights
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
        assert plan.data.weights is not None
        misses *= np.sqrt(plan.data.weights / factors)
        return int(is_far.sum()), data_checks.is_skewed(misses[~is_far], misses[is_far])

    @cached_property
    def _outliers(self) -> Advice | None:
        if self._smoother.robust or not self._can_judge_noise or self._far_rows is None:
            return None
        count = self._far_rows[0]
        subject = "One point lies" if count == 1 else f"{count:,} points lie"
        message = f"{subject} far from the rest. Outliers pull on the curve, and on the choice of λ."
        return Advice("outliers", message, "Down-weight outliers", {"robust": True})

    def _limit(self, lam: float, rule: str | None, df: float, explained: bool) -> Advice | None:
        smoother, plan = self._smoother, self._plan
        found = on_interpolation(smoother, lam, df, rule, "curve")
        if rule and lam == np.inf:
            if plan.penalty is None and plan.basis is None:
                curve = f"the least-squares polynomial of degree {plan.m - 1}"
            else:
                curve = "made of the unpenalised functions alone" if smoother.df_range[0] else "zero"
            found = Advice("boundary", f"The optimum is at a boundary, λ = ∞: the curve is {curve}.")
        for other in ("reml", "gcv") if found and rule and not explained else ():
            better = smoother.choose(other)
            if (
                found
                and better < np.inf
                and not on_interpolation(smoother, better, smoother.df_at(better), None, "")
            ):
                return replace(found, action=f"Choose λ by {other.upper()}", remedy={"lam": other})
        return found

    @cached_property
    def _second_minimum(self) -> Advice | None:
        smoother = self._smoother
        if (s := smoother.chooser_for("gcv").rival_of_gcv()) is None:
            return None
        lam = s / smoother.n
        df = smoother.df_at(lam)
        if smoother.is_owed_to_ties(df):
            return None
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
