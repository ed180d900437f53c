"""The chosen model as a fit with its reasons, and other fits that a person may prefer."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from smoothing.solver.advice.season_advice import on_quick_trend
from smoothing.solver.choice.advice import on_ties
from smoothing.solver.curve.fit import Fit
from smoothing.solver.estimation import season
from smoothing.solver.estimation.correlation import is_negligible
from smoothing.solver.estimation.curve_problem import estimate
from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.inputs.arrays import Array, Indices
from smoothing.solver.inputs.durations import cycle_name
from smoothing.solver.model.noise import AR1
from smoothing.solver.model.support import NO_METHODS, Methods
from smoothing.solver.selection import vetoes
from smoothing.solver.selection.candidates import ADAPTIVE, CORRELATED, ROBUST, VARYING
from smoothing.solver.selection.periods import strong_period
from smoothing.solver.selection.search import ChosenModel, ModelSearch
from smoothing.solver.selection.stepwise import likeliest

MOST_SUGGESTIONS = 4
ANOTHER_SCALE = 2.0  # times the df
LEAST_TREND = 0.05  # of y's variance: a flat line through a cycle is no scale of the data
POINTS = 1000  # at which two curves are compared
VISIBLE_AT_WORST, VISIBLE_ON_AVERAGE = 0.06, 0.015  # of y's range: 6 and 1.5 pixels on a small picture
ORDERS = {
    1: "A linear spline (m = 1) suits the data best.",
    2: "A cubic spline (m = 2) suits the data best.",
    3: "A quintic spline (m = 3) suits the data, and its slope and curvature both have bands.",
    4: "The curve is very smooth, so a high order (m = 4) suits it best.",
}


class Proposal(NamedTuple):
    """`name` says in a few plain words how the fit differs from the others."""

    name: str
    fit: Fit


def _name(choice: ChosenModel) -> str:
    if not choice.shows_noise:
        return "The data's own shape"
    names = {
        "Sharp where needed": ADAPTIVE in choice.parts,
        "Through the drifting noise": CORRELATED in choice.parts or choice.block > 1,
        "Ignoring outliers": ROBUST in choice.parts,
        "With uneven noise": VARYING in choice.parts,
    }
    return next((name for name, applies in names.items() if applies), "Evenly smooth")


def _on_plain_noise(search: ModelSearch) -> Iterator[str]:
    """For a model with neither correlated nor varying noise. It claims only what was tested."""
    models = search.at(search.chosen.trial.plan.block)
    if models.facts.has_few_rows:
        yield "There are too few distinct x to test the noise, so it is assumed independent and of one size."
        return
    if any(CORRELATED in parts for parts, _ in models.trials):
        yield "Allowing for correlated noise did not give a better model."
    if models.facts.has_even_scatter:
        yield "The scatter is of about one size all along x."


def _reasons(search: ModelSearch, fit: Fit) -> Iterator[str]:
    choice = search.chosen
    parts = choice.parts
    if not choice.shows_noise:
        yield "The data show no noise that can be told from the signal, so the curve keeps their shape."
    elif choice.block > 1:
        yield (
            "The noise is smooth from row to row, as after filtering or interpolation, so the fit is to "
            f"means of {choice.block:,} rows."
        )
    elif not parts & {CORRELATED, VARYING}:
        yield from _on_plain_noise(search)
    if choice.averages_ties:
        yield "Rows at the same x are averaged, since they are not separate readings of the curve."
    if CORRELATED in parts:
        yield f"Neighbouring errors are correlated (ρ = {fit.rho:.2f}), so slow wiggles count as noise."
    if VARYING in parts and (profile := fit._problem.plan.noise_profile):
        ratio = np.exp(np.ptp(profile.logs) / 2)
        yield f"The noise varies along x, by a factor of {ratio:,.1f}, and the band follows it."
    if ROBUST in parts:
        count = int(np.count_nonzero(fit.outliers))
        yield f"Outliers are down-weighted: {count:,} of the {len(fit.outliers):,} points."
    if fit._problem.plan.flexibility is not None:
        yield "The curve is sharp in places and flat in others, so λ varies along x."
    elif choice.shows_noise:
        yield "One λ is enough for the whole curve."
    yield ORDERS[fit.m]


def _how(fit: Fit) -> str:
    return f"λ was chosen by restricted likelihood (REML), which gives {fit.df:,.1f} degrees of freedom."


class Proposer:
    """`sequence` is that of `Smoother`. `unit` names the unit of time that x counts, if it is numbers."""

    def __init__(
        self, x: Any, y: Any, weights: Any = None, sequence: Indices | None = None, unit: str | None = None
    ) -> None:
        self._data: dict[str, Any] = {"x": x, "y": y, "weights": weights, "sequence": sequence}
        rows = Smoother(**self._data, m=1)
        m = 2 if rows.plan.line.distinct > 2 else 1
        if rows.plan.line.distinct > 3 and on_ties(Smoother(**self._data) if rows.ties.df else rows, "x"):
            rows = Smoother(**self._data, m=1, average_ties=True)
        self._rows = rows.plan.data.given
        self._search = ModelSearch(rows.plan.with_order(m), any_order=True)
        self._unit = "second" if rows.data.clock.is_time else unit

    def _fit(self, choice: ChosenModel, reason: str = "") -> Fit:
        keywords = choice.keywords
        lam = keywords.pop("lam")
        trial = choice.trial
        is_trial = trial.parts == choice.parts and trial.plan.data is self._rows
        fit = Smoother(**self._data, **keywords, trial=trial if is_trial else None).fit(lam)
        return replace(fit, reasons=(*([reason] if reason else _reasons(self._search, fit)), _how(fit)))

    def best(self) -> Proposal:
        choice = self._search.chosen
        return Proposal(_name(choice), self._fit(choice))

    def _finer(self, choice: ChosenModel) -> Iterator[ChosenModel]:
        """What the best model takes for correlated noise may be the signal, at its scale or a shorter one."""
        search, least = self._search, ANOTHER_SCALE * choice.trial.best.df
        if CORRELATED not in choice.parts and choice.block == 1:
            return
        for block in dict.fromkeys([choice.trial.plan.block, search.blocks[0]]):
            if (trial := search.at(block).trial()).best.df > least:
                yield search.model_of(trial)
                least = ANOTHER_SCALE * trial.best.df

    def _coarser(self, choice: ChosenModel) -> Iterator[ChosenModel]:
        search = self._search
        models = search.at(search.blocks[-1])
        trials = [models.trial(*parts) for parts in ([], [CORRELATED]) if models.supports(*parts)]
        broad = (trial for trial in trials if ANOTHER_SCALE * trial.best.df < choice.trial.best.df)
        if (trial := likeliest(broad, vetoes.OF_MODEL)) is None:
            return
        fitted = models.means.data.y / trial.best.problem.unit - trial.best.solve().residuals()
        if fitted.var() > LEAST_TREND * (search.plan.data.y / trial.best.problem.unit).var():
            yield search.model_of(trial)

    def _simpler(self, choice: ChosenModel, part: str) -> Iterator[ChosenModel]:
        if part in choice.parts:
            plan = choice.trial.plan
            trial = self._search.at(plan.block).trial(*choice.trial.parts - {part}, m=max(2, plan.m))
            other = self._search.model_of(trial, choice.shows_noise)
            yield replace(other, parts=other.parts - {part})

    def _others(self) -> Iterator[tuple[str, str, ChosenModel]]:
        choice = self._search.chosen
        detail = "This finer fit keeps some detail that the recommended fit treats as noise."
        trend = "This coarser fit smooths away some detail that the recommended fit keeps."
        finer = zip(("Finer detail", "Finest detail"), self._finer(choice), strict=False)
        yield from ((name, detail, other) for name, other in islice(finer, 1))
        yield from (("Broad trend", trend, other) for other in self._coarser(choice))
        yield from ((name, detail, other) for name, other in finer)
        for part, name, reason in (
            (ROBUST, "Keeping every point", "This fit treats the outliers as part of the signal."),
            (ADAPTIVE, "Evenly smooth", "This fit smooths equally everywhere, as the classic spline does."),
        ):
            yield from ((name, reason, other) for other in self._simpler(choice, part))

    def _seasonal_model(self) -> dict[str, Any] | None:
        """The keywords for a trend and a season, if the data have a strong period."""
        plan = self._search.plan
        period = strong_period(plan.line.rows_x, plan.data.y[plan.line.order], self._unit)
        if period is None:
            return None
        drifts = not plan.obstacle_to(AR1.kind, NO_METHODS)
        trial = replace(plan, noise=AR1(), estimates_rho=True) if drifts else plan
        try:
            adjusted = season.apart(replace(trial, methods=Methods(season=period)), estimate).adjusted
        except ValueError:  # these x cannot show that period
            return None
        keywords = {
            "noise": drifts and not is_negligible(adjusted.noise.given.rho, adjusted.data.n) and AR1(),
            "average_ties": plan.data is not plan.data.given,
        }
        return {"season": period} | {name: value for name, value in keywords.items() if value}

    def _with_slow_trend(self, quick: Fit, keywords: dict[str, Any]) -> Fit:
        """The trend is held slower than the season, and ρ is that of what it then leaves."""
        cutoff = 1 / (season.PILOT_PERIODS * keywords["season"])
        if quick.rho and (adjusted := quick._problem.adjusted):
            rows = adjusted.data
            rho = Smoother(rows.x, rows.y, weights=rows.weights).fit(cutoff=cutoff).autocorrelation(1)[1]
            keywords = keywords | {"noise": AR1(round(float(np.clip(rho, 0, 0.9999)), 4))}
        return Smoother(**self._data, **keywords).fit(cutoff=cutoff)

    def _seasonal(self, keywords: dict[str, Any]) -> Proposal:
        fit, period = Smoother(**self._data, **keywords).fit("reml"), keywords["season"]
        how = _how(fit)
        if on_quick_trend(fit._problem, fit.lam, period):
            fit = self._with_slow_trend(fit, keywords)
            how = "λ was set to keep the trend slower than the season."
        length = f"{period:.6g} {self._unit}s" if self._unit else f"{period:.6g} of x"
        every = cycle_name(period, self._unit) or length
        reasons = [f"The data repeat every {every}, so the curve is split into a trend and a season."]
        if fit.rho:
            reasons += [f"Neighbouring errors are correlated (ρ = {fit.rho:.2f}), and are kept out of both."]
        return Proposal("Trend and season", replace(fit, reasons=(*reasons, how)))

    def all(self) -> Iterator[Proposal]:
        """Up to four, the best first. They differ visibly, or by a season, which is last as it is slowest."""
        yield (best := self.best())
        seasonal = self._seasonal_model()
        yield from islice(self._different(best), MOST_SUGGESTIONS - 1 - bool(seasonal))
        if seasonal:
            yield self._seasonal(seasonal)

    def _different(self, best: Proposal) -> Iterator[Proposal]:
        line = self._search.plan.line.rows_x
        x = np.unique(line[np.linspace(0, len(line) - 1, POINTS).astype(int)])
        height = np.ptp(self._search.plan.data.y) or 1.0

        def curve(fit: Fit) -> Array:
            return fit._curve.mean(x, 0) / height

        shown = [curve(best.fit)]
        for name, reason, choice in self._others():
            fit = self._fit(choice, reason)
            gaps = np.abs(np.array(shown) - (own := curve(fit)))
            if ((gaps.max(axis=1) > VISIBLE_AT_WORST) | (gaps.mean(axis=1) > VISIBLE_ON_AVERAGE)).all():
                shown.append(own)
                yield Proposal(name, fit)
