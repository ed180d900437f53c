"""The closer looks at a fit. Each is computed only while its tab is chosen."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from smoothing.analysis.memo import Memo
from smoothing.analysis.model import Model
from smoothing.analysis.picture import SCREEN, Picture, Series, even_grid
from smoothing.analysis.scale_map import ScaleMap, holds_slopes, scale_map
from smoothing.analysis.thinning import thin
from smoothing.dashboard.curve import measuring
from smoothing.dashboard.curve.followers import Follower
from smoothing.dashboard.curve.lab import Lab
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session.settings import MEASURE_TABS
from smoothing.data.dataset import Dataset
from smoothing.solver import Smoother
from smoothing.solver.choice.estimate import critical_value


@dataclass(frozen=True, eq=False)
class Profile:
    """Something that the model lets vary along x."""

    label: str
    series: Series


@dataclass(frozen=True, eq=False)
class Orders:
    """For each m, V against df, and the df and V of GCV's choice."""

    curves: Mapping[int, Series]
    least: Mapping[int, tuple[float, float]]


def inspector(lab: Lab) -> Follower:
    """Its result is that of the chosen tab. The plain residuals come with the scene, and have none."""

    def map_of(dataset: Dataset, model: Model, smoother: Smoother, zoom: Any, shared: bool) -> ScaleMap:
        return scale_map(dataset, model, smoother, lab.frames if shared else None, zoom)

    memory: dict[Hashable, Memo[Any]] = {}

    def measure(name: str, scene: Scene, inflections: bool) -> measuring.Listing:
        """It has the scene's baseline, and remembers the peaks while only their filter changes."""
        memory.update(scene.measured.memory)
        request = replace(scene.measured.request, inflections=inflections)
        return measuring.listing(name, replace(scene.measured, request=request, memory=memory), scene.fit)

    orders, scales = Memo(_orders), Memo(map_of)
    looks: dict[str, Callable[..., object]] = {
        "autocorrelation": _autocorrelation,
        "quantiles": _quantiles,
        **{name: partial(measure, name) for name in MEASURE_TABS},
        "orders": lambda scene: orders(scene.smoother),
        "scales": lambda scene, *rest: scales(scene.dataset, scene.snapshot.model, scene.smoother, *rest),
        "width": _width,
        "sigma": _sigma,
    }

    def topic(scene: Scene) -> object:
        """The tab, what it looks at, and the further arguments of its look."""
        settings, snapshot, tab = lab.settings, scene.snapshot, lab.settings.tab
        arguments = {
            **dict.fromkeys(MEASURE_TABS, (settings.inflections,)),
            "scales": (snapshot.window, holds_slopes(snapshot.shown) and scene.measured.subtracted is None),
            **dict.fromkeys(("width", "sigma"), (snapshot.window,)),
        }
        subject = scene.smoother if tab in ("orders", "scales") else snapshot.source.subject
        return tab, subject, arguments.get(tab, ()), snapshot.measures if tab in MEASURE_TABS else None

    def update(*_: object) -> None:
        follower.drop_if_stale()
        if lab.settings.tab in looks:
            follower.update()

    follower = Follower(lab, lambda scene, topic: looks[topic[0]](scene, *topic[2]), topic)
    lab.param.watch(update, "scene")
    # On the scene that is showing, whatever fit is under way.
    lab.settings.param.watch(update, ["tab", "inflections"])
    update()  # another section may have left a scene
    return follower


def _autocorrelation(scene: Scene) -> Series:
    """From lag 1 on. The band holds 95% of the values of independent noise."""
    values = scene.fit.autocorrelation()[1:]
    guide = np.full(values.size, critical_value(0.95) / scene.fit.n**0.5)
    return Series(np.arange(1.0, values.size + 1), values, (-guide, guide))


def _quantiles(scene: Scene) -> Series:
    expected, observed = scene.fit.normal_quantiles()
    kept = thin(expected, observed, (expected[0], expected[-1]), SCREEN.strips)
    return Series(expected[kept], observed[kept])


def _width(scene: Scene, zoom: tuple[float, float] | None) -> Profile:
    picture = Picture(scene.dataset, scene.fit, medium=SCREEN, zoom=zoom)
    return Profile(scene.dataset.with_length_unit("Width"), picture.widths)


def _sigma(scene: Scene, zoom: tuple[float, float] | None) -> Profile:
    dataset, x = scene.dataset, even_grid(scene.dataset, zoom)
    label = f"σ̂ of {dataset.scales.y_name('y')}" if dataset.scales.log_y else "σ̂"
    return Profile(label, Series(dataset.to_axis(x), dataset.blanked(x, scene.fit.sigma_at(x))))


def _orders(smoother: Smoother) -> Orders:
    curves, least = {}, {}
    for m, problem in smoother.orders.items():
        criteria = problem.criteria()
        chosen = criteria.at(criteria.choice("gcv"))
        curves[m], least[m] = Series(criteria.df, criteria.gcv), (float(chosen.df[0]), float(chosen.gcv[0]))
    return Orders(curves, least)
