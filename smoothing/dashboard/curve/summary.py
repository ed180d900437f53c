"""The page's names for things, and how it writes numbers."""

from smoothing.analysis import options
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session.settings import MANUAL
from smoothing.data.dataset import Dataset
from smoothing.data.formats import number

RULE_NAMES = {**options.RULE_NAMES, MANUAL: "Manual"}


def ratio(value: float | None) -> str:
    return f"{value:.2f}" if value is not None and value < 1000 else number(value)


def x_unit(dataset: Dataset | None) -> str:
    """What follows the name of a length along x, if its unit is known."""
    return f" ({dataset.time.unit}s)" if dataset and dataset.time else ""


def summary(scene: Scene) -> str:
    rule = scene.snapshot.rule
    how = "set by hand" if rule == MANUAL else f"chosen by {RULE_NAMES[rule]}"
    model = scene.snapshot.model
    parts = [
        f"{scene.fit.n:,} points",
        f"m = {scene.fit.m}" + " (automatic)" * model.auto_order,
        f"penalty “{options.PENALTIES[model.penalty].label}”" * (model.penalty != "polynomial"),
        {"ar1": "AR(1) noise", "matrix": "known covariance"}.get(model.noise, ""),
        *(option.phrase for option in model.extras if option.is_keyword),
        f"regressors: {len(scene.fit.basis_names)}" * bool(scene.fit.basis_names),
        f"λ\N{NO-BREAK SPACE}{how}",
    ]
    return f"{scene.dataset.name}: {', '.join(filter(None, parts))}."
