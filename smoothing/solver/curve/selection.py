"""Chooses the model from the data: first the scale at which noise shows, then its kind, then the order.

Models are compared by their restricted deviance, plus the cost of whatever else each has fitted.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, log, sqrt
from typing import Any

import numpy as np

from smoothing.solver.choice.noise_level import pseudo_residuals
from smoothing.solver.curve import correlation, data_checks, diagnostics, filtered_noise, likelihood, robust
from smoothing.solver.curve.gaps import PLAIN_SHARE
from smoothing.solver.curve.plan import Plan
from smoothing.solver.curve.settling import settle
from smoothing.solver.inputs.means import Means
from smoothing.solver.model.noise import AR1, INDEPENDENT
from smoothing.solver.model.support import NO_METHODS, Methods
from smoothing.solver.runtime.progress import counted, during

ADAPTIVE, CORRELATED, VARYING, ROBUST = "adaptive", "correlated", "varying_noise", "robust"
Parts = frozenset[str]
CHOOSING = "Choosing the model"

# In deviance, what a part must gain beyond its cost. Chance gains 4 in one draw of 20 with one parameter.
MARGINS = {ADAPTIVE: 2.0, CORRELATED: 4.0, VARYING: 6.0, ROBUST: 6.0}
# In n·log V, by which another order must beat the quintic, whose slope and curvature both have bands. A lower
# order draws a rougher curve for the same V, so it needs more than the ten or so that refitting moves V by.
ORDER_MARGINS = {3: 0.0, 4: 8.0, 2: 12.0, 1: 50.0}
BY_CHANCE, DECISIVE = 4.0, 30.0  # differences in deviance
SLIGHT_RHO = 0.1  # widens a band by a tenth: any gain from less is that of refitting the other parts
SOME_NOISE = 0.6  # of the rows: a fit with more df has found no floor of noise under the signal
FEWEST_ROWS = 30  # with fewer, nothing can be said about the noise
FEW_TIES = 0.1  # of the rows: so few are averaged, rather than rule out correlated noise
OUT_OF_REACH = 1.6  # times the df that would leave room: no further part takes off so many


def methods_of(parts: Parts) -> Methods:
    return Methods(robust=ROBUST in parts, adaptive=ADAPTIVE in parts, varying_noise=VARYING in parts)


@dataclass(frozen=True, eq=False)
class Trial:
    """One model, settled on the rows or on their means."""

    parts: Parts
    plan: Plan

    @classmethod
    def run(cls, rows: Plan, parts: Parts, m: int) -> "Trial":
        noise, plan = (
            AR1() if CORRELATED in parts else INDEPENDENT,
            rows if m == rows.m else rows.with_order(m),
        )
        plan = replace(plan, methods=methods_of(parts), noise=noise, estimates_rho=noise.is_estimated)
        return cls(parts, settle(plan))

    @cached_property
    def best(self) -> likelihood.Best:
        return likelihood.best(self.plan)

    @property
    def rho(self) -> float:
        return getattr(self.plan.noise, "rho", 0.0)

    @property
    def swallows(self) -> bool:
        return CORRELATED in self.parts and correlation.swallows(self.rho, self.best.df, self.plan.data.n)

    @property
    def _is_biased(self) -> bool:
        """With skewed noise, such as rain's, low stretches look quiet, and so pull the curve down."""
        if VARYING not in self.parts:
            return False
        plan, misses = self.plan, self.best.solve().residuals()
        weights = replace(plan, noise_profile=None).weighted.weights
        misses = misses if weights is None else misses * weights
        return bool(misses.sum() ** 2 > 9 * (misses**2).sum() * (1 + self.rho) / (1 - self.rho))  # 3σ

    def _is_slight(self, rho: float) -> bool:
        return rho < max(SLIGHT_RHO, 2 / sqrt(self.plan.data.n))

    @property
    def has_slight_rho(self) -> bool:
        return self._is_slight(self.rho)

    def may_gain_from(self, part: str) -> bool:
        """Fitting ρ and a profile in turns is the dearest trial, so ρ is first tried on this profile."""
        if part != CORRELATED or self.parts != {ADAPTIVE} or self.plan.line.distinct < self.plan.data.n:
            return True
        deviance = correlation.Likelihood(self.plan)
        tried = min(deviance.near(rho, log(self.best.s)) for rho in (0.0, 2 * SLIGHT_RHO, 0.5, 0.8))
        return tried.rho > 0

    def leaves_room(self, slack: float = 1.0) -> bool:
        return filtered_noise.leaves_room(self.best.df / slack, self.plan.data.n) and not self.swallows

    @cached_property
    def score(self) -> float:
        """Comparable among the trials of one order on the same rows."""
        if self.swallows or self._is_biased or (CORRELATED in self.parts and self.has_slight_rho):
            return np.inf
        return self.best.deviance + sum(self.plan.costs.values()) + sum(MARGINS[part] for part in self.parts)

    @cached_property
    def prediction_score(self) -> float:
        """n·log V, with the profile's own df counted, and the scale of the noise's model taken out."""
        problem, profile = self.best.problem, self.plan.flexibility
        scan = problem.chooser.exact_scan(np.array([self.best.s]))
        room = max(float(scan.residual_df[0]) - (profile.df if profile else 0.0), 1e-9)
        rss = max(float(scan.rss[0]), problem.chooser.rounding**2)
        weights = 0.0 if problem.data.weights is None else float(np.log(problem.data.weights).sum())
        return problem.n * log(rss / room**2 * (1 - self.rho**2)) - weights + self.plan.costs.get(ROBUST, 0.0)

    @property
    def order_margin(self) -> float:
        """A high order shrunk to its free polynomial gets no favour: its band would assume that form."""
        m = self.plan.m
        is_polynomial = self.best.df < self.best.problem.engine.null_dimension + 1
        return ORDER_MARGINS[min(m, 2) if is_polynomial else m]

    @cached_property
    def order_score(self) -> float:
        """`score`, comparable among orders: each free derivative gets a prior of the fit's own size."""
        problem, line, posterior = self.best.problem, self.plan.line, self.best.solve()
        variance = max(posterior.rss / posterior.residual_df, problem.chooser.rounding**2)
        flat = None if self.plan.basis is None else np.zeros((2, len(self.plan.basis.names)))
        priors = 0.0
        for nu in range(1, self.plan.m):
            mean, spread = posterior.evaluate(line.x[[0, -1]], nu, flat)
            sizes = np.hypot(mean, np.sqrt(spread * variance))
            priors += float(np.log(sizes).sum()) + 2 * (log(problem.unit) + nu * log(line.span))
        return self.score + priors if np.isfinite(priors) else np.inf


