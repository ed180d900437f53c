"""A curve-fitting problem, prepared once and then fitted at any λ."""

from dataclasses import replace
from functools import cached_property
from math import pi
from typing import Any

import numpy as np

from smoothing.solver.choice.problem import Problem
from smoothing.solver.choice.rules import Chooser
from smoothing.solver.curve import bandwidth
from smoothing.solver.curve.advice import Adviser
from smoothing.solver.curve.correlation import estimate_rho
from smoothing.solver.curve.fit import Fit
from smoothing.solver.curve.plan import Plan
from smoothing.solver.curve.robust import Reweighting, reweight, weighted
from smoothing.solver.engines.filter.engine import Chain
from smoothing.solver.inputs.arrays import Array, Indices, frozen, real_number
from smoothing.solver.model.penalties import AR1, HIGHEST_ORDER, Kernel, LSpline, Penalty, Periodic, length
from smoothing.solver.runtime.progress import counted

UNKNOWABLE = 1e20  # a variance this many times the noise's is the rounding of a singular system


class Smoother(Problem):
    """The order, ρ and the robust weights are settled here, so that the fit is linear in y at each λ."""

    def __init__(
        self,
        x: Any,
        y: Any,
        m: int | str = 2,
        *,
        weights: Any = None,
        penalty: Penalty | None = None,
        noise: Any = None,
        basis: Any = None,
        robust: bool = False,
        average_ties: bool = False,
        sequence: Indices | None = None,
    ) -> None:
        """`sequence` gives each row's place in the order of measuring, if the rows have been sorted."""
        self.sequence = sequence
        self.auto_order, self.robust = isinstance(m, str) and m == "auto", bool(robust)
        self.estimates_rho = isinstance(noise, AR1) and noise.rho is None
        if self.auto_order and isinstance(penalty, LSpline | Kernel):
            raise ValueError(
                f'm="auto" is not supported with {type(penalty).__name__}, which sets its own order'
            )
        if robust and noise is not None:
            raise ValueError(
                "robust=True is not supported with correlated noise: leave the outliers out instead"
            )
        plan = Plan.check(x, y, 2 if self.auto_order else m, weights, penalty, noise, basis, average_ties)  # type: ignore[arg-type]
        if plan.basis is not None or isinstance(penalty, LSpline):
            _check_identified(plan)

        self._reweighting: Reweighting | None = None
        if robust:
            self._reweighting = reweight(plan)
            plan = weighted(plan, self._reweighting.factors)
        if self.estimates_rho:
            plan = replace(plan, noise=AR1(estimate_rho(plan)))
        self.plan = plan
        if self.auto_order and (order := self._best_order()) != plan.m:
            plan = plan.with_order(order)
            self.plan = replace(plan, noise=AR1(estimate_rho(plan))) if self.estimates_rho else plan
        self.m, self.has_slopes = self.plan.m, self.plan.nodes is not None
        super().__init__(self.plan.data, self.plan.engine, self.plan.centred)

    @cached_property
    def orders(self) -> dict[int, Problem]:
        """The same data and noise at each order that they allow."""
        plan = self.plan
        if isinstance(plan.penalty, LSpline | Kernel):
            raise ValueError("Only polynomial and periodic splines have orders to compare")
        room = plan.line.distinct - (len(plan.basis.names) if plan.basis else 0)
        # Two contrasts at least: with one, V does not depend on λ.
        highest = (
            HIGHEST_ORDER if isinstance(plan.penalty, Periodic) else min(HIGHEST_ORDER, max(1, room - 2))
        )
        return {m: plan.with_order(m).problem() for m in range(1, highest + 1)}

    def _best_order(self) -> int:
        """The order with the least V (Wahba 1978), and the lowest of any that are equally good."""
        on_means = any(problem.rests_on_ties("gcv") for problem in self.orders.values())
        least = {
            m: _least_gcv(problem.chooser.of_means(problem.ties) if on_means else problem.chooser)
            for m, problem in counted("Choosing the order", list(self.orders.items()))
            if m == 1 or problem.resolves("gcv")
        }
        return next(m for m, score in least.items() if score <= min(least.values()) * (1 + 1e-9))

    @cached_property
    def robust_weights(self) -> Array:
        return frozen(np.ones(self.n) if self._reweighting is None else self._reweighting.factors)

    @property
    def notes(self) -> tuple[str, ...]:
        if self._reweighting is None or self._reweighting.settled:
            return self.data.notes
        return (*self.data.notes, "The robust weights had not quite settled: some points are borderline.")

    @cached_property
    def adviser(self) -> Adviser:
        return Adviser(self)

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name != "adviser"
        }  # it holds a weak link

    @property
    def neighbours_show_noise(self) -> bool:
        plan = self.plan
        return plan.noise is None and plan.basis is None and not isinstance(plan.penalty, Periodic | Kernel)

    def width(self, lam: float) -> float | None:
        return bandwidth.width_for_lam(self.plan, lam) if bandwidth.has_bandwidth(self.plan) else None

    def lam_for_width(self, width: Any) -> float:
        return bandwidth.lam_for_width(self.plan, length("width", width, self.data.clock))

    def lam_for_cutoff(self, cutoff: float) -> float:
        cutoff = real_number("cutoff", cutoff, "a positive, finite number", lambda value: 0 < value < np.inf)
        return self.lam_for_width(1 / (2 * pi * cutoff))

    def fit(
        self,
        lam: float | str = "gcv",
        *,
        df: float | None = None,
        width: Any = None,
        cutoff: float | None = None,
        sigma: float | None = None,
    ) -> Fit:
        if width is not None or cutoff is not None:
            asked = {
                "lam": None if isinstance(lam, str) and lam == "gcv" else lam,
                "df": df,
                "width": width,
                "cutoff": cutoff,
            }
            if len(given := [name for name, value in asked.items() if value is not None]) > 1:
                raise ValueError(f"give one of lam, df, width and cutoff, got {' and '.join(given)}")
            lam = self.lam_for_width(width) if cutoff is None else self.lam_for_cutoff(cutoff)
        lam, rule = self.resolve(lam, df, sigma)
        return Fit(lam, rule, sigma, self, self.engine.solve(float(self.s(np.array(lam)))))


def _least_gcv(chooser: Chooser) -> float:
    return 0.0 if chooser.is_exact_at_limit else max(chooser.minima("gcv")[0][1], chooser.rounding**2)


def _check_identified(plan: Plan) -> None:
    """Refuse unpenalised functions that the data cannot tell apart. The dense engine checks its own."""
    if plan.is_dense:
        return
    engine = replace(plan, noise=None).engine(np.zeros(plan.data.n))
    assert isinstance(engine, Chain)
    limit = engine.solve(engine.s_limits[1])
    with np.errstate(all="ignore"):
        if plan.basis is not None:
            sizes = (plan.basis.values**2).sum(axis=0)
            for name, variance, size in zip(plan.basis.names, limit.coefficients()[1], sizes, strict=True):
                if not 0 < variance * size < UNKNOWABLE:
                    raise ValueError(
                        f"“{name}” cannot be told from the other unpenalised functions, such as the spline's "
                        "own constant and trend: leave it out of the basis."
                    )
        x = plan.line.rows_x[:: max(1, plan.data.n // 100)]
        variance = limit.evaluate(x[:-1] + 0.37 * np.diff(x), 0)[1]
    if isinstance(plan.penalty, LSpline) and not (variance < UNKNOWABLE).all():
        raise ValueError(
            "The data cannot fix the functions that L leaves unpenalised: they die away, or repeat, "
            "between neighbouring x. Choose a slower L, or a stationary one."
        )
