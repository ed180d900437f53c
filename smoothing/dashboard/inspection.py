"""The closer looks at a fit. Each is computed only while its tab is chosen."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from smoothing.dashboard.asides import Aside
from smoothing.dashboard.composer import CLOUD_COLUMNS, Step
from smoothing.dashboard.lab import Lab
from smoothing.dashboard.scene import Scene, Series
from smoothing.data.dataset import Dataset
from smoothing.data.thinning import thin
from smoothing.solver import Smoother


@dataclass(frozen=True, eq=False)
class Features:
    """The solver's peaks and inflection points in ascending x, and their marks on the fit."""

    dataset: Dataset
    rows: tuple[Any, ...]
    turns: Series
    bends: Series


@dataclass(frozen=True, eq=False)
class Orders:
    """For each m, V against df, and the df and V of GCV's choice."""

    curves: Mapping[int, Series]
    least: Mapping[int, tuple[float, float]]


def inspector(lab: Lab) -> Aside:
    """Its result is that of the chosen tab. The plain residuals come with the scene, and have none."""
    orders = Step(_orders)
    looks = {
        "autocorrelation": _autocorrelation,
        "quantiles": _quantiles,
        "features": _features,
        "orders": lambda scene: orders(scene.smoother),
    }

    def topic(scene: Scene) -> object:
        tab = lab.settings.tab
        return tab, scene.smoother if tab == "orders" else scene.snapshot.source.subject

    def update(*_: object) -> None:
        aside.drop_if_stale()
        if lab.settings.tab in looks:
            aside.update()

    aside = Aside(lab, lambda scene, topic: looks[topic[0]](scene), topic)
    lab.param.watch(update, "scene")
    lab.settings.param.watch(update, "tab")  # on the scene that is showing, whatever fit is under way
    return aside


def _autocorrelation(scene: Scene) -> Series:
    """From lag 1 on. The band holds 95% of the values of independent noise."""
    values = scene.fit.autocorrelation()[1:]
    guide = np.full(values.size, NormalDist().inv_cdf(0.975) / scene.fit.n**0.5)
    return Series(np.arange(1.0, values.size + 1), values, (-guide, guide))


def _quantiles(scene: Scene) -> Series:
    expected, observed = scene.fit.normal_quantiles()
    kept = thin(expected, observed, (expected[0], expected[-1]), CLOUD_COLUMNS)
    return Series(expected[kept], observed[kept])


def _features(scene: Scene) -> Features:
    fit, dataset = scene.fit, scene.dataset

    def marks(features: tuple[Any, ...]) -> Series:
        x, low, high = (np.array([getattr(f, name) for f in features]) for name in ("x", "x_low", "x_high"))
        return Series(
            dataset.to_axis(x), fit(x) if x.size else x, (dataset.to_axis(low), dataset.to_axis(high))
        )

    turns, bends = fit.peaks(), fit.inflections() if fit.m > 1 else ()
    return Features(dataset, tuple(sorted(turns + bends, key=lambda f: f.x)), marks(turns), marks(bends))


def _orders(smoother: Smoother) -> Orders:
    curves, least = {}, {}
    for m, problem in smoother.orders.items():
        criteria = problem.criteria()
        chosen = criteria.at(criteria.choice("gcv"))
        curves[m], least[m] = Series(criteria.df, criteria.gcv), (float(chosen.df[0]), float(chosen.gcv[0]))
    return Orders(curves, least)