class Scale:
    """The trials on means of `size` rows."""

    def __init__(self, plan: Plan, size: int) -> None:
        self.rows, self.size = plan if size == 1 else filtered_noise.averaged(plan, size), size
        self._trials: dict[tuple[Parts, int], Trial] = {}

    def trial(self, *parts: str, m: int | None = None) -> Trial:
        key = frozenset(parts), m or self.rows.m
        if key not in self._trials:
            self._trials[key] = Trial.run(self.rows, *key)
        return self._trials[key]

    def allows(self, parts: Parts) -> bool:
        return not self.rows.obstacle_to(
            AR1.kind if CORRELATED in parts else INDEPENDENT.kind, methods_of(parts)
        )

    def climb(self, best: Trial, open_parts: Parts) -> Trial:
        """Add or drop one part at a time, while the score improves."""
        while True:
            near = [best.parts ^ {part} for part in sorted(open_parts) if best.may_gain_from(part)]
            trials = [self.trial(*parts, m=best.plan.m) for parts in near if self.allows(parts)]
            gains = [trial for trial in trials if trial.score < best.score]
            # A part that gains only by interpolating has not explained the noise.
            roomy = [trial for trial in gains if trial.leaves_room()]
            if not (gains := roomy if roomy or best.leaves_room() else gains):
                return best
            best = min(gains, key=lambda trial: trial.score)

    @cached_property
    def open_parts(self) -> Parts:
        """Those that a quick look does not rule out."""
        rows, y = self.rows, self.rows.data.y[self.rows.line.order]
        if rows.line.distinct < FEWEST_ROWS:
            return frozenset({ADAPTIVE})
        is_counts = data_checks.is_counts(y)
        if data_checks.is_binary(y) or (
            is_counts and np.median(y) <= 1
        ):  # a run of zeros is no quiet stretch
            return frozenset({CORRELATED})
        parts = {ADAPTIVE, CORRELATED} | ({VARYING} if _looks_uneven(rows) else set())
        if not is_counts and robust.first_scores(rows).max() > data_checks.outlier_reach(rows.data.n):
            resisting = self.trial(ROBUST)
            if not robust.is_tail(resisting.plan):
                parts.add(ROBUST)
            elif not self.allows(frozenset({ADAPTIVE})) or resisting.score < self.trial(ADAPTIVE).score:
                parts.remove(ADAPTIVE)  # it would chase the tail
        return frozenset(parts)

    def best(self, any_order: bool) -> Trial | None:
        """The likeliest model, if it leaves room for noise."""
        first = [
            self.trial(),
            *(self.trial(part) for part in (CORRELATED, ADAPTIVE) if self.allows(frozenset({part}))),
        ]
        start = min(first, key=lambda trial: trial.score)
        if (
            any_order and self.rows.line.distinct > 5 and not start.leaves_room()
        ):  # a cubic spends many df on a smooth curve with little noise
            start = min(start, self.trial(*start.parts, m=3), key=lambda trial: trial.order_score)
        if not start.leaves_room(OUT_OF_REACH):
            return None
        start = start if start.parts <= self.open_parts else self.trial(m=start.plan.m)
        found = self.climb(start, self.open_parts)
        return found if found.leaves_room() else None

    def with_best_order(self, trial: Trial, orders: tuple[int, ...]) -> Trial:
        line = self.rows.line
        has_gap = line.row_gaps.max() > PLAIN_SHARE  # across which a high order swings
        highest = min(line.distinct - 3, 2 if has_gap and line.distinct > FEWEST_ROWS else 4)
        trials = [self.trial(*trial.parts, m=m) for m in (3, 2) if m <= highest]
        # Only the order beyond the better of those two is worth a trial.
        leader = min(trials, key=lambda other: other.prediction_score, default=trial)
        beyond = 4 if leader.plan.m == 3 or not trial.leaves_room() else 1
        trials += [self.trial(*trial.parts, m=beyond)] if beyond in orders and beyond <= highest else []
        if not trial.leaves_room():  # near interpolation V says nothing
            return min(trials, key=lambda other: other.order_score, default=trial)
        roomy = (other for other in trials if other.leaves_room())
        best = min(roomy, key=lambda other: other.prediction_score + other.order_margin, default=trial)
        if best.plan.m > 2 and (cubic := self.trial(*trial.parts, m=2)).leaves_room():
            # Corners hardly move V, but the likelihood sees them, and a high order's slope rings there.
            is_as_good = cubic.prediction_score < best.prediction_score + BY_CHANCE
            best = cubic if is_as_good and cubic.order_score < best.order_score - DECISIVE else best
        # A part may only have made up for the lower order.
        return best if best is trial else self.climb(best, best.parts)


