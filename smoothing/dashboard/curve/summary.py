"""The page's names for things, and how it writes numbers."""

from smoothing.analysis import options
from smoothing.analysis.model import Model
from smoothing.dashboard.curve.scene import Scene
from smoothing.dashboard.session.settings import MANUAL
from smoothing.data.dataset import Dataset
from smoothing.data.formats import number
from smoothing.solver import Fit

RULE_NAMES = {**options.RULE_NAMES, MANUAL: "Manual"}


def ratio(value: float | None) -> str:
    return f"{value:.2f}" if value is not None and value < 1000 else number(value)


def length_suffix(dataset: Dataset | None) -> str:
    """What follows the name of a length along x, if its unit is known."""
    return dataset.with_length_unit("") if dataset else ""


def finding(option: options.Option, fit: Fit) -> str:
    """What came of an option in use, where the data have a say."""
    if option.name == "adaptive" and not fit.adaptive:
        return "one λ suits all of x"
    if option.name == "varying_noise" and not fit.varying_noise:
        return "one σ suits all of x"
    if option.name == "filtered_noise":
        return f"means of {fit.block:,} rows" if fit.block > 1 else "the rows need no averaging"
    return ""


def _phrase(option: options.Option, fit: Fit) -> str:
    if option.name == "shape":
        return option.choices[fit.shape].lower()
    found = finding(option, fit)
    return (
        f"{option.phrase} ({found})"
        if found and option.kind is not options.Kind.SWITCH
        else found or option.phrase
    )


def model_phrases(model: Model) -> tuple[str, str]:
    """Its penalty and its noise. The usual ones go without saying."""
    return (
        f"penalty “{options.PENALTIES[model.penalty].label}”" if model.penalty != "polynomial" else "",
        {"ar1": "AR(1) noise", "matrix": "known covariance"}.get(model.noise, ""),
    )


def scale_phrases(dataset: Dataset) -> tuple[str, ...]:
    scales, gaps = dataset.scales, len(dataset.gaps)
    return (
        "log x" if scales.log_x else "",
        f"y as an angle in {scales.y}" if scales.turn else ("log y" if scales.log_y else ""),
        f"gaps left blank: {gaps:,}" if dataset.longest_gap is not None else "",
    )


def summary(scene: Scene) -> str:
    rule = scene.snapshot.rule
    how = "set by hand" if rule == MANUAL else f"chosen by {RULE_NAMES[rule]}"
    model = scene.snapshot.model
    parts = [
        f"{scene.fit.n:,} points",
        f"m = {scene.fit.m}" + (" (automatic)" if model.auto_order else ""),
        *scale_phrases(scene.dataset),
        *model_phrases(model),
        *(_phrase(option, scene.fit) for option in model.extras if option.is_keyword),
        f"regressors: {len(scene.fit.basis_names)}" if scene.fit.basis_names else "",
        f"λ\N{NO-BREAK SPACE}{how}",
    ]
    return f"{scene.dataset.name}: {', '.join(filter(None, parts))}."
