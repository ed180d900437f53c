"""The trials at one length of block: stepwise selection of the parts, and then of the order."""

from collections.abc import Iterable
from functools import cached_property
from math import log

from smoothing.solver.estimation import correlation, filtered_noise, robust
from smoothing.solver.estimation.curve_problem import estimate
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.selection import vetoes
from smoothing.solver.selection.candidates import (
    ADAPTIVE,
    BY_CHANCE,
    CORRELATED,
    ORDERS,
    ROBUST,
    Parts,
    possible_parts,
)
from smoothing.solver.selection.facts import Facts
from smoothing.solver.selection.trial import Trial, with_parts

DECISIVE = 30.0  # a difference in deviance
HOPELESS = 1.6  # times the most df allowed: no further part takes off so many


def likeliest(trials: Iterable[Trial], checks: tuple[vetoes.Veto, ...]) -> Trial | None:
    ranked = sorted(trials, key=lambda trial: trial.score)
    return next((trial for trial in ranked if not vetoes.first(checks, trial)), None)


class Stepwise:
    """The models for means of `block` rows. Each is fitted once, and kept in `trials`."""

    def __init__(self, rows: Plan, block: int) -> None:
        self._rows, self.means = rows, rows if block == 1 else filtered_noise.averaged(rows, block)
        self.facts = Facts(self.means)
        self.trials: dict[tuple[Parts, int], Trial] = {}

    def trial(self, *parts: str, m: int | None = None) -> Trial:
        model, m = frozenset(parts), m or self.means.m
        if (model, m) not in self.trials:
            means = self.means if m == self.means.m else self.means.with_order(m)
            self.trials[model, m] = Trial(model, estimate(with_parts(means, model)), self._rows)
        return self.trials[model, m]

    def supports(self, *parts: str) -> bool:
        plan = with_parts(self.means, frozenset(parts))
        return not plan.obstacle_to(plan.noise.kind, plan.methods)

    @cached_property
    def _possible(self) -> Parts:
        return frozenset(filter(self.supports, possible_parts(self.facts)))

    def _open_parts(self) -> Parts:
        """The tail of a skewed scatter holds no outliers, and a varying λ must not chase it either."""
        parts = self._possible
        if ROBUST not in parts or not robust.is_tail(self.trial(ROBUST).plan):
            return parts
        is_chased = ADAPTIVE in parts and self.trial(ROBUST).score < self.trial(ADAPTIVE).score
        return parts - ({ROBUST, ADAPTIVE} if is_chased else {ROBUST})

    def _stepped(self, best: Trial, open_parts: Parts) -> Trial:
        """Add or drop one part at a time, while the score improves."""
        while True:
            parts = open_parts - {CORRELATED} if _shows_no_correlation(best) else open_parts
            models = (best.parts ^ {part} for part in sorted(parts))
            trials = [self.trial(*model, m=best.plan.m) for model in models if self.supports(*model)]
            better = likeliest((trial for trial in trials if trial.score < best.score), vetoes.OF_MODEL)
            if better is None:
                return best
            best = better

    def best_parts(self, any_order: bool) -> Trial | None:
        """None if no model finds noise at this length of block."""
        singles = [self.trial(part) for part in (CORRELATED, ADAPTIVE) if part in self._possible]
        start = likeliest([self.trial(), *singles], vetoes.OF_PARTS) or self.trial()
        if any_order and vetoes.follows_rows(start):  # a cubic spends many df on a smooth curve
            quintic = self.trial(*start.parts, m=3)
            start = quintic if quintic.order_score < start.order_score + DECISIVE else start
        if start.best.df >= HOPELESS * vetoes.most_df(start):
            return None
        open_parts = self._open_parts()
        if not start.parts <= open_parts or vetoes.first(vetoes.OF_PARTS, start):
            start = self.trial(m=start.plan.m)
        best = self._stepped(start, open_parts)
        return None if vetoes.first(vetoes.ALL, best) else best

    def best_order(self, start: Trial) -> Trial:
        """From the cubic up, until an order does worse than the one below it."""
        is_interpolating = bool(vetoes.follows_rows(start))  # V then says nothing

        def score(trial: Trial) -> float:
            return trial.order_score if is_interpolating else trial.gcv_score

        trials: list[Trial] = []
        for m, order in ORDERS.items():
            if m > self.means.line.distinct - 3 or order.is_ruled_out(self.facts):
                break
            trials.append(self.trial(*start.parts, m=m))
            if len(trials) > 1 and score(trials[-1]) > score(trials[-2]):
                break
        if is_interpolating:
            return min(trials, key=score, default=start)
        smooth = [t for t in trials if not vetoes.first((vetoes.follows_rows, vetoes.absorbs_signal), t)]
        best = min(smooth, key=lambda trial: trial.gcv_score + _order_margin(trial), default=start)
        if smooth and smooth[0].plan.m == 2 and _shows_corners(smooth[0], best):
            best = smooth[0]
        if best is not start:  # a part may only have made up for the other order
            best = self._stepped(best, best.parts)
        return start if vetoes.first(vetoes.OF_PARTS, best) else best


def _shows_no_correlation(trial: Trial) -> bool:
    """Estimating ρ and a varying λ in turns is the dearest trial, so ρ is first tried with this λ held."""
    if trial.parts != {ADAPTIVE} or trial.plan.line.distinct < trial.plan.data.n:
        return False
    deviance = correlation.Likelihood(trial.plan)
    return min(deviance.near(rho, log(trial.best.s)) for rho in (0.0, 0.2, 0.5, 0.8)).rho == 0


def _order_margin(trial: Trial) -> float:
    """Do not prefer a high order whose fit is only its polynomial: the band would assume that form."""
    is_polynomial = trial.best.df < trial.best.problem.engine.null_dimension + 1
    return ORDERS[2 if is_polynomial else trial.plan.m].margin


def _shows_corners(cubic: Trial, higher: Trial) -> bool:
    """Corners hardly move V, but the likelihood sees them, and a high order's slope rings there."""
    return (
        cubic.gcv_score < higher.gcv_score + BY_CHANCE and cubic.order_score < higher.order_score - DECISIVE
    )
