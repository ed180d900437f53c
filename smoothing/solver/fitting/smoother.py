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
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.estimation.settling import Settled, settle
from smoothing.solver.inputs.arrays import Indices, real_number
from smoothing.solver.model.penalties import Penalty, checked_penalty, length
from smoothing.solver.model.shapes import pairs
from smoothing.solver.model.support import NO_METHODS, Methods
from smoothing.solver.selection.search import with_block


class Smoother(Settled):
    """The arguments are those of `smoothing.fit`. The keywords in `methods` are the fields of `Methods`."""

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
        **methods: Any,
    ) -> None:
        self.auto_order = isinstance(m, str) and m == "auto"
        given = {"penalty": penalty, "noise": noise, "basis": basis}
        penalty = checked_penalty(2 if self.auto_order else m, penalty)
        if np.ndim(period := methods.get("season", 0)):
            raise InputError(f"season must be one period, got {period!r:.80}")
        methods["through"] = pairs(methods.get("through"))
        plan = Plan.check(
            x, y, weights, penalty, noise, basis, Methods(auto_order=self.auto_order, **methods)
        )
        if plan.methods.filtered_noise is True:
            plan = with_block(plan)
        apart = None if plan.methods.season is None else season.settle(plan, settle)
        super().__init__(apart.plan if apart else settle(plan), sequence)
        self.unaveraged = plan if plan.m == self.m else plan.with_order(self.m)
        self.estimates_rho, rows = plan.estimates_rho, plan.data.given
        given["weights"] = None if rows.weights is None else rows.per_input_row(rows.weights)
        self.arguments = {"m": m} | {name: value for name, value in given.items() if value is not None}
        self.arguments |= {name: value for name, value in methods.items() if value}
        if self.plan.block > 1:
            self.arguments["filtered_noise"] = self.plan.block
        if apart:
            self.adjusted = Settled(apart.settled, sequence)
            self.adjusted.unaveraged = replace(
                self.unaveraged, data=apart.settled.data, methods=apart.settled.methods
            )
            self.adjusted.arguments = self.arguments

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
        twin = object.__new__(Smoother)
        Settled.__init__(twin, self.plan.with_y(values.astype(float)), self.sequence, like=self)
        twin.auto_order, twin.estimates_rho, twin.arguments = False, False, self.arguments
        return twin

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
                raise InputError(f"give one of lam, df, width and cutoff, got {' and '.join(given)}")
            lam = self.lam_for_width(width) if cutoff is None else self.lam_for_cutoff(cutoff)
        lam, rule = self.resolve(lam, df, sigma)
        free = self.engine.solve(float(self.s(np.array(lam))))
        posterior = constrained(self, free)
        return Fit(
            lam, rule, sigma, self, posterior, _free=None if posterior is free else free, _adviser=ADVISER
        )
