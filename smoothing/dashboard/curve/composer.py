"""From a snapshot to a scene, by pure steps that are each repeated only when their inputs change."""

from collections.abc import Callable, Hashable, Iterator
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from smoothing.analysis.criteria import compare, true_errors
from smoothing.analysis.measure_options import OFF
from smoothing.analysis.measures import Measured
from smoothing.analysis.memo import Memo
from smoothing.analysis.model import Model
from smoothing.analysis.picture import SCREEN, Picture, unfitted_layers
from smoothing.dashboard.curve.scene import Scene, UnfittedCurve
from smoothing.dashboard.session.settings import MANUAL, Snapshot
from smoothing.data.dataset import Dataset
from smoothing.errors import logged
from smoothing.solver import RULES, Criteria, Fit, Smoother
from smoothing.solver.choice.rules import RULES_WITH_SIGMA
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.progress import counted

LARGE_N = 20_000  # from here on the fit is shown first, and the slower criteria follow


class Composer:
    """One visitor's chain of steps. Use it from one thread at a time."""

    def __init__(self) -> None:
        self._dataset = Memo(lambda source: source.load())
        self._named = Memo(Dataset.named)
        self._smoother = Memo(Model.prepare)
        self._carried_lam = Memo(_lam_with_same_df)
        self._fit = Memo(lambda smoother, lam, sigma: smoother.fit(lam, sigma=sigma))
        self._criteria = Memo(lambda smoother, sigma, truth: smoother.criteria(sigma=sigma, truth=truth))
        self._comparison = Memo(compare)
        self._inefficiency = Memo(Criteria.inefficiency)
        self._true_noise, self._error = Memo(_true_noise), Memo(_error)
        self._parts: dict[Hashable, Memo[Any]] = {}
        self._baseline: dict[Hashable, Memo[Any]] = {}

    def unfitted(self, snapshot: Snapshot) -> UnfittedCurve:
        dataset = self._named(self._dataset(snapshot.source), snapshot.names)
        return UnfittedCurve(snapshot, dataset, unfitted_layers(dataset, SCREEN, snapshot.window))

    def prepare(self, snapshot: Snapshot) -> tuple[Dataset, Smoother]:
        """The steps that every λ and every view of the same data and model share."""
        dataset = self._dataset(snapshot.source)
        return dataset, self._smoother(snapshot.model, dataset)

    def scenes(self, snapshot: Snapshot, overtaken: Callable[[], bool] = bool) -> Iterator[Scene]:
        """Yield the complete scene, and for large data an earlier one without the slow parts.

        The slow parts stop once `overtaken()` holds, and a later call takes them up where they stopped.
        """
        dataset, smoother = self.prepare(snapshot)
        sigma = snapshot.sigma if snapshot.rule in RULES_WITH_SIGMA else None
        fit = self._fit(smoother, self._lam_or_rule(snapshot, dataset, smoother), sigma)
        dataset = self._named(dataset, snapshot.names)  # after the fit, so that a new name costs none
        measured, baseline_fault = self._measured(dataset, fit, snapshot)
        picture = Picture(dataset, fit, snapshot.shown, 0, SCREEN, snapshot.window, self._parts)
        picture = replace(picture, baseline=measured.baseline, subtract=measured.subtracted is not None)
        derivative = replace(picture.without_season, nu=snapshot.shown.derivative)
        scene = Scene(
            snapshot=snapshot,
            dataset=dataset,
            smoother=smoother,
            fit=fit,
            measured=measured,
            baseline_fault=baseline_fault,
            lam_range=smoother.lam_range,
            noise_estimate=smoother.noise_estimate,
            layers=picture.layers,
            derivative_layers=derivative.layers,
            residuals=picture.residuals if snapshot.tab == "residuals" else None,
            season=picture.season,
            derivative_title=derivative.title,
        )

        problem = smoother, snapshot.sigma, dataset.truth
        compared = snapshot.slope_error, RULES
        large = dataset.x.size >= LARGE_N
        if large and self._comparison.remembered(self._criteria.remembered(*problem), *compared) is None:
            yield scene
            errors = true_errors(dataset.truth is not None, snapshot.slope_error)
            for name in counted("Comparing the rules", (*RULES, *errors)):
                if overtaken():
                    return
                self._criteria(*problem).choice(name)
        criteria = self._criteria(*problem)
        comparison = self._comparison(criteria, *compared)
        if snapshot.rule != MANUAL:
            inefficiency = comparison.choices[snapshot.rule].inefficiency
        elif large and dataset.truth and snapshot.sigma:
            # The criteria would pass over the data again, and take longer than the fit did.
            error = self._error(self._true_noise(dataset), fit)
            inefficiency = max(1.0, error / comparison.choices["error"].height)
        else:
            inefficiency = self._inefficiency(criteria, fit.lam) if dataset.truth else None
        yield replace(scene, comparison=comparison, inefficiency=inefficiency)

    def _measured(self, dataset: Dataset, fit: Fit, snapshot: Snapshot) -> tuple[Measured, str]:
        """A baseline that cannot be found is left off, with the reason, and the fit still shows."""
        try:
            _ = Measured(dataset, fit, snapshot.measures, self._baseline).baseline
        except Exception as error:
            without = replace(snapshot.measures, baseline=OFF)
            return Measured(dataset, fit, without), f"No baseline: {logged(error)}"
        # Other threads read a scene, so it has steps of its own.
        memory = {key: copy(step) for key, step in self._baseline.items()}
        return Measured(dataset, fit, snapshot.measures, memory), ""

    def _lam_or_rule(self, snapshot: Snapshot, dataset: Dataset, smoother: Smoother) -> float | str:
        if snapshot.rule != MANUAL:
            return snapshot.rule
        if snapshot.lam_order == snapshot.model.m:
            return snapshot.lam
        earlier = replace(snapshot.model, m=snapshot.lam_order)
        return self._carried_lam(dataset, smoother, snapshot.lam, earlier)


def _lam_with_same_df(dataset: Dataset, smoother: Smoother, lam: float, earlier: Model) -> float:
    """The λ at which `smoother` comes nearest the df that `lam` gives in the `earlier` model."""
    df = earlier.prepare(dataset).fit(lam).df
    return smoother.lam_for_df(float(np.clip(df, *smoother.df_range)))


def _true_noise(dataset: Dataset) -> Array:
    assert dataset.truth is not None
    return dataset.y - dataset.truth(dataset.x)


def _error(true_noise: Array, fit: Fit) -> float:
    """R, the mean squared error against the truth."""
    errors = true_noise - fit.residuals
    return float(np.einsum("i,i", errors, errors)) / fit.n
