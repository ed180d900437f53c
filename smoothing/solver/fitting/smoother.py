"""A curve-fitting problem, prepared once and then fitted at any λ."""

from dataclasses import replace
from math import pi
from typing import Any

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.advice.adviser import ADVISER
from smoothing.solver.curve.constraints import constrained
from smoothing.solver.curve.fit import Fit
from smoothing.solver.estimation import bandwidth, season
from smoothing.solver.estimation.curve_problem import CurveProblem, estimate
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.arrays import Array, Indices, real_number
from smoothing.solver.model.penalties import Penalty, checked_penalty, length
from smoothing.solver.model.shapes import pairs
from smoothing.solver.model.support import NO_METHODS, Methods
from smoothing.solver.selection.search import with_block
from smoothing.solver.selection.trial import Trial


class Smoother(CurveProblem):
    """The arguments are those of `smoothing.fit`. The keywords in `methods` are the fields of `Methods`.

    A `trial` of this same model on these same rows lends what it has estimated.
    """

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
        sequence: Indices | None = None,
        trial: Trial | None = None,
        **methods: Any,
    ) -> None:
        auto_order = isinstance(m, str) and m == "auto"
        given = {"penalty": penalty, "noise": noise, "basis": basis}
        penalty = checked_penalty(2 if auto_order else m, penalty)
        if (period := methods.get("season")) is not None and np.ndim(period):
            raise InputError(f"season must be one period, got {period!r:.80}")
        methods["through"] = pairs(methods.get("through"))
        plan = Plan.check(x, y, weights, penalty, noise, basis, Methods(auto_order=auto_order, **methods))
        if plan.methods.filtered_noise is True:
            plan = with_block(plan)
        apart = None if plan.methods.season is None else season.estimate(plan, estimate)
        final, rows = apart.plan if apart else trial.plan if trial else estimate(plan), plan.data.given
        unaveraged = plan if plan.m == final.m else plan.with_order(final.m)
        given["weights"] = None if rows.weights is None else rows.per_input_row(rows.weights)
        arguments = {"m": m} | {name: value for name, value in given.items() if value is not None}
        arguments |= {name: value for name, value in methods.items() if value}
        if final.block > 1:
            arguments["filtered_noise"] = final.block
        adjusted = None
        if apart:
            less_season = replace(unaveraged, data=apart.adjusted.data, methods=apart.adjusted.methods)
            adjusted = CurveProblem(apart.adjusted, sequence, arguments, less_season)
        chooser = trial.best.problem.chooser if trial else None
        super().__init__(final, sequence, arguments, unaveraged, adjusted, chooser=chooser)

    @property
    def auto_order(self) -> bool:
        return self.unaveraged.methods.auto_order

    @property
    def estimates_rho(self) -> bool:
        return self.unaveraged.estimates_rho

    @property
    def can_share(self) -> bool:
        """Whether all but y is the same for any y: no row is left out, and nothing is found from y."""
        plan = self.plan
        return plan.methods == NO_METHODS and not plan.estimates_rho and plan.data.used is None

    def with_y(self, y: Any) -> "Smoother | None":
        """The same problem for another y, if `can_share`. None unless y is plain, finite numbers."""
        values = y if type(y) is np.ndarray else y.to_numpy() if hasattr(y, "iloc") else None
        if values is None or values.shape != (self.n,) or values.dtype.kind not in "fiu":
            return None
        if self.plan.data.y_unit is not None or not np.isfinite(values).all():
            return None
        return _WithOtherY(self, values.astype(float))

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
            own_lam = None if isinstance(lam, str) and lam == "gcv" else lam
            asked = {"lam": own_lam, "df": df, "width": width, "cutoff": cutoff}
            if len(given := [name for name, value in asked.items() if value is not None]) > 1:
                raise InputError(f"give one of lam, df, width and cutoff, got {' and '.join(given)}")
            lam = self.lam_for_width(width) if cutoff is None else self.lam_for_cutoff(cutoff)
        lam, rule = self.resolve(lam, df, sigma)
        free = self.solve(lam)
        posterior = constrained(self, free)
        return Fit(
            lam, rule, sigma, self, posterior, _free=None if posterior is free else free, _adviser=ADVISER
        )


class _WithOtherY(Smoother):
    """Skips the checks and the sorting of x, which `like` has done."""

    def __init__(self, like: Smoother, y: Array) -> None:
        CurveProblem.__init__(self, like.plan.with_y(y), like.sequence, like.arguments, like=like)