def _longest_harmless_block(plan: Plan, most_means: int) -> int:
    """Under white noise, a mean of twice the rows has half the variance, until the signal shows in it."""
    y, size = plan.data.y[plan.line.order] / np.ptp(plan.data.y), 1
    noise = np.diff(y, 2).std()  # of the rows, outliers and all, since means make any noise normal
    while len(y) > most_means:
        y = (y[:-1:2] + y[1::2]) / sqrt(2)
        if robust.MAD_TO_SIGMA * np.median(np.abs(np.diff(y, 2))) > 1.25 * noise:
            break
        size *= 2
    return size


def _looks_uneven(plan: Plan) -> bool:
    """Whether neighbours differ clearly more in one sixth of the rows than in another."""
    order, data = plan.line.order, plan.data
    weights = None if data.weights is None else data.weights[order]
    misses = np.abs(pseudo_residuals(plan.line.rows_x, data.y[order] / (np.ptp(data.y) or 1.0), weights))
    stretches = np.array_split(misses, max(2, min(6, len(misses) // 15)))
    levels = [np.quantile(stretch, 0.7) for stretch in stretches]
    # The log of such a quantile has a standard error of about 1.2/√n.
    return bool(max(levels) > min(levels) * exp(4 / sqrt(len(stretches[0]))))


@dataclass(frozen=True, eq=False)
class Choice:
    """`block` is 1 if the rows' own noise is rough, although a `trial` on many rows is made on means."""

    scale: Scale
    trial: Trial
    parts: Parts
    block: int
    shows_noise: bool
    averages_ties: bool

    @property
    def keywords(self) -> dict[str, Any]:
        """Of `smoothing.fit`, without those at their defaults."""
        optional = {
            "noise": CORRELATED in self.parts and AR1(),
            **{part: part in self.parts for part in (ADAPTIVE, VARYING, ROBUST)},
            "filtered_noise": self.block > 1 and self.block,
            "average_ties": self.averages_ties,
        }
        return {"m": self.trial.plan.m, "lam": "reml"} | {name: on for name, on in optional.items() if on}


class Selection:
    """The trials on one set of rows. With `any_order` the order is chosen too, starting from the plan's."""

    def __init__(self, plan: Plan, any_order: bool) -> None:
        found = dict[str, Any](robust_factors=None, flexibility=None, noise_profile=None, costs={}, notes=())
        plan = replace(plan, noise=INDEPENDENT, methods=NO_METHODS, estimates_rho=False, **found)
        self._merges_ties = 0 < plan.data.n - plan.line.distinct <= FEW_TIES * plan.data.n
        self._averages_ties = isinstance(plan.data, Means)
        self.plan = plan.with_rows(Means.of_ties(plan.data)) if self._merges_ties else plan
        self._any_order = any_order
        self._scales: dict[int, Scale] = {}

    def scale(self, size: int) -> Scale:
        if size not in self._scales:
            self._scales[size] = Scale(self.plan, size)
        return self._scales[size]

    @cached_property
    def _are_rows_white(self) -> bool:
        """Asked of many rows: whether one λ leaves residuals that no later row can be guessed from."""
        pilot = self.scale(1).trial()
        if not pilot.leaves_room():
            return False
        misses = INDEPENDENT.whiten(pilot.best.solve().residuals(), self.plan.data, self.plan.nodes)
        # Signs, so that a few misses at sharp features do not count. The fit itself takes off about df/n.
        lags = diagnostics.autocorrelation(np.sign(misses), 8)[1:]
        return bool(np.abs(lags).max() < 0.02 + 3 / sqrt(len(misses)) + pilot.best.df / len(misses))

    @cached_property
    def sizes(self) -> list[int]:
        plan, most = self.plan, filtered_noise.MOST_MEANS
        if plan.obstacle_to(INDEPENDENT.kind, Methods(filtered_noise=True)):
            return [1]
        if plan.line.distinct > most and self._are_rows_white:
            most = max(most, plan.line.distinct // _longest_harmless_block(plan, most))
        return filtered_noise.block_sizes(plan, most) or [1]

    def choice_of(self, scale: Scale, trial: Trial, shows_noise: bool = True) -> Choice:
        parts, block = trial.parts, scale.size
        if block == self.sizes[0] > 1 and CORRELATED not in parts and self._are_rows_white:
            y = self.plan.data.y[self.plan.line.order]
            has_spikes = robust.lone_spikes(
                replace(self.plan, noise_profile=trial.plan.noise_profile)
            ) > 1 and not (data_checks.is_binary(y) or data_checks.is_counts(y))
            parts, block = parts | {ROBUST} if has_spikes else parts, 1
        parts -= {ADAPTIVE} if trial.plan.flexibility is None else set()
        averages = self._averages_ties or (self._merges_ties and (CORRELATED in parts or block > 1))
        return Choice(scale, trial, parts, block, shows_noise, averages)

    @cached_property
    def choice(self) -> Choice:
        if self.scale(1).trial().best.problem.chooser.is_exact_at_limit:
            return self.choice_of(self.scale(1), self.scale(1).trial(), shows_noise=False)
        for size in counted(CHOOSING, self.sizes):
            scale = self.scale(size)
            if (trial := scale.best(self._any_order)) is None:
                continue
            if size > 1 and not filtered_noise.leaves_only_noise(self.plan, trial.plan, trial.best):
                continue
            if self._any_order:
                with during(CHOOSING):
                    trial = scale.with_best_order(trial, (3, 2, 4, 1)[: 3 + (ADAPTIVE in trial.parts)])
            return self.choice_of(scale, trial)
        return self._with_little_noise()

    def _with_little_noise(self) -> Choice:
        """No scale leaves room for noise, so the rows keep their shape. A quintic would ring at steps."""
        scale, y = self.scale(1), self.plan.data.y[self.plan.line.order]
        parts = frozenset(part for part in [ADAPTIVE] if scale.allows(frozenset({part})))
        if self._any_order and np.mean(np.diff(y) == 0) > 0.5:
            return self.choice_of(scale, scale.trial(*parts, m=1), shows_noise=False)
        if len(y) > 4 * filtered_noise.MOST_MEANS:  # too many rows to try each order
            choice = self.choice_of(scale, scale.trial(), scale.trial().best.df < SOME_NOISE * len(y))
            return replace(choice, parts=parts)
        trial = scale.trial(*parts)
        if self._any_order:
            trial = scale.with_best_order(trial, (3, 2, 4))
        return self.choice_of(scale, trial, shows_noise=trial.best.df < SOME_NOISE * len(y))
